//! The signal flow: one frame is analysed, transformed, rendered and mixed.

#[doc(hidden)]
pub mod benchmark;
mod blocks;
mod controls;
pub(crate) mod frame;
mod frozen;
mod keyboard;
mod listener;
mod looper;
mod mixer;
pub(crate) mod overlap_plot;
mod render;
pub(crate) mod settings;
pub(crate) mod snapshot;
mod sound;
mod stretch;
mod target;
#[cfg(test)]
mod tests;
mod transform;

pub use blocks::{Engine, EngineError};
pub(crate) use frozen::Frozen;
pub use keyboard::NoteEvent;
pub(crate) use mixer::Rendered;
pub use settings::{Param, Settings, SettingsError};
pub use sound::{Sound, SoundError};

use crate::analysis::Resolution;
use crate::math::{Clock, Hop, SILENT_POWER};
use crate::swarm::{Forces, Modulation};
use controls::{Controls, Moment};
use fearless_simd::Level;
use frame::Frame;
use listener::Listener;
use mixer::Mixer;
use render::{NoiseLayer, Scene, SineLayer, SwarmLayer, TransientLayer};
use snapshot::Snapshot;
use target::Target;
use transform::{Formant, Hold, Link, Shaper};

/// What the swarm has still to do for the last frame.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SwarmStep {
    Fly,
    Sing,
    Done,
}

struct Flow {
    clock: Clock,
    channels: usize,
    resolution: Resolution,
    /// What the user was doing at the frame's time, and what each stage makes of it.
    moment: Moment,
    controls: Controls,
    modulation: Modulation,
    forces: Forces,

    input: Listener,
    target: Target,
    frame: Frame,
    hold: Hold,
    link: Link,
    formant: Formant,
    shaper: Shaper,
    sines: SineLayer,
    noise: NoiseLayer,
    transients: TransientLayer,
    swarm: SwarmLayer,
    mixer: Mixer,

    swarm_step: SwarmStep,
    is_asleep: bool,
    is_new: bool,
}

impl Flow {
    /// Turns a hop of input into a hop of output.
    fn tick(&mut self, sounds: [&Hop; 2], moment: &Moment, resolution: Resolution) {
        self.hear(sounds, moment, resolution);
        self.analyse(1.0);
        self.play(Listener::describe);
    }

    /// Of an attack, at most `attack_share` goes to the transients. What is held or shaped goes to the noise.
    fn analyse(&mut self, attack_share: f32) {
        if !self.is_asleep {
            let attack_share = attack_share * (1.0 - self.hold.weight()) * (1.0 - self.controls.shaped_attack_share());
            self.input.analyse(self.controls.analysis, self.controls.engine, attack_share);
            let mix = self.controls.mix.with_remainder_share(self.frame.remainder_share);
            if mix.needs_noise() && self.controls.noise.smooth_share() > 0.0 {
                self.input.measure_detail();
            }
        }
    }

    /// Plays the frame that `describe` writes.
    fn play(&mut self, describe: impl FnOnce(&Listener, &mut Frame)) {
        if self.is_asleep {
            return;
        }
        self.finish_hop();
        let (frame, controls) = (&mut self.frame, &self.controls);
        describe(&self.input, frame);

        self.hold.apply(frame, controls.hold);
        self.link.apply(frame, self.hold.is_holding().then_some(controls.analysis.most_tracks));
        self.formant.apply(frame, controls.formant, controls.warp);
        self.shape();

        let (frame, controls) = (&mut self.frame, &self.controls);
        let (layers, mix) = (self.mixer.layers(), controls.mix.with_remainder_share(frame.remainder_share));
        self.sines.render(frame, mix.needs_sines().then_some(controls.engine), &mut layers.sines);
        self.noise.render(frame, mix.needs_noise(), &controls.noise, layers);
        self.transients.render(
            frame,
            mix.needs_transients(),
            self.resolution.waits_for_noise(),
            &mut layers.transients,
        );
        self.swarm_step = SwarmStep::Fly;

        self.mixer.mix(self.input.dry(), &mix, self.resolution.waits_for_noise(), controls.drones());
    }

    /// The swarm takes its copy of the frame as late as it can, since it mostly blends as the other layers do.
    fn shape(&mut self) {
        let (frame, controls, keyboard) = (&mut self.frame, &self.controls, &self.moment.keyboard);
        let shape = controls.layers_shape(self.forces, self.clock);
        let is_shared = shape.blends_as(&controls.swarm_shape(self.forces, self.clock), keyboard) && !controls.drones();
        if controls.mix.needs_swarm() && !is_shared {
            self.swarm.take(frame, false);
        }
        self.shaper.blend(frame, &self.target, keyboard, &shape);
        if controls.mix.needs_swarm() && is_shared {
            self.swarm.take(frame, true);
        }
        self.shaper.tune(frame, keyboard, &shape);
    }

    /// Does what is due once this many quarters of a hop have come in, so that no one block carries all the work.
    fn work_between_frames(&mut self, quarters: usize) {
        if quarters >= 1 {
            self.fly_swarm();
        }
        if quarters >= 2 {
            self.finish_hop();
        }
        if !self.is_asleep {
            self.input.work_ahead(quarters.div_ceil(2));
        }
    }

