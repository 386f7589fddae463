//! What the controls mean to partials that carry weight.
//!
//! `clarity` turns the paper's equal partials into two kinds. Flocks of four carry the sound's peaks. The
//! air carries its noise, and whatever the forces have shaken loose from the peaks.

use super::forces::{Forces, long_range_share, pull_per_second};
use super::{MAX_FLOCKS, MEMBERS, SwarmSettings};
use crate::math::{Clock, lerp, smoothstep};

/// From this clarity up every partial carries weight, and from the second they begin to lock in phase.
const ALL_WEIGHTED_FROM: f32 = 0.8;
const LOCKING_FROM: f32 = 0.5;
/// Above this attraction the flocks' lag shrinks to nothing, so that full pull is the sound itself.
const INSTANT_FROM: f32 = 0.8;
/// At this rate of pull a flock rides half of its peak's vibrato.
const HALF_RIDE_PER_SECOND: f32 = 3.0;
/// The weights' time constant at a `resistance` of about 60%, and what no `reach` adds to the flocks'.
const WEIGHT_SECONDS: f32 = 0.35;
const CAUGHT_SECONDS: f32 = 1.5;
/// How far a flock's outer members fly from their peak, as a share of its frequency.
const REPELLED_DETUNE: f32 = 0.06;
const LOOSE_DETUNE: f32 = 0.02;
/// How widely loose power is spread under no pull, and under full repulsion, in steps of the axis.
const WHISPER_STEPS: f32 = 8.0;
const REPELLED_STEPS: f32 = 2.0;
/// Weight fades in while the air has between these shares of the cloud. The first lone partial of the air would
/// otherwise play all of its power, wherever it happens to be.
const LEAST_AIR_SHARES: [f32; 2] = [0.015, 0.05];
/// All flocks are in play once a quarter of the partials carry weight, or the first weight would all be noise.
const FLOCKS_PER_WEIGHTED_SHARE: f32 = 4.0;
/// Keeps the peaks nearly whole over the top of `attraction`, where even a little loose power is heard as breath.
const LOOSENING_EXPONENT: f32 = 2.2;
/// Full repulsion shakes this share loose. The exponent keeps moderate repulsion a chorus, and not a hiss.
const SHAKEN_SHARE: f32 = 0.9;
pub(crate) const SHAKING_EXPONENT: i32 = 3;
/// Gives the low end of `repulsion` more travel, where slow beats are told apart.
const DETUNE_EXPONENT: f32 = 1.2;
/// A little `resistance` must bring the lag back, or there would be no glides at full pull.
const INSTANT_FREEDOM_EXPONENT: i32 = 4;
/// Small, so that moderate inertia does not leave a flock out of tune behind a vibrato.
const RIDE_INERTIA_EXPONENT: f32 = 0.15;
/// The lock sets in late, since a firm one holds the members together and stops their chorus.
const LOCK_EXPONENT: i32 = 6;
/// Only a really low `reach` holds weights back, so that the default follows a melody.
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
    pub(super) blur_steps: f32,
    pub(super) detune_share: f32,
    pub(super) flight_step: f32,
    pub(super) ride_share: f32,
    pub(super) lock_step: f32,
    pub(super) air_weight_step: f32,
    pub(super) flock_weight_step: f32,
    pub(super) long_range_share: f32,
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
        let flight_step = lerp(clock.lag(rate.recip()), 1.0, instant);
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
            air_weight_step: clock.lag(weight_seconds),
            flock_weight_step: clock
                .lag(weight_seconds + CAUGHT_SECONDS * (1.0 - long_range_share).powi(CAUGHT_EXPONENT)),
            long_range_share,
            yield_exponent: (1.0 - settings.resistance) * long_range_share,
            gate_kept_share: settings.gate_kept_share,
        }
    }

    /// What is left of the old weights when the sound's power changes. They must not swell with a louder
    /// sound, or the faint end of an "s" would whistle through the vowel after it.
    pub(super) fn kept_share(&self, last_power: f32, power: f32) -> f32 {
        let share =
            if power > last_power { (last_power / power).max(LEAST_KEPT_SHARE).powf(self.yield_exponent) } else { 1.0 };
        share * self.gate_kept_share
    }
}
