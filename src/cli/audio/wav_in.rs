//! Reads uncompressed WAV, with the RF64 and unfinished headers that the decoding library refuses.

use std::io::{self, Read};

use super::{CUT_SHORT, Shape, Source};

pub(super) const TAG_PCM: u16 = 1;
pub(super) const TAG_FLOAT: u16 = 3;
pub(super) const TAG_EXTENSIBLE: u16 = 0xfffe;
/// Lengths that recorders and SoX write while they do not know the true one.
const OPEN_LENGTHS: std::ops::RangeInclusive<u64> = 0x7fff_ef00..=0x8000_0000;
const PIECE_BYTES: usize = 1 << 16;

pub(super) fn is_wav(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && start.get(8..12) == Some(b"WAVE")
}

#[derive(Clone, Copy)]
struct Format {
    shape: Shape,
    float: bool,
    sample_bytes: usize,
}

pub(super) struct Wav<R> {
    reader: R,
    format: Format,
    frames: Option<u64>,
    bytes_left: Option<u64>,
    piece: Vec<u8>,
    cut_short: bool,
}

/// The little-endian number in `bytes[at..at + width]`, with missing bytes as zeros.
fn number(bytes: &[u8], at: usize, width: usize) -> u64 {
    bytes.iter().skip(at).take(width).rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn header_fault(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the WAV file ends before its audio begins".into(),
        _ => error.to_string(),
    }
}

/// Gives `None` for a compressed format.
fn read_format(body: &[u8]) -> Result<Option<Format>, String> {
    let extensible = number(body, 0, 2) as u16 == TAG_EXTENSIBLE;
    let tag = number(body, if extensible { 24 } else { 0 }, 2) as u16;
    let shape = Shape {
        rate_hz: number(body, 4, 4) as u32,
        channels: number(body, 2, 2) as usize,
        speakers: if extensible { number(body, 20, 4) as u32 } else { 0 },
    }
    .checked()?;
    let bits = number(body, 14, 2) as usize;
    // 24-bit samples may be padded to four bytes, which only the frame's size shows.
    let sample_bytes = (number(body, 12, 2) as usize / shape.channels).max(bits.div_ceil(8));
    match (tag, sample_bytes) {
        (TAG_PCM, 1..=4) | (TAG_FLOAT, 4 | 8) => Ok(Some(Format { shape, float: tag == TAG_FLOAT, sample_bytes })),
        (TAG_PCM | TAG_FLOAT, _) => Err(format!("WAV with {bits}-bit samples is not supported")),
        _ => Ok(None),
    }
}

impl<R: Read> Wav<R> {
    /// Reads up to the first sample, and gives `None` if the audio is compressed. A pipe has no `file_bytes`.
    pub(super) fn open(mut reader: R, file_bytes: Option<u64>) -> Result<Option<Self>, String> {
        let mut riff = [0; 12];
        reader.read_exact(&mut riff).map_err(header_fault)?;
        let (mut format, mut long_length, mut position, mut padded) = (None, None, 12, false);
        let declared = loop {
            let mut head = [0; 8];
            reader.read_exact(&mut head).map_err(header_fault)?;
            // An odd chunk should be followed by a pad byte, but some programs leave it out.
            if padded && (!head[0].is_ascii_alphanumeric() || matches!(&head[1..5], b"data" | b"fmt ")) {
                head.rotate_left(1);
                reader.read_exact(&mut head[7..]).map_err(header_fault)?;
                position += 1;
            }
            let length = number(&head, 4, 4);
            position += 8;
            if &head[..4] == b"data" {
                break long_length.filter(|_| length == u64::from(u32::MAX)).unwrap_or(length);
            }
            let (mut chunk, mut body) = (reader.by_ref().take(length), Vec::new());
            chunk.by_ref().take(40).read_to_end(&mut body).map_err(header_fault)?;
            io::copy(&mut chunk, &mut io::sink()).map_err(header_fault)?;
            if chunk.limit() > 0 {
                return Err(header_fault(io::ErrorKind::UnexpectedEof.into()));
            }
            match &head[..4] {
                b"fmt " => match read_format(&body)? {
                    None => return Ok(None),
                    found => format = found,
                },
                b"ds64" => long_length = Some(number(&body, 8, 8)),
                _ => {}
            }
            (position, padded) = (position + length, length % 2 == 1);
        };
        let format = format.ok_or("the WAV file does not state its format before its audio")?;

        let present = file_bytes.map(|bytes| bytes.saturating_sub(position));
        // A length of zero is true only if the outer header was finished.
        let finished = file_bytes == Some(number(&riff, 4, 4) + 8);
        let open_ended = (declared == 0 && !finished)
            || [u64::from(u32::MAX), u64::MAX].contains(&declared)
            || (OPEN_LENGTHS.contains(&declared) && !finished);
        let bytes_left = (!open_ended).then_some(declared);
        let frame_bytes = (format.sample_bytes * format.shape.channels) as u64;
        let frames = bytes_left.into_iter().chain(present).min().map(|bytes| bytes / frame_bytes);
        Ok(Some(Self { reader, format, frames, bytes_left, piece: Vec::new(), cut_short: false }))
    }
}

fn convert<const BYTES: usize>(bytes: &[u8], samples: &mut Vec<f32>, sample: impl Fn([u8; BYTES]) -> f32) {
    samples.extend(bytes.as_chunks().0.iter().map(|&bytes| sample(bytes)));
}

impl<R: Read> Source for Wav<R> {
    fn shape(&self) -> Shape {
        self.format.shape
    }

    fn frames(&self) -> Option<u64> {
        self.frames
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let frame_bytes = self.format.sample_bytes * self.format.shape.channels;
        let wanted = self.bytes_left.unwrap_or(u64::MAX).min((PIECE_BYTES / frame_bytes * frame_bytes) as u64);
        self.piece.clear();
        let got = self.reader.by_ref().take(wanted).read_to_end(&mut self.piece)?;
        if let Some(left) = &mut self.bytes_left {
            *left -= got as u64;
            self.cut_short |= (got as u64) < wanted;
        }
        let bytes = &self.piece[..got / frame_bytes * frame_bytes];
        let integer = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match (self.format.float, self.format.sample_bytes) {
            (true, 4) => convert(bytes, samples, f32::from_le_bytes),
            (true, _) => convert(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
            (false, 1) => convert(bytes, samples, |[a]| integer([0, 0, 0, a ^ 0x80])),
            (false, 2) => convert(bytes, samples, |[a, b]| integer([0, 0, a, b])),
            (false, 3) => convert(bytes, samples, |[a, b, c]| integer([0, a, b, c])),
            (false, _) => convert(bytes, samples, integer),
        }
        Ok(!bytes.is_empty())
    }

    fn damage(&self) -> Option<&'static str> {
        self.cut_short.then_some(CUT_SHORT)
    }
}
