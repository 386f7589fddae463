//! The swarm's loudness, which partials of the cloud sound, and the gains of the equal ones.

use super::axis::BASS_HZ;
use super::partials::{Partials, order, spread_indices};
use super::settings::{Follow, SwarmSettings};
use crate::math::lanes::{self, LANES, load, padded, splat, store};
use crate::math::{Clock, MAX_CHANNELS, SILENT_POWER, glide, lerp};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// -18 dBFS: a drone's mean square, and the input's at which every partial sounds.
const FULL_POWER: f32 = 0.015_85;
/// When following by count, this many sound however quiet the input is.
const FEWEST_SOUNDING: f32 = 4.0;
/// Stepping by this share of the ranks picks partials evenly from all over the spectrum.
const RANK_STRIDE: f32 = std::f32::consts::SQRT_2 - 1.0;
const SWITCH_SECONDS: f32 = 0.02;
/// The equal partials' bass is fully centred from a `clarity` of one over this.
const NARROWING_PER_CLARITY: f32 = 4.0;
/// Bounds the gain of a channel in which next to no equal partial sounds.
const LEAST_ENERGY: f32 = 0.05;

pub(super) struct Voicing {
    level: Level,
    clock: Clock,
    channels: usize,
    /// How far the swarm has turned into a drone.
    drone_share: f32,
    sounding_share: f32,
    power: [f32; MAX_CHANNELS],
    is_sounding: bool,
}

impl Voicing {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            level,
            clock,
            channels,
            drone_share: 0.0,
            sounding_share: 1.0,
            power: [0.0; MAX_CHANNELS],
            is_sounding: false,
        }
    }

    pub(super) fn silence(&mut self, partials: &mut Partials) {
        if std::mem::take(&mut self.is_sounding) {
            partials.tones.end_gain.iter_mut().for_each(|gains| gains.fill(0.0));
        }
        self.power = [0.0; MAX_CHANNELS];
        self.drone_share = 0.0;
        self.sounding_share = 1.0;
    }

    /// Sets the drone's fade to its end, so that a drone starts at full level.
    pub(super) fn prepare(&mut self, follow: Follow) {
        self.drone_share = f32::from(follow == Follow::Off);
    }

    pub(super) fn rms(&self) -> f32 {
        (self.power.iter().sum::<f32>() / self.channels as f32).sqrt()
    }

    pub(super) fn total_power(&self) -> f32 {
        self.power.iter().sum()
    }

    pub(super) fn sounding_share(&self) -> f32 {
        self.sounding_share
    }

    /// Sets the loudness for the end of the hop, and returns whether the hop has any sound.
    pub(super) fn follow(
        &mut self,
        input_power: [f32; MAX_CHANNELS],
        &SwarmSettings { follow, thinning, .. }: &SwarmSettings,
    ) -> bool {
        let was_sounding = self.rms().powi(2) > SILENT_POWER;
        let share = self.clock.smoothing_step(SWITCH_SECONDS);
        glide(&mut self.drone_share, f32::from(follow == Follow::Off), share);
        for (power, input) in self.power.iter_mut().zip(input_power).take(self.channels) {
            *power = (input.sqrt() * (1.0 - self.drone_share) + FULL_POWER.sqrt() * self.drone_share).powi(2);
        }
        // As in the paper's equation 4, the number of sounding partials follows the amplitude. Their gain makes up the
        // rest of the level.
        let sounding_share =
            if follow == Follow::Count { lerp(1.0, (self.rms() / FULL_POWER.sqrt()).min(1.0), thinning) } else { 1.0 };
        glide(&mut self.sounding_share, sounding_share, if was_sounding { share } else { 1.0 });
        was_sounding || self.rms().powi(2) > SILENT_POWER
    }

    /// `count` of the partials stay after this hop, and the equal ones have `equal_power_share` of the power.
    pub(super) fn set_gains(
        &mut self,
        partials: &mut Partials,
        count: usize,
        settings: &SwarmSettings,
        equal_power_share: f32,
    ) {
        let Partials { pan, tones, is_air, carries, .. } = partials;
        let had = tones.len;
        let carries = &mut carries[..padded(tones.len)];
        let sounding = (self.sounding_share * count as f32).max(FEWEST_SOUNDING);
        // Past a quarter turn the channels are out of phase, which is what makes full width uncorrelated.
        let spread_turns = if self.channels > 1 { settings.width / 4.0 } else { 0.0 };
        let narrowing = (NARROWING_PER_CLARITY * settings.clarity).min(1.0);
        let [bass, treble] = BASS_HZ.map(|hz| hz * self.clock.hop_seconds());
        dispatch!(self.level, simd => {
            carries.fill(1.0);
            for at in (0..had).step_by(LANES).filter(|_| self.sounding_share < 1.0) {
                let rank = order(simd, at, RANK_STRIDE) * count as f32;
                store((splat(simd, sounding) - rank).max(0.0).min(1.0), carries, at);
            }
            carries[had..].fill(0.0);
            if count < had {
                fade_out_surplus(&mut carries[..had], count);
            }
            for (channel, gains) in tones.end_gain.iter_mut().enumerate().take(self.channels) {
                let gains = &mut gains[..padded(had)];
                let centre_turns = [0.125, -0.125][channel];
                if equal_power_share == 0.0 {
                    gains.fill(0.0);
                    continue;
                }
                for at in (0..had).step_by(LANES) {
                    let in_bass = ((load(simd, &tones.end_turns_per_hop, at) - treble) * (bass - treble).recip()).max(0.0).min(1.0);
                    let pan = load(simd, pan, at) * in_bass.mul_add(-narrowing, 1.0);
                    let sounds = load(simd, carries, at) * (splat(simd, 1.0) - load(simd, is_air, at));
                    store(lanes::cos_turns(pan.mul_add(spread_turns, centre_turns)) * sounds, gains, at);
                }
                let energy = lanes::energy(gains).max(LEAST_ENERGY);
                let scale = (2.0 * equal_power_share * self.power[channel] / energy).sqrt();
                gains.iter_mut().for_each(|gain| *gain *= scale);
            }
            carries.iter_mut().zip(is_air.iter()).for_each(|(carries, is_air)| *carries = carries.powi(2) * is_air);
        });
        self.is_sounding = true;
    }
}

fn fade_out_surplus(gains: &mut [f32], count: usize) {
    let mut next = 0;
    for kept in spread_indices(count, gains.len()) {
        gains[next..kept].fill(0.0);
        next = kept + 1;
    }
    gains[next..].fill(0.0);
}
