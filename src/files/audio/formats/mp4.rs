//! Finds the sound track of an M4A file, and the part of it that is not the encoder's lead-in or padding.

use std::io::{self, Read, Seek};

use symphonia::core::io::ReadOnlySource;

use super::coded::{self, AudibleSpan};
use super::unread;
use crate::files::audio::Opened;
use crate::files::audio::bytes::{after, big, part, text};
use crate::files::audio::input::Input;

const MAX_INDEX_BYTES: u64 = 256 << 20;

/// The length of a box's head, and of the whole box. A length of 0 runs to the end.
fn lengths(head: &[u8]) -> (u64, u64) {
    match big(head, 0, 4) {
        0 => (8, u64::MAX),
        1 => (16, big(head, 8, 8).max(16)),
        length => (8, length.max(8)),
    }
}

/// The bodies of the boxes of one name.
fn boxes<'a>(mut bytes: &'a [u8], name: &[u8]) -> impl Iterator<Item = &'a [u8]> {
    let all = std::iter::from_fn(move || {
        let (head, length) = lengths(bytes.get(..8).map(|_| bytes)?);
        let (whole, rest) = bytes.split_at(length.min(bytes.len() as u64) as usize);
        bytes = rest;
        Some((part(whole, 4, 4), after(whole, head as usize)))
    });
    all.filter(move |(found, _)| *found == name).map(|(_, body)| body)
}

/// The body at the end of a path of boxes, or nothing.
fn inside<'a>(bytes: &'a [u8], path: &str) -> &'a [u8] {
    path.split('/').fold(bytes, |bytes, name| boxes(bytes, name.as_bytes()).next().unwrap_or_default())
}

/// The field that follows the two dates of a movie, track or media header.
fn after_dates(header: &[u8]) -> u64 {
    big(header, if header.first() == Some(&1) { 20 } else { 12 }, 4)
}

fn read_index(input: &mut Input) -> io::Result<Vec<u8>> {
    while let head @ [_, _, _, _, _, _, _, _, ..] = input.peek(16)? {
        let (head_bytes, length) = lengths(head);
        let is_index = &head[4..8] == b"moov";
        if is_index {
            let mut index = Vec::new();
            input.skip(head_bytes)?;
            input.take((length - head_bytes).min(MAX_INDEX_BYTES)).read_to_end(&mut index)?;
            return Ok(index);
        }
        input.skip(length)?;
    }
    Err(io::Error::other("it is cut short or was never finished: the M4A file's index is missing"))
}

#[derive(PartialEq)]
enum Ending {
    Whole,
    CutShort,
    AnotherFile,
}

/// Judges the boxes that follow the index.
fn ending(input: &mut Input) -> io::Result<Ending> {
    while let head @ [_, _, _, _, _, _, _, _, ..] = input.peek(16)? {
        let (_, length) = lengths(head);
        let is_sound = &head[4..8] == b"mdat";
        if &head[4..8] == b"ftyp" {
            return Ok(Ending::AnotherFile);
        } else if !input.skip(length)? && is_sound && length != u64::MAX {
            return Ok(Ending::CutShort);
        }
    }
    Ok(Ending::Whole)
}

/// Apple's encoders note the lead-in and the true length in a tag, as hexadecimal words.
fn apple_span(index: &[u8]) -> Option<(u64, u64)> {
    let tags = inside(after(inside(index, "udta/meta"), 4), "ilst");
    let tag = boxes(tags, b"----").find(|tag| inside(tag, "name").ends_with(b"iTunSMPB"))?;
    let words = text(after(inside(tag, "data"), 8));
    let word = |index| u64::from_str_radix(words.split_whitespace().nth(index)?, 16).ok();
    word(1).zip(word(3)).filter(|&(_, frames)| frames > 0)
}

