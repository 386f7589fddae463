//! The envelope follower, which turns a sound's level in decibels into a value from 0 to 1.

use crate::engine::Param;
use crate::math::{Clock, flushed, lerp};

/// The envelope runs from 0 to 1 between these levels.
const QUIET_DB: f32 = -54.0;
const LOUD_DB: f32 = -12.0;
/// About 22 ms. Over less, the power of a bass note would ripple with its waveform.
const MEAN_HOPS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct FollowerTimes {
    attack_seconds: f32,
    release_seconds: f32,
}

impl FollowerTimes {
    pub(super) fn new(value: impl Fn(Param) -> f32) -> Self {
        Self { attack_seconds: value(Param::EnvAttack) / 1000.0, release_seconds: value(Param::EnvRelease) / 1000.0 }
    }
}

#[derive(Default)]
pub(super) struct Follower(f32);

impl Follower {
    /// Takes a mean square that has no ripple, such as a frame's.
    pub(super) fn follow(&mut self, power: f32, times: FollowerTimes, clock: Clock) -> f32 {
        let loudness = ((10.0 * power.log10() - QUIET_DB) / (LOUD_DB - QUIET_DB)).clamp(0.0, 1.0);
        let seconds = if loudness > self.0 { times.attack_seconds } else { times.release_seconds };
        self.0 = flushed(lerp(self.0, loudness, clock.smoothing_step(seconds)));
        self.0
    }
}

#[derive(Default)]
pub(super) struct EnvelopeFollower {
    hop_powers: [f32; MEAN_HOPS],
    follower: Follower,
}

impl EnvelopeFollower {
    /// Takes the mean square of one hop of samples.
    pub(super) fn follow(&mut self, hop_power: f32, times: FollowerTimes, clock: Clock) -> f32 {
        self.hop_powers.rotate_left(1);
        self.hop_powers[MEAN_HOPS - 1] = hop_power;
        // The weights taper, which leaves less ripple than equal ones.
        let [oldest, older, newer, newest] = self.hop_powers;
        self.follower.follow((oldest + 2.0 * (older + newer) + newest) / 6.0, times, clock)
    }
}
