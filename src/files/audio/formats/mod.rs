//! Tells a file's format by its content, and opens it.

mod aiff;
mod caf;
mod codec;
mod coded;
mod flac;
mod flac_frame;
mod he_aac;
mod mp3;
mod mp3_frame;
mod mp4;
mod ogg_pages;
mod pcm;
mod stray;
mod unread;
mod vorbis;
mod vorbis_acm;
pub(super) mod wav;
mod wrapped;

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::bytes::{after, little, part};
use super::input::Input;
use super::{Source, Tags};
pub(super) use unread::fault;

const NOT_AUDIO: &str = "it is not WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis audio";
/// A recording of a broadcast begins anywhere, so the start of the audio is looked for this far.
const SEARCH_BYTES: usize = 1 << 20;
const MAX_ID3_BYTES: usize = 64 << 20;
/// Less than this after the audio is a tag or padding, and not worth a warning.
const STRAY_BYTES: usize = 4096;
/// The longest MP3 frame. No more than this before the audio is the end of one that a recording began in.
const FRAME_BYTES: usize = 1441;

type Opened = (Box<dyn Source>, Tags);
type Opener = fn(Input) -> io::Result<Opened>;

fn opener_by_mark(bytes: &[u8]) -> Option<Opener> {
    Some(match (part(bytes, 0, 4), part(bytes, 4, 4), part(bytes, 8, 4)) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", _, b"WAVE") | (b"riff", b"\x2e\x91\xcf\x11", _) => wav::open,
        (b"FORM", _, b"AIFF" | b"AIFC") => aiff::open,
        (b"caff", [0, 1, ..], _) => caf::open,
        (b"fLaC", [_, 0, ..], _) => flac::open,
        (b"OggS", [0, ..], _) => coded::open_ogg,
        ([0, 0, ..], b"ftyp", _) => mp4::open,
        _ => return None,
    })
}

/// Where the audio begins, and what reads it.
fn search(bytes: &[u8]) -> Option<(usize, Opener)> {
    (0..bytes.len()).find_map(|at| {
        let rest = &bytes[at..];
        let mp3 = || mp3_frame::begins_a_run(rest).then_some(mp3::open as Opener);
        let flac = || flac_frame::decode(rest, None).ok().map(|_| flac::open as Opener);
        Some((at, if rest[0] == 0xff { mp3().or_else(flac) } else { opener_by_mark(rest) }?))
    })
}

/// The length of the ID3 or APE tag that begins here, if one does.
fn tag_bytes(bytes: &[u8]) -> Option<usize> {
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

/// Also tells whether something that may have been audio was passed over at the start.
pub(super) fn open(mut input: Input) -> io::Result<(Opened, bool)> {
    if input.peek(1)?.is_empty() {
        return Err(io::Error::other("the file is empty"));
    }
    let mut id3 = Vec::new();
    while let Some(length) = Some(input.peek(10)?).filter(|start| start.starts_with(b"ID3")).and_then(tag_bytes) {
        if id3.is_empty() && length <= MAX_ID3_BYTES {
            id3 = input.peek(length)?.to_vec();
        }
        input.skip(length as u64)?;
    }
    let start = input.peek(512)?;
    let (at, opener) = match (opener_by_mark(start), unread::by_mark(start)) {
        (Some(opener), _) => (0, opener),
        (None, Some(name)) => return Err(unread::error(name)),
        (None, None) if mp3_frame::begins_a_run(input.peek(mp3_frame::RUN_BYTES)?) => (0, mp3::open as Opener),
        (None, None) => {
            let bytes = input.peek(SEARCH_BYTES)?;
            let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
            let unknown = || io::Error::other(NOT_AUDIO);
            search(bytes).ok_or_else(|| unread::by_sync(after(bytes, zeros)).map_or_else(unknown, unread::error))?
        }
    };
    let has_lost_start = at > FRAME_BYTES && input.peek(at)?.iter().any(|&byte| byte != 0);
    input.skip(at as u64)?;
    input.begin_here();
    let (source, mut tags) = opener(input)?;
    tags.add_id3(&id3, source.shape().rate_hz);
    Ok(((source, tags), has_lost_start))
}

/// The decoders panic on some damaged files. To the user that is one more way of being damaged, told in one line.
pub(super) fn without_panic<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !DECODING.get() {
                usual(info)
            }
        }));
    });
    let was_decoding = DECODING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(was_decoding);
    result.unwrap_or_else(|_| Err(io::Error::other("it is damaged")))
}
