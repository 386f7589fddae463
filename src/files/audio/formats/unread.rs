//! Names the formats that are known but not read, and says how to convert them.

use std::io;
use std::path::Path;

use crate::files::audio::bytes::part;
use crate::files::{Fault, standard};

pub(super) const NOT_AUDIO: &str = "it is not WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis audio";

#[derive(Debug, thiserror::Error)]
#[error("it is {0}, which is not supported")]
struct Unread(String);

/// `format` completes "it is …".
pub(super) fn error(format: impl Into<String>) -> io::Error {
    io::Error::other(Unread(format.into()))
}

fn quoted(path: &Path) -> String {
    let name = path.display().to_string();
    // FFmpeg would take these for an option or a protocol.
    let name =
        if path.is_relative() && (name.starts_with('-') || name.contains(':')) { format!("./{name}") } else { name };
    match name.chars().all(|letter| letter.is_alphanumeric() || "._-/".contains(letter)) {
        true => name,
        false if cfg!(windows) => format!("\"{name}\""),
        false => format!("'{}'", name.replace('\'', r"'\''")),
    }
}

/// The line for any error in reading audio.
pub(in crate::files::audio) fn fault(path: &Path, error: &io::Error) -> Fault {
    let fault = Fault::io("read", path, error);
    if !error.get_ref().is_some_and(|cause| cause.is::<Unread>()) {
        return fault;
    }
    let path = if path == Path::new(standard::INPUT_NAME) { Path::new("FILE") } else { path };
    let converted = path.with_file_name(format!("{}-converted.wav", path.file_stem().unwrap_or_default().display()));
    Fault::new(format_args!(
        "{fault}; convert it with: ffmpeg -i {} -c:a pcm_f32le {}",
        quoted(path),
        quoted(&converted)
    ))
}

pub(super) fn by_mark(start: &[u8]) -> Option<&'static str> {
    const MARKS: [(usize, &[u8], &str); 19] = [
        (0, b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
        (0, b"\x30\x26\xb2\x75", "Windows Media (WMA)"),
        (0, b"wvpk", "WavPack"),
        (0, b"MAC ", "Monkey's Audio"),
        (0, b"TTA1", "True Audio"),
        (0, b"tBaK", "TAK"),
        (0, b"MPCK", "Musepack"),
        (0, b".snd", "Sun AU"),
        (0, b"#!AMR", "AMR"),
        (0, b"DSD ", "DSD (DSF)"),
        (0, b"FRM8", "DSD (DSDIFF)"),
        (0, b"FLV\x01", "Flash Video"),
        (0, b"NIST_1A", "NIST SPHERE"),
        (0, b"Creative Voice", "Creative VOC"),
        (0, b"\0\0\x01\xba", "an MPEG program stream"),
        (8, b"AVI ", "AVI"),
        (8, b"8SVX", "Amiga 8SVX"),
        (4, b"moov", "an early QuickTime movie"),
        (4, b"mdat", "an early QuickTime movie"),
    ];
    let is_transport = [0, 188, 376].iter().all(|&at| start.get(at) == Some(&0x47)) && !start.is_ascii();
    let marked = MARKS.iter().find(|(at, mark, _)| part(start, *at, mark.len()) == *mark);
    marked.map(|(.., name)| *name).or(is_transport.then_some("an MPEG transport stream"))
}

/// Formats with no magic number, known only by each frame's sync bits. Chance can match those, so try this last.
pub(super) fn by_sync(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..] => "AAC outside an M4A file",
        [0xff, 0xf4 | 0xf5 | 0xfc | 0xfd, ..] => "MP2",
        [0xff, 0xe2 | 0xe3 | 0xf2 | 0xf3 | 0xfa | 0xfb, 0..0x10, ..] => "free-format MP3",
        [0x0b, 0x77, ..] => "Dolby Digital (AC-3)",
        [0x7f, 0xfe, 0x80, 0x01, ..] => "DTS",
        _ => return None,
    })
}

pub(super) fn wav_codec(tag: u16) -> String {
    let name = match tag {
        0x0002 | 0x0011 => "ADPCM",
        0x0022 => "TrueSpeech",
        0x0031 => "GSM",
        0x0014 | 0x0040 | 0x0045 | 0x0064 => "G.726",
        0x0050 => "MP2",
        0x0092 | 0x2000 => "Dolby Digital (AC-3)",
        0x00ff | 0x1600 | 0x1610 | 0x706d => "AAC",
        0x0160..=0x0163 => "WMA",
        0x028f => "G.722",
        0x2001 => "DTS",
        0x566f => "Vorbis without Ogg pages",
        0xf1ac => "FLAC",
        _ => return format!("codec {tag:#06x} inside WAV"),
    };
    format!("{name} inside WAV")
}

/// From the four letters by which AIFF, CAF and MP4 name a codec.
pub(super) fn apple_codec(id: &[u8], container: &str) -> String {
    let name = match &id.to_ascii_lowercase()[..] {
        b"opus" => "Opus",
        b".mp2" => "MP2",
        b".mp3" => "MP3",
        b"ac-3" | b"ec-3" => "Dolby Digital (AC-3)",
        b"aach" | b"aacp" => "HE-AAC",
        b"aacl" | b"aace" => "low-delay AAC",
        b"ima4" => "IMA ADPCM",
        b"mac3" | b"mac6" => "MACE",
        b"samr" | b"sawb" => "AMR",
        b"gsm " | b"agsm" => "GSM",
        b"flac" => "FLAC",
        b"lpcm" | b"ipcm" | b"fpcm" | b"sowt" | b"twos" | b"in24" | b"in32" | b"fl32" | b"fl64" | b"raw " => "PCM",
        _ => return format!("codec \"{}\" inside {container}", id.escape_ascii()),
    };
    format!("{name} inside {container}")
}

/// From an Ogg file's first page.
pub(super) fn ogg_codec(start: &[u8]) -> Option<&'static str> {
    let packet = start.get(27 + usize::from(*start.get(26)?)..)?;
    [(&b"OpusHead"[..], "Opus"), (b"Speex ", "Speex")]
        .iter()
        .find(|(mark, _)| packet.starts_with(mark))
        .map(|found| found.1)
}
