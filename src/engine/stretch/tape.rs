//! Buffers the part of a stream that the vocoder may still read, and the positions of its hits.

use crate::engine::vocoder::{Source, hits};
use crate::math::{Clock, Hop};

/// Hits are looked for in pieces this many times as long as the context that they need.
const PIECE_CONTEXTS: usize = 2;

pub(super) struct Tape {
    rate_hz: f64,
    /// The frame of the sound that the channels start at. Before frame 0 it is silent.
    first: i64,
    channels: Vec<Vec<f32>>,
    /// The hits' frames, in order. The sound's start counts as one.
    hits: Vec<i64>,
    /// The frame up to which hits have been searched for.
    searched: i64,
}

impl Tape {
    pub(super) fn new(clock: Clock, channels: usize) -> Self {
        let rate_hz = clock.rate_hz.into();
        let context = hits::context_frames(rate_hz);
        let channels = vec![vec![0.0; context]; channels];
        Self { rate_hz, first: -(context as i64), channels, hits: vec![0], searched: 0 }
    }

    /// How far the newest frame may be ahead of the search for hits.
    pub(super) fn lag_frames(clock: Clock) -> usize {
        (PIECE_CONTEXTS + 1) * hits::context_frames(clock.rate_hz.into()) + clock.hop
    }

    pub(super) fn push(&mut self, hop: &Hop) {
        self.channels.iter_mut().zip(hop).for_each(|(samples, hop)| samples.extend_from_slice(hop));
        let context = hits::context_frames(self.rate_hz);
        let piece = (PIECE_CONTEXTS * context) as i64;
        loop {
            let from = (self.searched - self.first) as usize - context;
            let span = from..from + (PIECE_CONTEXTS + 2) * context;
            if span.end > self.channels[0].len() {
                break;
            }
            let channels: Vec<&[f32]> = self.channels.iter().map(|samples| &samples[span.clone()]).collect();
            let found = hits::find(&channels, self.rate_hz).into_iter().map(|at| self.first + (from + at) as i64);
            self.hits.extend(found.filter(|hit| (self.searched.max(1)..self.searched + piece).contains(hit)));
            self.searched += piece;
        }
    }

    /// Takes a share of a hop out of the sound, from this frame on.
    pub(super) fn subtract(&mut self, first: i64, hop: &Hop, share: f32) {
        for (samples, hop) in self.channels.iter_mut().zip(hop) {
            let early = (self.first - first).max(0) as usize;
            let kept = samples.iter_mut().skip((first - self.first).max(0) as usize);
            kept.zip(hop.iter().skip(early)).for_each(|(sample, taken)| *sample -= share * taken);
        }
    }

    pub(super) fn forget_before(&mut self, frame: i64) {
        let spent = (frame.min(self.searched - hits::context_frames(self.rate_hz) as i64) - self.first).max(0);
        // Moving the rest down is worth it only now and then.
        if 2 * spent as usize > self.channels[0].len() {
            self.channels.iter_mut().for_each(|samples| drop(samples.drain(..spent as usize)));
            self.first += spent;
            self.hits.retain(|&hit| hit >= self.first);
        }
    }
}

impl Source for Tape {
    fn channels(&self) -> usize {
        self.channels.len()
    }

    fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    fn read(&self, channel: usize, first: i64, output: &mut [f32]) {
        let early = ((self.first - first).max(0) as usize).min(output.len());
        let kept = self.channels[channel].get((first - self.first).max(0) as usize..).unwrap_or_default();
        let count = kept.len().min(output.len() - early);
        output.fill(0.0);
        output[early..][..count].copy_from_slice(&kept[..count]);
    }

    fn hits_around(&self, frame: f64) -> [f64; 2] {
        let (before, after) = self.hits.split_at(self.hits.partition_point(|&hit| hit as f64 <= frame));
        [
            before.last().map_or(f64::NEG_INFINITY, |&hit| hit as f64),
            after.first().map_or(f64::INFINITY, |&hit| hit as f64),
        ]
    }
}