/// In the track's own ticks.
fn span(index: &[u8], track: &[u8]) -> io::Result<AudibleSpan> {
    let list = inside(track, "edts/elst");
    let id = Some(after_dates(inside(track, "tkhd")) as u32);
    let width = if list.first() == Some(&1) { 8 } else { 4 };
    // An edit that starts at -1 is a wait before the track begins.
    let edits = after(list, 8).chunks_exact(2 * width + 4).filter(|edit| edit[width] < 0x80);
    let edits: Vec<_> = edits.map(|edit| (big(edit, width, width), big(edit, 0, width))).collect();
    let tick = after_dates(inside(track, "mdia/mdhd")) as f64 / after_dates(inside(index, "mvhd")).max(1) as f64;
    let times = after(inside(track, "mdia/minf/stbl/stts"), 8).chunks_exact(8);
    let stored = times.fold(0u64, |sum, run| sum.saturating_add(big(run, 0, 4) * big(run, 4, 4)));

    let (skip, frames) = match (&edits[..], apple_span(index)) {
        ([] | [(0, _)], Some((skip, frames))) => (skip, frames),
        ([], None) => (0, stored),
        (&[(skip, length)], _) => {
            // The edit is counted in the movie's coarser ticks, so the track's own length is the more exact.
            let edited = length as f64 * tick;
            let rest = stored.saturating_sub(skip);
            (skip, if length == 0 || edited + tick > rest as f64 { rest } else { edited.round() as u64 })
        }
        _ => return Err(unread::error("an MP4 file that is edited in several pieces")),
    };
    // A fragmented file's index does not count what follows it.
    let is_whole = frames > 0 && inside(index, "mvex").is_empty();
    Ok(AudibleSpan { track: id, skip, frames: is_whole.then_some(frames), ..AudibleSpan::default() })
}

pub(super) fn open(input: Input) -> io::Result<Opened> {
    let mut input = input.into_file()?;
    let index = read_index(&mut input)?;
    let track = boxes(&index, b"trak").find(|track| part(inside(track, "mdia/hdlr"), 8, 4) == b"soun");
    let track = track.ok_or_else(|| io::Error::other("it is an MP4 file with no sound"))?;
    match part(inside(track, "mdia/minf/stbl/stsd"), 12, 4) {
        b"mp4a" | b"alac" | b"fLaC" => {}
        b"drms" | b"enca" | b"aavd" => return Err(io::Error::other("it is copy-protected")),
        codec => return Err(unread::error(unread::apple_codec(codec, "MP4 or QuickTime"))),
    }
    let span = span(&index, track)?;
    let ending = ending(&mut input)?;
    drop(index);
    if ending == Ending::AnotherFile {
        input.end_here();
    }
    input.rewind()?;
    match ending {
        // The library refuses a file that is cut short, unless it cannot see the end.
        Ending::CutShort => coded::open(ReadOnlySource::new(input), span),
        _ => coded::open(input, AudibleSpan { has_stray_end: ending == Ending::AnotherFile, ..span }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxed(path: &str, body: &[u8]) -> Vec<u8> {
        let wrap =
            |body: Vec<u8>, name: &str| [&(body.len() as u32 + 8).to_be_bytes(), name.as_bytes(), &body].concat();
        path.rsplit('/').fold(body.to_vec(), wrap)
    }

    fn words(path: &str, words: &[u32]) -> Vec<u8> {
        boxed(path, &words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>())
    }

    #[test]
    fn the_span_follows_the_edit_or_apples_tag() {
        let media = [words("mdhd", &[0, 0, 0, 48_000]), words("minf/stbl/stts", &[0, 1, 50, 1024])].concat();
        let gapless = [boxed("name", b"\0\0\0\0iTunSMPB"), boxed("data", b"\0\0\0\x01\0\0\0\0 0000 0840 0440 BB80 0")];
        let gapless = boxed("udta/meta", &[&[0; 4], &boxed("ilst/----", &gapless.concat())[..]].concat());
        let span_of = |edits: &[u32], tags: &[u8]| {
            let track = [words("edts/elst", &[&[0, 0], edits].concat()), boxed("mdia", &media)].concat();
            let span = span(&[&words("mvhd", &[0, 0, 0, 600]), tags].concat(), &track).ok()?;
            Some((span.skip, span.frames?))
        };
        assert_eq!(span_of(&[], &[]), Some((0, 51_200)));
        assert_eq!(span_of(&[], &gapless), Some((2112, 48_000)));
        assert_eq!(span_of(&[640, 0, 1 << 16], &gapless), Some((2112, 48_000)));
        assert_eq!(span_of(&[60, u32::MAX, 1 << 16, 300, 2112, 1 << 16], &[]), Some((2112, 24_000)));
        assert_eq!(span_of(&[628, 1024, 1 << 16], &[]), Some((1024, 50_176)));
        assert_eq!(span_of(&[60, 0, 1 << 16, 60, 9600, 1 << 16], &[]), None);
    }
}
