//! The second pass: corrects each sine's amplitude and phase from the residual close around it.
//!
//! A window long enough to part two notes averages away their beats, swells and jitter. That error shows beside each
//! peak in the shortest window's residual, and the sum of those bins is its value at the frame's time. Each bin is
//! shared among the sines near it and the noise, as by a Wiener filter. A sine's weight in that is its claim.

use super::floor::BLOCK_BINS;
use super::peak::Peak;
use super::peak_finder::PeakFinder;
use super::probe::{BINS_BELOW, KERNEL_BINS, Kernel, Probe, interleaved, kernel_table, place};
use super::stft::Stft;
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, padded, store};
use crate::math::{Bins, Complex, NEGLIGIBLE_POWER};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

/// A sine's claim has fallen to 1/e at this distance.
const BELL_BINS: f32 = 1.2;
/// This share of the power that a sine needs is left to the noise. At half sensitivity that is a third of the noise
/// floor.
const NOISE_KEPT_SHARE: f32 = 1.0 / 24.0;
/// This frame's weight in the running mean of the residual's power.
const LEFT_SHARE: f32 = 0.5;
/// The residual has a claim too, of this share of its power, so that a faint sine cannot absorb a loud noise.
const LEFT_CLAIM: f32 = 0.1;
/// -50 dB. A residual this far under a sine is the kernels' own error. Adding it back would distort a pure tone.
const KERNEL_ERROR: f32 = 1e-5;

pub(super) struct Refinement {
    level: Level,
    probe: Probe,
    /// How a sine's claim falls off with distance.
    bells: Vec<Kernel>,
    /// The sum of the claims on each bin. `share_out` turns it into the share of the bin that a claim of one gets.
    claims: Vec<f32>,
    left_power: Vec<f32>,
}

impl Refinement {
    pub(super) fn new(most_bins: usize, level: Level) -> Self {
        Self {
            level,
            probe: Probe::new(most_bins),
            bells: kernel_table(|distances| distances.map(|bins| (-(bins / BELL_BINS).powi(2)).exp())),
            claims: vec![0.0; most_bins + 2 * LANES],
            left_power: vec![0.0; padded(most_bins)],
        }
    }

    pub(super) fn reset(&mut self) {
        self.left_power.fill(0.0);
    }

    /// `short` is centred on the frame's time. The noise is judged by the floor of `long`.
    pub(super) fn refine(&mut self, short: &Stft, long: &PeakFinder, threshold: f32, peaks: &mut [Peak]) {
        dispatch!(self.level, simd => {
            self.probe.subtract(simd, short, peaks);
            self.stake_claims(simd, short, peaks);
            self.share_out(simd, short, long, threshold);
            self.give_back(simd, short, peaks);
            to_polar(simd, peaks, short.channels());
        });
    }

    #[inline(always)]
    fn stake_claims<S: Simd>(&mut self, simd: S, short: &Stft, peaks: &[Peak]) {
        self.claims.fill(0.0);
        for peak in interleaved(peaks) {
            let (bin, row) = place(short, peak.hz);
            let bell = f32x8::from_slice(simd, &self.bells[row]);
            let claims = &mut self.claims[bin..bin + KERNEL_BINS];
            bell.mul_add(claim(peak), f32x8::from_slice(simd, claims)).store_slice(claims);
        }
    }

    #[inline(always)]
    fn share_out<S: Simd>(&mut self, simd: S, short: &Stft, long: &PeakFinder, threshold: f32) {
        let ratio = short.bin_hz / long.stft.bin_hz;
        let floors = &long.floor;
        for at in (0..short.bins).step_by(LANES) {
            let blocks = lanes::to_indices((lanes::ramp(simd) + at as f32) * (ratio / BLOCK_BINS as f32));
            let block = |lane: usize| (blocks[lane] as usize).min(floors.power.len() - 1);
            let floor = Lanes::from_fn(simd, |lane| floors.power[block(lane)]);
            let relief = Lanes::from_fn(simd, |lane| floors.relieved[block(lane)]) / floor;
            let noise = floor.min((floor * relief * relief * relief).max(floors.background));

            let now = self.probe.power_around(simd, at) * (1.0 / 3.0);
            let left = load(simd, &self.left_power, at);
            let left = (now - left).mul_add(LEFT_SHARE, left).max(NEGLIGIBLE_POWER);
            store(left, &mut self.left_power, at);
            let claims = load(simd, &self.claims, BINS_BELOW + at);
            let kept = noise.mul_add(ratio * threshold * NOISE_KEPT_SHARE, claims * KERNEL_ERROR);
            let share = (left - kept).max(0.0) / left;
            store(share / left.mul_add(LEFT_CLAIM, claims), &mut self.claims, BINS_BELOW + at);
        }
        self.claims[BINS_BELOW + short.bins..][..LANES].fill(0.0);
    }

    #[inline(always)]
    fn give_back<S: Simd>(&self, simd: S, short: &Stft, peaks: &mut [Peak]) {
        for peak in peaks.iter_mut().filter(|peak| !peak.is_covered) {
            let (bin, row) = place(short, peak.hz);
            let near = bin..bin + KERNEL_BINS;
            let bell = f32x8::from_slice(simd, &self.bells[row]) * (claim(peak) / 2.0);
            let shares = bell * f32x8::from_slice(simd, &self.claims[near.clone()]);
            for (phasor, Bins { re, im }) in peak.phasor.iter_mut().zip(&self.probe.remainder[..short.channels()]) {
                phasor.re += (f32x8::from_slice(simd, &re[near.clone()]) * shares).reduce_sum();
                phasor.im += (f32x8::from_slice(simd, &im[near.clone()]) * shares).reduce_sum();
            }
            // A sine two bins up hardly reaches bin 0. What is left there is rumble, which it must not take from bin 1.
            if (2..=BINS_BELOW).contains(&bin) {
                for (phasor, rumble) in peak.phasor.iter_mut().zip(self.probe.rumble) {
                    phasor.re -= rumble * shares[BINS_BELOW + 1 - bin];
                }
            }
        }
    }
}

#[inline(always)]
fn to_polar<S: Simd>(simd: S, peaks: &mut [Peak], channels: usize) {
    for peaks in peaks.chunks_mut(LANES) {
        for channel in 0..channels {
            let phasor = |lane: usize| peaks.get(lane).map_or(Complex::ONE, |peak| peak.phasor[channel]);
            let phasors = ComplexLanes {
                re: Lanes::from_fn(simd, |lane| phasor(lane).re),
                im: Lanes::from_fn(simd, |lane| phasor(lane).im),
            };
            let amplitudes = phasors.power().sqrt();
            let phases = lanes::phase_turns(phasors);
            for (lane, peak) in peaks.iter_mut().enumerate() {
                (peak.amplitude[channel], peak.phase_turns[channel]) = (amplitudes[lane], phases[lane]);
            }
        }
    }
}

#[inline(always)]
fn claim(peak: &Peak) -> f32 {
    peak.phasor[0].norm_sqr() + peak.phasor[1].norm_sqr()
}