    /// Does the part of the last frame's work that could wait. The swarm is mixed with the next hop.
    fn finish_hop(&mut self) {
        self.fly_swarm();
        if std::mem::replace(&mut self.swarm_step, SwarmStep::Done) == SwarmStep::Sing {
            self.swarm.sing(&mut self.mixer.layers().swarm);
        }
    }

    fn fly_swarm(&mut self) {
        if self.swarm_step != SwarmStep::Fly {
            return;
        }
        self.swarm_step = SwarmStep::Sing;
        let controls = &self.controls;
        if !controls.mix.needs_swarm() {
            return self.swarm.silence();
        }
        let scene = Scene {
            target: &self.target,
            keyboard: &self.moment.keyboard,
            layers: &self.frame,
            layer_ratio: controls.mix.layer_ratio(),
            is_late: !self.resolution.waits_for_noise(),
        };
        self.swarm.fly(&scene, &controls.swarm_shape(self.forces, self.clock), self.forces, &controls.swarm);
    }

    /// Takes a hop of the input and of the target, follows the controls, and sleeps or wakes.
    fn hear(&mut self, [input, target]: [&Hop; 2], moment: &Moment, resolution: Resolution) {
        self.finish_hop();
        self.moment.clone_from(moment);
        if std::mem::take(&mut self.is_new) {
            self.controls = Controls::new(moment);
        }
        if self.resolution != resolution {
            self.resolution = resolution;
            self.restart_analysis();
            self.target.sleep();
        }
        self.mixer.hear_peak(self.input.hear(input), self.hold.is_frozen());
        self.target.listen(target, resolution, self.controls.analysis);
        self.controls.follow(moment, self.clock, &self.target);
        self.swarm.note_triggers(self.controls.swarm.seed, moment.is_scattered);
        let power = self.frame.power().iter().chain(&self.input.transient_power()).sum::<f32>() / self.channels as f32;
        self.forces = self.modulation.play(&self.controls.motion, moment.beat, power);

        let lingering_power = self.swarm.rms().powi(2).max(self.hold.power() / self.channels as f32);
        if !self.input.is_silent() || self.hold.is_frozen() || self.controls.drones() {
            self.is_asleep = false;
        } else if !self.is_asleep && power.max(lingering_power) < SILENT_POWER {
            self.sleep();
        }
    }

    fn new(clock: Clock, channels: usize, settings: &Settings, level: Level) -> Self {
        let moment = Moment::new(settings);
        Self {
            clock,
            channels,
            resolution: Resolution::Balanced,
            controls: Controls::new(&moment),
            moment,
            modulation: Modulation::new(clock),
            forces: Forces::default(),
            input: Listener::new(clock, channels, level),
            target: Target::new(clock, channels, level),
            frame: Frame::new(clock),
            hold: Hold::new(clock),
            link: Link::new(clock),
            formant: Formant::new(clock),
            shaper: Shaper::new(clock),
            sines: SineLayer::new(clock, channels, level),
            noise: NoiseLayer::new(clock, channels, level),
            transients: TransientLayer::new(clock, channels),
            swarm: SwarmLayer::new(clock, channels, level),
            mixer: Mixer::new(clock, channels, level),
            swarm_step: SwarmStep::Done,
            is_asleep: true,
            is_new: true,
        }
    }

    fn reset(&mut self) {
        self.input.forget_input();
        self.target.reset();
        self.modulation.reset();
        self.noise.reset();
        self.swarm.reset();
        self.mixer.reset();
        self.sleep();
        self.is_new = true;
    }

    fn restart_analysis(&mut self) {
        self.input.restart(self.resolution);
        self.transients.silence();
        self.mixer.forget_waiting();
    }

    fn sleep(&mut self) {
        self.restart_analysis();
        self.frame.clear();
        self.hold.reset();
        self.link.reset();
        self.shaper.reset();
        self.modulation.silence();
        self.sines.silence();
        self.noise.silence();
        self.swarm.silence();
        self.mixer.silence();
        (self.is_asleep, self.swarm_step) = (true, SwarmStep::Done);
    }

    fn frozen_number(&self) -> Option<u32> {
        self.hold.frozen_number()
    }

    fn save_frozen(&self, frozen: &mut Frozen) {
        self.hold.save(frozen, self.mixer.input_peak());
    }

    fn restore_frozen(&mut self, frozen: &Frozen) {
        self.hold.restore(frozen, self.channels);
        self.mixer.hear_peak(frozen.input_peak(), true);
    }

    fn forget_frozen(&mut self) {
        if self.hold.is_frozen() {
            self.hold.reset();
        }
    }

    fn listener(&self) -> &Listener {
        &self.input
    }

    fn output(&self, range: std::ops::Range<usize>) -> Rendered<'_> {
        self.mixer.rendered(range)
    }

    fn show(&self, snapshot: &mut Snapshot) {
        snapshot.draw_spectra(self.input.spectrum(), self.target.spectrum(), self.channels);
        snapshot.draw_frame(&self.frame, self.hold.steady_noise(), self.clock, self.input.spectrum().1, self.channels);
        self.swarm.show(snapshot);
        (snapshot.attraction, snapshot.repulsion) = (self.forces.attraction, self.forces.repulsion);
        snapshot.scale = self.moment.scale();
        (snapshot.tracked, snapshot.layer_powers) = self.input.split();
        snapshot.sidechain_sounds = self.target.sounds();
    }
}
