//! A real FFT whose bins have their real and imaginary parts in separate arrays, ready for SIMD.
//!
//! Even and odd samples go through one complex FFT of half the size, and are then parted. That step and the work on
//! interleaved bins would otherwise cost more than the FFT itself.

use super::Complex;
use super::lanes::{ComplexLanes, LANES, load, padded, store, store_pairs};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use rustfft::{Fft, FftDirection};
use std::f64::consts::PI;
use std::sync::Arc;

/// Complex numbers, with room to read and write whole vectors at the end.
pub(crate) struct Bins {
    pub(crate) re: Vec<f32>,
    pub(crate) im: Vec<f32>,
}

impl Bins {
    pub(crate) fn new(count: usize) -> Self {
        Self::from_fn(count, |_| Complex::ZERO)
    }

    pub(crate) fn from_fn(count: usize, bin: impl FnMut(usize) -> Complex) -> Self {
        let (re, im) = (0..padded(count)).map(bin).map(|bin| (bin.re, bin.im)).unzip();
        Self { re, im }
    }

    pub(crate) fn len(&self) -> usize {
        self.re.len()
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, at: usize) -> ComplexLanes<S> {
        ComplexLanes { re: load(simd, &self.re, at), im: load(simd, &self.im, at) }
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, bins: ComplexLanes<S>, at: usize) {
        store(bins.re, &mut self.re, at);
        store(bins.im, &mut self.im, at);
    }
}

/// Neither direction is scaled.
pub(crate) struct SplitFft<Inverse = Arc<dyn Fft<f32>>> {
    level: Level,
    half: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Inverse,
    /// The samples, and one pair more that repeats the first.
    packed: Aligned,
    scratch: Aligned,
    twiddles: Bins,
}

/// Has no inverse plan, which saves memory for the analysis's many long windows.
pub(crate) type ForwardFft = SplitFft<()>;

impl ForwardFft {
    pub(crate) fn forward_only(size: usize, level: Level) -> Self {
        Self::with_inverse(size, level, (), 0)
    }
}

impl SplitFft {
    pub(crate) fn new(size: usize, level: Level) -> Self {
        let inverse = sineswarm_fft::complex(size / 2, FftDirection::Inverse);
        let scratch_pairs = inverse.get_inplace_scratch_len();
        Self::with_inverse(size, level, inverse, scratch_pairs)
    }

    /// Bin 0 is at `first`. The imaginary parts there and at Nyquist are ignored.
    pub(crate) fn inverse(&mut self, bins: &Bins, first: usize) -> &[f32] {
        let half = self.half;
        let packed = self.packed.values();
        dispatch!(self.level, simd => for low in (0..=half / 2).step_by(LANES) {
            let high = half + 1 - LANES - low;
            let twiddle = self.twiddles.load(simd, low).conj();
            let [below, above] = butterfly(bins.load(simd, first + low), bins.load(simd, first + high), twiddle);
            pack(below, packed, low);
            pack(above, packed, high);
        });
        let offset = bins.re[first];
        let nyquist = bins.re[first + half];
        packed[..2].copy_from_slice(&[offset + nyquist, offset - nyquist]);
        self.inverse.process_with_scratch(as_pairs(&mut packed[..2 * half]), as_pairs(self.scratch.values()));
        &packed[..2 * half]
    }
}

impl<Inverse> SplitFft<Inverse> {
    /// The size is even, and at least 32.
    fn with_inverse(size: usize, level: Level, inverse: Inverse, scratch_pairs: usize) -> Self {
        let half = size / 2;
        let forward = sineswarm_fft::complex(half, FftDirection::Forward);
        let scratch = Aligned::new(2 * forward.get_inplace_scratch_len().max(scratch_pairs));
        let twiddles = Bins::from_fn(half / 2 + 1, |bin| {
            let (sin, cos) = (PI * bin as f64 / half as f64).sin_cos();
            Complex::new(-sin as f32, -cos as f32)
        });
        Self { level, half, forward, inverse, packed: Aligned::new(size + 2), scratch, twiddles }
    }

    /// What `forward` reads and overwrites, and `inverse` writes.
    #[inline(always)]
    pub(crate) fn samples(&mut self) -> &mut [f32] {
        &mut self.packed.values()[..2 * self.half]
    }

