//! When each step of the signal flow runs within a hop, and when the steps sleep.
//!
//! The steps that the next hop of output needs run when a hop of input is complete. The others are spread over the
//! next hop, so that no short block carries all the work. The sound is the same whenever they run.

use super::Flow;
use super::controls::Controls;
use super::moment::Moment;
use crate::analysis::Resolution;
use crate::math::{Hop, SILENT_POWER};

/// The steps that can wait. One entry is due after each eighth of the next hop, and they cost about the same.
const LATE_STEPS: [&[fn(&mut Flow)]; HOP_PARTS - 1] = [
    &[Flow::blend_swarm],
    &[Flow::tune_swarm, Flow::fly_flocks],
    &[Flow::move_cloud, Flow::analyse_target_ahead],
    &[Flow::voice_cloud, Flow::keep_loudness],
    &[Flow::start_swarm_render, Flow::analyse_input_ahead],
    &[Flow::finish_swarm_render],
    &[Flow::render_waiting_sines],
];
pub(super) const HOP_PARTS: usize = 8;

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

    /// Plays the frames of the input and the target. What the late steps make is mixed with the next hop.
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
        self.late_parts_done = Some(0);
    }

    /// Does what is due once this many of the hop's parts have come in.
    pub(super) fn work_between_frames(&mut self, parts: usize) {
        let Some(done) = self.late_parts_done.filter(|&done| done < parts) else { return };
        LATE_STEPS.iter().take(parts).skip(done).copied().flatten().for_each(|step| step(self));
        self.late_parts_done = Some(parts);
    }

    /// Does all of the last frame's work that could wait.
    pub(super) fn finish_hop(&mut self) {
        self.work_between_frames(HOP_PARTS);
    }
}
