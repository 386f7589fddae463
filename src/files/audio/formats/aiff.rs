//! The header of AIFF and AIFF-C.

use std::io;

use super::pcm::{Coding, Format, Pcm};
use super::unread;
use crate::files::audio::bytes::{big, part};
use crate::files::audio::channels::Layout;
use crate::files::audio::chunks::{Dialect, find};
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, Opened, Tags, tags};

/// What SoX writes while it does not know the length.
const OPEN_LENGTHS: std::ops::RangeInclusive<u64> = 0x7eff_f000..=0x7f00_0008;
/// The sound chunk may be filled up to a whole block of the disk.
const MAX_FILLER_BYTES: u64 = 4096;

const AIFF: Dialect = Dialect {
    name: "AIFF",
    big_endian: true,
    id_bytes: 4,
    length_bytes: 4,
    alignment: 2,
    audio_id: b"SSND",
    is_wanted: |id| matches!(id, b"COMM" | b"CHAN") || tags::AIFF_CHUNKS.contains(&id),
};

fn read_format(common: &[u8], is_aifc: bool, channel_chunk: Option<&[u8]>) -> io::Result<Format> {
    let channels = big(common, 0, 2) as usize;
    let bits = big(common, 6, 2) as usize;
    // The rate is an 80-bit float.
    let rate_hz = (big(common, 10, 8) as f64 * 2f64.powi(big(common, 8, 2) as i32 - 16_383 - 63)).round() as u32;
    let codec = if is_aifc && common.len() >= 22 { part(common, 18, 4) } else { b"NONE" };
    let (coding, big_endian) = match (&codec.to_ascii_lowercase()[..], bits.div_ceil(8)) {
        (b"none" | b"twos", bytes @ 1..=4) => (Coding::Signed(bytes), true),
        (b"sowt", bytes @ 1..=4) => (Coding::Signed(bytes), false),
        (b"none" | b"twos" | b"sowt", _) => return Err(unread::error(format!("AIFF with {bits}-bit samples"))),
        (b"raw ", _) => (Coding::Unsigned8, true),
        (b"in24", _) => (Coding::Signed(3), true),
        (b"42ni", _) => (Coding::Signed(3), false),
        (b"in32", _) => (Coding::Signed(4), true),
        (b"23ni", _) => (Coding::Signed(4), false),
        (b"fl32", _) => (Coding::Float32, true),
        (b"fl64", _) => (Coding::Float64, true),
        (b"alaw", _) => (Coding::ALaw, true),
        (b"ulaw", _) => (Coding::MuLaw, true),
        _ => return Err(unread::error(unread::apple_codec(codec, "AIFF"))),
    };
    let layout = channel_chunk.map(|chunk| Layout::of_core_audio(chunk, channels)).unwrap_or_default();
    Ok(Format {
        shape: AudioShape { rate_hz, channels, speakers: layout.speakers }.checked()?,
        coding,
        big_endian,
        layout,
        dialect: AIFF,
    })
}

pub(super) fn open(mut input: Input) -> io::Result<Opened> {
    let start = input.peek(12)?.to_vec();
    let is_finished = input.length() == Some(big(&start, 4, 4) + 8);
    let mut chunks = Vec::new();
    input.skip(12)?;
    let declared = AIFF.read_to_audio(&mut input, &mut chunks)?;
    let is_open =
        !is_finished && (declared <= 8 || declared == u64::from(u32::MAX) || OPEN_LENGTHS.contains(&declared));
    if !is_open {
        AIFF.read_past_audio(&mut input, declared, &mut chunks)?;
    }
    let common = find(&chunks, b"COMM").ok_or_else(|| io::Error::other("the AIFF file does not state its format"))?;
    let format = read_format(common, start.ends_with(b"AIFC"), find(&chunks, b"CHAN"))?;

    let before_samples = 8 + big(input.peek(8)?, 0, 4);
    input.skip(before_samples)?;
    let held = declared.saturating_sub(before_samples);
    let frames = big(common, 2, 4);
    let counted = frames * format.frame_bytes() as u64;
    let length = if frames > 0 && (counted..counted + MAX_FILLER_BYTES).contains(&held) { counted } else { held };
    let tags = Tags::of_aiff(chunks, format.shape.rate_hz, frames);
    Ok((Box::new(Pcm::new(input, format, (!is_open).then_some(length))), tags))
}
