//! One frame of the STFT.
//!
//! The FFT is exactly as long as the window and is taken unwindowed. The Hann window, its derivative and
//! its product with time are then each a few taps across the bins, so one FFT does the work of three.

use super::history::History;
use crate::math::lanes::{LANES, padded};
use crate::math::{Complex, LowBandFft};
use fearless_simd::{Level, dispatch};

/// Bins kept each side of a peak.
pub(super) const REACH_BINS: usize = 4;

pub(super) struct Stft {
    level: Level,
    /// One for each channel.
    ffts: Vec<LowBandFft>,
    pub(super) size: usize,
    pub(super) bin_hz: f32,
    /// Bins that are looked at.
    pub(super) bins: usize,
    /// The Hann-windowed power of all channels, with zeros after `bins`. A sine peaks at its amplitude squared.
    pub(super) power: Vec<f32>,
}

impl Stft {
    pub(super) fn new(size: usize, rate_hz: f32, top_hz: f32, channels: usize, level: Level) -> Self {
        let bin_hz = rate_hz / size as f32;
        let bins = ((top_hz / bin_hz) as usize + 2).min(size / 2);
        let ffts = (0..channels).map(|_| LowBandFft::new(size, bins + LANES + REACH_BINS)).collect();
        Self { level, ffts, size, bin_hz, bins, power: vec![0.0; padded(bins) + 2 * LANES] }
    }

    pub(super) fn channels(&self) -> usize {
        self.ffts.len()
    }

    /// What turns a windowed bin into an amplitude.
    pub(super) fn scale(&self) -> f32 {
        4.0 / self.size as f32
    }

    /// Transforms the frame whose middle lies `age` samples ago.
    pub(super) fn transform(&mut self, history: &History, age: usize) {
        let (half, scale) = (self.size / 2, self.scale().powi(2));
        self.power.fill(0.0);
        dispatch!(self.level, _ => for (channel, fft) in self.ffts.iter_mut().enumerate() {
            fft.forward(history.span(channel, age - half, self.size));
            let (power, bins) = (&mut self.power[..self.bins], &fft.bins);
            power[0] += scale * hann(bins[1].conj(), bins[0], bins[1]).norm_sqr();
            for (((power, &below), &bin), &above) in power[1..].iter_mut().zip(bins).zip(&bins[1..]).zip(&bins[2..]) {
                *power += scale * hann(below, bin, above).norm_sqr();
            }
        });
    }

    /// Writes one channel's Hann-windowed bins, scaled to amplitudes.
    #[inline(always)]
    pub(super) fn write_windowed(&self, channel: usize, re: &mut [f32], im: &mut [f32]) {
        let (bins, scale) = (&self.ffts[channel].bins[..=self.bins], self.scale());
        (re[0], im[0]) = (scale * hann(bins[1].conj(), bins[0], bins[1]).re, 0.0);
        let neighbours = bins.iter().zip(&bins[1..]).zip(&bins[2..]);
        for ((re, im), ((&below, &bin), &above)) in re[1..].iter_mut().zip(&mut im[1..]).zip(neighbours) {
            let windowed = hann(below, bin, above) * scale;
            (*re, *im) = (windowed.re, windowed.im);
        }
    }

    /// The unwindowed bins around one, mirrored at both ends of the spectrum.
    #[inline(always)]
    pub(super) fn around(&self, channel: usize, bin: usize) -> [Complex; 2 * REACH_BINS + 1] {
        let bins = &self.ffts[channel].bins;
        let inside = bin.checked_sub(REACH_BINS).and_then(|first| bins[first..].first_chunk());
        inside.copied().unwrap_or_else(|| {
            std::array::from_fn(|n| {
                let wrapped = (self.size + bin + n - REACH_BINS) % self.size;
                bins.get(wrapped).copied().unwrap_or_else(|| bins[self.size - wrapped].conj())
            })
        })
    }
}

#[inline(always)]
fn hann(below: Complex, bin: Complex, above: Complex) -> Complex {
    bin * 0.5 + (below + above) * 0.25
}
