//! Reads MP3 frame by frame to the file's true end, whatever length it declares and however many were joined.

use std::io;

use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::codec::decode_with;
use super::mp3_frame::{Header, Length, RUN_BYTES, begins_a_run};
use super::signature::{STRAY_BYTES, tag_bytes};
use super::unread::NOT_AUDIO;
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, AudioStream, CUT_SHORT, DAMAGED, Opened, STRAY_END, Tags};

struct Mp3 {
    input: Input,
    shape: AudioShape,
    decoder: Box<dyn AudioDecoder>,
    /// The declared length of the current file, where several were joined.
    length: Length,
    frames_decoded: u64,
    /// Samples that the declared length marks as padding. They are kept back, and played if the stream goes on.
    padding: Vec<f32>,
    damage: Option<&'static str>,
}

fn decoder() -> io::Result<Box<dyn AudioDecoder>> {
    let mut params = AudioCodecParameters::new();
    params.for_codec(CODEC_ID_MP3);
    symphonia::default::get_codecs().make_audio_decoder(&params, &Default::default()).map_err(io::Error::other)
}

pub(super) fn open(mut input: Input) -> io::Result<Opened> {
    let shape = Header::read(input.peek(4)?).ok_or_else(|| io::Error::other(NOT_AUDIO))?.shape;
    let decoder = decoder()?;
    let length = Length::default();
    let mp3 = Mp3 { input, shape, decoder, length, frames_decoded: 0, padding: Vec::new(), damage: None };
    Ok((Box::new(mp3), Tags::default()))
}

impl Mp3 {
    /// Moves to the next frame. Also gives how many bytes on the way were neither a tag nor zeros.
    fn find_frame(&mut self) -> io::Result<(Option<Header>, usize)> {
        let mut junk = 0;
        let mut is_in_step = true;
        loop {
            let bytes = self.input.peek(RUN_BYTES)?;
            let header = Header::read(bytes);
            if bytes.is_empty()
                || header.is_some_and(|it| (is_in_step && it.shape == self.shape) || begins_a_run(bytes))
            {
                return Ok((header, junk));
            }
            // Three letters can be chance, so the shortest mark counts only where a frame was due.
            let tag = tag_bytes(bytes).filter(|_| is_in_step || !bytes.starts_with(b"TAG"));
            junk += usize::from(tag.is_none() && bytes[0] != 0);
            is_in_step = tag.is_some();
            self.input.skip(tag.unwrap_or(1) as u64)?;
            if is_in_step {
                self.padding.clear();
            }
        }
    }

    fn end_part(&mut self) {
        if self.length.padding.as_ref().is_some_and(|padding| self.frames_decoded + self.length.slack < padding.end) {
            self.damage.get_or_insert(CUT_SHORT);
        }
        self.padding.clear();
    }

    fn decode(&mut self, header: Header, frame: Vec<u8>, samples: &mut Vec<f32>) {
        let mut decoded = Vec::new();
        let channels = self.shape.channels;
        if !decode_with(&mut *self.decoder, &Packet::new(0, Timestamp::ZERO, Duration::ZERO, frame), &mut decoded) {
            self.damage = Some(DAMAGED);
        }
        // Silence of the same length keeps what follows a damaged frame in time.
        decoded.resize(header.frames as usize * channels, 0.0);

        let place = |frame: u64| frame.saturating_sub(self.frames_decoded).min(header.frames) as usize * channels;
        let padding = self.length.padding.as_ref().filter(|padding| self.frames_decoded < padding.end);
        let start = place(self.length.lead_in);
        let end = padding.map_or(decoded.len(), |padding| place(padding.start).max(start));
        if padding.is_none() {
            samples.append(&mut self.padding);
        }
        samples.extend(&decoded[start..end]);
        self.padding.extend(&decoded[end..]);
        self.frames_decoded += header.frames;
    }
}

impl AudioStream for Mp3 {
    fn shape(&self) -> AudioShape {
        self.shape
    }

    fn frames(&self) -> Option<u64> {
        self.length.padding.as_ref().map(|padding| padding.start.saturating_sub(self.length.lead_in))
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let (header, junk) = self.find_frame()?;
        let Some(header) = header else {
            self.end_part();
            self.damage = self.damage.or((junk >= STRAY_BYTES).then_some(STRAY_END));
            return Ok(false);
        };
        let frame = self.input.peek(header.bytes)?.to_vec();
        if !self.input.skip(header.bytes as u64)? {
            self.damage.get_or_insert(CUT_SHORT);
            return Ok(false);
        }
        let length = Length::read(header, &frame);
        let has_sound = length.is_none();
        if !has_sound || header.shape != self.shape {
            self.end_part();
            (self.shape, self.decoder) = (header.shape, decoder()?);
            (self.length, self.frames_decoded) = (length.unwrap_or_default(), 0);
        }
        if junk >= if has_sound { 1 } else { STRAY_BYTES } {
            self.damage = Some(DAMAGED);
        }
        if has_sound {
            self.decode(header, frame, samples);
        }
        Ok(true)
    }

    fn damage(&self) -> Option<&'static str> {
        self.damage
    }
}
