//! Reads AIFF, FLAC, MP3, Ogg Vorbis and compressed WAV through Symphonia.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use super::{CUT_SHORT, Shape, Source};

const NOT_AUDIO: &str = "it is not WAV, AIFF, FLAC, MP3 or Ogg Vorbis audio";
const DAMAGED: &str = "has damaged parts, which were passed over";

pub(super) struct Coded {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    shape: Shape,
    frames: Option<u64>,
    frames_read: u64,
    damage: Option<&'static str>,
}

/// Symphonia panics on some damaged files. To the user that is one more way of being damaged, told in one line.
fn without_panic<T>(decode: impl FnOnce() -> T) -> Result<T, String> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !DECODING.get() {
                usual(info)
            }
        }));
    });
    DECODING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(false);
    result.map_err(|_| "it is damaged".into())
}

fn describe(error: Error) -> String {
    match error {
        Error::IoError(error) if error.kind() != io::ErrorKind::UnexpectedEof => error.to_string(),
        Error::DecodeError(cause) => format!("it is damaged ({cause})"),
        _ => NOT_AUDIO.into(),
    }
}

/// A track's ID, its shape, its declared length and its decoder.
type Track = (u32, Shape, Option<u64>, Box<dyn AudioDecoder>);

fn decoder_for(format: &dyn FormatReader) -> Result<Track, String> {
    let track = format.default_track(TrackType::Audio).ok_or(NOT_AUDIO)?;
    let params = track.codec_params.as_ref().and_then(|params| params.audio()).ok_or(NOT_AUDIO)?;
    let channels = params.channels.as_ref().map_or(0, Channels::count);
    let speakers = match params.channels {
        Some(Channels::Positioned(positions)) => positions.bits() as u32,
        _ => 0,
    };
    let shape = Shape { rate_hz: params.sample_rate.unwrap_or(0), channels, speakers }.checked()?;
    let decoder = symphonia::default::get_codecs().make_audio_decoder(params, &Default::default()).map_err(describe)?;
    Ok((track.id, shape, track.num_frames, decoder))
}

impl Coded {
    pub(super) fn open(source: Box<dyn MediaSource>) -> Result<Self, String> {
        without_panic(|| Self::probe(source))?
    }

    fn probe(source: Box<dyn MediaSource>) -> Result<Self, String> {
        let stream = MediaSourceStream::new(source, Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(describe)?;
        let (track, shape, frames, decoder) = decoder_for(&*format)?;
        Ok(Self { format, decoder, track, shape, frames, frames_read: 0, damage: None })
    }

    fn decode_packet(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let changed = || io::Error::other("its sample rate or channels change part-way through");
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track => packet,
            Ok(Some(_)) => return Ok(true),
            Ok(None) => return self.end(),
            // Ogg files can be joined end to end.
            Err(Error::ResetRequired) => {
                let (track, shape, _, decoder) = decoder_for(&*self.format).map_err(io::Error::other)?;
                (self.track, self.decoder, self.frames) = (track, decoder, None);
                return if shape == self.shape { Ok(true) } else { Err(changed()) };
            }
            Err(Error::IoError(error)) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
            Err(_) => {
                self.damage.get_or_insert(CUT_SHORT);
                return self.end();
            }
        };
        let start = samples.len();
        match self.decoder.decode(&packet) {
            Ok(audio) if audio.num_planes() != self.shape.channels => return Err(changed()),
            Ok(audio) => {
                samples.resize(start + audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut samples[start..]);
                self.frames_read += audio.frames() as u64;
            }
            Err(_) => {
                // Silence of the same length keeps what follows in time.
                samples.resize(start + packet.dur.get().min(1 << 16) as usize * self.shape.channels, 0.0);
                self.damage = Some(DAMAGED);
            }
        }
        Ok(true)
    }

    fn end(&mut self) -> io::Result<bool> {
        if self.frames.is_some_and(|frames| self.frames_read < frames) {
            self.damage.get_or_insert(CUT_SHORT);
        }
        if self.frames_read == 0 && self.damage.is_some() {
            return Err(io::Error::other("none of its audio can be decoded"));
        }
        Ok(false)
    }
}

impl Source for Coded {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn frames(&self) -> Option<u64> {
        self.frames
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        without_panic(|| self.decode_packet(samples)).map_err(io::Error::other)?
    }

    fn damage(&self) -> Option<&'static str> {
        self.damage
    }
}
