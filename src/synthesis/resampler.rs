//! Reads between samples with a windowed sinc, which narrows as the reading speeds up so that nothing folds back.

use crate::math::{Hop, MAX_CHANNELS};
use std::f32::consts::PI;

/// Zero crossings on each side.
const LOBES: usize = 8;
const STEPS_PER_LOBE: usize = 512;

pub(crate) struct Resampler {
    /// One side of the kernel.
    kernel: Vec<f32>,
}

impl Resampler {
    pub(crate) fn new() -> Self {
        let tap = |step: usize| {
            let angle = PI * step as f32 / STEPS_PER_LOBE as f32;
            if step == 0 { 1.0 } else { angle.sin() / angle * (angle / (2 * LOBES) as f32).cos().powi(2) }
        };
        Self { kernel: (0..LOBES * STEPS_PER_LOBE).map(tap).collect() }
    }

    /// How far it looks each way.
    pub(crate) fn reach_samples(speed: f32) -> f32 {
        LOBES as f32 * speed.max(1.0)
    }

    /// Beyond their ends, the channels are silent.
    pub(crate) fn read(&self, [left, right]: &Hop, position: f32, speed: f32) -> [f32; MAX_CHANNELS] {
        let reach = Self::reach_samples(speed);
        let bandwidth = speed.max(1.0).recip();
        let mut sums = [0.0; MAX_CHANNELS];
        for at in (position - reach + 1.0) as usize..((position + reach + 1.0) as usize).min(left.len()) {
            let step = (at as i32 as f32 - position).abs() * (bandwidth * STEPS_PER_LOBE as f32) + 0.5;
            let tap = self.kernel.get(step as i32 as usize).copied().unwrap_or(0.0);
            sums = [sums[0] + tap * left[at], sums[1] + tap * right[at]];
        }
        sums.map(|sum| sum * bandwidth)
    }
}
