//! The header of an MP3 frame, and the frame without sound in which an encoder notes the stream's length.

use std::ops::Range;

use super::signature::tag_bytes;
use crate::files::audio::AudioShape;
use crate::files::audio::bytes::{after, big, part};

/// Enough to hold the frames that `begins_a_run` looks at.
pub(super) const RUN_BYTES: usize = 4096;
const RUN_FRAMES: usize = 3;
/// Every decoder lags by this much, on top of the encoder's lead-in.
const DECODER_DELAY_FRAMES: u64 = 529;

const KBITS_MPEG_1: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const KBITS_MPEG_2: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) shape: AudioShape,
    pub(super) bytes: usize,
    pub(super) frames: u64,
}

impl Header {
    pub(super) fn read(bytes: &[u8]) -> Option<Self> {
        let &[0xff, kind, speed, mode, ..] = bytes else { return None };
        let (divisor, kbits, frames) = match kind & 0xfe {
            0xfa => (1, KBITS_MPEG_1, 1152),
            0xf2 => (2, KBITS_MPEG_2, 576),
            0xe2 => (4, KBITS_MPEG_2, 576),
            _ => return None,
        };
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(speed >> 2 & 3))? / divisor;
        let kbits = kbits.get(usize::from(speed >> 4).checked_sub(1)?)?;
        let bytes = frames * 125 * kbits / rate_hz as usize + usize::from(speed >> 1 & 1);
        let shape = AudioShape { rate_hz, channels: if mode >> 6 == 3 { 1 } else { 2 }, speakers: 0 };
        Some(Self { shape, bytes, frames: frames as u64 })
    }
}

/// Whether frames of one shape follow each other from here. A single header can be chance.
pub(super) fn begins_a_run(mut bytes: &[u8]) -> bool {
    let Some(first) = Header::read(bytes) else { return false };
    for _ in 1..RUN_FRAMES {
        match Header::read(bytes).filter(|header| header.shape == first.shape).and_then(|it| bytes.get(it.bytes..)) {
            Some(rest) if rest.is_empty() || tag_bytes(rest).is_some() => return true,
            Some(rest) => bytes = rest,
            None => return false,
        }
    }
    Header::read(bytes).is_some_and(|header| header.shape == first.shape)
}

/// What a Xing, Info or VBRI frame says of the samples that follow it.
#[derive(Default)]
pub(super) struct Length {
    pub(super) lead_in: u64,
    /// Where the encoder's padding lies, up to the stream's end.
    pub(super) padding: Option<Range<u64>>,
    /// Some encoders count the frame that holds this note too.
    pub(super) slack: u64,
}

impl Length {
    pub(super) fn read(header: Header, frame: &[u8]) -> Option<Self> {
        let side_bytes = match (header.frames, header.shape.channels) {
            (1152, 2) => 32,
            (576, 1) => 9,
            _ => 17,
        };
        // With a checksum, some encoders move the note by two bytes.
        let mut notes = [4, 6].into_iter().map(|at| after(frame, at + side_bytes));
        let (count, lame) = match notes.find(|note| matches!(part(note, 0, 4), b"Xing" | b"Info")) {
            Some(note) => {
                let has = |bit: usize| big(note, 4, 4) >> bit & 1 == 1;
                let fields = [4, 4, 100, 4].iter().enumerate().filter(|(bit, _)| has(*bit)).map(|(_, bytes)| bytes);
                (if has(0) { big(note, 8, 4) } else { 0 }, after(note, 8 + fields.sum::<usize>()))
            }
            None if part(frame, 36, 4) == b"VBRI" => (big(frame, 50, 4), &[][..]),
            None => return None,
        };
        let (lead_in, padding, slack) = match (part(lame, 0, 4), big(lame, 21, 3)) {
            (b"LAME" | b"Lavf" | b"Lavc", both) if lame.len() >= 24 => {
                ((both >> 12) + DECODER_DELAY_FRAMES, (both & 0xfff).saturating_sub(DECODER_DELAY_FRAMES), 0)
            }
            _ => (0, 0, header.frames),
        };
        let end = count * header.frames;
        Some(Self { lead_in, padding: (count > 0).then(|| end.saturating_sub(padding)..end), slack })
    }
}
