//! The header of a WAV file, which turns into RF64 (EBU Tech 3306) past 4 GiB.

use super::chunks::Chunk;
use super::formats::wav::{TAG_EXTENSIBLE, TAG_FLOAT, TAG_PCM};
use super::{AudioShape, Bits};

/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    Chunk::new(id, body).bytes(u32::to_le_bytes)
}

fn format_chunk(shape: AudioShape, bits: Bits) -> Vec<u8> {
    let tag = if bits == Bits::Float32 { TAG_FLOAT } else { TAG_PCM };
    let extensible = !shape.is_plain();
    let sample_bits = 8 * bits.bytes() as u16;
    let frame_bytes = (shape.channels * bits.bytes()) as u16;
    let mut body = Vec::new();
    body.extend(if extensible { TAG_EXTENSIBLE } else { tag }.to_le_bytes());
    body.extend((shape.channels as u16).to_le_bytes());
    body.extend(shape.rate_hz.to_le_bytes());
    body.extend((shape.rate_hz * u32::from(frame_bytes)).to_le_bytes());
    body.extend(frame_bytes.to_le_bytes());
    body.extend(sample_bits.to_le_bytes());
    if extensible {
        body.extend(22u16.to_le_bytes());
        body.extend(sample_bits.to_le_bytes());
        body.extend(shape.speakers.to_le_bytes());
        body.extend(tag.to_le_bytes());
        body.extend(GUID_TAIL);
    } else if tag == TAG_FLOAT {
        body.extend(0u16.to_le_bytes());
    }
    chunk(b"fmt ", &body)
}

/// Everything before the first sample. Its size does not depend on `frames`, so it can be written again at the end.
/// Without `frames`, it says that the audio runs to the end of the stream.
pub(super) fn header(
    shape: AudioShape,
    bits: Bits,
    frames: Option<u64>,
    tags: &[u8],
    trailing_bytes: usize,
) -> Vec<u8> {
    let data_bytes = frames.unwrap_or(0) * (shape.channels * bits.bytes()) as u64;
    let mut chunks = format_chunk(shape, bits);
    if bits == Bits::Float32 {
        let count = frames.and_then(|frames| u32::try_from(frames).ok());
        chunks.extend(chunk(b"fact", &count.unwrap_or(u32::MAX).to_le_bytes()));
    }
    chunks.extend(tags);
    let riff_bytes = (4 + 36 + chunks.len() + 8 + trailing_bytes) as u64 + data_bytes.next_multiple_of(2);
    let long = riff_bytes >= u64::from(u32::MAX);
    let short = |bytes: u64| if long || frames.is_none() { u32::MAX } else { bytes as u32 }.to_le_bytes();
    let (id, sizes) = if long {
        let sizes = [riff_bytes, data_bytes, frames.unwrap_or(0)].map(u64::to_le_bytes);
        (b"RF64", chunk(b"ds64", &[sizes.as_flattened(), &[0; 4]].concat()))
    } else {
        (b"RIFF", chunk(b"JUNK", &[0; 28]))
    };
    [&id[..], &short(riff_bytes), b"WAVE", &sizes, &chunks, b"data", &short(data_bytes)].concat()
}
