//! Keeps each peak of the swarm at its true level.
//!
//! Partials that settle on one frequency add with arbitrary phases, so the peak would stay too loud or too soft. Here
//! the phases in each narrow band are eased towards the phase of their sum, or away from it, until the band's power is
//! the sum of its partials' powers. Each partial moves too little to hear.

use super::settings::MAX_SWARM;
use crate::math::lanes::{self, ComplexLanes, LANES, load, padded, store};
use crate::math::{Clock, MAX_CHANNELS, Random, TOP_HZ, cos_turns, mapped_zeros};
use crate::synthesis::segments::Segments;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use std::f32::consts::TAU;

const BAND_HZ: f32 = 30.0;
const SETTLING_SECONDS: f32 = 0.02;
/// The most that a phase is moved in a hop: a detune of under 4 Hz.
const MOST_STEP_TURNS: f32 = 0.02;
/// Bounds the push on a band whose partials have cancelled to under this share of their power.
const CANCELLED_SHARE: f32 = 0.01;

pub(super) struct PhaseBalance {
    level: Level,
    clock: Clock,
    channels: usize,
    /// The channel that is balanced in this hop. They take turns.
    channel: usize,
    /// Each partial's band, and its phasor in this channel.
    bands: Vec<[i32; LANES]>,
    phasors: [Vec<f32>; 2],
    /// In each band, the sum of the phasors and the sum of their powers.
    sums: Vec<[f32; 4]>,
    /// What each band's partials are eased towards.
    pulls: Vec<[f32; 2]>,
}

impl PhaseBalance {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let bands = (TOP_HZ / BAND_HZ) as usize + 2;
        Self {
            level,
            clock,
            channels,
            channel: 0,
            bands: mapped_zeros(MAX_SWARM / LANES),
            phasors: std::array::from_fn(|_| mapped_zeros(MAX_SWARM)),
            sums: vec![[0.0; 4]; bands],
            pulls: vec![[0.0; 2]; bands],
        }
    }

    pub(super) fn reset(&mut self) {
        self.channel = 0;
    }

    /// Steers the first `count` of the `tones`. `others` count in the sums, and are not moved.
    pub(super) fn steer<'a>(
        &mut self,
        tones: &mut Segments<MAX_CHANNELS>,
        count: usize,
        others: impl Iterator<Item = &'a Segments<MAX_CHANNELS>>,
        random: &mut Random,
    ) {
        self.channel = (self.channel + 1) % self.channels;
        let count = padded(count);
        let gains = &tones.end_gain[self.channel];
        // The bands' edges move each hop, so that no peak is split by one for long.
        let bands_per_turn = (BAND_HZ * self.clock.hop_seconds()).recip();
        let offset = random.uniform();
        let ease = self.clock.smoothing_step(SETTLING_SECONDS / self.channels as f32);
        let last = self.sums.len() - 1;
        let [re, im] = &mut self.phasors;
        dispatch!(self.level, simd => {
            let scale = lanes::peak(&gains[..count]).max(1e-12).recip();
            for (at, bands) in (0..count).step_by(LANES).zip(&mut self.bands) {
                let phase = load(simd, &tones.phase_turns, at) + load(simd, &tones.advance_turns, at);
                let phasor = ComplexLanes::phasor(phase).scaled(load(simd, gains, at) * scale);
                store(phasor.re, re, at);
                store(phasor.im, im, at);
                let band = load(simd, &tones.end_turns_per_hop, at).mul_add(bands_per_turn, offset);
                *bands = lanes::to_indices(band.max(0.0).min(last as f32));
            }
            // No partial reads the bands above its own, so those need no sums.
            let used = 1 + self.bands[..count / LANES].iter().flatten().fold(0, |highest, &band| highest.max(band)) as usize;
            let sums = &mut self.sums[..used];
            sums.fill([0.0; 4]);
            // Neighbouring partials mostly share a band. Reading from four places in turn keeps each addition from
            // stalling on the last.
            let bands = self.bands.as_flattened();
            let quarter = count / 4;
            for at in (0..quarter).flat_map(|at| [at, at + quarter, at + 2 * quarter, at + 3 * quarter]) {
                add(&mut sums[bands[at] as usize], re[at], im[at]);
            }
            for other in others {
                for at in 0..other.len {
                    let phase = other.phase_turns[at] + other.advance_turns[at];
                    let gain = other.end_gain[self.channel][at] * scale;
                    let band = (other.end_turns_per_hop[at] * bands_per_turn + offset) as usize;
                    if let Some(sum) = sums.get_mut(band.min(last)) {
                        add(sum, gain * cos_turns(phase), gain * cos_turns(phase - 0.25));
                    }
                }
            }
            for (pull, &[re, im, due, _]) in self.pulls.iter_mut().zip(&*sums) {
                let power = re * re + im * im;
                // A band that is all but cancelled needs the hardest push, or the swarm would be too soft on average.
                let strength = ease / TAU * (1.0 - power / (due + 1e-6)) / (power + CANCELLED_SHARE * due + 1e-6);
                *pull = [re * strength, im * strength];
            }
            for (at, &bands) in (0..count).step_by(LANES).zip(&self.bands) {
                let [pull_re, pull_im] = lanes::gather_pairs(simd, &self.pulls, bands);
                let turns = pull_im.mul_sub(load(simd, re, at), pull_re * load(simd, im, at));
                let turns = turns.max(-MOST_STEP_TURNS).min(MOST_STEP_TURNS);
                store(load(simd, &tones.advance_turns, at) + turns, &mut tones.advance_turns, at);
            }
        });
    }
}

#[inline(always)]
fn add(sum: &mut [f32; 4], re: f32, im: f32) {
    *sum = [sum[0] + re, sum[1] + im, sum[2] + re * re + im * im, sum[3]];
}
