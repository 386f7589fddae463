//! Plans Sineswarm's FFTs. This crate is not part of the public API.
//!
//! The planners are generic, so a crate that calls them compiles every FFT algorithm: about a megabyte of code. Here
//! that happens once, and not at each build of the main package and of its tests.

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftPlanner};
use std::sync::Arc;

/// A complex FFT.
#[inline(never)]
pub fn complex(size: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    FftPlanner::new().plan_fft(size, direction)
}

/// A real FFT and its inverse.
#[inline(never)]
pub fn real(size: usize) -> (Arc<dyn RealToComplex<f32>>, Arc<dyn ComplexToReal<f32>>) {
    let mut planner = RealFftPlanner::new();
    (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
}
