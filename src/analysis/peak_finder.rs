//! Finds the peaks that one window length sees, and judges which of them are sines.

use super::derivative_method::{QUADRATURE, estimate};
use super::floor::{BLOCK_BINS, Floor};
use super::history::History;
use super::peak::{LOWEST_HZ, Peak, extrapolate};
use super::stft::Stft;
use super::tonality::OCTAVES;
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, padded, splat, store};
use crate::math::{Clock, Complex, push_bounded};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use std::f32::consts::LOG2_E;
use std::sync::LazyLock;

/// -120 dB: nothing quieter is a sine.
const QUIETEST_POWER: f32 = 1e-12;
/// -80 dB. Nothing this far under the strongest peak is a sine.
const DYNAMIC_RANGE: f32 = 1e-8;
const LASTING_FRAMES: f32 = 1.5;
/// A peak of noise seldom lasts, so a bin's time-averaged power counts this many times as evidence of a sine.
const LASTING_WORTH: f32 = 2.5;
/// That average is capped at this many times the present power, or a sine would still be found after it had ended.
const MOST_LASTING_SHARE: f32 = 2.0;
/// A peak whose shape leaves this share unexplained is no sine, however strong.
const WORST_MISFIT: f32 = 1.0 / 3.0;
/// The evidence at which a sine has faded in fully.
const FULL_EVIDENCE: f32 = 1.67;
/// A bin whose estimated frequency is further away than this lies on another peak's skirt.
const FURTHEST_BINS: f32 = 1.5;

pub(super) struct PeakFinder {
    level: Level,
    /// Its hop is the time from one analysis to the next.
    clock: Clock,
    pub(super) stft: Stft,
    pub(super) floor: Floor,
    /// Each bin's power over the last few windows. A faint steady tone shows here before it does in one frame.
    lasting_power: Vec<f32>,
    /// How much each bin looks like a sine. It counts as one from 1 upwards.
    evidence: Vec<f32>,
    candidates: Vec<usize>,
    /// In order of frequency.
    pub(super) peaks: Vec<Peak>,
    /// How far the last window's middle lay before the time that its peaks were found for.
    pub(super) lag_samples: usize,
}

impl PeakFinder {
    pub(super) fn new(clock: Clock, size: usize, top_hz: f32, channels: usize, level: Level) -> Self {
        LazyLock::force(&QUADRATURE);
        let stft = Stft::new(size, clock.rate_hz, top_hz, channels, level);
        let most_peaks = padded(stft.bins / 2 + 1);
        Self {
            level,
            clock,
            floor: Floor::new(stft.bins, stft.bin_hz, clock),
            lasting_power: vec![0.0; stft.power.len()],
            evidence: vec![0.0; stft.power.len()],
            candidates: Vec::with_capacity(most_peaks),
            peaks: Vec::with_capacity(most_peaks),
            lag_samples: 0,
            stft,
        }
    }

    pub(super) fn reset(&mut self) {
        self.floor.reset();
        self.lasting_power.fill(0.0);
        self.stft.power.fill(0.0);
        self.stft.means.fill(0.0);
        self.peaks.clear();
    }

    /// Finds the sines as they were `age` samples ago. A window too long to be centred there is centred earlier, and
    /// its sines are extrapolated.
    pub(super) fn find(&mut self, history: &History, age: usize, threshold: f32, relief: &[f32; OCTAVES]) {
        let centre_age = age.max(self.stft.size / 2);
        self.lag_samples = centre_age - age;
        self.stft.transform(history, centre_age);
        let frame_seconds = self.stft.bin_hz.recip();
        let lasting = self.clock.smoothing_step(LASTING_FRAMES * frame_seconds);
        dispatch!(self.level, simd => {
            self.floor.update(simd, &self.stft.power, &self.lasting_power);
            self.floor.relieve(relief);
            self.pick_candidates(simd, lasting, threshold);
            self.measure(simd, self.lag_samples as f32 / self.stft.size as f32);
        });
    }

    /// For a frame that skips `find`: extrapolates the last sines, with the same limit on their growth as `find` has.
    pub(super) fn extrapolate(&mut self, seconds: f32) {
        extrapolate(self.level, &mut self.peaks, seconds, seconds * self.stft.bin_hz, self.clock.nyquist_hz());
    }

