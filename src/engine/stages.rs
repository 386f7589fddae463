//! The stages of the signal flow, and the frame clock that runs them.

use super::controls::{Controls, Moment};
use super::mixer::Mixer;
use super::stretch::Stretch;
use super::transform::{Colour, Memory, Voices};
use crate::analysis::history::History;
use crate::analysis::peaks::Peak;
use crate::analysis::residual::Residual;
use crate::analysis::sidechain::Sidechain;
use crate::analysis::tracking::MAX_TRACKS;
use crate::analysis::{Analyser, Resolution};
use crate::engine::Settings;
use crate::math::{Clock, Hop, MAX_CHANNELS, SILENT_POWER, silent_hop};
use crate::swarm::{Forces, Modulation, Swarm};
use crate::synthesis::noise::NoiseSynth;
use crate::synthesis::sines::SineSynth;
use fearless_simd::Level;

pub(super) struct Stages {
    pub(super) clock: Clock,
    pub(super) channels: usize,
    pub(super) resolution: Resolution,
    /// What the user was doing at the frame's time, and what each stage makes of it.
    pub(super) moment: Moment,
    pub(super) controls: Controls,
    pub(super) forces: Forces,

    pub(super) history: History,
    pub(super) sidechain: Sidechain,
    pub(super) analyser: Analyser,
    /// The tracks as they were measured, which is what the residual is taken from.
    pub(super) locked_sines: Hop,
    /// The transients' share of the residual at the start and the end of the hop.
    pub(super) gate: [f32; 2],
    pub(super) residual: Residual,
    pub(super) memory: Memory,
    pub(super) voices: Voices,
    pub(super) colour: Colour,
    pub(super) sine_synth: SineSynth,
    pub(super) noise_synth: NoiseSynth,
    modulation: Modulation,
    pub(super) swarm: Swarm,
    pub(super) mixer: Mixer,

    pub(super) stretch: Option<Stretch>,
    /// The peaks that the hop being synthesised ends on.
    peaks: Vec<Peak>,
    pub(super) is_swarm_due: bool,
    is_asleep: bool,
    is_new: bool,
}

impl Stages {
    pub(super) fn new(clock: Clock, channels: usize, settings: &Settings, stretch: Option<f64>, level: Level) -> Self {
        let analyser = Analyser::new(clock, channels, level);
        let span = analyser.history_samples();
        Self {
            clock,
            channels,
            resolution: Resolution::Balanced,
            moment: Moment::new(settings),
            controls: Controls::new(settings),
            forces: Forces::default(),
            history: History::new(channels, span, clock.hop),
            sidechain: Sidechain::new(clock, channels, span, level),
            analyser,
            locked_sines: silent_hop(clock.hop),
            gate: [0.0; 2],
            residual: Residual::new(clock, channels),
            memory: Memory::new(clock),
            voices: Voices::new(clock, channels),
            colour: Colour::new(clock),
            sine_synth: SineSynth::new(clock, 2 * MAX_TRACKS, level),
            noise_synth: NoiseSynth::new(clock, channels, level),
            modulation: Modulation::new(clock),
            swarm: Swarm::new(clock, channels, level),
            mixer: Mixer::new(clock, channels, level),
            stretch: stretch.map(Stretch::new),
            peaks: Vec::with_capacity(2 * MAX_TRACKS),
            is_swarm_due: false,
            is_asleep: true,
            is_new: true,
        }
    }

    pub(super) fn reset(&mut self) {
        self.history.reset();
        self.sidechain.reset();
        self.noise_synth.reset();
        self.swarm.reset();
        self.mixer.reset();
        self.stretch.iter_mut().for_each(Stretch::reset);
        self.sleep();
        self.is_new = true;
    }

