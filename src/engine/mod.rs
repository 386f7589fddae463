//! The signal flow: the steps by which one frame is analysed, transformed, rendered and mixed.
//!
//! `schedule.rs` says when each step runs within a hop.

mod arrival;
#[doc(hidden)]
pub mod benchmark;
mod blocks;
mod controls;
pub(crate) mod dissolve;
pub(crate) mod frame;
mod frozen;
mod gate;
#[cfg(test)]
pub(crate) mod injected;
mod keyboard;
mod lifecycle;
mod listener;
mod looper;
mod mixer;
pub(crate) mod modulation;
mod moment;
pub(crate) mod overlap_plot;
mod paper_blend;
mod render;
mod schedule;
pub(crate) mod settings;
mod sidechain_pins;
pub(crate) mod snapshot;
mod sound;
mod stretch;
mod target;
#[cfg(test)]
mod tests;
mod transform;
mod vocoder;
mod voices;

pub use blocks::{Engine, EngineError};
pub(crate) use controls::dry_gain;
pub(crate) use frozen::Frozen;
pub use keyboard::NoteEvent;
pub(crate) use keyboard::{ChannelSetup, Origin, Tag, sets_up_a_zone};
pub(crate) use mixer::{LAYERS, Rendered};
pub use settings::{Curve, CurvePoint, Param, Route, RouteSource, Settings, SettingsError};
pub(crate) use sound::RATES_HZ;
pub use sound::{Sound, SoundError};
pub(crate) use transform::REMAINDER_REACH;

use crate::analysis::Resolution;
use crate::math::{Bands, Clock, Hop, Warp, copy_hop};
use crate::swarm::Forces;
use crate::synthesis::band_limit::BandLimit;
use crate::synthesis::sines::SineEngine;
use arrival::Arrival;
use controls::Controls;
use frame::Frame;
use listener::{Listener, Split};
use mixer::Mixer;
use modulation::{ForceDepths, Modulation};
use moment::Moment;
use paper_blend::PaperBlend;
use render::{NoiseLayer, SineLayer, SwarmInput, SwarmLayer, TransientLayer};
use target::Target;
use transform::{Drone, Formant, Hold, Shape, Shaper, SineIds, range};
use voices::Voices;

struct Flow {
    clock: Clock,
    bands: Bands,
    channels: usize,
    resolution: Resolution,
    /// What the user was doing at the frame's time, as the routes have moved it, and what each stage makes of it.
    moment: Moment,
    controls: Controls,
    modulation: Modulation,
    force_depths: ForceDepths,
    forces: Forces,
    voices: Voices,

    input: Listener,
    target: Target,
    arrival: Arrival,
    frame: Frame,
    hold: Hold,
    sine_ids: SineIds,
    formant: Formant,
    shaper: Shaper,
    sines: SineLayer,
    noise: NoiseLayer,
    transients: TransientLayer,
    noise_limit: BandLimit,
    transients_limit: BandLimit,

    /// The swarm has a frame of its own, since `follow`, `morph_sines`, `notes` and `snap` treat it differently from
    /// the layers.
    swarm_frame: Frame,
    /// How that frame is transformed. `None` while the swarm is not heard.
    swarm_shape: Option<Shape>,
    drone: Drone,
    swarm_shaper: Shaper,
    paper_blend: PaperBlend,
    swarm: SwarmLayer,
    mixer: Mixer,

    /// How many parts of this hop have had their late steps. `None` while no frame has left any.
    late_parts_done: Option<usize>,
    is_asleep: bool,
    is_new: bool,
}

/// The steps, in the order in which a frame passes them.
impl Flow {
    fn listen(&mut self, [input, target]: [&Hop; 2]) {
        self.mixer.hear_peak(self.input.hear(input), self.hold.is_frozen());
        let split = if self.controls.transition.share > 0.0 {
            let attack_share = (1.0 - self.arrival.hold.weight()) * self.controls.target_attack_share();
            self.split(attack_share, self.controls.transition.share == 1.0)
        } else {
            Split { engine: SineEngine::Ifft, attack_share: 0.0, dissolved_share: 0.0, needs_detail: false }
        };
        self.target.listen(target, self.resolution, self.controls.analysis, split);
    }

