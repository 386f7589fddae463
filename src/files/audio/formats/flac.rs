//! Reads FLAC frame by frame, across joins, changes of shape and damage.

use std::io;

use flac_codec::metadata::Streaminfo;

use super::flac_frame::{self, Failure, FlacFrame};
use super::signature::{STRAY_BYTES, tag_bytes};
use crate::files::audio::bytes::{after, big};
use crate::files::audio::input::Input;
use crate::files::audio::{AudioShape, AudioStream, CUT_SHORT, DAMAGED, LOST_START, Opened, STRAY_END, Tags};

/// Most frames fit the first. Eight channels of the longest and deepest noise fit the second several times.
const FRAME_BYTES: [usize; 2] = [1 << 16, 1 << 23];
/// Silence stands in for lost frames, to keep the rest in time.
const MAX_GAP_FRAMES: u64 = 1 << 18;

struct Flac {
    input: Input,
    /// A recording of a broadcast has none.
    info: Option<Streaminfo>,
    /// With the layout that the tags give.
    stated: AudioShape,
    shape: AudioShape,
    /// Since the latest header.
    frames_read: u64,
    /// Where the next frame should say that it lies.
    next_frame: u64,
    damage: Option<&'static str>,
}

pub(super) fn open(input: Input) -> io::Result<Opened> {
    let shape = AudioShape { rate_hz: 0, channels: 0, speakers: 0 };
    let mut flac = Flac { input, info: None, stated: shape, shape, frames_read: 0, next_frame: 0, damage: None };
    let tags = if flac.input.peek(4)? == b"fLaC" { flac.read_header()? } else { Tags::default() };
    Ok((Box::new(flac), tags))
}

impl Flac {
    fn read_header(&mut self) -> io::Result<Tags> {
        self.input.skip(4)?;
        let mut blocks = Vec::new();
        let mut info = None;
        let mut room = 64usize << 20;
        let mut is_last = false;
        while !is_last {
            let head = big(self.input.peek(4)?, 0, 4);
            let kind = (head >> 24 & 0x7f) as u8;
            let length = head as usize & 0xff_ffff;
            let block = self.input.peek(4 + length)?;
            // Kind 127 is forbidden, since that is how a frame begins.
            if kind == 127 {
                break;
            } else if block.len() < 4 + length {
                return Err(io::Error::other("the FLAC file ends before its audio begins"));
            } else if kind == 0 && info.is_none() {
                info = Some(flac_frame::read_info(after(block, 4))?);
            } else if let Some(left) = room.checked_sub(length + 64).filter(|_| kind > 1 && kind != 3) {
                blocks.push((kind, after(block, 4).to_vec()));
                room = left;
            }
            self.input.skip(4 + length as u64)?;
            is_last = head >> 31 == 1;
        }
        let shape = info.as_ref().map_or(self.shape, flac_frame::shape);
        let (tags, speakers) = Tags::of_flac(&blocks, shape.rate_hz);
        self.stated = AudioShape { speakers: speakers.unwrap_or(shape.speakers), ..shape };
        (self.info, self.shape, self.frames_read, self.next_frame) = (info, self.stated, 0, 0);
        Ok(tags)
    }

    fn frame_here(&mut self) -> io::Result<Result<FlacFrame, Failure>> {
        let mut frame = Err(Failure::Damaged);
        if matches!(self.input.peek(2)?, [0xff, 0xf8 | 0xf9]) {
            for bytes in FRAME_BYTES {
                frame = flac_frame::decode(self.input.peek(bytes)?, self.info.as_ref());
                if !matches!(frame, Err(Failure::Unfinished)) {
                    break;
                }
            }
        }
        Ok(frame)
    }

    /// Judges the end of one of the files that were joined. `junk` bytes lay after its last frame.
    fn end_part(&mut self, junk: usize, met_a_cut_frame: bool) {
        if self.frames().map_or(met_a_cut_frame, |frames| self.frames_read < frames) {
            self.damage.get_or_insert(CUT_SHORT);
        } else if junk >= STRAY_BYTES || (junk > 0 && self.frames().is_none()) {
            self.damage.get_or_insert(STRAY_END);
        }
    }
}

impl AudioStream for Flac {
    fn shape(&self) -> AudioShape {
        self.shape
    }

    fn frames(&self) -> Option<u64> {
        self.info.as_ref()?.total_samples.map(u64::from)
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let mut junk = 0;
        let mut met_a_cut_frame = false;
        let frame = loop {
            match self.frame_here()? {
                Ok(frame) => break frame,
                Err(failure) => met_a_cut_frame |= matches!(failure, Failure::Unfinished),
            }
            let next = self.input.peek(32)?;
            if next.is_empty() {
                self.end_part(junk, met_a_cut_frame);
                return Ok(false);
            } else if next.starts_with(b"fLaC") {
                self.end_part(junk, met_a_cut_frame);
                return self.read_header().map(|_| true);
            }
            let tag = tag_bytes(next).filter(|_| junk == 0);
            junk += usize::from(tag.is_none() && next[0] != 0);
            self.input.skip(tag.unwrap_or(1) as u64)?;
        };
        self.input.skip(frame.bytes as u64)?;

        let is_as_stated = (frame.shape.rate_hz, frame.shape.channels) == (self.stated.rate_hz, self.stated.channels);
        self.shape = if is_as_stated { self.stated } else { frame.shape };
        let gap = frame.first_frame.saturating_sub(self.next_frame).min(MAX_GAP_FRAMES);
        let frames = (frame.samples.len() / self.shape.channels) as u64;
        if junk > 0 {
            samples.resize(samples.len() + gap as usize * self.shape.channels, 0.0);
            (self.frames_read, self.damage) = (self.frames_read + gap, Some(DAMAGED));
        } else if gap > 0 && self.next_frame == 0 {
            self.damage.get_or_insert(LOST_START);
        }
        samples.extend(frame.samples);
        (self.frames_read, self.next_frame) = (self.frames_read + frames, frame.first_frame + frames);
        Ok(true)
    }

    fn damage(&self) -> Option<&'static str> {
        self.damage
    }
}
