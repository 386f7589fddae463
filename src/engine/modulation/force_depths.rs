//! The four depths that are parameters, such as `lfo_attraction`: the LFO and the envelope play the forces, as in
//! section 3.1 of Kobayashi's paper.
//!
//! Projects rely on how they sound, and so they differ from routes in two ways. Their envelope follows the frame that
//! was last played, such as a frozen one. Their LFO takes the song position as the host gives it, even if that is late.

use super::cycles::{Lfo, LfoClock};
use super::envelope::{Follower, FollowerTimes};
use crate::engine::{Param, Settings};
use crate::math::Clock;
use crate::swarm::Forces;

#[derive(Default)]
pub(in crate::engine) struct ForceDepths {
    lfo_clock: LfoClock,
    follower: Follower,
}

impl ForceDepths {
    pub(in crate::engine) fn silence(&mut self) {
        self.follower = Follower::default();
    }

    /// The forces for one hop. At full depth either source spans the whole control.
    pub(in crate::engine) fn play(&mut self, settings: &Settings, beat: f64, frame_power: f32, clock: Clock) -> Forces {
        let envelope = self.follower.follow(frame_power, FollowerTimes::new(|param| settings.get(param)), clock);
        let lfo = Lfo::new(|param| settings.get(param));
        let lfo = lfo.value_at(self.lfo_clock.advance(&lfo, beat, clock));
        let played = |params: [Param; 3]| {
            let [force, lfo_depth, envelope_depth] = params.map(|param| settings.share(param));
            (force + lfo_depth * lfo + envelope_depth * envelope).clamp(0.0, 1.0)
        };
        Forces {
            attraction: played([Param::Attraction, Param::LfoAttraction, Param::EnvAttraction]),
            repulsion: played([Param::Repulsion, Param::LfoRepulsion, Param::EnvRepulsion]),
        }
    }
}
