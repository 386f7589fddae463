//! The swarm's controls, and the limits of its size.

use super::magnet::Magnet;
use crate::math::Clock;

pub(crate) const MAX_SWARM: usize = 16_384;
pub(super) const MAX_FLOCKS: usize = 512;
/// The partials in a flock.
pub(super) const MEMBERS: usize = 4;
/// How long a partial takes to lose its speed at full inertia.
const MOST_INERTIA_SECONDS: f32 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Follow {
    Level,
    Count,
    Off,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collisions {
    Nudge,
    Scatter,
}

/// Shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SwarmSettings {
    pub(crate) count: usize,
    pub(crate) clarity: f32,
    pub(crate) resistance: f32,
    pub(crate) inertia: f32,
    pub(crate) reach: f32,
    /// `low` and `high`, in either order.
    pub(crate) edges_hz: [f32; 2],
    pub(crate) follow: Follow,
    pub(crate) collisions: Collisions,
    pub(crate) width: f32,
    pub(crate) magnet: Magnet,
    pub(crate) seed: u32,
    /// How far the air's spectrum is flattened to pink noise.
    pub(crate) flatness: f32,
    /// The flocks fly at least this fast, whatever the attraction.
    pub(crate) flock_pull_per_second: f32,
    /// How far `Follow::Count` thins the swarm.
    pub(crate) thinning: f32,
    /// How far the equal partials blend the target and the notes into their reference.
    pub(crate) morph: f32,
    pub(crate) notes: f32,
    /// The factor on the old weights as the keys' gate opens further, so that a release does not swell with a new key.
    pub(crate) gate_kept_share: f32,
}

impl SwarmSettings {
    /// The paper's r, which is 1 - `resistance`, squared for an even feel. It scales the time step, so it also slows an
    /// orbit.
    pub(crate) fn freedom(&self) -> f32 {
        (1.0 - self.resistance).powi(2)
    }

    /// The share by which a partial's speed approaches the field's in a hop. It is 1 with no `inertia`.
    pub(crate) fn response(&self, clock: Clock) -> f32 {
        clock.smoothing_step(MOST_INERTIA_SECONDS * self.inertia * self.inertia)
    }
}
