//! The header of Apple's Core Audio Format.

use std::io::{self, Seek};

use super::coded::{self, AudibleSpan};
use super::pcm::{Coding, Format, Pcm};
use super::unread;
use crate::files::audio::bytes::{after, big, part, text};
use crate::files::audio::channels::Layout;
use crate::files::audio::chunks::{Dialect, find};
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, Opened, Tags};

const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;

const CAF: Dialect = Dialect {
    name: "CAF",
    big_endian: true,
    id_bytes: 4,
    length_bytes: 8,
    alignment: 1,
    audio_id: b"data",
    is_wanted: |id| matches!(id, b"desc" | b"chan" | b"pakt" | b"info"),
};

/// The information chunk has a count, and then names and values in turn.
fn read_tags(info: &[u8]) -> Tags {
    let words: Vec<_> = after(info, 4).split(|&byte| byte == 0).map(text).collect();
    let comment = |[name, value]: &[String; 2]| {
        let name = match name.as_str() {
            "tempo" => "bpm",
            "comments" => "comment",
            "year" | "recorded date" => "date",
            "track number" => "tracknumber",
            name => name,
        };
        (name.to_uppercase(), value.clone())
    };
    Tags::of_comments(words.as_chunks().0.iter().map(comment))
}

pub(super) fn open(input: Input) -> io::Result<Opened> {
    let mut input = input.into_file()?;
    let mut chunks = Vec::new();
    input.skip(8)?;
    // A recording that was never finished has a length of -1.
    let declared = Some(CAF.read_to_audio(&mut input, &mut chunks)?).filter(|&length| length != u64::MAX);
    if let Some(length) = declared {
        CAF.read_past_audio(&mut input, length, &mut chunks)?;
    }
    let body = find(&chunks, b"desc").ok_or_else(|| io::Error::other("the CAF file does not state its format"))?;
    let rate_hz = f64::from_bits(big(body, 0, 8)).round() as u32;
    let channels = big(body, 24, 4) as usize;
    let codec = part(body, 8, 4);
    let flags = big(body, 12, 4);
    let bits = big(body, 28, 4) as usize;
    let layout = find(&chunks, b"chan").map(|chunk| Layout::of_core_audio(chunk, channels)).unwrap_or_default();
    let shape = AudioShape { rate_hz, channels, speakers: layout.speakers }.checked()?;
    let tags = read_tags(find(&chunks, b"info").unwrap_or_default());

    let coding = match (codec, flags & IS_FLOAT != 0, big(body, 16, 4) as usize / channels) {
        (b"lpcm", false, bytes @ 1..=4) => Coding::Signed(bytes),
        (b"lpcm", true, 4) => Coding::Float32,
        (b"lpcm", true, 8) => Coding::Float64,
        (b"lpcm", ..) => return Err(unread::error(format!("CAF with {bits}-bit samples"))),
        (b"alaw", ..) => Coding::ALaw,
        (b"ulaw", ..) => Coding::MuLaw,
        (b"aac " | b"alac", ..) => {
            let no_table =
                || io::Error::other("it is cut short or was never finished: its table of packets is missing");
            let packets = find(&chunks, b"pakt").ok_or_else(no_table)?;
            let frames = Some(big(packets, 8, 8)).filter(|&frames| frames > 0);
            // FFmpeg counts the last packet as a whole one.
            let span =
                AudibleSpan { skip: big(packets, 16, 4), frames, slack: big(body, 20, 4), ..AudibleSpan::default() };
            input.rewind()?;
            return Ok((coded::open(input, span)?.0, tags));
        }
        _ => return Err(unread::error(unread::apple_codec(codec, "CAF"))),
    };
    // The samples come after a count of edits.
    input.skip(4)?;
    let format = Format { shape, coding, big_endian: flags & IS_LITTLE_ENDIAN == 0, layout, dialect: CAF };
    let audio_bytes = declared.map(|length| length.saturating_sub(4));
    Ok((Box::new(Pcm::between_headers(input, format, audio_bytes, b"caff\0\x01\0\0")?), tags))
}
