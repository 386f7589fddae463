//! Chooses, along the frequency axis, which window length to take the sines from.
//!
//! Long windows part close harmonics and find sines in noise; short ones follow vibrato and attacks. Each window's
//! sines are subtracted from one short spectrum around the frame's time, and the path up the spectrum with the least
//! residual wins. Where every window would add more power than it removes, no sines are taken. Near an attack, the
//! notes that were held before it are one more choice.

use super::history::History;
use super::peak::Peak;
use super::probe::Probe;
use super::stft::Stft;
use crate::math::lanes::{self, LANES, Lanes, load, padded, splat, store};
use crate::math::{Clock, TOP_HZ, push_bounded};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Window lengths in each resolution, longest first.
pub(super) const WINDOWS: usize = 3;
/// After the windows come these two choices: no sines at all, and the held notes.
const NO_SINES: usize = WINDOWS;
const HELD: usize = WINDOWS + 1;
const CHOICES: usize = HELD + 1;
/// What is added to each choice's cost. The shortest window also fits much of the noise, so it has to win by a margin.
/// So does the choice of no sines, whose cost is still low from the silence before a note.
const MARGINS_LOG2: [f32; HELD] = [0.0, 0.0, 0.6, 0.5];
/// The windows fit some of a hit too, so held notes are favoured, but only where they were steady before it. Their
/// margin moves from the first of these to the second as their residual falls from -9 to -15 dB.
const HELD_MARGINS_LOG2: [f32; 2] = [1.5, -1.0];
const STEADY_SHARES_LOG2: [f32; 2] = [-3.0, -5.0];
/// 24 dB. Where their residual is this much stronger than the sound before the attack, held notes lose their bonus and
/// their past costs. Otherwise the tail of one kick would be played for the next.
const DROWNED_RATIO: f32 = 250.0;
/// Below this share of the input's power, a closer fit is not worth a shorter window.
const CLOSE_ENOUGH: f32 = 1e-4;
/// This frame's weight in the running mean of each cost.
const COST_SHARE: f32 = 0.5;
const SWITCH_COST_LOG2: f32 = 2.0;
/// Two windows' peaks this close, where one window hands over to the next, are the same sine.
const SAME_SINE_HZ: f32 = 20.0;

/// The sines to choose from, each in order of frequency.
#[derive(Clone, Copy)]
pub(super) struct Candidates<'a> {
    pub(super) found: [&'a [Peak]; WINDOWS],
    pub(super) held: Option<&'a [Peak]>,
    /// Up to here the longest window is always chosen. A shorter one would fit a very low note's beating harmonics as
    /// closely, with sines that are not there.
    pub(super) longest_to_hz: f32,
}

