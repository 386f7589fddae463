//! Chooses, along the frequency axis, which window length to believe.
//!
//! Long windows part close harmonics and see through noise; short ones follow vibrato and attacks. Each
//! window's sines are subtracted from one short spectrum around the frame's time, and the path through
//! the spectrum that leaves the least behind wins. Where they all add more than they explain, none does.

use super::history::History;
use super::peaks::{Peak, PeakFinder};
use super::probe::Probe;
use super::stft::Stft;
use crate::math::lanes::{self, LANES, load, padded, store};
use crate::math::{Clock, TOP_HZ, push_bounded};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Window lengths in each resolution, longest first.
pub(super) const WINDOWS: usize = 3;
/// The windows, and no sines at all.
const CHOICES: usize = WINDOWS + 1;
/// A shorter window also fits more of the noise, so it has to win by a margin.
const MARGINS_LOG2: [f32; CHOICES] = [0.0, 0.5, 1.2, 1.5];
/// Below this share of the input's power, a closer fit is not worth a shorter window.
const CLOSE_ENOUGH: f32 = 1e-4;
/// This frame's share in each cost.
const COST_SHARE: f32 = 0.5;
const SWITCH_COST_LOG2: f32 = 2.0;
/// Two windows' peaks this close, where one window hands over to the next, are the same sine.
const SAME_SINE_HZ: f32 = 20.0;

pub(super) struct Selection {
    level: Level,
    stft: Stft,
    probe: Probe,
    /// The log2 of what each choice leaves in each bin, with a short memory against dithering.
    costs: [Vec<f32>; CHOICES],
    /// For each bin, the best choice below it, and a bit for each choice that is best kept.
    trail: Vec<(u8, u8)>,
    chosen: Vec<u8>,
}

impl Selection {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let stft = Stft::new(2 * clock.hop, clock.rate_hz, TOP_HZ, channels, level);
        let bins = stft.bins;
        Self {
            level,
            costs: std::array::from_fn(|_| vec![0.0; padded(bins)]),
            trail: vec![(0, 0); bins],
            chosen: vec![0; bins],
            probe: Probe::new(bins),
            stft,
        }
    }

    pub(super) fn reset(&mut self) {
        self.costs.iter_mut().for_each(|costs| costs.fill(0.0));
    }

    /// Fills `peaks`, in order of frequency.
    pub(super) fn select(
        &mut self,
        history: &History,
        age: usize,
        finders: &[PeakFinder; WINDOWS],
        peaks: &mut Vec<Peak>,
    ) {
        self.stft.transform(history, age);
        dispatch!(self.level, simd => {
            for (choice, finder) in finders.iter().enumerate() {
                self.probe.subtract(simd, &self.stft, &finder.peaks);
                self.score(simd, choice);
            }
            self.probe.keep_all(&self.stft);
            self.score(simd, WINDOWS);
            self.find_path();
        });
        self.collect(finders, peaks);
    }

    #[inline(always)]
    fn score<S: Simd>(&mut self, simd: S, choice: usize) {
        let costs = &mut self.costs[choice][..];
        for at in (0..costs.len()).step_by(LANES) {
            let left = load(simd, &self.stft.power, at).mul_add(CLOSE_ENOUGH, self.probe.power_around(simd, at));
            let (now, cost) = (lanes::rough_log2(left + 1e-20) + MARGINS_LOG2[choice], load(simd, costs, at));
            store((now - cost).mul_add(COST_SHARE, cost), costs, at);
        }
    }

    /// Viterbi's algorithm, up the spectrum.
    #[inline(always)]
    fn find_path(&mut self) {
        let mut totals = [0.0f32; CHOICES];
        let cheapest = |totals: &[f32; CHOICES]| {
            let least = |a: f32, b: f32| if a < b { a } else { b };
            let least = least(least(totals[0], totals[1]), least(totals[2], totals[3]));
            let is_least = totals.iter().rev().fold(0u8, |bits, &total| bits << 1 | u8::from(total == least));
            (least, is_least.trailing_zeros() as u8 % CHOICES as u8)
        };
        let [a, b, c, d] = &self.costs;
        for (trail, (((a, b), c), d)) in self.trail.iter_mut().zip(a.iter().zip(b).zip(c).zip(d)) {
            let (least, best) = cheapest(&totals);
            *trail = (
                best,
                totals.iter().rev().fold(0, |bits, &total| bits << 1 | u8::from(total - least < SWITCH_COST_LOG2)),
            );
            for (total, cost) in totals.iter_mut().zip([a, b, c, d]) {
                *total = if *total - least < SWITCH_COST_LOG2 { *total - least } else { SWITCH_COST_LOG2 } + cost;
            }
        }
        let mut choice = cheapest(&totals).1;
        for (chosen, &(best, kept)) in self.chosen.iter_mut().zip(&self.trail).rev() {
            *chosen = choice;
            choice = if kept >> choice & 1 == 1 { choice } else { best };
        }
    }

    fn collect(&self, finders: &[PeakFinder; WINDOWS], peaks: &mut Vec<Peak>) {
        peaks.clear();
        let mut end_bin = 0;
        for run in self.chosen.chunk_by(|a, b| a == b) {
            let from_hz = (end_bin as f32 - 0.5) * self.stft.bin_hz - SAME_SINE_HZ;
            end_bin += run.len();
            let to_hz =
                if end_bin == self.chosen.len() { f32::INFINITY } else { (end_bin as f32 - 0.5) * self.stft.bin_hz };
            let Some(finder) = finders.get(usize::from(run[0])) else { continue };
            let from_hz = peaks.last().map_or(from_hz, |last| from_hz.max(last.hz + SAME_SINE_HZ));
            let first = finder.peaks.partition_point(|peak| peak.hz < from_hz);
            for &peak in finder.peaks[first..].iter().take_while(|peak| peak.hz < to_hz) {
                push_bounded(peaks, peak);
            }
        }
    }
}
