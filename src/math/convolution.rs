//! Filters a stretch of samples by FFT.

use super::lanes::LANES;
use super::{Bins, SplitFft};
use fearless_simd::{Level, dispatch};

pub(crate) struct Convolver {
    level: Level,
    size: usize,
    fft: SplitFft,
    bins: Bins,
}

impl Convolver {
    /// It takes up to `size` samples at a time.
    pub(crate) fn new(size: usize, level: Level) -> Self {
        Self { level, size, fft: SplitFft::new(size, level), bins: Bins::new(size / 2 + 1) }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Room for what `transform_taps` writes.
    pub(crate) fn empty_response(&self) -> Bins {
        Bins::new(self.size / 2 + 1)
    }

    pub(crate) fn transform_taps(&mut self, taps: &[f32], response: &mut Bins) {
        self.load(taps);
        self.fft.forward(response, 0, usize::MAX);
    }

    /// Each result is the sum of the taps times the samples from its own place on. Those whose taps would reach past
    /// the last of the `size` places wrap around.
    pub(crate) fn filter(&mut self, samples: &[f32], response: &Bins) -> &[f32] {
        self.load(samples);
        self.fft.forward(&mut self.bins, 0, usize::MAX);
        let scale = (self.size as f32).recip();
        dispatch!(self.level, simd => for at in (0..self.bins.len()).step_by(LANES) {
            self.bins.store((self.bins.load(simd, at) * response.load(simd, at).conj()).scaled(scale), at);
        });
        self.fft.inverse(&self.bins, 0)
    }

    fn load(&mut self, values: &[f32]) {
        let (given, rest) = self.fft.samples().split_at_mut(values.len());
        given.copy_from_slice(values);
        rest.fill(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_literal_sum() {
        let taps = [0.5, -1.0, 0.25, 2.0, 0.125];
        let samples: Vec<f32> = (0..60).map(|n| (n * n % 13) as f32 - 6.0).collect();
        let mut convolver = Convolver::new(64, Level::new());
        let mut response = convolver.empty_response();
        convolver.transform_taps(&taps, &mut response);
        for (span, filtered) in samples.windows(taps.len()).zip(convolver.filter(&samples, &response)) {
            let literal: f32 = span.iter().zip(taps).map(|(sample, tap)| sample * tap).sum();
            assert!((filtered - literal).abs() < 1e-4, "{filtered} for {literal}");
        }
    }
}
