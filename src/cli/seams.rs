//! Warns when processing makes a loop click: the sound at its end no longer joins the sound at its start.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::files::Fault;

/// A step is judged against this much sound on each side of the seam. It holds a cycle of the lowest notes, so that a
/// sawtooth's own edge is not taken for a click.
const SIDE_SECONDS: f64 = 0.025;
/// A step must be this many times the sound's own nearby. In noise, the largest can fall on the seam by chance.
const STANDS_OUT: f32 = 1.5;
/// A seam is worse when its step is this many times the input's, plus this share of the loop's peak.
const WORSE_FACTOR: f32 = 2.0;
const WORSE_SHARE: f32 = 0.02;
/// Samplers use one or two. This bounds the time and memory for a file that lists thousands.
const MAX_LOOPS: usize = 16;

/// What one channel holds of a loop.
#[derive(Clone, Default)]
struct Ends {
    start: Vec<f32>,
    end: Vec<f32>,
    peak: f32,
}

/// How far a sample lies off the straight line through the two before it, as a share of the loop's peak.
#[derive(Clone, Copy, Default)]
struct SeamStep {
    at_seam: f32,
    nearby: f32,
}

impl SeamStep {
    fn excess(self) -> f32 {
        (self.at_seam - self.nearby).max(0.0)
    }

    fn is_worse_than(self, input: Self) -> bool {
        self.at_seam > STANDS_OUT * self.nearby && self.excess() > WORSE_FACTOR * input.excess() + WORSE_SHARE
    }
}

fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).fold(0.0, f32::max)
}

impl Ends {
    fn step(&self) -> SeamStep {
        match (self.end.last_chunk::<2>(), self.start.first_chunk::<2>()) {
            (Some(&before), Some(&after)) if self.peak > 0.0 => SeamStep {
                at_seam: largest_step([before, after].as_flattened()) / self.peak,
                nearby: largest_step(&self.start).max(largest_step(&self.end)) / self.peak,
            },
            _ => SeamStep::default(),
        }
    }
}

/// Gathers the ends of one loop from audio that streams past.
struct Seam {
    frames: Range<u64>,
    side_frames: u64,
    frames_seen: u64,
    channels: Vec<Ends>,
}

impl Seam {
    fn new(frames: Range<u64>, rate_hz: u32) -> Self {
        let side_frames = ((SIDE_SECONDS * f64::from(rate_hz)) as u64).min(frames.end.saturating_sub(frames.start));
        Self { frames, side_frames, frames_seen: 0, channels: Vec::new() }
    }

    fn hear(&mut self, channels: &[&[f32]]) {
        let Range { start, end } = self.frames;
        let count = channels[0].len() as u64;
        let place = |frame: u64| frame.saturating_sub(self.frames_seen).min(count) as usize;
        self.channels.resize_with(channels.len(), Ends::default);
        for (ends, samples) in self.channels.iter_mut().zip(channels) {
            let finite = |sample: &f32| if sample.is_finite() { *sample } else { 0.0 };
            let part = |from, to| samples[place(from)..place(to)].iter().map(finite);
            ends.start.extend(part(start, start + self.side_frames));
            ends.end.extend(part(end - self.side_frames, end));
            ends.peak = part(start, end).map(f32::abs).fold(ends.peak, f32::max);
        }
        self.frames_seen += count;
    }

    /// The largest step of any channel that is worse than in `input`.
    fn new_step(&self, input: &Self) -> Option<f32> {
        let steps = self.channels.iter().zip(&input.channels).map(|(new, old)| (new.step(), old.step()));
        steps.filter(|(new, old)| new.is_worse_than(*old)).map(|(new, _)| new.at_seam).reduce(f32::max)
    }
}

/// The same loops in the input and in the output.
#[derive(Default)]
pub(super) struct Seams {
    input: Vec<Seam>,
    output: Vec<Seam>,
    output_name: PathBuf,
}

impl Seams {
    /// `loops` are in the input's frames.
    pub(super) fn new(mut loops: Vec<Range<u64>>, stretch: f64, rate_hz: u32, output_name: &Path) -> Self {
        loops.retain(|frames| !frames.is_empty());
        loops.dedup();
        loops.truncate(MAX_LOOPS);
        let seams = |factor: f64| {
            let scaled = |frame: u64| (frame as f64 * factor).round() as u64;
            loops.iter().map(|frames| Seam::new(scaled(frames.start)..scaled(frames.end), rate_hz)).collect()
        };
        Self { input: seams(1.0), output: seams(stretch), output_name: output_name.to_owned() }
    }

    pub(super) fn hear_input(&mut self, channels: &[&[f32]]) {
        self.input.iter_mut().for_each(|seam| seam.hear(channels));
    }

    pub(super) fn hear_output(&mut self, channels: &[&[f32]]) {
        self.output.iter_mut().for_each(|seam| seam.hear(channels));
    }

    /// Names the loop that clicks most, once all the audio has been heard.
    pub(super) fn warning(&self) -> Option<Fault> {
        let steps = self.output.iter().zip(&self.input).filter_map(|(new, old)| Some((new.new_step(old)?, new)));
        let (share, Seam { frames, .. }) = steps.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let message = format!(
            "its loop from frame {} to {} now clicks, with a step of {:.0}% of its peak; \
             crossfade the loop or set its points anew",
            frames.start,
            frames.end - 1,
            100.0 * share
        );
        Some(Fault::in_file(&self.output_name, message))
    }
}
