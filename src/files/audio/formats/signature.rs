//! Knows a file's format, or a tag, by its first bytes.

use crate::files::audio::bytes::{little, part};

/// A recording of a broadcast begins anywhere, so the start of the audio is looked for this far.
pub(super) const SEARCH_BYTES: usize = 1 << 20;
/// Fewer bytes than this after the audio are a tag or padding, and not worth a warning.
pub(super) const STRAY_BYTES: usize = 4096;

/// The formats that begin with a magic number. MP3 has none.
pub(super) enum Signature {
    Wav,
    Aiff,
    Caf,
    Flac,
    Ogg,
    Mp4,
}

impl Signature {
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        Some(match (part(bytes, 0, 4), part(bytes, 4, 4), part(bytes, 8, 4)) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", _, b"WAVE") | (b"riff", b"\x2e\x91\xcf\x11", _) => Self::Wav,
            (b"FORM", _, b"AIFF" | b"AIFC") => Self::Aiff,
            (b"caff", [0, 1, ..], _) => Self::Caf,
            (b"fLaC", [_, 0, ..], _) => Self::Flac,
            (b"OggS", [0, ..], _) => Self::Ogg,
            ([0, 0, ..], b"ftyp", _) => Self::Mp4,
            _ => return None,
        })
    }
}

/// The length of the ID3 or APE tag that begins here, if one does.
pub(super) fn tag_bytes(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'I', b'D', b'3', 2..=4, _, flags, rest @ ..] if rest.len() >= 4 && rest[..4].is_ascii() => {
            let body = rest[..4].iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte));
            Some(body + if flags & 0x10 == 0 { 10 } else { 20 })
        }
        [b'T', b'A', b'G', ..] => Some(128),
        // The same mark begins and ends an APE tag.
        _ if bytes.starts_with(b"APETAGEX") => {
            Some(32 + if little(bytes, 23, 1) & 0x20 == 0 { 0 } else { little(bytes, 12, 4) as usize })
        }
        _ => None,
    }
}
