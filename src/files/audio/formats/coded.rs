//! Reads the packets of Ogg, M4A, and compressed CAF and WAV through Symphonia.

use std::io;

use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::codec::Codec;
use super::ogg_pages::{Checker, Damage};
use super::unread;
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, AudioStream, CUT_SHORT, DAMAGED, Opened, STRAY_END, Tags};

/// Silence stands in for what is lost, to keep the rest in time. A longer gap than this is more likely a wrong time.
const MAX_GAP_FRAMES: i64 = 1 << 18;
/// A stream that was copied out of a video has times that are this rough.
const MIN_GAP_FRAMES: i64 = 2048;

/// The part of a track that is the sound, in the track's ticks.
#[derive(Clone, Copy, Default)]
pub(super) struct AudibleSpan {
    pub(super) track: Option<u32>,
    pub(super) skip: u64,
    pub(super) frames: Option<u64>,
    /// By how much `frames` may be too many.
    pub(super) slack: u64,
    /// Whether the file holds more audio than its header tells of.
    pub(super) has_stray_end: bool,
}

struct Coded {
    format: Box<dyn FormatReader>,
    codec: Codec,
    track: u32,
    span: AudibleSpan,
    /// Lead-in included.
    frames_decoded: u64,
    /// Only Ogg has pages.
    page_damage: Option<Damage>,
    /// The time that the next packet should have, once it is known.
    next_time: Option<i64>,
    speakers: Option<u32>,
    damage: Option<&'static str>,
}

fn describe(error: Error) -> io::Error {
    match error {
        Error::IoError(error) if error.kind() != io::ErrorKind::UnexpectedEof => error,
        Error::IoError(_) => io::Error::other("it is cut short before its audio can be found"),
        Error::DecodeError(cause) => io::Error::other(format!("it is damaged ({cause})")),
        other => unread::error(format!("an uncommon kind of its format ({other})")),
    }
}

fn sound_track(format: &dyn FormatReader, wanted: Option<u32>) -> io::Result<&Track> {
    let track = format.tracks().iter().find(|track| Some(track.id) == wanted);
    track.or(format.default_track(TrackType::Audio)).ok_or_else(|| io::Error::other("it has no sound that can be read"))
}

fn probe(source: Box<dyn MediaSource>, mut span: AudibleSpan, page_damage: Option<Damage>) -> io::Result<Opened> {
    let stream = MediaSourceStream::new(source, Default::default());
    let mut format = symphonia::default::get_probe()
        .probe(&Default::default(), stream, Default::default(), Default::default())
        .map_err(describe)?;
    let (tags, speakers) = Tags::of_symphonia(format.metadata().skip_to_latest(), page_damage.is_some());
    let track = sound_track(&*format, span.track)?;
    let codec = Codec::new(track)?;
    if let Some(tick) = track.time_base {
        let frames_per_tick =
            f64::from(codec.shape().rate_hz) * f64::from(tick.numer.get()) / f64::from(tick.denom.get());
        let frames = |ticks: u64| (ticks as f64 * frames_per_tick).round() as u64;
        (span.skip, span.frames) = (frames(span.skip), span.frames.map(frames));
    }
    let track = track.id;
    let coded =
        Coded { format, codec, track, span, frames_decoded: 0, page_damage, next_time: None, speakers, damage: None };
    Ok((Box::new(coded), tags))
}

pub(super) fn open(input: impl MediaSource + 'static, span: AudibleSpan) -> io::Result<Opened> {
    probe(Box::new(input), span, None)
}

pub(super) fn open_ogg(mut input: Input) -> io::Result<Opened> {
    if let Some(name) = unread::ogg_codec(input.peek(512)?) {
        return Err(unread::error(name));
    }
    let damage = Damage::default();
    let span = AudibleSpan { slack: MIN_GAP_FRAMES as u64, ..AudibleSpan::default() };
    let open = |source: Box<dyn MediaSource>| probe(source, span, Some(damage.clone()));
    let (Some(to_check), Some(again)) = (input.again(), input.again()) else {
        return open(Box::new(ReadOnlySource::new(Checker::new(input, damage.clone()))));
    };
    io::copy(&mut Checker::new(to_check, damage.clone()), &mut io::sink())?;
    // Where it can seek, the library looks for the length at the file's end, and gives up if that is cut off.
    open(Box::new(input)).or_else(|_| open(Box::new(ReadOnlySource::new(again))))
}

impl Coded {
    /// Keeps the part of the new samples that lies in the span.
    fn trim(&mut self, samples: &mut Vec<f32>, start: usize) {
        let channels = self.codec.shape().channels;
        let before = self.frames_decoded;
        let new = ((samples.len() - start) / channels) as u64;
        let place = |frame: u64| start + frame.saturating_sub(before).min(new) as usize * channels;
        samples.truncate(place(self.span.skip.saturating_add(self.span.frames.unwrap_or(u64::MAX))));
        samples.drain(start..place(self.span.skip));
        self.frames_decoded += new;
    }

    fn end(&mut self) -> io::Result<bool> {
        let frames = self.frames_decoded.saturating_sub(self.span.skip);
        if self.frames().is_some_and(|declared| frames + self.span.slack < declared) {
            self.damage.get_or_insert(CUT_SHORT);
        } else if self.span.has_stray_end {
            self.damage.get_or_insert(STRAY_END);
        }
        Ok(false)
    }
}

impl AudioStream for Coded {
    fn shape(&self) -> AudioShape {
        let shape = self.codec.shape();
        AudioShape { speakers: self.speakers.unwrap_or(shape.speakers), ..shape }
    }

    fn frames(&self) -> Option<u64> {
        let of_track = || sound_track(&*self.format, Some(self.track)).ok()?.num_frames;
        self.span.frames.or_else(|| of_track().filter(|_| self.span.track.is_none()))
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track => packet,
            Ok(Some(_)) => return Ok(true),
            Ok(None) => return self.end(),
            // Ogg files can be joined end to end.
            Err(Error::ResetRequired) => {
                let track = sound_track(&*self.format, None)?;
                (self.track, self.codec) = (track.id, Codec::new(track)?);
                (self.frames_decoded, self.next_time, self.speakers) = (0, None, None);
                return Ok(true);
            }
            Err(Error::IoError(error)) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
            Err(_) => {
                self.damage.get_or_insert(CUT_SHORT);
                return self.end();
            }
        };
        let start = samples.len();
        let channels = self.codec.shape().channels;
        let time = packet.pts.get().saturating_add_unsigned(packet.trim_start.get());
        if let Some(gap @ MIN_GAP_FRAMES..) = self.next_time.map(|due| time.saturating_sub(due)) {
            samples.resize(start + gap.min(MAX_GAP_FRAMES) as usize * channels, 0.0);
            self.damage = Some(DAMAGED);
        }
        self.next_time = self.page_damage.is_some().then(|| time.saturating_add_unsigned(packet.dur.get()));
        if !self.codec.decode(&packet, samples)? {
            samples.resize(samples.len() + packet.dur.get().min(1 << 16) as usize * channels, 0.0);
            self.damage = Some(DAMAGED);
        }
        self.trim(samples, start);
        Ok(true)
    }

    fn damage(&self) -> Option<&'static str> {
        self.damage.or_else(|| self.page_damage.as_ref()?.get().copied())
    }
}
