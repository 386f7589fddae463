//! Evens out a swell that repeats with each hop.
//!
//! Phase retrieval's error gathers at the ends of each frame, so the noise is louder where two frames overlap. How much
//! depends on the sound and its transformations, so the swell is measured, and then divided out.

use crate::math::{Clock, lerp};

const SLICES: usize = 16;
const MEMORY_SECONDS: f32 = 0.6;
/// The profile starts flat, and that start weighs as much as this many measured hops.
const FIRST_HOPS: f32 = 12.0;
/// Limits the correction to +6 dB.
const LEAST_PROFILE: f32 = 0.25;

pub(super) struct RippleCompensation {
    /// The mean power in each slice of a hop, over that of the whole hop.
    profile: [f32; SLICES],
    hops: f32,
    most_hops: f32,
    pub(super) gains: Vec<f32>,
}

impl RippleCompensation {
    pub(super) fn new(clock: Clock) -> Self {
        let most_hops = MEMORY_SECONDS / clock.hop_seconds();
        Self { profile: [1.0; SLICES], hops: FIRST_HOPS, most_hops, gains: vec![1.0; clock.hop] }
    }

    pub(super) fn reset(&mut self) {
        self.profile = [1.0; SLICES];
        self.hops = FIRST_HOPS;
        self.gains.fill(1.0);
    }

    /// Takes each channel's hop, with the sample before it.
    #[inline(always)]
    pub(super) fn follow<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) {
        let length = self.gains.len() / SLICES;
        let mut energies = [0.0; SLICES];
        for samples in channels {
            // Differencing stresses the treble, whose power can be measured best in so short a slice.
            let slices = samples.chunks_exact(length).zip(samples[1..].chunks_exact(length));
            for (energy, (earlier, later)) in energies.iter_mut().zip(slices) {
                *energy += earlier.iter().zip(later).map(|(a, b)| (b - a) * (b - a)).sum::<f32>();
            }
        }
        let mean = energies.iter().sum::<f32>() / SLICES as f32;
        if mean < 1e-20 {
            return;
        }
        self.hops = (self.hops + 1.0).min(self.most_hops);
        for (share, energy) in self.profile.iter_mut().zip(energies) {
            *share = lerp(*share, energy / mean, self.hops.recip());
        }
        let edges: [f32; SLICES] = std::array::from_fn(|edge| {
            // Cubic interpolation, between the two slices on each side.
            let [a, b, c, d] = [SLICES - 2, SLICES - 1, 0, 1].map(|step| self.profile[(edge + step) % SLICES]);
            ((10.0 * (b + c) - 2.0 * (a + d)) / 16.0).max(LEAST_PROFILE).sqrt().recip()
        });
        for (slice, gains) in self.gains.chunks_exact_mut(length).enumerate() {
            let from = edges[slice];
            let step = (edges[(slice + 1) % SLICES] - edges[slice]) / length as f32;
            (0u16..).zip(gains).for_each(|(n, gain)| *gain = from + step * f32::from(n));
        }
    }
}
