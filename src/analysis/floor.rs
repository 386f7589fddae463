//! The noise floor under a spectrum, read from the valleys between its peaks.
//!
//! A mean or a percentile would be lifted by close harmonics. Their valleys stay deep, and the valleys
//! of noise lie a known way below its mean.

use crate::math::lanes::{self, LANES, load, padded, store};
use crate::math::{rough_log2, tune};
use fearless_simd::prelude::*;

/// Bins that share one value of the floor.
pub(super) const BLOCK_BINS: usize = 4;
/// How far the least of five Hann bins of white noise lies below their mean, on average, in log2.
const VALLEY_DEPTH_LOG2: f32 = 2.75;
/// -150 dB, under any real sound.
const LOWEST_POWER: f32 = 1e-15;

pub(super) struct Floor {
    /// Running sums of each block's valley, in log2.
    sums: Vec<f32>,
    /// The blocks that are averaged for each block, and one over their number.
    spans: Vec<(usize, usize, f32)>,
    current_log2: Vec<f32>,
    settled_log2: Vec<f32>,
    /// The mean power of a bin of noise, for each block.
    pub(super) power: Vec<f32>,
}

impl Floor {
    pub(super) fn new(bins: usize) -> Self {
        let blocks = ((bins - 2) / BLOCK_BINS).max(1);
        let span = |block: usize| {
            // Narrow in the bass, where spectra are steep, and wider above for a steadier estimate.
            let reach = (block / tune(0, 3.0) as usize).clamp(tune(1, 2.0) as usize, tune(2, 8.0) as usize);
            let (from, to) = (block.saturating_sub(reach).min(blocks - 1), (block + reach + 1).min(blocks));
            (from, to, 1.0 / (to - from) as f32)
        };
        let length = padded(bins.div_ceil(BLOCK_BINS) + LANES);
        Self {
            sums: vec![0.0; blocks + 1],
            spans: (0..length).map(span).collect(),
            current_log2: vec![0.0; length],
            settled_log2: vec![LOWEST_POWER.log2(); length],
            power: vec![LOWEST_POWER; length],
        }
    }

    pub(super) fn reset(&mut self) {
        self.settled_log2.fill(LOWEST_POWER.log2());
    }

    /// `settling` is the share of the way that the floor's memory moves towards this frame.
    #[inline(always)]
    pub(super) fn update<S: Simd>(&mut self, simd: S, power: &[f32], settling: f32) {
        let mut sum = 0.0;
        // Bin 0 is left out: being real, it has deeper valleys than the rest.
        for (entry, bins) in self.sums[1..].iter_mut().zip(power[1..].windows(BLOCK_BINS + 1).step_by(BLOCK_BINS)) {
            // The bits of positive numbers sort as the numbers do.
            let valley = bins.iter().map(|power| power.to_bits()).fold(u32::MAX, u32::min);
            sum += rough_log2(f32::from_bits(valley.max(LOWEST_POWER.to_bits())));
            *entry = sum;
        }
        for (current, &(from, to, weight)) in self.current_log2.iter_mut().zip(&self.spans) {
            *current = (self.sums[to] - self.sums[from]) * weight + VALLEY_DEPTH_LOG2;
        }
        let (up, down) = (tune(3, 1.0), tune(4, 2.0));
        for at in (0..self.power.len()).step_by(LANES) {
            let (current, settled) = (load(simd, &self.current_log2, at), load(simd, &self.settled_log2, at));
            // Memory steadies the floor, but may not hold it far from a sound that has changed.
            let settled = (current - settled).mul_add(settling, settled).max(current - up).min(current + down);
            store(settled, &mut self.settled_log2, at);
            store(lanes::exp2(settled), &mut self.power, at);
        }
    }
}
