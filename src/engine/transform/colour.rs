//! Recolours the noise: `formant` slides its spectrum, and `morph` gives it the sidechain's.

use crate::math::{Clock, NoiseBin};

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct ColourSettings {
    pub(in crate::engine) formant_ratio: f32,
    pub(in crate::engine) morph: f32,
}

pub(in crate::engine) struct Colour {
    pub(in crate::engine) noise: Vec<NoiseBin>,
}

impl Colour {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self { noise: vec![NoiseBin::default(); clock.hop + 1] }
    }

    pub(in crate::engine) fn update(&mut self, noise: &[NoiseBin], sidechain: &[NoiseBin], settings: ColourSettings) {
        if settings.formant_ratio == 1.0 {
            self.noise.copy_from_slice(noise);
        } else {
            // What slides past Nyquist is dropped, not folded back.
            for (bin, moved) in self.noise.iter_mut().enumerate() {
                let source = |edge: f32| (bin as f32 + edge) / settings.formant_ratio;
                *moved = NoiseBin::between(noise, source(-0.5), source(0.5));
            }
        }
        if settings.morph > 0.0
            && let sidechain_total = NoiseBin::sum(sidechain).total_power()
            && sidechain_total > 0.0
        {
            // The level and the stereo image stay the input's.
            let total = NoiseBin::sum(&self.noise);
            for (bin, other) in self.noise.iter_mut().zip(sidechain) {
                *bin = bin.towards(total.scaled(other.total_power() / sidechain_total), settings.morph);
            }
        }
    }
}
