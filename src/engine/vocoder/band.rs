//! The phase rotation of each bin of one window that makes a grain continue the last one.
//!
//! A bin either continues its own phase in time or takes a neighbour's rotation, whichever path leads through the
//! stronger bins. That is Průša and Holighaus's order of integration, with Laroche and Dolson's identity locking along
//! frequency. The channels share the rotations, and so keep their stereo image.

use crate::math::{Complex, MAX_CHANNELS};

/// A bin whose power grows by this much at a hit belongs to the hit. The others are held notes, which run on through it.
const STRUCK_RATIO: f32 = 3.0;
/// Each block of this many bins has one gain that makes up for lost noise. The slope keeps white noise at its level.
const BLOCK_BINS: usize = 16;
const MAKE_UP_SLOPE: f32 = 0.9;
/// A slowed noise loses more. Down to this speed, the slope is multiplied by the speed to this power.
const SLOWEST_MAKE_UP_SPEED: f32 = 0.67;
const SPEED_EXPONENT: f32 = -1.5;
const MOST_MAKE_UP: f32 = 0.25;

pub(super) struct Band {
    bins: usize,
    /// Each channel's spectrum at the last grain, and their power.
    spectra: [Vec<Complex>; MAX_CHANNELS],
    power: Vec<f32>,
    /// The power at the last grain that was not at a hit.
    power_before_hit: Vec<f32>,
    was_at_hit: bool,
    /// Each bin's rotation from the source's own phase, and the rotation that it would have if it ignored its
    /// neighbours.
    rotations: Vec<Complex>,
    slips: Vec<Complex>,
    /// The power of the weakest bin on the path that each rotation came by.
    support: Vec<f32>,
    /// For each block of bins.
    gains: Vec<f32>,
}

impl Band {
    pub(super) fn new(most_bins: usize) -> Self {
        let complex = || vec![Complex::ZERO; most_bins];
        let real = || vec![0.0; most_bins];
        Self {
            bins: most_bins,
            spectra: [complex(), complex()],
            power: real(),
            power_before_hit: real(),
            was_at_hit: false,
            rotations: complex(),
            slips: complex(),
            support: real(),
            gains: vec![1.0; most_bins.div_ceil(BLOCK_BINS)],
        }
    }

    /// Starts with no rotation. It uses as many of the window's lowest bins as it has room for.
    pub(super) fn restart(&mut self, window_bins: usize) {
        self.bins = window_bins.min(self.power.len());
        self.power.fill(0.0);
        self.was_at_hit = false;
        self.rotations.fill(Complex::ONE);
    }

    pub(super) fn begin_grain(&mut self, is_at_hit: bool) {
        if !std::mem::replace(&mut self.was_at_hit, is_at_hit) {
            std::mem::swap(&mut self.power, &mut self.power_before_hit);
        }
        self.power[..self.bins].fill(0.0);
        self.support[..self.bins].fill(0.0);
        self.slips[..self.bins].fill(Complex::ZERO);
    }

    /// Measures the phase difference between the last grain and `wanted`, the spectrum one step before this grain in
    /// the source. `wanted` is `None` if the last grain was exactly that one.
    pub(super) fn compare(&mut self, channel: usize, wanted: Option<&[Complex]>) {
        let last = &self.spectra[channel][..self.bins];
        let pairs = last.iter().zip(wanted.unwrap_or(last));
        for ((slip, support), (last, wanted)) in self.slips.iter_mut().zip(&mut self.support).zip(pairs) {
            *slip += last * wanted.conj();
            *support += last.norm_sqr().min(wanted.norm_sqr());
        }
    }

    pub(super) fn hear(&mut self, channel: usize, spectrum: &[Complex]) {
        let spectrum = &spectrum[..self.bins];
        self.spectra[channel][..self.bins].copy_from_slice(spectrum);
        self.power.iter_mut().zip(spectrum).for_each(|(power, bin)| *power += bin.norm_sqr());
    }

    /// Finds this grain's rotations. Those of the lowest bins are `given`.
    pub(super) fn turn(&mut self, is_at_hit: bool, speed: f64, given: impl Iterator<Item = Complex>) {
        let bins = self.bins;
        let power = &self.power[..bins];
        let support = &mut self.support[..bins];
        let rotations = &mut self.rotations[..bins];
        for (rotation, slip) in rotations.iter_mut().zip(&mut self.slips) {
            *rotation *= *slip;
            *slip = *rotation;
        }
        if is_at_hit {
            for bin in 0..bins {
                let near = &self.power_before_hit[bin.saturating_sub(1)..bins.min(bin + 2)];
                if near.iter().all(|before| power[bin] > STRUCK_RATIO * before) {
                    (rotations[bin], support[bin]) = (Complex::ONE, power[bin]);
                }
            }
        }
        for ((rotation, support), given) in rotations.iter_mut().zip(support.iter_mut()).zip(given) {
            (*rotation, *support) = (given, f32::INFINITY);
        }
        let mut pass_on = |from: usize, to: usize| {
            let offered = support[from].min(power[from]);
            if offered > support[to] {
                (rotations[to], support[to]) = (rotations[from], offered);
            }
        };
        (1..bins).for_each(|bin| pass_on(bin - 1, bin));
        (1..bins).rev().for_each(|bin| pass_on(bin, bin - 1));
        for rotation in rotations {
            let power = rotation.norm_sqr();
            *rotation = if power.is_normal() { *rotation / power.sqrt() } else { Complex::ONE };
        }
        if is_at_hit { self.gains.fill(1.0) } else { self.make_up_noise(speed as f32) }
    }

    /// Grains of noise do not overlap coherently, and so lose power. The loss is estimated from how far the bins'
    /// rotations differ from those that each would have had alone.
    fn make_up_noise(&mut self, speed: f32) {
        let slope = MAKE_UP_SLOPE * speed.clamp(SLOWEST_MAKE_UP_SPEED, 1.0).powf(SPEED_EXPONENT);
        let blocks = self.rotations[..self.bins].chunks(BLOCK_BINS).zip(self.slips.chunks(BLOCK_BINS));
        for (gain, (rotations, carried)) in self.gains.iter_mut().zip(blocks) {
            let mut agreed = f32::MIN_POSITIVE;
            let mut total = f32::MIN_POSITIVE;
            for (rotation, carried) in rotations.iter().zip(carried) {
                agreed += (rotation * carried.conj()).re;
                total += carried.norm_sqr().sqrt();
            }
            *gain = 1.0 + (slope * (1.0 - agreed / total)).clamp(0.0, MOST_MAKE_UP);
        }
    }

    /// The power-weighted sum of the rotations of a bin and its two neighbours.
    pub(super) fn rotation_around(&self, bin: usize) -> Complex {
        (bin.saturating_sub(1)..self.bins.min(bin + 2)).map(|bin| self.rotations[bin] * self.power[bin]).sum()
    }

    /// Writes what turning adds to a channel's spectrum. `share` says how much of each bin is this band's.
    pub(super) fn write_change(&self, channel: usize, share: impl Fn(f32) -> f32, change: &mut [Complex]) {
        let (own, rest) = change.split_at_mut(self.bins);
        for (bin, ((change, heard), rotation)) in
            own.iter_mut().zip(&self.spectra[channel]).zip(&self.rotations).enumerate()
        {
            *change = heard * (rotation * self.gains[bin / BLOCK_BINS] - 1.0) * share(bin as f32);
        }
        rest.fill(Complex::ZERO);
    }
}
