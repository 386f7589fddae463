//! Makes, resets and silences the stages, and gives the engine what it needs of their state.

use super::arrival::Arrival;
use super::controls::Controls;
use super::frame::Frame;
use super::listener::{Listener, Split};
use super::mixer::Mixer;
use super::modulation::{ForceDepths, Modulation};
use super::moment::Moment;
use super::paper_blend::PaperBlend;
use super::render::{NoiseLayer, SineLayer, SwarmLayer, TransientLayer};
use super::snapshot::Snapshot;
use super::target::Target;
use super::transform::{Drone, Formant, Hold, Shaper, SineIds, TransitionSettings};
use super::voices::Voices;
use super::{Flow, Frozen, Rendered, Settings};
use crate::analysis::Resolution;
use crate::math::{Bands, Clock};
use crate::swarm::Forces;
use crate::synthesis::band_limit::BandLimit;
use crate::synthesis::sines::SineEngine;
use fearless_simd::Level;

impl Flow {
    pub(super) fn new(clock: Clock, channels: usize, settings: &Settings, level: Level) -> Self {
        let moment = Moment::new(settings);
        Self {
            clock,
            bands: Bands::new(clock),
            channels,
            resolution: Resolution::Balanced,
            controls: Controls::new(&moment),
            moment,
            modulation: Modulation::new(clock),
            force_depths: ForceDepths::default(),
            forces: Forces::default(),
            voices: Voices::new(clock),
            input: Listener::new(clock, channels, level),
            target: Target::new(clock, channels, level),
            arrival: Arrival::new(clock, channels),
            frame: Frame::new(clock),
            hold: Hold::new(clock),
            sine_ids: SineIds::new(clock),
            formant: Formant::new(clock),
            shaper: Shaper::new(clock, true),
            sines: SineLayer::new(clock, channels, level),
            noise: NoiseLayer::new(clock, channels, level),
            transients: TransientLayer::new(clock, channels, level),
            noise_limit: BandLimit::new(clock),
            transients_limit: BandLimit::new(clock),
            swarm_frame: Frame::new(clock),
            swarm_shape: None,
            drone: Drone::new(clock, channels),
            swarm_shaper: Shaper::new(clock, false),
            paper_blend: PaperBlend::new(),
            swarm: SwarmLayer::new(clock, channels, level),
            mixer: Mixer::new(clock, channels, level),
            late_parts_done: None,
            is_asleep: true,
            is_new: true,
        }
    }

    pub(super) fn reset(&mut self) {
        self.input.forget_input();
        self.target.reset();
        self.modulation.reset();
        self.force_depths = ForceDepths::default();
        self.voices = Voices::new(self.clock);
        self.noise.reset();
        self.swarm.reset();
        self.mixer.reset();
        self.shaper.timbre.forget_loudness();
        self.swarm_shaper.timbre.forget_loudness();
        self.sleep();
        self.is_new = true;
    }

    pub(super) fn restart_analysis(&mut self) {
        self.input.restart(self.resolution);
        self.transients.silence();
        self.mixer.forget_waiting();
    }

    pub(super) fn sleep(&mut self) {
        self.restart_analysis();
        self.frame.clear();
        self.hold.reset();
        self.arrival.reset();
        self.sine_ids.reset();
        self.formant.reset();
        self.shaper.reset();
        self.force_depths.silence();
        self.sines.silence();
        self.noise.silence();
        self.noise_limit.reset();
        self.transients_limit.reset();
        self.silence_swarm();
        self.mixer.silence();
        self.is_asleep = true;
        self.late_parts_done = None;
    }

    pub(super) fn silence_swarm(&mut self) {
        self.drone.reset();
        self.arrival.drone.reset();
        self.swarm_shaper.reset();
        self.swarm.silence();
    }

    pub(super) fn frozen_number(&self) -> Option<u32> {
        self.hold.frozen_number()
    }

    pub(super) fn save_frozen(&self, frozen: &mut Frozen) {
        self.hold.save(frozen, self.mixer.input_peak());
    }

    pub(super) fn restore_frozen(&mut self, frozen: &Frozen) {
        self.hold.restore(frozen, self.channels);
        self.mixer.hear_peak(frozen.input_peak(), true);
    }

    pub(super) fn forget_frozen(&mut self) {
        if self.hold.is_frozen() {
            self.hold.reset();
        }
    }

    /// The mean square of the last frame and its transients, averaged over the channels.
    pub(super) fn heard_power(&self) -> f32 {
        let TransitionSettings { share, presence } = self.controls.transition;
        let input = self.input.transient_power().map(|power| (1.0 - share) * power);
        let target = share * presence * self.target.transient_power();
        (self.frame.power().iter().chain(&input).sum::<f32>() + target) / self.channels as f32
    }

    /// How a sound that is heard is shared out among the layers.
    pub(super) fn split(&self, attack_share: f32, feeds_sines_layer: bool) -> Split {
        let controls = &self.controls;
        let needs_detail = controls.mix_of(&self.frame).needs_noise() && controls.noise.smooth_share() > 0.0;
        // Unless the sines' layer plays them as they are, the measured sines only serve to find the residual, and the
        // lighter synthesiser will do.
        let is_played = || feeds_sines_layer && controls.mix.needs_sines() && self.frame.has_plain_sines();
        let engine =
            if controls.engine != SineEngine::Ifft && is_played() { controls.engine } else { SineEngine::Ifft };
        Split { engine, attack_share, dissolved_share: controls.dissolve.attack_share, needs_detail }
    }

    pub(super) fn output(&self, range: std::ops::Range<usize>) -> Rendered<'_> {
        self.mixer.rendered(range)
    }

    pub(super) fn show(&self, snapshot: &mut Snapshot) {
        snapshot.draw_spectra(self.input.spectrum(), self.target.spectrum(), self.channels);
        snapshot.draw_frame(&self.frame, self.hold.steady_noise(), self.clock, self.input.spectrum().1, self.channels);
        self.swarm.show(snapshot);
        snapshot.attraction = self.forces.attraction;
        snapshot.repulsion = self.forces.repulsion;
        snapshot.sources = self.modulation.sources();
        snapshot.scale = self.moment.scale();
        snapshot.keys = self.voices.shown().collect();
        snapshot.waits_for_keys = self.voices.gate().is_on;
        (snapshot.tracked, snapshot.layer_powers) = self.input.layer_powers();
        snapshot.has_target = self.moment.has_target();
        snapshot.is_target_resting = self.controls.transition.presence == 0.0;
        snapshot.sidechain_sounds = self.target.sounds();
    }
}
