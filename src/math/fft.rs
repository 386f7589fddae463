//! Real FFTs with their buffers, so that transforms never allocate.

use realfft::{ComplexToReal, RealToComplex};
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
        let (forward, inverse) = sineswarm_fft::real(size);
        let scratch = vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: vec![0.0; size], bins: vec![Complex::ZERO; size / 2 + 1], scratch, forward, inverse }
    }

    pub(crate) fn forward(&mut self) {
        // It fails only for buffers of the wrong length.
        let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
    }

    /// The imaginary parts at 0 Hz and at Nyquist are ignored.
    pub(crate) fn inverse(&mut self) {
        // Its one other error only reports those imaginary parts, after a complete transform.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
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
