//! A WAV file whose audio is a stream of another format: Ogg Vorbis or MP3.

use std::io::{self, Read};

use super::mp3_frame::begins_a_run;
use super::signature::{SEARCH_BYTES, tag_bytes};
use super::{coded, mp3, stray, vorbis_acm};
use crate::files::audio::chunks::Dialect;
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, AudioStream, CUT_SHORT, Opened, STRAY_END};

const TAG_MP3: u16 = 0x55;

pub(super) fn is_stream(tag: u16) -> bool {
    tag == TAG_MP3 || vorbis_acm::TAGS.contains(&tag)
}

/// The stream, and what was wrong with the WAV file around it.
struct Wrapped {
    stream: Box<dyn AudioStream>,
    outer_damage: Option<&'static str>,
}

impl AudioStream for Wrapped {
    fn shape(&self) -> AudioShape {
        self.stream.shape()
    }

    fn frames(&self) -> Option<u64> {
        self.stream.frames()
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        self.stream.append(samples)
    }

    fn damage(&self) -> Option<&'static str> {
        self.stream.damage().or(self.outer_damage)
    }
}

fn open_mp3(mut stream: Input) -> io::Result<Opened> {
    while let Some(length) = tag_bytes(stream.peek(32)?) {
        stream.skip(length as u64)?;
    }
    // Some encoders begin with zeros.
    let start = stream.peek(SEARCH_BYTES)?;
    let first_frame = (0..start.len()).find(|&at| begins_a_run(&start[at..]));
    let no_frames = || io::Error::other("the WAV file says that it holds MP3, but no MP3 frames are in it");
    stream.skip(first_frame.ok_or_else(no_frames)? as u64)?;
    mp3::open(stream)
}

/// `input` stands at the stream's start, and `format` is the body of the `fmt ` chunk. Without `length_bytes`, the
/// stream goes on to the file's end.
pub(super) fn open(
    mut input: Input,
    dialect: &Dialect,
    tag: u16,
    format: &[u8],
    length_bytes: Option<u64>,
) -> io::Result<Opened> {
    // The decoders read to the end of a file, so they get one that holds nothing but the stream.
    let mut audio = input.by_ref().take(length_bytes.unwrap_or(u64::MAX));
    let copy = Input::temporary(|file| io::copy(&mut audio, file).map(drop))?;
    let outer_damage = match length_bytes {
        Some(_) if audio.limit() > 0 => Some(CUT_SHORT),
        _ => stray::follows(&mut input, dialect)?.then_some(STRAY_END),
    };
    let (stream, tags) = match tag {
        TAG_MP3 => open_mp3(copy)?,
        _ => coded::open_ogg(vorbis_acm::plain_ogg(copy, format)?)?,
    };
    Ok((Box::new(Wrapped { stream, outer_damage }), tags))
}
