//! The noise floor under a spectrum, read from the valleys between its peaks.
//!
//! A mean or a percentile would be lifted by close harmonics. The valleys between harmonics stay deep, and those of
//! noise lie a known distance below its mean. Valleys vary widely, so two averages are taken and the higher is used.
//! The broad one runs over frequency, and reacts quickly. The lasting one runs over time, and follows coloured noise.

use super::tonality::{OCTAVES, OCTAVES_HZ};
use crate::math::Clock;
use crate::math::lanes::{self, LANES, Lanes, load, padded, splat, store};
use fearless_simd::prelude::*;

/// Bins that share one value of the floor.
pub(super) const BLOCK_BINS: usize = 4;
/// How far the least of five Hann bins of white noise lies below their mean, on average, in log2.
const VALLEY_DEPTH_LOG2: f32 = 2.75;
/// The same for a spectrum that has been averaged over a few frames.
const LASTING_VALLEY_DEPTH_LOG2: f32 = 1.0;
/// The broad average reaches at least this far each way. It is never under the first number of blocks, and widens to
/// the second in the treble.
const BROAD_HZ: f32 = 900.0;
const BROAD_BLOCKS: [usize; 2] = [4, 16];
const BROAD_MEMORY_FRAMES: f32 = 2.0;
/// The broad floor is smoothed over time, but may lag only this far under and over its present value.
const BROAD_SLACK_LOG2: [f32; 2] = [1.2, 1.5];
const LASTING_SECONDS: f32 = 0.15;
/// Raises the lasting floor. That offsets taking the lower of two valleys, and favours noise where the two floors
/// agree.
const LASTING_MARGIN_LOG2: f32 = 1.0;
/// How far the lasting floor may exceed this frame's valleys: where it is used, and where it is stored.
const LASTING_SLACK_LOG2: [f32; 2] = [5.0, 10.0];
/// -150 dB, under any real sound.
const LOWEST_POWER: f32 = 1e-15;
/// The lasting floor is never further than this under the broad one, or it would take long to rise out of a silence.
const LASTING_UNDER_BROAD_LOG2: f32 = 2.0;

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
    /// The same, lowered in the octaves that `Tonality` finds tonal.
    pub(super) relieved: Vec<f32>,
    /// The floor's geometric mean over the whole spectrum.
    pub(super) background: f32,
    octave_ends: [usize; OCTAVES],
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
            sums: vec![0.0; padded(blocks) + 1],
            spans: (0..length).map(span).collect(),
            broad_now_log2: column(),
            broad_log2: column(),
            lasting_log2: column(),
            shares: [clock.smoothing_step(BROAD_MEMORY_FRAMES / bin_hz), clock.smoothing_step(LASTING_SECONDS)],
            power: vec![LOWEST_POWER; length],
            relieved: vec![LOWEST_POWER; length],
            background: LOWEST_POWER,
            octave_ends: std::array::from_fn(|octave| {
                OCTAVES_HZ
                    .get(octave + 1)
                    .map_or(length, |hz| length.min((hz / (BLOCK_BINS as f32 * bin_hz) + 0.5) as usize))
            }),
        }
    }

    pub(super) fn reset(&mut self) {
        self.broad_log2.fill(LOWEST_POWER.log2());
        self.lasting_log2.fill(LOWEST_POWER.log2());
    }

    #[inline(always)]
    pub(super) fn update<S: Simd>(&mut self, simd: S, power: &[f32], lasting_power: &[f32]) {
        self.find_valleys(simd, power, lasting_power);
        self.background = (self.sums[self.blocks] / self.blocks as f32).exp2();
        let [broad_share, lasting_share] = self.shares;
        let [up, down] = BROAD_SLACK_LOG2;
        for at in (0..self.power.len()).step_by(LANES) {
            let now = load(simd, &self.broad_now_log2, at);
            let broad = load(simd, &self.broad_log2, at);
            let broad = (now - broad).mul_add(broad_share, broad).max(now - up).min(now + down);
            store(broad, &mut self.broad_log2, at);

            let valleys = &self.valleys;
            let now =
                (load(simd, valleys, at) + load(simd, valleys, at + 1) + load(simd, valleys, at + 2)) * (1.0 / 3.0);
            let lasting = load(simd, &self.lasting_log2, at);
            // After a silence it starts from near the broad floor, and not from nothing.
            let lasting = (now - lasting)
                .mul_add(lasting_share, lasting)
                .max(broad - LASTING_UNDER_BROAD_LOG2)
                .min(now + LASTING_SLACK_LOG2[1]);
            store(lasting, &mut self.lasting_log2, at);
            let lasting = lasting.min(now + LASTING_SLACK_LOG2[0]) + LASTING_MARGIN_LOG2;
            store(lanes::exp2(broad.max(lasting)), &mut self.power, at);
        }
    }

    /// Lowers each octave's floor by its `relief`, but not under `background`, which is the safest measure of true
    /// noise.
    #[inline(always)]
    pub(super) fn relieve(&mut self, relief: &[f32; OCTAVES]) {
        let mut from = 0;
        let lowest = self.background;
        for (&to, relief) in self.octave_ends.iter().zip(relief) {
            for (relieved, &power) in self.relieved[from..to].iter_mut().zip(&self.power[from..to]) {
                *relieved = (power * relief).max(lowest).min(power);
            }
            from = to;
        }
    }

    #[inline(always)]
    fn find_valleys<S: Simd>(&mut self, simd: S, power: &[f32], lasting_power: &[f32]) {
        let mut sum = 0.0;
        for at in (0..self.blocks).step_by(LANES) {
            let valleys = valleys_log2(simd, power, at) + VALLEY_DEPTH_LOG2;
            let sums = running_sums(valleys);
            store(sums + sum, &mut self.sums, 1 + at);
            sum += sums[LANES - 1];
            // Averaging over time fills the valleys of noise but not those of steady harmonics, so the correction is
            // smaller.
            let lasting = valleys_log2(simd, lasting_power, at) + LASTING_VALLEY_DEPTH_LOG2;
            store(valleys.min(lasting), &mut self.valleys, 1 + at);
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
fn valleys_log2<S: Simd>(simd: S, power: &[f32], block: usize) -> Lanes<S> {
    // Bin 0 is left out: being real, it has deeper valleys than the rest.
    let power = &power[1 + BLOCK_BINS * block..][..BLOCK_BINS * LANES + 1];
    let mut pairs = [splat(simd, 0.0); BLOCK_BINS];
    for (n, pair) in pairs.iter_mut().enumerate() {
        *pair = load(simd, power, n * LANES).min(load(simd, power, n * LANES + 1));
    }
    let least = least_of_two(least_of_two(pairs[0], pairs[1]), least_of_two(pairs[2], pairs[3]));
    lanes::rough_log2(least.max(LOWEST_POWER))
}

/// The lesser of each two neighbours in both vectors.
#[inline(always)]
fn least_of_two<S: Simd>(early: Lanes<S>, late: Lanes<S>) -> Lanes<S> {
    let (even, odd) = early.deinterleave(late);
    even.min(odd)
}

#[inline(always)]
fn running_sums<S: Simd>(values: Lanes<S>) -> Lanes<S> {
    let sums = values + values.shift_elements_right::<1>(0.0);
    let sums = sums + sums.shift_elements_right::<2>(0.0);
    let sums = sums + sums.shift_elements_right::<4>(0.0);
    sums + sums.shift_elements_right::<8>(0.0)
}
