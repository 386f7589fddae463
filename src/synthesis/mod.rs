//! Turns partials and noise spectra into samples, one hop at a time.

pub(crate) mod band_limit;
mod components;
pub(crate) mod dual_chirp;
mod motif;
mod motif_sums;
pub(crate) mod noise;
pub(crate) mod noise_window;
pub(crate) mod oscillators;
pub(crate) mod phase_retrieval;
pub(crate) mod resampler;
mod ripple_compensation;
pub(crate) mod segments;
pub(crate) mod sines;

#[cfg(test)]
mod noise_tests;
#[cfg(test)]
mod sine_tests;
