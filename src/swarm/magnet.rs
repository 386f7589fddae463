//! The magnet: one point that gathers the swarm or drives it away.

use super::axis::{hz_at, position_of};

const FULL_PULL_PER_SECOND: f32 = 50.0;
/// A full magnet leaves the swarm this share of its spread, or it would be one sine of random level.
const TIGHTEST_SHARE: f32 = 0.02;
/// How wide a hole a full magnet clears on each side, in steps of the axis.
const CLEARED_STEPS: f32 = 50.0;
/// A repelling magnet moves what lies within this many times `CLEARED_STEPS`. Under 2, partials would change their
/// order.
const REPELLING_REACH: f32 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Magnet {
    /// From -1, which repels, to 1.
    pub(crate) strength: f32,
    pub(crate) hz: f32,
}

impl Magnet {
    pub(super) fn pull_per_second(self) -> f32 {
        FULL_PULL_PER_SECOND * self.strength.abs()
    }

    /// The factor by which it shrinks the distance between two partials.
    pub(super) fn spread_share(self) -> f32 {
        1.0 - self.strength.max(0.0) * (1.0 - TIGHTEST_SHARE)
    }

    /// The position that it moves this one to. Partials keep their order.
    #[inline(always)]
    pub(super) fn moved(self, position: f32) -> f32 {
        if self.strength == 0.0 {
            return position;
        }
        let distance = position - position_of(self.hz);
        if self.strength > 0.0 {
            position - distance * (1.0 - self.spread_share())
        } else {
            let nearness = (1.0 - distance.abs() / (REPELLING_REACH * CLEARED_STEPS)).max(0.0);
            position + (CLEARED_STEPS * self.strength * nearness * nearness).copysign(distance)
        }
    }

    pub(super) fn moved_hz(self, hz: f32) -> f32 {
        if self.strength == 0.0 { hz } else { hz_at(self.moved(position_of(hz))) }
    }

    /// The speed that it adds to a partial of the cloud, in steps of the axis a second.
    pub(super) fn speed(self, position: f32) -> f32 {
        let distance = position - position_of(self.hz);
        let way =
            if self.strength > 0.0 { -distance } else { (CLEARED_STEPS - distance.abs()).max(0.0).copysign(distance) };
        way * self.pull_per_second() * self.strength.abs()
    }
}
