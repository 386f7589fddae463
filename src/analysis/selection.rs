//! Chooses, along the frequency axis, which window length to believe.
//!
//! Long windows part close harmonics and see through noise; short ones follow vibrato and attacks. Each
//! window's sines are subtracted from one short spectrum around the frame's time, and the path through
//! the spectrum that leaves the least behind wins. Where they all add more than they explain, none does.

use super::history::History;
use super::peaks::{Peak, PeakFinder};
use super::stft::Stft;
use crate::math::{Clock, Complex, push_bounded, rough_log2};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use std::f32::consts::{PI, TAU};

/// Window lengths in each resolution, longest first.
pub(super) const WINDOWS: usize = 3;
/// The windows, and no sines at all.
const CHOICES: usize = WINDOWS + 1;
const KERNEL_BINS: usize = 8;
const BINS_BELOW: usize = 3;
const FRACTION_STEPS: usize = 128;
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
    probe: Stft,
    /// The Hann window's transform, and those of the window times t and t², at each fraction of a bin.
    kernels: Vec<[[f32; KERNEL_BINS]; 3]>,
    remainder: [Vec<f32>; 2],
    remainder_power: Vec<f32>,
    /// The log2 of what each choice leaves in each bin, with a short memory against dithering.
    costs: [Vec<f32>; CHOICES],
    /// For each bin, the best choice below it, and a bit for each choice that is best kept.
    trail: Vec<(u8, u8)>,
    chosen: Vec<u8>,
}

impl Selection {
    pub(super) fn new(clock: Clock, top_hz: f32, channels: usize, level: Level) -> Self {
        let probe = Stft::new(2 * clock.hop, clock.rate_hz, top_hz, channels, level);
        let column = || vec![0.0; probe.bins + 2 * KERNEL_BINS];
        Self {
            level,
            kernels: (0..=FRACTION_STEPS).map(|step| kernels(step as f32 / FRACTION_STEPS as f32)).collect(),
            remainder: [column(), column()],
            remainder_power: vec![0.0; probe.bins + 2],
            costs: std::array::from_fn(|_| vec![0.0; probe.bins]),
            trail: vec![(0, 0); probe.bins],
            chosen: vec![0; probe.bins],
            probe,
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
        self.probe.transform(history, age);
        dispatch!(self.level, simd => {
            for (choice, finder) in finders.iter().enumerate() {
                self.subtract(simd, &finder.peaks);
                self.score(choice);
            }
            self.remainder_power[1..=self.probe.bins].copy_from_slice(&self.probe.power[..self.probe.bins]);
            self.score(WINDOWS);
            self.find_path();
        });
        self.collect(finders, peaks);
    }

    #[inline(always)]
    fn subtract<S: Simd>(&mut self, simd: S, peaks: &[Peak]) {
        self.remainder_power.fill(0.0);
        let frame_seconds = self.probe.bin_hz.recip();
        for channel in 0..self.probe.channels() {
            let [re, im] = &mut self.remainder;
            re[..BINS_BELOW].fill(0.0);
            im[..BINS_BELOW].fill(0.0);
            self.probe.write_windowed(channel, &mut re[BINS_BELOW..], &mut im[BINS_BELOW..]);
            re[BINS_BELOW + self.probe.bins..].fill(0.0);
            im[BINS_BELOW + self.probe.bins..].fill(0.0);
            for peak in peaks {
                let exact_bin = peak.hz * frame_seconds;
                let bin = (exact_bin as i32 as usize).min(self.probe.bins);
                let step =
                    (((exact_bin - bin as f32) * FRACTION_STEPS as f32 + 0.5) as i32 as usize).min(FRACTION_STEPS);
                // To first order, a swell multiplies the sine by t and a chirp by it².
                let steady = peak.phasor[channel];
                let across = Complex::new(-steady.im, steady.re);
                let swell = across * (peak.growth_per_second * frame_seconds);
                let chirp = across * (PI * peak.hz_per_second * frame_seconds * frame_seconds);
                let kernels = &self.kernels[step];
                let (plain, timed, squared) = (
                    f32x8::from_slice(simd, &kernels[0]),
                    f32x8::from_slice(simd, &kernels[1]),
                    f32x8::from_slice(simd, &kernels[2]),
                );
                for (bins, terms) in
                    [(&mut *re, [steady.re, swell.re, chirp.re]), (&mut *im, [steady.im, swell.im, chirp.im])]
                {
                    let bins = &mut bins[bin..bin + KERNEL_BINS];
                    let model = plain.mul_add(terms[0], timed.mul_add(terms[1], squared * terms[2]));
                    (f32x8::from_slice(simd, bins) - model).store_slice(bins);
                }
            }
            // A low sine's negative frequency reaches up into the first bins.
            for distance in 1..=BINS_BELOW {
                re[BINS_BELOW + distance] += re[BINS_BELOW - distance];
                im[BINS_BELOW + distance] -= im[BINS_BELOW - distance];
            }
            let bins = re[BINS_BELOW + 1..].iter().zip(&im[BINS_BELOW + 1..]);
            for (power, (re, im)) in self.remainder_power[2..=self.probe.bins].iter_mut().zip(bins) {
                *power += re * re + im * im;
            }
        }
    }

    #[inline(always)]
    fn score(&mut self, choice: usize) {
        // Bin 0 is mostly rumble and offset, which no choice explains.
        self.remainder_power[1] = 0.0;
        let (power, margin_log2) = (&self.remainder_power, MARGINS_LOG2[choice]);
        let neighbours = power.iter().zip(&power[1..]).zip(&power[2..]);
        for ((cost, ((below, here), above)), input) in
            self.costs[choice].iter_mut().zip(neighbours).zip(&self.probe.power)
        {
            let left_log2 = rough_log2(below + here + above + CLOSE_ENOUGH * input + 1e-20);
            *cost += COST_SHARE * (left_log2 + margin_log2 - *cost);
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
            let from_hz = (end_bin as f32 - 0.5) * self.probe.bin_hz - SAME_SINE_HZ;
            end_bin += run.len();
            let to_hz =
                if end_bin == self.chosen.len() { f32::INFINITY } else { (end_bin as f32 - 0.5) * self.probe.bin_hz };
            let Some(finder) = finders.get(usize::from(run[0])) else { continue };
            let from_hz = peaks.last().map_or(from_hz, |last| from_hz.max(last.hz + SAME_SINE_HZ));
            let first = finder.peaks.partition_point(|peak| peak.hz < from_hz);
            for &peak in finder.peaks[first..].iter().take_while(|peak| peak.hz < to_hz) {
                push_bounded(peaks, peak);
            }
        }
    }
}

fn kernels(fraction: f32) -> [[f32; KERNEL_BINS]; 3] {
    const POINTS: usize = 32;
    let mut kernels = [[0.0; KERNEL_BINS]; 3];
    for point in 0..POINTS {
        let time = (point as f32 + 0.5) / POINTS as f32 - 0.5;
        let weight = (1.0 + (TAU * time).cos()) / POINTS as f32;
        for bin in 0..KERNEL_BINS {
            let (sin, cos) = (TAU * (fraction + BINS_BELOW as f32 - bin as f32) * time).sin_cos();
            for (kernel, term) in kernels.iter_mut().zip([cos, time * sin, time * time * cos]) {
                kernel[bin] += weight * term;
            }
        }
    }
    kernels
}