pub(super) struct Selection {
    level: Level,
    pub(super) stft: Stft,
    probe: Probe,
    /// The log2 of each choice's residual power in each bin, smoothed over frames so that the choice does not flicker.
    costs: [Vec<f32>; CHOICES],
    /// For each bin, at the first frame that had held notes: their margin, and the power around it.
    held_margins_log2: Vec<f32>,
    held_power: Vec<f32>,
    had_held: bool,
    /// Viterbi's back pointers. For each bin, the cheapest choice up to the bin below, and a bit for each choice that
    /// is cheaper to stay on than to switch to.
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
            held_margins_log2: vec![0.0; padded(bins)],
            held_power: vec![0.0; padded(bins)],
            had_held: false,
            trail: vec![(0, 0); bins],
            chosen: vec![0; bins],
            probe: Probe::new(bins),
            stft,
        }
    }

    pub(super) fn reset(&mut self) {
        self.costs.iter_mut().for_each(|costs| costs.fill(0.0));
        self.had_held = false;
    }

    /// Fills `peaks`, in order of frequency.
    pub(super) fn select(&mut self, history: &History, age: usize, candidates: Candidates, peaks: &mut Vec<Peak>) {
        let Candidates { found: [long, middle, short], held, longest_to_hz } = candidates;
        self.stft.transform(history, age);
        dispatch!(self.level, simd => {
            for (choice, found) in candidates.found.into_iter().enumerate() {
                self.probe.subtract(simd, &self.stft, found);
                self.score(simd, choice);
            }
            self.probe.keep_all(&self.stft);
            self.score(simd, NO_SINES);
            if let Some(held) = held {
                self.probe.subtract(simd, &self.stft, held);
                if !self.had_held {
                    self.judge_held(simd);
                }
                self.score(simd, HELD);
                self.find_path::<CHOICES>();
            } else {
                self.find_path::<HELD>();
            }
        });
        self.had_held = held.is_some();
        // The bin that contains `longest_to_hz` is included, so that no harmonic under it is lost.
        let longest_bins = if longest_to_hz > 0.0 { (longest_to_hz / self.stft.bin_hz + 1.0) as usize } else { 0 };
        self.chosen.iter_mut().take(longest_bins).for_each(|chosen| *chosen = 0);
        self.collect([long, middle, short, &[], held.unwrap_or_default()], peaks);
    }

    /// Sets the held notes' margins from their residual before the hit arrives.
    #[inline(always)]
    fn judge_held<S: Simd>(&mut self, simd: S) {
        let [unsteady, steady] = HELD_MARGINS_LOG2;
        let [from, to] = STEADY_SHARES_LOG2;
        let power = &self.stft.power;
        for at in (0..self.held_margins_log2.len()).step_by(LANES) {
            let below = Lanes::from_fn(simd, |lane| power[(at + lane).saturating_sub(1)]);
            let around = below + load(simd, power, at) + load(simd, power, at + 1);
            let left_log2 = lanes::rough_log2((self.probe.power_around(simd, at) + 1e-20) / (around + 1e-20));
            let margin = ((left_log2 - from) * (to - from).recip()).max(0.0).min(1.0) * (steady - unsteady) + unsteady;
            store(around, &mut self.held_power, at);
            store(margin, &mut self.held_margins_log2, at);
            store(load(simd, &self.costs[0], at) + margin, &mut self.costs[HELD], at);
        }
    }

    #[inline(always)]
    fn score<S: Simd>(&mut self, simd: S, choice: usize) {
        let costs = &mut self.costs[choice][..];
        let margin = splat(simd, MARGINS_LOG2.get(choice).copied().unwrap_or(0.0));
        for at in (0..costs.len()).step_by(LANES) {
            let left = load(simd, &self.stft.power, at).mul_add(CLOSE_ENOUGH, self.probe.power_around(simd, at));
            let left_log2 = lanes::rough_log2(left + 1e-20);
            let cost = load(simd, costs, at);
            let remembered = |margin: Lanes<S>| (left_log2 + margin - cost).mul_add(COST_SHARE, cost);
            let cost = if choice == HELD {
                let is_drowned = left.simd_gt(load(simd, &self.held_power, at) * DROWNED_RATIO);
                is_drowned.select(left_log2 + HELD_MARGINS_LOG2[0], remembered(load(simd, &self.held_margins_log2, at)))
            } else {
                remembered(margin)
            };
            store(cost, costs, at);
        }
    }

    /// Viterbi's algorithm, up the spectrum, among the first `N` choices.
    #[inline(always)]
    fn find_path<const N: usize>(&mut self) {
        let mut totals = [0.0f32; N];
        let cheapest = |totals: &[f32; N]| {
            let least = |a: f32, b: f32| if a < b { a } else { b };
            let least = least(least(totals[0], totals[1]), totals[3..].iter().copied().fold(totals[2], least));
            let is_least = totals.iter().rev().fold(0u8, |bits, &total| bits << 1 | u8::from(total == least));
            (least, is_least.trailing_zeros() as u8)
        };
        let costs: [&[f32]; N] = std::array::from_fn(|choice| &self.costs[choice][..self.trail.len()]);
        for (bin, trail) in self.trail.iter_mut().enumerate() {
            let (least, best) = cheapest(&totals);
            *trail = (
                best,
                totals.iter().rev().fold(0, |bits, &total| bits << 1 | u8::from(total - least < SWITCH_COST_LOG2)),
            );
            for (total, costs) in totals.iter_mut().zip(costs) {
                *total = if *total - least < SWITCH_COST_LOG2 { *total - least } else { SWITCH_COST_LOG2 } + costs[bin];
            }
        }
        let mut choice = cheapest(&totals).1;
        for (chosen, &(best, kept)) in self.chosen.iter_mut().zip(&self.trail).rev() {
            // A NaN total would give an index past the last choice.
            *chosen = choice.min(N as u8 - 1);
            choice = if kept >> *chosen & 1 == 1 { *chosen } else { best };
        }
    }

    fn collect(&self, candidates: [&[Peak]; CHOICES], peaks: &mut Vec<Peak>) {
        peaks.clear();
        let mut end_bin = 0;
        for run in self.chosen.chunk_by(|a, b| a == b) {
            let from_hz = (end_bin as f32 - 0.5) * self.stft.bin_hz - SAME_SINE_HZ;
            end_bin += run.len();
            let to_hz =
                if end_bin == self.chosen.len() { f32::INFINITY } else { (end_bin as f32 - 0.5) * self.stft.bin_hz };
            let found = candidates[usize::from(run[0])];
            let from_hz = peaks.last().map_or(from_hz, |last| from_hz.max(last.hz + SAME_SINE_HZ));
            let first = found.partition_point(|peak| peak.hz < from_hz);
            for &peak in found[first..].iter().take_while(|peak| peak.hz < to_hz) {
                push_bounded(peaks, peak);
            }
        }
    }
}
