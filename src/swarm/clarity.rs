//! Turns the controls into the rates and shares of the weighted partials, whose amplitudes follow the sound.
//!
//! `clarity` turns the paper's equal partials into two weighted kinds. Flocks of four play the sound's peaks. The air
//! plays its noise, and the loose power: the part of each peak that weak attraction or strong repulsion takes from its
//! flock.

use super::forces::{Forces, long_range_share, pull_per_second};
use super::settings::{MAX_FLOCKS, MEMBERS, SwarmSettings};
use crate::math::{Clock, lerp, smoothstep};

/// From the first `clarity` up every partial is weighted. From the second, flocks begin to lock to their peaks' phases.
const ALL_WEIGHTED_FROM: f32 = 0.8;
const LOCKING_FROM: f32 = 0.5;
/// Above this attraction the flocks' lag shrinks to nothing, so that full pull is the sound itself.
const INSTANT_FROM: f32 = 0.8;
/// At this rate of pull, a flock follows half of its peak's frequency movement at once, with no lag.
const HALF_RIDE_PER_SECOND: f32 = 3.0;
/// The time constant of the weights at a `resistance` of about 60%, and what the lowest `reach` adds to it for the
/// flocks.
const WEIGHT_SECONDS: f32 = 0.35;
const CAUGHT_SECONDS: f32 = 1.5;
/// How far a flock's outer members fly from their peak, as a share of its frequency.
const REPELLED_DETUNE: f32 = 0.06;
const LOOSE_DETUNE: f32 = 0.02;
/// How widely loose power is spread under no pull, and under full repulsion, in steps of the axis.
const WHISPER_STEPS: f32 = 8.0;
const REPELLED_STEPS: f32 = 2.0;
/// The weighted sound fades in as the air goes from the first to the second share of the cloud. Otherwise the air's
/// first lone partial would play all of its power, wherever it happened to be.
const LEAST_AIR_SHARES: [f32; 2] = [0.015, 0.05];
/// All flocks are in use once a quarter of the partials are weighted. Otherwise low `clarity` would add only noise.
const FLOCKS_PER_WEIGHTED_SHARE: f32 = 4.0;
/// Keeps the peaks nearly whole over the top of `attraction`, where even a little loose power is heard as breath.
const LOOSENING_EXPONENT: f32 = 2.2;
/// Full repulsion moves this share of each peak's power to the air. The exponent keeps moderate repulsion a chorus, and
/// not a hiss.
const SHAKEN_SHARE: f32 = 0.9;
pub(crate) const SHAKING_EXPONENT: i32 = 3;
/// Gives the low end of `repulsion` more travel, where slow beats are told apart.
const DETUNE_EXPONENT: f32 = 1.2;
/// A little `resistance` must bring the lag back, or there would be no glides at full pull.
const INSTANT_FREEDOM_EXPONENT: i32 = 4;
/// Small, so that moderate inertia does not leave a flock out of tune behind a vibrato.
const RIDE_INERTIA_EXPONENT: f32 = 0.15;
/// The phase lock sets in late in `clarity`'s travel, since a firm one holds the members together and stops their
/// chorus.
const LOCK_EXPONENT: i32 = 6;
/// Only a really low `reach` slows the flocks' weights, so that the default follows a melody.
const CAUGHT_EXPONENT: i32 = 3;
/// -60 dB. An old weight is never scaled to nothing, so a flock can still glide out of a near silence.
const LEAST_KEPT_SHARE: f32 = 1e-6;

/// Shares run from 0 to 1. A step is the share of the way that is covered in a hop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clarity {
    /// The share of the cloud's partials that is still equal, and their share of the power.
    pub(super) equal_share: f32,
    pub(super) equal_power_share: f32,
    pub(super) flocks: usize,
    /// The share of each peak's power that its flock holds.
    pub(super) held_share: f32,
    /// How widely loose power is spread, in steps of the axis.
    pub(super) blur_steps: f32,
    pub(super) detune_share: f32,
    pub(super) flight_step: f32,
    /// The share of its peak's frequency movement that a flock follows at once.
    pub(super) ride_share: f32,
    pub(super) lock_step: f32,
    pub(super) air_weight_step: f32,
    pub(super) flock_weight_step: f32,
    pub(super) long_range_share: f32,
    /// From 0 to 1: how fully `kept_share` cancels a rise in power.
    yield_exponent: f32,
    gate_kept_share: f32,
}

impl Clarity {
    pub(super) fn new(settings: &SwarmSettings, Forces { attraction, repulsion }: Forces, clock: Clock) -> Self {
        let equal_share = (1.0 - settings.clarity / ALL_WEIGHTED_FROM).max(0.0);
        let flocks = (settings.count / (2 * MEMBERS)).min(MAX_FLOCKS) as f32
            * (FLOCKS_PER_WEIGHTED_SHARE * (1.0 - equal_share)).min(1.0);
        let freedom = settings.freedom();
        let slack = 1.0 - attraction;
        let least_rate = settings.magnet.pull_per_second().max(settings.flock_pull_per_second);
        let rate = pull_per_second(attraction).max(least_rate) * freedom;
        let instant = smoothstep((attraction - INSTANT_FROM) / (1.0 - INSTANT_FROM)).powi(2)
            * freedom.powi(INSTANT_FREEDOM_EXPONENT);
        let flight_step = lerp(clock.smoothing_step(rate.recip()), 1.0, instant);
        let weight_seconds = WEIGHT_SECONDS * settings.resistance.powi(2) / (1.0 - settings.resistance);
        let long_range_share = long_range_share(settings.reach);
        let airiness =
            smoothstep((1.0 - equal_share - LEAST_AIR_SHARES[0]) / (LEAST_AIR_SHARES[1] - LEAST_AIR_SHARES[0]));
        Self {
            equal_share,
            equal_power_share: lerp(1.0, equal_share * equal_share, airiness),
            flocks: flocks.ceil() as usize,
            held_share: (1.0 - slack.powf(LOOSENING_EXPONENT))
                * (1.0 - SHAKEN_SHARE * repulsion.powi(SHAKING_EXPONENT)),
            blur_steps: (WHISPER_STEPS * slack * slack + REPELLED_STEPS * repulsion) * settings.magnet.spread_share(),
            detune_share: REPELLED_DETUNE * repulsion.powf(DETUNE_EXPONENT) + LOOSE_DETUNE * slack * slack,
            flight_step,
            ride_share: rate / (rate + HALF_RIDE_PER_SECOND) * settings.response(clock).powf(RIDE_INERTIA_EXPONENT),
            lock_step: flight_step
                * smoothstep((settings.clarity - LOCKING_FROM) / (1.0 - LOCKING_FROM)).powi(LOCK_EXPONENT),
            air_weight_step: clock.smoothing_step(weight_seconds),
            flock_weight_step: clock
                .smoothing_step(weight_seconds + CAUGHT_SECONDS * (1.0 - long_range_share).powi(CAUGHT_EXPONENT)),
            long_range_share,
            yield_exponent: (1.0 - settings.resistance) * long_range_share,
            gate_kept_share: settings.gate_kept_share,
        }
    }

    /// The factor on the old weights when the sound's power changes. Weights are shares of that power, so they must
    /// shrink as it rises, or the faint end of an "s" would whistle through the vowel after it.
    pub(super) fn kept_share(&self, last_power: f32, power: f32) -> f32 {
        let share =
            if power > last_power { (last_power / power).max(LEAST_KEPT_SHARE).powf(self.yield_exponent) } else { 1.0 };
        share * self.gate_kept_share
    }
}
