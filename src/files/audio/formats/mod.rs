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
mod panics;
mod pcm;
mod signature;
mod stray;
mod unread;
mod vorbis;
mod vorbis_acm;
pub(super) mod wav;
mod wrapped;

use std::io;

use super::Opened;
use super::bytes::after;
use super::input::Input;
pub(super) use panics::without_panic;
use signature::{SEARCH_BYTES, Signature, tag_bytes};
pub(super) use unread::fault;

const MAX_ID3_BYTES: usize = 64 << 20;
/// The longest MP3 frame. Up to this much before the audio is only a cut frame, and not worth a warning.
const FRAME_BYTES: usize = 1441;

type Opener = fn(Input) -> io::Result<Opened>;

fn opener_by_mark(bytes: &[u8]) -> Option<Opener> {
    Some(match Signature::of(bytes)? {
        Signature::Wav => wav::open,
        Signature::Aiff => aiff::open,
        Signature::Caf => caf::open,
        Signature::Flac => flac::open,
        Signature::Ogg => coded::open_ogg,
        Signature::Mp4 => mp4::open,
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
            let unknown = || io::Error::other(unread::NOT_AUDIO);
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