    #[inline(always)]
    pub(crate) fn forward_windowed(&mut self, signal: &[f32], window: &[f32], bins: &mut Bins) {
        for ((sample, signal), window) in self.samples().iter_mut().zip(signal).zip(window) {
            *sample = signal * window;
        }
        self.forward(bins, 0, usize::MAX);
    }

    /// Bin 0 goes to `first`, and there must be room up to Nyquist. Only the lowest `wanted` are sure to be written,
    /// which at high sample rates are few of them.
    pub(crate) fn forward(&mut self, bins: &mut Bins, first: usize, wanted: usize) {
        let half = self.half;
        let packed = self.packed.values();
        self.forward.process_with_scratch(as_pairs(&mut packed[..2 * half]), as_pairs(self.scratch.values()));
        packed.copy_within(..2, 2 * half);
        dispatch!(self.level, simd => for low in (0..wanted.min(half / 2 + 1)).step_by(LANES) {
            let high = half + 1 - LANES - low;
            let twiddle = self.twiddles.load(simd, low);
            let [below, above] = butterfly(unpack(simd, packed, low), unpack(simd, packed, high), twiddle);
            bins.store(below.scaled(0.5), first + low);
            bins.store(above.scaled(0.5), first + high);
        });
    }
}

/// Each bin depends on itself and on the one as far below Nyquist, so a vector of each is made at once.
#[inline(always)]
fn butterfly<S: Simd>(low: ComplexLanes<S>, high: ComplexLanes<S>, twiddle: ComplexLanes<S>) -> [ComplexLanes<S>; 2] {
    let high = mirrored(high);
    let even = low + high;
    let odd = (low - high) * twiddle;
    [even + odd, mirrored(even - odd)]
}

#[inline(always)]
fn mirrored<S: Simd>(bins: ComplexLanes<S>) -> ComplexLanes<S> {
    ComplexLanes { re: bins.re.reverse(), im: -bins.im.reverse() }
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, packed: &[f32], pair: usize) -> ComplexLanes<S> {
    let packed = &packed[2 * pair..][..2 * LANES];
    let (re, im) = load(simd, packed, 0).deinterleave(load(simd, packed, LANES));
    ComplexLanes { re, im }
}

#[inline(always)]
fn pack<S: Simd>(bins: ComplexLanes<S>, packed: &mut [f32], pair: usize) {
    store_pairs([bins.re, bins.im], packed.as_chunks_mut().0, pair);
}

fn as_pairs(values: &mut [f32]) -> &mut [Complex] {
    // SAFETY: `Complex` is `repr(C)` and holds two `f32`, so it has their alignment and any two are a valid one.
    unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), values.len() / 2) }
}

/// Numbers that start on a cache line, so that no vector of the FFT straddles two.
struct Aligned(Vec<f32>);

impl Aligned {
    fn new(length: usize) -> Self {
        Self(vec![0.0; length + LANES])
    }

    #[inline(always)]
    fn values(&mut self) -> &mut [f32] {
        let skipped = self.0.as_ptr().align_offset(size_of::<[f32; LANES]>()).min(LANES);
        &mut self.0[skipped..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::levels;

    #[test]
    fn it_is_the_dft_and_its_inverse_at_every_simd_level() {
        for (level, size) in levels().flat_map(|level| [32, 48, 64, 112, 160].map(|size| (level, size))) {
            let frame: Vec<f32> = (0..size).map(|n| (n * n % 17) as f32 - 8.0).collect();
            let mut fft = SplitFft::new(size, level);
            let mut bins = Bins::new(size / 2 + 4);
            for wanted in [9, size / 2 + 1] {
                fft.samples().copy_from_slice(&frame);
                fft.forward(&mut bins, 3, wanted);
                for k in 0..wanted {
                    let turn = |n: usize| Complex::cis((-2.0 * PI * (k * n % size) as f64 / size as f64) as f32);
                    let exact: Complex = frame.iter().enumerate().map(|(n, x)| turn(n) * x).sum();
                    assert!((exact - Complex::new(bins.re[3 + k], bins.im[3 + k])).norm() < 1e-3, "{k} of {size}");
                }
            }
            (bins.im[3], bins.im[3 + size / 2]) = (50.0, -70.0);
            let back = fft.inverse(&bins, 3);
            assert!(back.iter().zip(&frame).all(|(back, x)| (back / size as f32 - x).abs() < 1e-4), "{size}");
        }
    }
}