    fn modulate(&mut self) {
        self.modulation.apply(&mut self.moment, &mut self.input, self.target.listener());
    }

    fn voice_keys(&mut self) {
        let moment = &mut self.moment;
        self.voices.follow(&moment.keyboard, &moment.settings, moment.waits_for_keys());
        moment.held_classes = self.voices.pitch_classes();
    }

    fn follow_controls(&mut self) {
        // With no target at all, `transition` and `via_noise` must do nothing.
        if !self.moment.has_target() {
            self.moment.settings.set_clamped(Param::Transition, 0.0);
        }
        if std::mem::take(&mut self.is_new) {
            self.controls = Controls::new(&self.moment);
        } else if self.is_asleep {
            // Skips the glide: nothing sounds that could click, and `transition` must be in place for the target's
            // first hit.
            self.controls.transition.share = self.moment.settings.share(Param::Transition);
        }
        let without_hit = self.modulation.without_hit();
        self.controls.follow(&self.moment, self.clock, &self.target, self.input.is_quiet(), without_hit);
        if self.controls.plays_target() {
            self.mixer.hear_peak(self.target.peak(), true);
        }
        self.swarm.note_triggers(self.controls.swarm.seed, self.moment.is_scattered);
        let frame_power = self.heard_power();
        self.forces = self.force_depths.play(&self.controls.settings, self.moment.beat, frame_power, self.clock);
    }

    /// Attacks go to the noise instead of the transients as far as `freeze`, `blur`, `morph` or `timbre` acts, since a
    /// waveform cannot be held or shaped.
    fn analyse(&mut self) {
        let attack_share = (1.0 - self.hold.weight()) * (1.0 - self.controls.shaped_attack_share());
        self.input.analyse(self.controls.analysis, self.split(attack_share, self.controls.transition.share < 1.0));
    }

    fn transform(&mut self) {
        let Self { frame, controls, voices, .. } = self;
        range::make_up_noise(frame, &self.bands, self.input.range());
        self.hold.apply(frame, controls.hold);
        self.sine_ids.assign(frame, self.hold.is_holding().then_some(controls.analysis.most_tracks));
        self.formant.apply(frame, controls.formant, controls.warp);
        self.swarm_shape = controls.mix.needs_swarm().then(|| controls.swarm_shape(self.forces, self.clock));
        if self.swarm_shape.is_some() {
            self.swarm_frame.copy_spectrum(frame);
            self.swarm_shaper.transition.catch_up(&self.shaper.transition);
        }
        let shape = controls.layers_shape(self.forces, self.clock);
        self.shaper.blend(frame, &self.target, &self.arrival.frame, voices, &shape);
        self.shaper.tune(frame, voices, &shape);
        range::confine_sines(frame, self.input.range());
        range::confine_noise(frame, &self.bands, self.input.range(), Warp::NONE);
    }

    fn render_layers(&mut self) {
        let waits = self.resolution.waits_for_noise();
        if !waits {
            self.render_sines();
        }
        let Self { frame, controls, .. } = self;
        let layers = self.mixer.layers();
        let mix = controls.mix_of(frame);
        self.noise.render(frame, mix.needs_noise(), &controls.noise, layers);
        self.transients.render(frame, mix.needs_transients(), waits, &mut layers.transients);
    }

    fn render_sines(&mut self) {
        let engine = self.controls.mix.needs_sines().then_some(self.controls.engine);
        self.sines.render(&self.frame, engine, &mut self.mixer.layers().sines);
    }

    /// The noise's bands are too wide to keep it to the range, and transposed transients move out of it.
    fn keep_to_range(&mut self) {
        let layers = self.mixer.layers();
        self.noise_limit.apply(&mut layers.noise, self.input.range(), 1.0);
        self.transients_limit.apply(
            &mut layers.transients,
            self.input.range(),
            f32::from(self.frame.transient_speed != 1.0),
        );
        copy_hop(self.input.outside(), &mut layers.outside);
    }

