//! One frame of the STFT.
//!
//! The FFT is exactly as long as the window and is taken unwindowed. The Hann window, its derivative and
//! its product with time are then each a few taps across the bins, so one FFT does the work of three.

use super::history::History;
use crate::math::lanes::{self, ComplexLanes, LANES, load, padded, store};
use crate::math::{Bins, ForwardFft, MAX_CHANNELS};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Bins kept each side of a peak.
pub(super) const REACH_BINS: usize = 4;

pub(super) struct Stft {
    level: Level,
    fft: ForwardFft,
    /// Each channel's unwindowed bins, with their phases at the middle of the frame. Bin 0 is at `REACH_BINS`, and
    /// the spectrum is mirrored beyond both ends.
    pub(super) spectra: Vec<Bins>,
    pub(super) size: usize,
    pub(super) bin_hz: f32,
    /// Bins that are looked at.
    pub(super) bins: usize,
    /// The Hann-windowed power of all channels, with zeros after `bins`. A sine peaks at its amplitude squared.
    pub(super) power: Vec<f32>,
    /// Each channel's Hann-windowed mean, and the DC offset that `transform` takes out after measuring that.
    pub(super) means: [f32; MAX_CHANNELS],
    pub(super) offsets: [f32; MAX_CHANNELS],
}

impl Stft {
    pub(super) fn new(size: usize, rate_hz: f32, top_hz: f32, channels: usize, level: Level) -> Self {
        let bin_hz = rate_hz / size as f32;
        let bins = ((top_hz / bin_hz) as usize + 2).min(size / 2);
        let spectra = (0..channels).map(|_| Bins::new(size / 2 + 2 * (REACH_BINS + LANES))).collect();
        let power = vec![0.0; padded(bins) + 5 * LANES];
        let fft = ForwardFft::forward_only(size, level);
        let zeros = [0.0; MAX_CHANNELS];
        Self { level, fft, spectra, size, bin_hz, bins, power, means: zeros, offsets: zeros }
    }

    pub(super) fn channels(&self) -> usize {
        self.spectra.len()
    }

    /// What turns a windowed bin into an amplitude.
    pub(super) fn scale(&self) -> f32 {
        4.0 / self.size as f32
    }

    /// Transforms the frame whose middle lies `age` samples ago.
    pub(super) fn transform(&mut self, history: &History, age: usize) {
        let half = self.size / 2;
        for (channel, spectrum) in self.spectra.iter_mut().enumerate() {
            let (early, late) = history.span(channel, age - half, self.size).split_at(half);
            self.fft.samples()[..half].copy_from_slice(late);
            self.fft.samples()[half..].copy_from_slice(early);
            self.fft.forward(spectrum, REACH_BINS, self.bins + LANES + REACH_BINS);
            self.means[channel] = (spectrum.re[REACH_BINS] + spectrum.re[REACH_BINS + 1]) / self.size as f32;
            spectrum.re[REACH_BINS] -= self.offsets[channel] * self.size as f32;
            for distance in 1..=REACH_BINS {
                let zero = REACH_BINS;
                let nyquist = REACH_BINS + half;
                for (from, to) in [(zero + distance, zero - distance), (nyquist - distance, nyquist + distance)] {
                    (spectrum.re[to], spectrum.im[to]) = (spectrum.re[from], -spectrum.im[from]);
                }
            }
        }
        let scale = self.scale();
        let power = &mut self.power[..];
        dispatch!(self.level, simd => for (channel, spectrum) in self.spectra.iter().enumerate() {
            for at in (0..self.bins).step_by(LANES) {
                let others = if channel == 0 { lanes::splat(simd, 0.0) } else { load(simd, power, at) };
                store(windowed(simd, spectrum, at, scale).power() + others, power, at);
            }
        });
        power[self.bins..][..LANES].fill(0.0);
    }

    /// Writes one channel's Hann-windowed bins from `first` on, scaled to amplitudes, in whole vectors.
    #[inline(always)]
    pub(super) fn write_windowed<S: Simd>(&self, simd: S, channel: usize, bins: &mut Bins, first: usize) {
        let spectrum = &self.spectra[channel];
        let scale = self.scale();
        for at in (0..self.bins).step_by(LANES) {
            bins.store(windowed(simd, spectrum, at, scale), first + at);
        }
    }
}

#[inline(always)]
fn windowed<S: Simd>(simd: S, spectrum: &Bins, bin: usize, scale: f32) -> ComplexLanes<S> {
    let (re, im) =
        (&spectrum.re[REACH_BINS - 1 + bin..][..LANES + 2], &spectrum.im[REACH_BINS - 1 + bin..][..LANES + 2]);
    ComplexLanes {
        re: load(simd, re, 1).mul_add(2.0, load(simd, re, 0) + load(simd, re, 2)),
        im: load(simd, im, 1).mul_add(2.0, load(simd, im, 0) + load(simd, im, 2)),
    }
    .scaled(scale / 4.0)
}
