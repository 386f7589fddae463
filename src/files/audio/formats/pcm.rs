//! Uncompressed samples, and the A-law and mu-law of G.711, as WAV, AIFF and CAF hold them.

use std::io::{self, Read};

use super::stray;
use crate::files::audio::channels::Layout;
use crate::files::audio::chunks::Dialect;
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, AudioStream, CUT_SHORT, STRAY_END};

const PIECE_BYTES: usize = 1 << 16;
const MAX_TRAILER_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coding {
    Unsigned8,
    /// Of 1 to 4 bytes.
    Signed(usize),
    Float32,
    Float64,
    ALaw,
    MuLaw,
}

impl Coding {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Unsigned8 | Self::ALaw | Self::MuLaw => 1,
            Self::Signed(bytes) => bytes,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }
}

pub(super) struct Format {
    pub(super) shape: AudioShape,
    pub(super) coding: Coding,
    pub(super) big_endian: bool,
    pub(super) layout: Layout,
    /// Of the chunks around the samples.
    pub(super) dialect: Dialect,
}

impl Format {
    pub(super) fn frame_bytes(&self) -> usize {
        self.coding.bytes() * self.shape.channels
    }
}

pub(super) struct Pcm {
    input: Input,
    format: Format,
    frames: Option<u64>,
    bytes_left: Option<u64>,
    /// What ends the stream and is not audio.
    trailer_bytes: usize,
    piece: Vec<u8>,
    damage: Option<&'static str>,
}

impl Pcm {
    /// `input` stands at the first sample. Without `declared_bytes`, the audio goes on to its end.
    pub(super) fn new(input: Input, format: Format, declared_bytes: Option<u64>) -> Self {
        let present = input.length().map(|length| length.saturating_sub(input.position()));
        let frames = declared_bytes.into_iter().chain(present).min().map(|bytes| bytes / format.frame_bytes() as u64);
        Self { input, format, frames, bytes_left: declared_bytes, trailer_bytes: 0, piece: Vec::new(), damage: None }
    }

    /// The same, for Wave64 and CAF, whose headers begin with `mark`. SoX cannot mend those in a pipe, so it sends
    /// the header again before the audio and after it, and no copy has the true length.
    pub(super) fn between_headers(
        mut input: Input,
        format: Format,
        declared_bytes: Option<u64>,
        mark: &[u8],
    ) -> io::Result<Self> {
        let header_bytes = input.position();
        if declared_bytes.is_some_and(|bytes| bytes > 0) || input.peek(mark.len())? != mark {
            return Ok(Self::new(input, format, declared_bytes));
        }
        input.skip(header_bytes)?;
        let audio_bytes = input.length().map(|length| length.saturating_sub(3 * header_bytes));
        let trailer_bytes = header_bytes.min(MAX_TRAILER_BYTES) as usize;
        Ok(Self { bytes_left: None, trailer_bytes, ..Self::new(input, format, audio_bytes) })
    }
}

fn a_law(byte: u8) -> f32 {
    let segment = (byte ^ 0x55) >> 4 & 7;
    let step = i32::from((byte ^ 0x55) & 15);
    let size = if segment == 0 { 2 * step + 1 } else { (2 * step + 33) << (segment - 1) };
    (if byte & 0x80 == 0 { -size } else { size }) as f32 / 4096.0
}

fn mu_law(byte: u8) -> f32 {
    let size = ((2 * i32::from(!byte & 15) + 33) << (!byte >> 4 & 7)) - 33;
    (if byte & 0x80 == 0 { -size } else { size }) as f32 / 8192.0
}

fn convert<const BYTES: usize>(bytes: &[u8], samples: &mut Vec<f32>, sample: impl Fn([u8; BYTES]) -> f32) {
    samples.extend(bytes.as_chunks().0.iter().map(|&bytes| sample(bytes)));
}

impl AudioStream for Pcm {
    fn shape(&self) -> AudioShape {
        self.format.shape
    }

    fn frames(&self) -> Option<u64> {
        self.frames
    }

    fn ends_as_declared(&self) -> bool {
        true
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let frame_bytes = self.format.frame_bytes();
        let start = samples.len();
        let mut wanted = self.bytes_left.unwrap_or(u64::MAX).min((PIECE_BYTES / frame_bytes * frame_bytes) as u64);
        if self.trailer_bytes > 0 {
            let ahead = self.input.peek(wanted as usize + self.trailer_bytes)?.len();
            wanted = ahead.saturating_sub(self.trailer_bytes) as u64;
        }
        self.piece.clear();
        let got = self.input.by_ref().take(wanted).read_to_end(&mut self.piece)?;
        if let Some(left) = &mut self.bytes_left {
            *left -= got as u64;
            if (got as u64) < wanted {
                self.damage = Some(CUT_SHORT);
            } else if *left == 0 && stray::follows(&mut self.input, &self.format.dialect)? {
                self.damage = Some(STRAY_END);
            }
        }
        let bytes = &mut self.piece[..got / frame_bytes * frame_bytes];
        if self.format.big_endian {
            bytes.chunks_exact_mut(self.format.coding.bytes()).for_each(<[u8]>::reverse);
        }
        let integer = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match self.format.coding {
            Coding::Float32 => convert(bytes, samples, f32::from_le_bytes),
            Coding::Float64 => convert(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
            Coding::Unsigned8 => convert(bytes, samples, |[a]| integer([0, 0, 0, a ^ 0x80])),
            Coding::Signed(1) => convert(bytes, samples, |[a]| integer([0, 0, 0, a])),
            Coding::Signed(2) => convert(bytes, samples, |[a, b]| integer([0, 0, a, b])),
            Coding::Signed(3) => convert(bytes, samples, |[a, b, c]| integer([0, a, b, c])),
            Coding::Signed(_) => convert(bytes, samples, integer),
            Coding::ALaw => convert(bytes, samples, |[byte]| a_law(byte)),
            Coding::MuLaw => convert(bytes, samples, |[byte]| mu_law(byte)),
        }
        self.format.layout.reorder(&mut samples[start..]);
        Ok(!bytes.is_empty())
    }

    fn damage(&self) -> Option<&'static str> {
        self.damage
    }
}