    fn mix(&mut self) {
        let mix = self.controls.mix_of(&self.frame);
        let waits = self.resolution.waits_for_noise();
        self.mixer.mix(self.input.dry(), &mix, self.voices.gate(), waits, self.controls.drones());
    }

    fn blend_swarm(&mut self) {
        let Some(shape) = self.swarm_shape else { return self.silence_swarm() };
        let Self { swarm_frame: frame, controls, voices, .. } = self;
        self.drone.apply(frame, controls.drones(), shape.has_goal(voices));
        if shape.transition.share > 0.0 {
            self.arrival.drone.apply(&mut self.arrival.frame, controls.drones(), false);
        }
        self.swarm_shaper.blend(frame, &self.target, &self.arrival.frame, voices, &shape);
    }

    fn tune_swarm(&mut self) {
        let Self { swarm_frame: frame, controls, .. } = self;
        let Some(shape) = self.swarm_shape else { return };
        range::make_up_sines(frame, self.input.range());
        self.swarm_shaper.tune(frame, &self.voices, &shape);
        controls.dissolve.balance(frame, self.frame.dissolved_attack_share, controls.mix.swarm_gain());
        range::confine_sines(frame, self.input.range());
        range::confine_noise(frame, &self.bands, self.input.range(), shape.air_warp.unwrap_or(Warp::NONE));
    }

    fn fly_flocks(&mut self) {
        let Self { controls, voices, .. } = self;
        let Some(shape) = self.swarm_shape else { return };
        let scene = SwarmInput {
            frame: &self.swarm_frame,
            noise_warp: shape.air_warp.unwrap_or(Warp::NONE),
            blend: self.paper_blend.gather(self.target.kept(), voices, shape.warp, controls.swarm.morph),
            layers: &self.frame,
            range: self.input.range(),
            gain_ratios: controls.mix.ratios_to_swarm(),
            is_late: !self.resolution.waits_for_noise(),
            gate_gain: voices.gate().gain,
        };
        self.swarm.fly_flocks(&scene, self.forces, &controls.swarm);
    }

    fn move_cloud(&mut self) {
        self.swarm.move_cloud();
    }

    fn voice_cloud(&mut self) {
        self.swarm.voice_cloud();
    }

    fn keep_loudness(&mut self) {
        let Self { frame, swarm_frame, bands, controls: Controls { dissolve, mix, .. }, .. } = self;
        if mix.needs_swarm() && dissolve.takeover > 0.0 {
            let loudness = self.swarm.loudness();
            self.swarm.amplify(dissolve.swarm_gain([frame, swarm_frame], bands, mix.swarm_gain(), loudness));
        }
    }

    fn start_swarm_render(&mut self) {
        self.swarm.start_render();
    }

    fn finish_swarm_render(&mut self) {
        self.swarm.finish_render(self.voices.gate().onset.or(self.swarm_frame.onset), &mut self.mixer.layers().swarm);
    }

    fn render_waiting_sines(&mut self) {
        if self.resolution.waits_for_noise() {
            self.render_sines();
        }
    }

    fn analyse_input_ahead(&mut self) {
        self.input.work_ahead();
    }

    fn analyse_target_ahead(&mut self) {
        self.target.work_ahead();
    }
}

/// The steps that the layers' frame and the swarm's each pass.
impl Shaper {
    fn blend(&mut self, frame: &mut Frame, target: &Target, arrival: &Frame, voices: &Voices, shape: &Shape) {
        self.morph.apply(frame, target.kept(), shape.morph_under(voices));
        self.timbre.apply(frame, target.frame(), target.loudness(), shape.timbre);
        self.transition.apply(frame, arrival, shape.transition);
    }

    fn tune(&mut self, frame: &mut Frame, voices: &Voices, shape: &Shape) {
        self.notes.apply(frame, voices, shape.notes);
        self.pitch.apply(frame, shape.warp, shape.pitch_noise);
        self.snap.apply(frame, shape.snap, shape.air_warp);
        self.phase.apply(frame, shape.phase, shape.warp);
    }
}
