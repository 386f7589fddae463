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
}

impl Clarity {
    pub(super) fn new(settings: &SwarmSettings, Forces { attraction, repulsion }: Forces, clock: Clock) -> Self {
        let equal_share = (1.0 - settings.clarity / ALL_WEIGHTED_FROM).max(0.0);
        let flocks = (settings.count / (2 * MEMBERS)).min(MAX_FLOCKS) as f32 * (4.0 * (1.0 - equal_share)).min(1.0);
        let (freedom, slack) = (settings.freedom(), 1.0 - attraction);
        let rate = pull_per_second(attraction).max(settings.magnet.pull_per_second()) * freedom;
        let instant = smoothstep((attraction - INSTANT_FROM) / (1.0 - INSTANT_FROM)).powi(2) * freedom.powi(4);
        let flight_step = lerp(clock.lag(rate.recip()), 1.0, instant);
        let weight_seconds = WEIGHT_SECONDS * settings.resistance.powi(2) / (1.0 - settings.resistance);
        let long_range_share = long_range_share(settings.reach);
        Self {
            equal_share,
            equal_power_share: equal_share * equal_share,
            flocks: flocks.ceil() as usize,
            held_share: (1.0 - slack.powf(2.2)) * (1.0 - 0.9 * repulsion.powi(3)),
            blur_steps: (WHISPER_STEPS * slack * slack + REPELLED_STEPS * repulsion) * settings.magnet.spread_share(),
            detune_share: REPELLED_DETUNE * repulsion.powf(1.2) + LOOSE_DETUNE * slack * slack,
            flight_step,
            ride_share: rate / (rate + HALF_RIDE_PER_SECOND) * settings.response(clock).powf(0.15),
            lock_step: flight_step * smoothstep((settings.clarity - LOCKING_FROM) / (1.0 - LOCKING_FROM)).powi(6),
            air_weight_step: clock.lag(weight_seconds),
            flock_weight_step: clock.lag(weight_seconds + CAUGHT_SECONDS * (1.0 - long_range_share).powi(3)),
            long_range_share,
            yield_exponent: (1.0 - settings.resistance) * long_range_share,
        }
    }

    /// What is left of the old weights when the sound's power changes. They must not swell with a louder
    /// sound, or the faint end of an "s" would whistle through the vowel after it.
    pub(super) fn kept_share(&self, last_power: f32, power: f32) -> f32 {
        if power > last_power { (last_power / power).max(1e-6).powf(self.yield_exponent) } else { 1.0 }
    }
}
