//! When each step of the signal flow runs within a hop, and when the steps sleep.
//!
//! The swarm's steps wait for the first and second quarters of the next hop, so that no short block carries all the work.

use super::Flow;
use super::controls::{Controls, Moment};
use crate::analysis::Resolution;
use crate::math::{Hop, SILENT_POWER};

/// What the swarm has still to do for the last frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SwarmStep {
    Fly,
    Render,
    Done,
}

impl Flow {
    /// Turns a hop of input into a hop of output.
    pub(super) fn tick(&mut self, sounds: [&Hop; 2], moment: &Moment, resolution: Resolution) {
        self.begin_hop(sounds, moment, resolution);
        if !self.is_asleep {
            self.analyse();
            self.play();
        }
    }

    /// Takes a hop of the input and of the target, follows the controls, and sleeps or wakes.
    fn begin_hop(&mut self, sounds: [&Hop; 2], moment: &Moment, resolution: Resolution) {
        self.finish_hop();
        self.moment.clone_from(moment);
        if self.is_new {
            self.controls = Controls::new(&Moment { settings: moment.settings.at_rest(), ..moment.clone() });
        }
        if self.resolution != resolution {
            self.resolution = resolution;
            self.restart_analysis();
            self.target.sleep();
        }
        self.listen(sounds);
        self.modulate();
        self.voice_keys();
        self.follow_controls();

        let lingering_power = self.swarm.rms().powi(2).max(
            self.hold.power().max(self.controls.transition.presence * self.arrival.hold.power()) / self.channels as f32,
        );
        let is_target_heard = self.controls.plays_target() && !self.target.is_asleep();
        if !self.input.is_silent() || is_target_heard || self.hold.is_frozen() || self.controls.drones() {
            self.is_asleep = false;
        } else if !self.is_asleep && self.heard_power().max(lingering_power) < SILENT_POWER {
            self.sleep();
        }
    }

    /// Plays the frames of the input and the target. Their swarm is mixed with the next hop.
    fn play(&mut self) {
        self.input.describe(&mut self.frame);
        if self.controls.transition.share > 0.0 {
            self.target.listener().describe(&mut self.arrival.frame);
            if self.target.is_asleep() {
                self.arrival.frame.silence();
            }
            self.arrival.prepare(self.target.listener(), &self.bands, &self.controls);
        } else {
            self.arrival.reset();
        }
        self.transform();
        self.render_layers();
        self.keep_to_range();
        self.mix();
        self.swarm_step = SwarmStep::Fly;
    }

    /// Does what is due once this many quarters of a hop have come in.
    pub(super) fn work_between_frames(&mut self, quarters: usize) {
        if quarters >= 1 {
            self.fly_swarm_if_due();
        }
        if quarters >= 2 {
            self.finish_hop();
        }
        if !self.is_asleep {
            self.input.work_ahead(quarters.div_ceil(2));
        }
    }

    /// Does the part of the last frame's work that could wait.
    pub(super) fn finish_hop(&mut self) {
        self.fly_swarm_if_due();
        if std::mem::replace(&mut self.swarm_step, SwarmStep::Done) == SwarmStep::Render {
            self.render_swarm();
        }
    }

    fn fly_swarm_if_due(&mut self) {
        if self.swarm_step != SwarmStep::Fly {
            return;
        }
        self.swarm_step = SwarmStep::Render;
        if self.controls.mix.needs_swarm() {
            self.fly_swarm();
            self.keep_loudness();
        } else {
            self.silence_swarm();
        }
    }
}