    #[inline(always)]
    fn pick_candidates<S: Simd>(&mut self, simd: S, lasting_share: f32, threshold: f32) {
        let power = &self.stft.power;
        let quietest = QUIETEST_POWER.max(DYNAMIC_RANGE * lanes::peak(power));
        self.candidates.clear();
        for at in (1..self.stft.bins - 1).step_by(LANES) {
            let now = load(simd, power, at);
            let lasting = load(simd, &self.lasting_power, at);
            let lasting = (now - lasting).mul_add(lasting_share, lasting).max(1e-20);
            store(lasting, &mut self.lasting_power, at);
            let blocks = &self.floor.relieved[at / BLOCK_BINS..][..LANES / BLOCK_BINS];
            let floor = Lanes::from_fn(simd, |lane| blocks[lane / BLOCK_BINS]);
            let evidence =
                now.max(lasting.min(now * MOST_LASTING_SHARE) * LASTING_WORTH) / (floor * threshold).max(quietest);
            store(evidence, &mut self.evidence, at);
            let is_peak = now.simd_gt(load(simd, power, at - 1)) & now.simd_ge(load(simd, power, at + 1));
            let mut found = (is_peak & evidence.simd_gt(1.0)).to_bitmask();
            while found != 0 {
                push_bounded(&mut self.candidates, at + found.trailing_zeros() as usize);
                found &= found - 1;
            }
        }
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, lag_frames: f32) {
        self.peaks.clear();
        let bin_hz = self.stft.bin_hz;
        for chunk in self.candidates.chunks(LANES) {
            let bins: [usize; LANES] = std::array::from_fn(|lane| chunk[lane.min(chunk.len() - 1)]);
            let floor = Lanes::from_fn(simd, |lane| self.floor.power[(bins[lane] - 1) / BLOCK_BINS]);
            let found =
                estimate(simd, &self.stft, &bins, floor / Lanes::from_fn(simd, |lane| self.stft.power[bins[lane]]));

            // A peak fades in as its evidence grows and its misfit falls, so that tracks do not flicker.
            let evidence = Lanes::from_fn(simd, |lane| self.evidence[bins[lane]]);
            let shape = (splat(simd, 1.0) - found.misfit * WORST_MISFIT.recip()).max(0.0);
            let weight = ((evidence * shape - 1.0) * (FULL_EVIDENCE - 1.0).recip()).max(0.0).min(1.0);

            let exact_bin = Lanes::from_fn(simd, |lane| bins[lane] as f32) + found.offset_bins;
            let carried = ComplexLanes::phasor(found.sweep_bins.mul_add(lag_frames / 2.0, exact_bin) * lag_frames)
                .scaled(weight * lanes::exp2((found.growth * lag_frames).min(lag_frames) * LOG2_E));
            let hz = found.sweep_bins.mul_add(lag_frames, exact_bin) * bin_hz;
            let phasors = [found.amplitude[0] * carried, found.amplitude[1] * carried];
            let amplitudes = [phasors[0].power().sqrt(), phasors[1].power().sqrt()];
            let is_in_range = hz.simd_gt(LOWEST_HZ) & hz.simd_lt(self.clock.nyquist_hz());
            let is_sine =
                (is_in_range & found.offset_bins.abs().simd_lt(FURTHEST_BINS) & weight.simd_gt(0.0)).to_bitmask();
            for lane in (0..chunk.len()).filter(|lane| is_sine >> lane & 1 == 1) {
                // Two estimates less than a bin apart are one sine. The stronger is kept.
                if let Some(last) = self.peaks.last().filter(|last| hz[lane] < last.hz + bin_hz) {
                    if last.amplitude[0] + last.amplitude[1] >= amplitudes[0][lane] + amplitudes[1][lane] {
                        continue;
                    }
                    self.peaks.pop();
                }
                let peak = Peak {
                    hz: hz[lane],
                    hz_per_second: found.sweep_bins[lane] * bin_hz * bin_hz,
                    growth_per_second: found.growth[lane] * bin_hz,
                    phasor: [0, 1].map(|channel| Complex::new(phasors[channel].re[lane], phasors[channel].im[lane])),
                    amplitude: [amplitudes[0][lane], amplitudes[1][lane]],
                    ..Peak::default()
                };
                push_bounded(&mut self.peaks, peak);
            }
        }
    }
}
