//! The header of WAV in all its forms: RIFF, big-endian RIFX, RF64, Wave64, and streams that give no length.

use std::io::{self, Read};

use super::coded::{self, AudibleSpan};
use super::pcm::{Coding, Format, Pcm};
use super::{stray, unread, wrapped};
use crate::files::audio::bytes::part;
use crate::files::audio::channels::Layout;
use crate::files::audio::chunks::{Chunk, Dialect, find};
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, Opened, Tags, tags};

pub(in crate::files::audio) const TAG_PCM: u16 = 1;
pub(in crate::files::audio) const TAG_FLOAT: u16 = 3;
pub(in crate::files::audio) const TAG_EXTENSIBLE: u16 = 0xfffe;
const TAG_A_LAW: u16 = 6;
const TAG_MU_LAW: u16 = 7;
const TAGS_ADPCM: [u16; 2] = [0x02, 0x11];
/// Lengths that recorders and SoX write while they do not know the true one.
const OPEN_LENGTHS: std::ops::RangeInclusive<u64> = 0x7fff_ef00..=0x8000_0000;

const RIFF: Dialect = Dialect {
    name: "WAV",
    big_endian: false,
    id_bytes: 4,
    length_bytes: 4,
    alignment: 2,
    audio_id: b"data",
    is_wanted: |id| matches!(id, b"fmt " | b"ds64") || tags::WAV_CHUNKS.contains(&id),
};
const RIFX: Dialect = Dialect { big_endian: true, ..RIFF };
const WAVE64: Dialect = Dialect { name: "Wave64", id_bytes: 16, length_bytes: 8, alignment: 8, ..RIFF };

fn format_tag(dialect: &Dialect, body: &[u8]) -> u16 {
    let number = |at| dialect.number(body, at, 2) as u16;
    // Big-endian writers differ on which half of the GUID's first word holds the tag.
    if number(0) == TAG_EXTENSIBLE { number(24) | number(26) } else { number(0) }
}

/// The format's shape, and how its samples are coded unless they are compressed.
fn read_format(dialect: &Dialect, body: &[u8]) -> io::Result<(AudioShape, Option<Coding>)> {
    let number = |at, width| dialect.number(body, at, width);
    let extensible = number(0, 2) as u16 == TAG_EXTENSIBLE;
    let tag = format_tag(dialect, body);
    let speakers = if extensible { number(20, 4) as u32 } else { 0 };
    let shape = AudioShape { rate_hz: number(4, 4) as u32, channels: number(2, 2) as usize, speakers }.checked()?;
    let bits = number(14, 2) as usize;
    // 24-bit samples may be padded to four bytes, which only the frame's size shows.
    let coding = match (tag, (number(12, 2) as usize / shape.channels).max(bits.div_ceil(8))) {
        (TAG_PCM, 1) => Coding::Unsigned8,
        (TAG_PCM, bytes @ 2..=4) => Coding::Signed(bytes),
        (TAG_FLOAT, 4) => Coding::Float32,
        (TAG_FLOAT, 8) => Coding::Float64,
        (TAG_A_LAW, _) => Coding::ALaw,
        (TAG_MU_LAW, _) => Coding::MuLaw,
        (TAG_PCM | TAG_FLOAT, _) => return Err(unread::error(format!("WAV with {bits}-bit samples"))),
        _ => return Ok((shape, None)),
    };
    Ok((shape, Some(coding)))
}

/// The bytes of audio, or `None` if the header was written before they were known.
fn true_length(declared: u64, chunks: &[Chunk], is_finished: bool, input: &Input) -> Option<u64> {
    let long_length = find(chunks, b"ds64").map(|body| RIFF.number(body, 8, 8));
    let declared = long_length.filter(|_| declared == u64::from(u32::MAX)).unwrap_or(declared);
    let is_open = declared == u64::from(u32::MAX)
        || declared >= 1 << 62
        || ((declared == 0 || OPEN_LENGTHS.contains(&declared)) && !is_finished);
    // Programs that know no RF64 let the length wrap around at 4 GiB.
    let beyond = input.length().map_or(0, |length| length.saturating_sub(input.position()).saturating_sub(declared));
    (!is_open).then(|| declared + (beyond >> 32 << 32))
}

pub(super) fn open(mut input: Input) -> io::Result<Opened> {
    // The decoding library takes compressed WAV from its start.
    if TAGS_ADPCM.iter().any(|&tag| input.peek(22).is_ok_and(|start| RIFF.number(start, 20, 2) == u64::from(tag))) {
        input = input.into_file()?;
    }
    let mut start = Vec::new();
    let (dialect, start_bytes) = match input.peek(4)? {
        b"riff" => (WAVE64, 40),
        b"RIFX" => (RIFX, 12),
        _ => (RIFF, 12),
    };
    input.by_ref().take(start_bytes).read_to_end(&mut start)?;
    let outer_length = dialect.number(&start, dialect.id_bytes, dialect.length_bytes);
    let is_finished = input.length() == Some(outer_length.saturating_add(if dialect.id_bytes == 4 { 8 } else { 0 }));

    let mut chunks = Vec::new();
    let declared = dialect.read_to_audio(&mut input, &mut chunks)?;
    let length = true_length(declared, &chunks, is_finished, &input);
    // A wrapped stream is read to its end first, so even a pipe can show the chunks after it.
    if find(&chunks, b"fmt ").is_some_and(|format| wrapped::is_stream(format_tag(&dialect, format))) {
        input = input.into_file()?;
    }
    if let Some(length) = length {
        dialect.read_past_audio(&mut input, length, &mut chunks)?;
    }
    let format = find(&chunks, b"fmt ").ok_or_else(|| io::Error::other("the WAV file does not state its format"))?;
    let format = format.to_vec();
    // The positions in a big-endian file's chunks would be misread in any other.
    chunks.retain(|chunk| !dialect.big_endian || matches!(&chunk.id, b"iXML" | b"id3 " | b"ID3 "));
    let tag = format_tag(&dialect, &format);
    if wrapped::is_stream(tag) {
        let (source, stream_tags) = wrapped::open(input, &dialect, tag, &format, length)?;
        let tags = Tags::of_wav(chunks, source.shape().rate_hz).or(&stream_tags);
        return Ok((source, tags));
    }
    let (shape, coding) = read_format(&dialect, &format)?;
    let tags = Tags::of_wav(chunks, shape.rate_hz);

    let name = || unread::wav_codec(tag);
    match (coding, input.again()) {
        (Some(coding), _) => {
            let format = Format { shape, coding, big_endian: dialect.big_endian, layout: Layout::default(), dialect };
            let pcm = match dialect.id_bytes {
                16 => Pcm::between_headers(input, format, length, &start[..16])?,
                _ => Pcm::new(input, format, length),
            };
            Ok((Box::new(pcm), tags))
        }
        (None, Some(whole)) if TAGS_ADPCM.contains(&tag) && part(&start, 0, 4) == b"RIFF" => {
            if declared == 0 && length.is_none() {
                return Err(unread::error("an ADPCM WAV whose header was never finished"));
            }
            input.skip(length.unwrap_or(u64::MAX))?;
            let span = AudibleSpan { has_stray_end: stray::follows(&mut input, &dialect)?, ..AudibleSpan::default() };
            let (source, _) = coded::open(whole, span).map_err(|_| unread::error(name()))?;
            Ok((source, tags))
        }
        _ => Err(unread::error(name())),
    }
}