    /// Takes a hop of input, and calls `emit` for each hop of output that it gives: one, unless it is stretched.
    pub(super) fn tick(&mut self, [input, sidechain]: [&Hop; 2], resolution: Resolution, mut emit: impl FnMut(&Mixer)) {
        self.catch_up();
        if std::mem::take(&mut self.is_new) {
            self.controls = Controls::new(&self.moment.settings);
        }
        if self.resolution != resolution {
            self.resolution = resolution;
            self.forget_frames();
        }
        let peak = self.history.push(input);
        self.mixer.hear_peak(peak, self.memory.is_frozen());
        self.sidechain.listen(sidechain, resolution.lookahead_samples(self.clock));
        self.controls.follow(&self.moment.settings, self.clock, self.sidechain.has_spectrum);
        self.swarm.watch(&self.controls.swarm);
        self.forces = self.modulation.play(&self.controls.motion, self.moment.beat, self.heard_power());

        let is_idle = self.history.is_silent() && !self.controls.drones();
        if !is_idle {
            self.is_asleep = false;
        } else if !self.is_asleep && self.heard_power().max(self.swarm.rms().powi(2)) < SILENT_POWER {
            self.sleep();
        }
        if !self.is_asleep {
            self.analyse();
        }
        let is_attack = self.gate != [0.0; 2];
        let onset_fraction = (self.gate[0] == 0.0).then_some(self.analyser.onset_fraction);
        let hops = self.stretch.as_mut().map_or(1, |stretch| stretch.hops(is_attack, onset_fraction));
        for hop in 1..=hops {
            if !self.is_asleep {
                self.play(hop, hops, self.stretch.is_none() || (is_attack && hop == hops));
            }
            emit(&self.mixer);
        }
    }

    /// Does the part of the last frame's work that could wait, so that no one block carries it all.
    pub(super) fn catch_up(&mut self) {
        if std::mem::take(&mut self.is_swarm_due) {
            self.fly();
        }
    }

    fn play(&mut self, hop: usize, hops: usize, is_in_step: bool) {
        self.catch_up();
        let mut peaks = std::mem::take(&mut self.peaks);
        peaks.clear();
        if hop == hops {
            peaks.extend_from_slice(self.analyser.peaks());
        } else {
            Stretch::between_frames(self.analyser.tracks(), hop as f32 / hops as f32, &mut peaks);
        }
        self.synthesise(&peaks, is_in_step);
        self.peaks = peaks;
    }

    /// How much of an attack goes to the transients. The rest is smeared or held with the noise.
    pub(super) fn attack_share(&self) -> f32 {
        let has_time = self.gate[1] > 0.0 || self.stretch.as_ref().is_none_or(Stretch::has_time_for_attack);
        if has_time { 1.0 - self.memory.weight() } else { 0.0 }
    }

    pub(super) fn mix(&mut self) {
        let dry_age = self.resolution.latency_samples(self.clock) - self.clock.hop;
        // Only synthetic noise can be held, smeared, morphed or stretched, and a stretched sound has no dry twin.
        let mut settings = self.controls.mix;
        let untouched = (1.0 - self.memory.weight()) * (1.0 - self.controls.colour.morph);
        settings.original *= untouched;
        settings.sub *= untouched;
        if self.stretch.is_some() {
            (settings.original, settings.sub, settings.wet, settings.bypass) = (0.0, 0.0, 1.0, 0.0);
        }
        let dry =
            std::array::from_fn(|channel| self.history.span(channel.min(self.channels - 1), dry_age, self.clock.hop));
        self.mixer.mix(dry, &settings, self.resolution.waits_for_noise(), self.controls.drones());
    }

    /// The mean square of each channel's sines and noise.
    pub(super) fn model_power(&self) -> [f32; MAX_CHANNELS] {
        let noise = self.memory.noise_power;
        std::array::from_fn(|channel| self.voices.power[channel] + noise[channel])
    }

    fn heard_power(&self) -> f32 {
        self.model_power().iter().chain(&self.residual.transient_power).sum::<f32>() / self.channels as f32
    }

    fn forget_frames(&mut self) {
        self.analyser.reset(self.resolution);
        self.residual.reset();
        self.mixer.forget_waiting();
        self.gate = [0.0; 2];
    }

    fn sleep(&mut self) {
        self.forget_frames();
        self.memory.reset();
        self.voices.reset();
        self.modulation.reset();
        self.noise_synth.silence();
        self.swarm.silence();
        self.mixer.silence();
        (self.is_asleep, self.is_swarm_due) = (true, false);
    }
}
