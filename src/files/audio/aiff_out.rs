//! The header of an AIFF file, which is AIFF-C if it holds floats.

use std::io;

use super::channels::CORE_AUDIO_BITMAP;
use super::chunks::Chunk;
use super::{AudioShape, Bits};

/// The one version of AIFF-C, which is a date.
const AIFC_VERSION: u32 = 0xa280_5140;

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    Chunk::new(id, body).bytes(u32::to_be_bytes)
}

pub(super) fn too_long() -> io::Error {
    io::Error::other("AIFF holds at most 4 GiB; write a .wav")
}

/// Everything before the first sample. Its size does not depend on `frames`, so it can be written again at the end.
pub(super) fn header(
    shape: AudioShape,
    bits: Bits,
    frames: u64,
    tags: &[u8],
    trailing_bytes: usize,
) -> io::Result<Vec<u8>> {
    let is_float = bits == Bits::Float32;
    let mut common = (shape.channels as u16).to_be_bytes().to_vec();
    common.extend((frames as u32).to_be_bytes());
    common.extend((8 * bits.bytes() as u16).to_be_bytes());
    // The rate is an 80-bit float.
    let power = shape.rate_hz.ilog2();
    common.extend((16_383 + power as u16).to_be_bytes());
    common.extend((u64::from(shape.rate_hz) << (63 - power)).to_be_bytes());
    let mut chunks = b"AIFF".to_vec();
    if is_float {
        common.extend(b"fl32\x0732 bits");
        chunks = [&b"AIFC"[..], &chunk(b"FVER", &AIFC_VERSION.to_be_bytes())].concat();
    }
    chunks.extend(chunk(b"COMM", &common));
    if !shape.is_plain() && shape.speakers.count_ones() as usize == shape.channels {
        chunks.extend(chunk(b"CHAN", [CORE_AUDIO_BITMAP, shape.speakers, 0].map(u32::to_be_bytes).as_flattened()));
    }
    chunks.extend(tags);

    let sound_bytes = 8 + frames * (shape.channels * bits.bytes()) as u64;
    let form_bytes = (chunks.len() + 8 + trailing_bytes) as u64 + sound_bytes.next_multiple_of(2);
    let form_bytes = u32::try_from(form_bytes).map_err(|_| too_long())?;
    Ok([b"FORM", &form_bytes.to_be_bytes(), &chunks[..], b"SSND", &(sound_bytes as u32).to_be_bytes(), &[0; 8]]
        .concat())
}
