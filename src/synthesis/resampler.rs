//! Reads between samples with a windowed sinc, which narrows as the reading speeds up so that nothing folds back.

use crate::math::lanes::{self, LANES, load, splat};
use crate::math::{Hop, MAX_CHANNELS, sinc};
use fearless_simd::prelude::*;
use std::f32::consts::FRAC_PI_2;

/// Zero crossings on each side.
const LOBES: usize = 8;
const STEPS_PER_LOBE: usize = 128;

pub(crate) struct Resampler {
    /// One side of the kernel: each value, and the rise to the next. The last entry is zero.
    kernel: Vec<[f32; 2]>,
}

impl Resampler {
    pub(crate) fn new() -> Self {
        let tap = |step: usize| {
            let lobes = step as f32 / STEPS_PER_LOBE as f32;
            sinc(lobes) * (FRAC_PI_2 * lobes / LOBES as f32).cos().powi(2)
        };
        let entries = (0..LOBES * STEPS_PER_LOBE).map(|step| [tap(step), tap(step + 1) - tap(step)]);
        Self { kernel: entries.chain([[0.0; 2]]).collect() }
    }

    /// How far it looks each way.
    pub(crate) fn reach_samples(speed: f32) -> f32 {
        LOBES as f32 * speed.max(1.0)
    }

    /// Beyond their ends, the channels are silent.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S, channels: &Hop, position: f64, speed: f32) -> [f32; MAX_CHANNELS] {
        let reach = f64::from(Self::reach_samples(speed));
        let bandwidth = speed.max(1.0).recip();
        let [first, end] = [-reach, reach].map(|offset| (position + offset + 1.0) as usize);
        let mut sums = [splat(simd, 0.0); MAX_CHANNELS];
        for at in (first..end.min(channels[0].len())).step_by(LANES) {
            let steps = (lanes::ramp(simd) + (at as f64 - position) as f32).abs() * (bandwidth * STEPS_PER_LOBE as f32);
            let [value, rise] = lanes::gather_pairs(simd, &self.kernel, lanes::to_indices(steps));
            let taps = rise.mul_add(steps - steps.floor(), value);
            for (sum, samples) in sums.iter_mut().zip(channels) {
                *sum = taps.mul_add(load_padded(simd, &samples[at..]), *sum);
            }
        }
        [sums[0].reduce_sum() * bandwidth, sums[1].reduce_sum() * bandwidth]
    }
}

#[inline(always)]
fn load_padded<S: Simd>(simd: S, samples: &[f32]) -> lanes::Lanes<S> {
    if samples.len() >= LANES {
        return load(simd, samples, 0);
    }
    let mut padded = [0.0; LANES];
    padded[..samples.len()].copy_from_slice(samples);
    load(simd, &padded, 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::levels;
    use fearless_simd::dispatch;
    use std::f64::consts::TAU;

    #[test]
    fn at_every_simd_level_it_reads_a_sine_between_its_samples_and_drops_one_that_would_fold_back() {
        let resampler = Resampler::new();
        // A frequency in turns a sample, the speed, and the gain that is due.
        for (turns, speed, gain) in [(0.01, 0.5, 1.0), (0.3, 1.0, 1.0), (0.1, 2.7, 1.0), (0.3, 2.7, 0.0)] {
            let sine = |position: f64| (TAU * turns * position).sin() as f32;
            let channels = [1.0, -0.5].map(|level| (0..100).map(|n| level * sine(n.into())).collect());
            for (level, position) in levels().flat_map(|level| [30.0, 41.37, 76.9].map(|position| (level, position))) {
                let [left, right] = dispatch!(level, simd => resampler.read(simd, &channels, position, speed));
                assert!((left - gain * sine(position)).abs() < 2e-3, "{turns} at {speed}: {left}");
                assert_eq!(right, -0.5 * left);
            }
        }
    }
}
