//! The noise floor under a spectrum, read from the valleys between its peaks.
//!
//! A mean or a percentile would be lifted by close harmonics. Their valleys stay deep, and the valleys
//! of noise lie a known way below its mean. Valleys vary widely, so they are averaged in two ways and
//! the higher wins: broadly in frequency, which is quick, and long in time, which sees coloured noise.

use crate::math::lanes::{self, LANES, load, padded, store};
use crate::math::{Clock, rough_log2};
use fearless_simd::prelude::*;

/// Bins that share one value of the floor.
pub(super) const BLOCK_BINS: usize = 4;
/// How far the least of five Hann bins of white noise lies below their mean, on average, in log2.
const VALLEY_DEPTH_LOG2: f32 = 2.75;
/// The same for a spectrum that has been averaged over a few frames.
const LASTING_VALLEY_DEPTH_LOG2: f32 = 1.0;
/// How far the broad average reaches each way: in the bass, at the least, and in the treble.
const BROAD_HZ: f32 = 900.0;
const BROAD_BLOCKS: [usize; 2] = [4, 16];
const BROAD_MEMORY_FRAMES: f32 = 2.0;
/// Memory steadies the broad floor, but may not hold it further than this under and over a sound that has changed.
const BROAD_SLACK_LOG2: [f32; 2] = [1.2, 1.5];
const LASTING_SECONDS: f32 = 0.15;
/// Makes up for taking the lower of two valleys, and leans towards noise where the two floors agree.
const LASTING_MARGIN_LOG2: f32 = 1.0;
/// How far over this frame's valleys the lasting floor may count, and how far it may be remembered.
const LASTING_SLACK_LOG2: [f32; 2] = [5.0, 10.0];
/// -150 dB, under any real sound.
const LOWEST_POWER: f32 = 1e-15;

pub(super) struct Floor {
    blocks: usize,
    /// Each block's valley in log2, with the first and the last repeated beyond the ends.
    valleys: Vec<f32>,
    sums: Vec<f32>,
    /// The blocks that the broad average takes for each block, and one over their number.
    spans: Vec<(usize, usize, f32)>,
    broad_now_log2: Vec<f32>,
    broad_log2: Vec<f32>,
    lasting_log2: Vec<f32>,
    /// The share of the way that each average moves towards a frame.
    shares: [f32; 2],
    /// The mean power of a bin of noise, for each block.
    pub(super) power: Vec<f32>,
}

impl Floor {
    pub(super) fn new(bins: usize, bin_hz: f32, clock: Clock) -> Self {
        let blocks = ((bins - 2) / BLOCK_BINS).max(1);
        let span = |block: usize| {
            // Wider in the treble, where spectra are smoother.
            let least = ((BROAD_HZ / (BLOCK_BINS as f32 * bin_hz)) as usize).max(BROAD_BLOCKS[0]);
            let reach = (block / 3).clamp(least, least.max(BROAD_BLOCKS[1]));
            let (from, to) = (block.saturating_sub(reach).min(blocks - 1), (block + reach + 1).min(blocks));
            (from, to, 1.0 / (to - from) as f32)
        };
        let length = padded(bins.div_ceil(BLOCK_BINS) + LANES);
        let column = || vec![LOWEST_POWER.log2(); length];
        Self {
            blocks,
            valleys: vec![0.0; length + 2],
            sums: vec![0.0; blocks + 1],
            spans: (0..length).map(span).collect(),
            broad_now_log2: column(),
            broad_log2: column(),
            lasting_log2: column(),
            shares: [clock.lag(BROAD_MEMORY_FRAMES / bin_hz), clock.lag(LASTING_SECONDS)],
            power: vec![LOWEST_POWER; length],
        }
    }

    pub(super) fn reset(&mut self) {
        self.broad_log2.fill(LOWEST_POWER.log2());
        self.lasting_log2.fill(LOWEST_POWER.log2());
    }

    #[inline(always)]
    pub(super) fn update<S: Simd>(&mut self, simd: S, power: &[f32], lasting_power: &[f32]) {
        self.find_valleys(power, lasting_power);
        let [broad_share, lasting_share] = self.shares;
        let [up, down] = BROAD_SLACK_LOG2;
        for at in (0..self.power.len()).step_by(LANES) {
            let (now, broad) = (load(simd, &self.broad_now_log2, at), load(simd, &self.broad_log2, at));
            let broad = (now - broad).mul_add(broad_share, broad).max(now - up).min(now + down);
            store(broad, &mut self.broad_log2, at);

            let valleys = &self.valleys;
            let now =
                (load(simd, valleys, at) + load(simd, valleys, at + 1) + load(simd, valleys, at + 2)) * (1.0 / 3.0);
            let lasting = load(simd, &self.lasting_log2, at);
            // After a silence it starts from near the broad floor, and not from nothing.
            let lasting =
                (now - lasting).mul_add(lasting_share, lasting).max(broad - 2.0).min(now + LASTING_SLACK_LOG2[1]);
            store(lasting, &mut self.lasting_log2, at);
            let lasting = lasting.min(now + LASTING_SLACK_LOG2[0]) + LASTING_MARGIN_LOG2;
            store(lanes::exp2(broad.max(lasting)), &mut self.power, at);
        }
    }

    #[inline(always)]
    fn find_valleys(&mut self, power: &[f32], lasting_power: &[f32]) {
        let valleys = &mut self.valleys[1..=self.blocks];
        valleys.iter_mut().zip(valleys_log2(power)).for_each(|(valley, least)| *valley = least + VALLEY_DEPTH_LOG2);
        let mut sum = 0.0;
        for (entry, valley) in self.sums[1..].iter_mut().zip(&*valleys) {
            sum += valley;
            *entry = sum;
        }
        // Time fills the valleys of noise but not those of steady harmonics, so these need less allowance.
        for (valley, least) in valleys.iter_mut().zip(valleys_log2(lasting_power)) {
            *valley = valley.min(least + LASTING_VALLEY_DEPTH_LOG2);
        }
        let (first, last) = (self.valleys[1], self.valleys[self.blocks]);
        self.valleys[0] = first;
        self.valleys[self.blocks..].fill(last);
        for (now, &(from, to, weight)) in self.broad_now_log2.iter_mut().zip(&self.spans) {
            *now = (self.sums[to] - self.sums[from]) * weight;
        }
    }
}

/// The least power in each block and the bin after it.
#[inline(always)]
fn valleys_log2(power: &[f32]) -> impl Iterator<Item = f32> {
    // Bin 0 is left out: being real, it has deeper valleys than the rest.
    let blocks = power[1..].as_chunks::<BLOCK_BINS>().0;
    blocks.iter().zip(&blocks[1..]).map(|(bins, next)| {
        // The bits of positive numbers sort as the numbers do.
        let least = bins.iter().map(|power| power.to_bits()).fold(next[0].to_bits(), u32::min);
        rough_log2(f32::from_bits(least.max(LOWEST_POWER.to_bits())))
    })
}
