//! The frequencies of a noise spectrum's bands. All code that reads such a spectrum takes them from here.

use super::{Clock, NoiseBin};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bands {
    count: usize,
    width_hz: f32,
}

impl Bands {
    pub(crate) fn new(clock: Clock) -> Self {
        Self { count: clock.hop + 1, width_hz: clock.noise_bin_hz() }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn silence(&self) -> Vec<NoiseBin> {
        vec![NoiseBin::default(); self.count]
    }

    /// Where a band starts, and the one below it ends.
    #[inline(always)]
    pub(crate) fn edge_hz(&self, band: usize) -> f32 {
        // Through `i32`, whose conversion vectorises.
        (band as i32 as f32 - 0.5).max(0.0) * self.width_hz
    }

    #[inline(always)]
    pub(crate) fn width_hz(&self) -> f32 {
        self.width_hz
    }

    #[inline(always)]
    pub(crate) fn middle_hz(&self, band: usize) -> f32 {
        band as i32 as f32 * self.width_hz
    }

    /// The band that holds a frequency, or the last.
    #[inline(always)]
    pub(crate) fn band_at(&self, hz: f32) -> usize {
        ((hz / self.width_hz + 0.5) as usize).min(self.count - 1)
    }

    /// Multiplies every frequency by `ratio`. What slides past Nyquist is dropped, not folded back.
    pub(crate) fn slide(&self, spectrum: &[NoiseBin], ratio: f32, moved: &mut [NoiseBin]) {
        let step = ratio.recip();
        for (band, moved) in (0u16..).zip(moved) {
            let source = |edge: f32| (f32::from(band) + edge) * step;
            *moved = NoiseBin::between(spectrum, source(-0.5), source(0.5));
        }
    }
}
