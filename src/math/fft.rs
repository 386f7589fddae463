//! Real FFTs with their buffers, so that transforms never allocate.

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};
use std::f32::consts::PI;
use std::sync::Arc;

pub(crate) type Complex = realfft::num_complex::Complex<f32>;

/// Neither direction is scaled, and each overwrites its input.
pub(crate) struct RealFft {
    pub(crate) samples: Vec<f32>,
    pub(crate) bins: Vec<Complex>,
    scratch: Vec<Complex>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl RealFft {
    pub(crate) fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: vec![0.0; size], bins: vec![Complex::ZERO; size / 2 + 1], scratch, forward, inverse }
    }

    pub(crate) fn forward(&mut self) {
        // It fails only for buffers of the wrong length.
        let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
    }

    pub(crate) fn forward_windowed(&mut self, signal: &[f32], window: &[f32]) {
        for ((sample, signal), window) in self.samples.iter_mut().zip(signal).zip(window) {
            *sample = signal * window;
        }
        self.forward();
    }

    /// The imaginary parts at 0 Hz and at Nyquist are ignored.
    pub(crate) fn inverse(&mut self) {
        // Its one other error only reports those imaginary parts, after a complete transform.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
    }
}

/// A forward real FFT that finishes only its lowest bins, which at high sample rates are few of them.
///
/// Even and odd samples go through one complex FFT of half the size, and are then parted.
pub(crate) struct LowBandFft {
    fft: Arc<dyn Fft<f32>>,
    packed: Vec<Complex>,
    scratch: Vec<Complex>,
    twiddles: Vec<Complex>,
    /// Phases are those at the middle of the frame.
    pub(crate) bins: Vec<Complex>,
}

impl LowBandFft {
    pub(crate) fn new(size: usize, bins: usize) -> Self {
        let (half, fft) = (size / 2, FftPlanner::new().plan_fft_forward(size / 2));
        let bins = bins.min(half + 1);
        Self {
            packed: vec![Complex::ZERO; half + 1],
            scratch: vec![Complex::ZERO; fft.get_inplace_scratch_len()],
            twiddles: (0..bins).map(|bin| Complex::cis(-PI * (bin as f32 / half as f32 + 0.5))).collect(),
            bins: vec![Complex::ZERO; bins],
            fft,
        }
    }

    #[inline(always)]
    pub(crate) fn forward(&mut self, frame: &[f32]) {
        let half = frame.len() / 2;
        for (packed, samples) in self.packed.chunks_mut(half / 2).zip([&frame[half..], &frame[..half]]) {
            packed
                .iter_mut()
                .zip(samples.as_chunks().0)
                .for_each(|(packed, &[even, odd])| *packed = Complex::new(even, odd));
        }
        self.fft.process_with_scratch(&mut self.packed[..half], &mut self.scratch);
        self.packed[half] = self.packed[0];
        let pairs = self.packed.iter().zip(self.packed.iter().rev());
        for ((bin, twiddle), (low, high)) in self.bins.iter_mut().zip(&self.twiddles).zip(pairs) {
            *bin = (low + high.conj() + (low - high.conj()) * twiddle) * 0.5;
        }
    }
}

/// The largest multiple of 16 within `limit` that has no prime factor above 7, but at least 32.
pub(crate) fn fft_size_at_most(limit: usize) -> usize {
    let is_smooth = |&size: &usize| {
        let without = |mut rest: usize, prime: usize| {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
            rest
        };
        [2, 3, 5, 7].into_iter().fold(size, without) == 1
    };
    (2..=limit / 16).rev().map(|n| n * 16).find(is_smooth).unwrap_or(32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_low_band_is_the_dft_about_the_middle_of_the_frame() {
        let frame: Vec<f32> = (0..112u16).map(|n| f32::from(n * n % 17) - 8.0).collect();
        for bins in [9, 100] {
            let mut fft = LowBandFft::new(frame.len(), bins);
            fft.forward(&frame);
            assert_eq!(fft.bins.len(), bins.min(57));
            for (k, got) in fft.bins.iter().enumerate() {
                let term = |(n, &x): (usize, &f32)| Complex::cis(-PI * (k * (n + 56) % 112) as f32 / 56.0) * x;
                assert!((frame.iter().enumerate().map(term).sum::<Complex>() - got).norm() < 1e-3, "{k}");
            }
        }
    }
}
