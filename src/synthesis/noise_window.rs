//! Hanna and Desainte-Catherine, "Adapting the overlap-add method to the synthesis of noise".
//!
//! Independent frames add in power, so half-overlapped noise has the variance Σw² (their equation 7).
//! The three remedies for its ripple are here: compensation, the sine window and component offsets.

use crate::math::{Random, Stream};
use std::f32::consts::PI;

pub(crate) const MAX_OFFSETS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoiseWindow {
    Sine,
    Hann,
    Hamming,
    Bartlett,
    Rectangular,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OffsetSpacing {
    Even,
    Random,
}

/// How the noise's frames are laid over one another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Overlap {
    pub(crate) window: NoiseWindow,
    pub(crate) compensation: bool,
    pub(crate) groups: usize,
    pub(crate) spacing: OffsetSpacing,
    pub(crate) seed: u32,
}

impl NoiseWindow {
    /// `position` runs from 0 to 1 over the frame.
    fn at(self, position: f32) -> f32 {
        let sine = (PI * position).sin();
        match self {
            Self::Sine => sine,
            Self::Hann => sine * sine,
            Self::Hamming => 0.08 + 0.92 * sine * sine,
            Self::Bartlett => 1.0 - (2.0 * position - 1.0).abs(),
            Self::Rectangular => 1.0,
        }
    }
}

impl Overlap {
    /// Fills a two-hop window, scaled so that noise keeps its mean power through it.
    pub(crate) fn fill_window(&self, window: &mut [f32]) {
        let hop = window.len() / 2;
        let (rising, falling) = window.split_at_mut(hop);
        let mut power = 0.0;
        for (n, (rising, falling)) in rising.iter_mut().zip(falling).enumerate() {
            // Sampling at n + ½ makes the sine window exactly power-complementary.
            let position = (n as f32 + 0.5) / (2 * hop) as f32;
            let up = self.window.at(position);
            let down = self.window.at(position + 0.5);
            // Equation 10's correction repeats each hop, so it can be folded into the window.
            let correction = if self.compensation { up.hypot(down) } else { 1.0 };
            (*rising, *falling) = (up / correction, down / correction);
            power += *rising * *rising + *falling * *falling;
        }
        let scale = (hop as f32 / power).sqrt();
        window.iter_mut().for_each(|value| *value *= scale);
    }

    /// How late each group starts. Random offsets are drawn one from each even share of the hop, as in
    /// the paper's figure 7, so that no two pile up.
    pub(crate) fn offsets_samples(&self, hop: usize) -> [usize; MAX_OFFSETS] {
        let mut random = Random::new(self.seed, Stream::Offsets);
        let is_random = self.spacing == OffsetSpacing::Random && self.groups > 1;
        std::array::from_fn(|group| {
            let within = if is_random { random.uniform() } else { 0.0 };
            (((group as f32 + within) * hop as f32 / self.groups as f32) as usize).min(hop - 1)
        })
    }

    /// The noise's expected power at each sample of a hop.
    pub(crate) fn power(&self, window: &[f32]) -> Vec<f32> {
        let hop = window.len() / 2;
        let offsets = &self.offsets_samples(hop)[..self.groups];
        let group_power = |n: usize| window[n].powi(2) + window[n + hop].powi(2);
        let sum = |n: usize| offsets.iter().map(|offset| group_power((n + hop - offset) % hop)).sum::<f32>();
        (0..hop).map(|n| sum(n) / self.groups as f32).collect()
    }
}
