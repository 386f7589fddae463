//! Subtracts a set of sines from a short spectrum around the frame's time, to measure how well they fit.

use super::peak::Peak;
use super::stft::Stft;
use crate::math::lanes::{ComplexLanes, LANES, Lanes, load, padded, splat, store};
use crate::math::{Bins, Complex, MAX_CHANNELS};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

/// The bins that one sine touches, and how many of them lie below its own.
pub(super) const KERNEL_BINS: usize = 8;
pub(super) const BINS_BELOW: usize = 3;
const FRACTION_STEPS: usize = 128;

pub(super) type Kernel = [f32; KERNEL_BINS];

/// The Hann window's transform, and those of the window times t and t², at each fraction of a bin.
static KERNELS: LazyLock<Vec<[Kernel; 3]>> = LazyLock::new(|| kernel_table(kernels));

pub(super) struct Probe {
    kernels: &'static [[Kernel; 3]],
    /// Each channel's bins. Bin 0 is at `BINS_BELOW`.
    pub(super) remainder: [Bins; MAX_CHANNELS],
    /// Their power in all channels, with bin 0 at 1. That bin is mostly rumble and offset, and counts as empty.
    remainder_power: Vec<f32>,
    /// What each channel's rumble leaks into the real part of bin 1. That is half of what the sines and their mirror
    /// images leave in bin 0.
    pub(super) rumble: [f32; MAX_CHANNELS],
}

/// Where a sine's kernel starts in the remainder, and its row in a table of kernels.
#[inline(always)]
pub(super) fn place(stft: &Stft, hz: f32) -> (usize, usize) {
    let exact_bin = hz * stft.bin_hz.recip();
    // Adding 1.5 * 2^23 leaves the nearest whole number in the low bits, which is quicker than a cast that saturates.
    let steps = ((exact_bin * FRACTION_STEPS as f32 + 12_582_912.0).to_bits() & 0x3f_ffff) as usize;
    ((steps / FRACTION_STEPS).min(stft.bins), steps % FRACTION_STEPS)
}

impl Probe {
    pub(super) fn new(most_bins: usize) -> Self {
        Self {
            kernels: &KERNELS,
            remainder: std::array::from_fn(|_| Bins::new(most_bins + 2 * LANES)),
            remainder_power: vec![0.0; padded(most_bins) + LANES],
            rumble: [0.0; MAX_CHANNELS],
        }
    }

    #[inline(always)]
    pub(super) fn subtract<S: Simd>(&mut self, simd: S, stft: &Stft, peaks: &[Peak]) {
        let remainder = &mut self.remainder[..stft.channels()];
        let bins = stft.bins;
        let frame_seconds = stft.bin_hz.recip();
        for (channel, remainder) in remainder.iter_mut().enumerate() {
            stft.write_windowed(simd, channel, remainder, BINS_BELOW);
            self.rumble[channel] = -remainder.re[BINS_BELOW] / 2.0;
            remainder.store(ComplexLanes::splat(simd, 0.0, 0.0), BINS_BELOW + bins);
        }
        for peak in interleaved(peaks) {
            let (bin, row) = place(stft, peak.hz);
            let [plain, timed, squared] = &self.kernels[row];
            // To first order, growth adds the sine times t, and a chirp adds it times i·t². Both transforms are in
            // quadrature with the sine's.
            let along = f32x8::from_slice(simd, plain);
            let across = f32x8::from_slice(simd, timed).mul_add(
                peak.growth_per_second * frame_seconds,
                f32x8::from_slice(simd, squared) * (peak.hz_per_second * (PI * frame_seconds * frame_seconds)),
            );
            for (Bins { re, im }, &Complex { re: cos, im: sin }) in remainder.iter_mut().zip(&peak.phasor) {
                let (re, im) = (&mut re[bin..bin + KERNEL_BINS], &mut im[bin..bin + KERNEL_BINS]);
                (f32x8::from_slice(simd, re) - along.mul_sub(cos, across * sin)).store_slice(re);
                (f32x8::from_slice(simd, im) - along.mul_add(sin, across * cos)).store_slice(im);
            }
        }
        for (Bins { re, im }, rumble) in remainder.iter_mut().zip(&mut self.rumble) {
            // A low sine's negative frequency reaches up into the first bins.
            for distance in 1..=BINS_BELOW {
                re[BINS_BELOW + distance] += std::mem::take(&mut re[BINS_BELOW - distance]);
                im[BINS_BELOW + distance] -= std::mem::take(&mut im[BINS_BELOW - distance]);
            }
            *rumble += re[BINS_BELOW];
            // The input's bin 0 holds both a sine and its mirror image, and only one has been taken out.
            re[BINS_BELOW] = 0.0;
            im[BINS_BELOW] = 0.0;
        }
        for at in (0..bins).step_by(LANES) {
            let mut power = splat(simd, 0.0);
            for remainder in remainder.iter() {
                power += remainder.load(simd, BINS_BELOW + at).power();
            }
            store(power, &mut self.remainder_power, 1 + at);
        }
        self.remainder_power[1 + bins] = 0.0;
    }

    /// As `subtract` with no sines, for the power alone.
    pub(super) fn keep_all(&mut self, stft: &Stft) {
        self.remainder_power[2..=stft.bins].copy_from_slice(&stft.power[1..stft.bins]);
    }

    /// The power that is left in a vector of bins and in their neighbours.
    #[inline(always)]
    pub(super) fn power_around<S: Simd>(&self, simd: S, bin: usize) -> Lanes<S> {
        let power = &self.remainder_power[bin..][..LANES + 2];
        load(simd, power, 0) + load(simd, power, 1) + load(simd, power, 2)
    }
}

/// Visits the items eight apart. Neighbouring sines share bins, so in plain order each would stall on the last one's
/// store.
#[inline(always)]
pub(super) fn interleaved<T>(items: &[T]) -> impl Iterator<Item = &T> {
    const STRIDE: usize = 8;
    (0..STRIDE.min(items.len())).flat_map(move |first| items[first..].iter().step_by(STRIDE))
}

/// A row for each fraction of a bin. `row` is given each bin's distance below the sine.
pub(super) fn kernel_table<T>(row: impl Fn(Kernel) -> T) -> Vec<T> {
    let distances =
        |step: usize| std::array::from_fn(|bin| step as f32 / FRACTION_STEPS as f32 + BINS_BELOW as f32 - bin as f32);
    (0..FRACTION_STEPS).map(|step| row(distances(step))).collect()
}

fn kernels(distances: Kernel) -> [Kernel; 3] {
    const POINTS: usize = 32;
    let mut kernels = [[0.0; KERNEL_BINS]; 3];
    for point in 0..POINTS {
        let time = (point as f32 + 0.5) / POINTS as f32 - 0.5;
        let weight = (1.0 + (TAU * time).cos()) / POINTS as f32;
        for (bin, distance) in distances.into_iter().enumerate() {
            let (sin, cos) = (TAU * distance * time).sin_cos();
            for (kernel, term) in kernels.iter_mut().zip([cos, time * sin, time * time * cos]) {
                kernel[bin] += weight * term;
            }
        }
    }
    kernels
}
