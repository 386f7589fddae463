//! The parts of a sound that a sampler or a DAW plays round and round.

use std::ops::Range;

use super::fields::{ACID_IS_ONE_SHOT, APPLE_BEATS_AT};
use super::{Tags, aiff};
use crate::files::audio::bytes::{after, big, little};
use crate::files::audio::chunks::{Chunk, find};

/// The kind of loop that turns round at its ends, and so has no jump.
const WAV_ALTERNATING: u64 = 1;
const AIFF_FORWARD: u64 = 1;

fn of_wav(chunks: &[Chunk]) -> Vec<Range<u64>> {
    let sampler = find(chunks, b"smpl").unwrap_or_default();
    let loops = after(sampler, 36).chunks_exact(24).take(little(sampler, 28, 4) as usize);
    let jumping = loops.filter(|looped| little(looped, 4, 4) != WAV_ALTERNATING);
    // A loop's last frame is part of it.
    jumping.map(|looped| little(looped, 8, 4)..little(looped, 12, 4) + 1).collect()
}

fn of_aiff(chunks: &[Chunk]) -> Vec<Range<u64>> {
    let instrument = find(chunks, b"INST").unwrap_or_default();
    let frame_of = |id_at| aiff::marker_frame(chunks, big(instrument, id_at, 2));
    // The sustain loop and the release loop each have a kind and two markers.
    let jumping = [8, 14].into_iter().filter(|&at| big(instrument, at, 2) == AIFF_FORWARD);
    jumping.filter_map(|at| Some(frame_of(at + 2)?..frame_of(at + 4)?)).collect()
}

impl Tags {
    /// The loops that jump from their end to their start, in frames. An ACID or Apple loop is the whole file, and is
    /// among them if `whole_frames` gives its length.
    pub(crate) fn loops(&self, whole_frames: Option<u64>) -> Vec<Range<u64>> {
        let mut loops = match (find(&self.wav, b"smpl"), find(&self.aiff, b"INST")) {
            (Some(_), _) => of_wav(&self.wav),
            (_, Some(_)) => of_aiff(&self.aiff),
            _ => self.first_loop().into_iter().collect(),
        };
        let is_acid = find(&self.wav, b"acid").and_then(<[u8]>::first).is_some_and(|it| it & ACID_IS_ONE_SHOT == 0);
        let is_apple = find(&self.aiff, b"basc").is_some_and(|body| big(body, APPLE_BEATS_AT, 4) > 0);
        loops.extend(whole_frames.filter(|_| is_acid || is_apple).map(|frames| 0..frames));
        loops
    }
}
