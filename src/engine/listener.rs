//! The analyser that makes a frame of a sound, whatever its source.

use super::frame::Frame;
use crate::analysis::crossover::{Crossover, usable_lookahead_samples};
use crate::analysis::history::History;
use crate::analysis::hit_end::HitEnd;
use crate::analysis::residual::Residual;
use crate::analysis::tracking::MAX_TRACKS;
use crate::analysis::{Analyser, AnalysisSettings, Resolution};
use crate::math::{Clock, Detail, Hop, MAX_CHANNELS, WorkingRange, copy_hop, lanes, lerp, silent_hop};
use crate::synthesis::sines::{SineEngine, SineSynth};
use fearless_simd::Level;

/// A sound has gone quiet once it has stayed under -60 dBFS for this long.
const QUIET_PEAK: f32 = 1e-3;
const QUIET_SECONDS: f32 = 0.3;

/// How a hop is shared out among the layers.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) engine: SineEngine,
    /// The share of an attack that goes to the transients, and how much of that `dissolve` takes. The rest goes to the
    /// noise.
    pub(super) attack_share: f32,
    pub(super) dissolved_share: f32,
    /// Whether the noise's fine spectrum is measured. Only the noise layer needs it.
    pub(super) needs_detail: bool,
}

pub(super) struct Listener {
    clock: Clock,
    resolution: Resolution,
    history: History,
    quiet_seconds: f32,
    range: WorkingRange,
    crossover: Crossover,
    analyser: Analyser,
    synth: SineSynth,
    /// The tracks as they were measured, which is what the residual is taken from.
    sines: Hop,
    sines_ahead: Hop,
    /// The transients' share of the residual at each sample.
    gate: Vec<f32>,
    hit_end: HitEnd,
    has_attack: bool,
    /// How much of the hop's noise is attack that `dissolve` took from the transients.
    dissolved_attack_share: f32,
    /// How much of an attack went to the transients at the end of the last hop.
    attack_share: f32,
    detail: Detail,
    residual: Residual,
}

impl Listener {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let analyser = Analyser::new(clock, channels, level);
        Self {
            clock,
            resolution: Resolution::Balanced,
            history: History::new(channels, analyser.history_samples(), clock.hop),
            quiet_seconds: QUIET_SECONDS,
            range: WorkingRange::whole(),
            crossover: Crossover::new(clock, Resolution::Fine.lookahead_samples(clock), level),
            analyser,
            synth: SineSynth::new(clock, 2 * MAX_TRACKS, level),
            sines: silent_hop(clock.hop),
            sines_ahead: silent_hop(clock.hop),
            gate: vec![0.0; clock.hop],
            hit_end: HitEnd::default(),
            has_attack: false,
            dissolved_attack_share: 0.0,
            attack_share: 1.0,
            detail: Detail::new(clock),
            residual: Residual::new(clock, channels, level),
        }
    }

    pub(super) fn forget_input(&mut self) {
        self.history.reset();
        self.quiet_seconds = QUIET_SECONDS;
    }

    /// Starts afresh from the input that it holds.
    pub(super) fn restart(&mut self, resolution: Resolution) {
        self.resolution = resolution;
        self.analyser.reset(resolution);
        self.crossover.reset();
        self.residual.reset();
        self.detail.power.iter_mut().for_each(|power| power.fill(0.0));
        self.hit_end = HitEnd::default();
        self.has_attack = false;
        self.attack_share = 1.0;
    }

    /// Takes a hop of input, and returns its peak.
    pub(super) fn hear(&mut self, input: &Hop) -> f32 {
        let peak = self.history.push(input);
        self.quiet_seconds =
            if peak > QUIET_PEAK { 0.0 } else { (self.quiet_seconds + self.clock.hop_seconds()).min(QUIET_SECONDS) };
        peak
    }

    /// Whether the input has stayed under `QUIET_PEAK` for `QUIET_SECONDS`.
    pub(super) fn is_quiet(&self) -> bool {
        self.quiet_seconds == QUIET_SECONDS
    }

    pub(super) fn is_silent(&self) -> bool {
        self.history.is_silent()
    }

    /// Does the part of the next analysis that needs no more input.
    pub(super) fn work_ahead(&mut self) {
        self.analyser.work_ahead(&self.history);
    }

    /// Splits the hop that ends at the frame's time.
    pub(super) fn analyse(&mut self, settings: AnalysisSettings, split: Split) {
        let engine = split.engine;
        let attack_share = split.attack_share * (1.0 - split.dissolved_share);
        let age = self.resolution.lookahead_samples(self.clock);
        self.range = WorkingRange::new(settings.range, usable_lookahead_samples(age, self.clock), self.clock);
        self.analyser.analyse(&self.history, settings, &self.range);
        for (channel, sines) in self.sines.iter_mut().enumerate().take(self.history.channels()) {
            let tracks = self.analyser.tracks().iter().map(|track| track.breakpoints(channel, self.clock));
            self.synth.render_around(self.analyser.onset(), engine, tracks, sines);
        }
        let last_share = std::mem::replace(&mut self.attack_share, attack_share);
        let from_share = if self.has_attack { last_share } else { attack_share };
        let is_open = self.analyser.transient_gate(0.0, &mut self.gate);
        let inside = self.crossover.split(&self.history, age, self.range);
        let sines = &self.sines[..self.history.channels()];
        if is_open {
            self.hit_end.close(inside, sines, &mut self.gate)
        } else {
            self.hit_end.rest(sines)
        }
        let gate_power = if is_open { lanes::energy(&self.gate) / self.clock.hop as f32 } else { 0.0 };
        self.has_attack = is_open && from_share + attack_share > 0.0;
        if self.has_attack {
            let hop = self.clock.hop as f32;
            (0u16..)
                .zip(&mut self.gate)
                .for_each(|(n, gate)| *gate *= lerp(from_share, attack_share, f32::from(n) / hop));
        }
        let gate = self.has_attack.then_some(&self.gate[..]);
        self.residual.split(inside, &self.sines, gate);
        if !self.resolution.waits_for_noise() {
            self.look_ahead(age - self.clock.hop);
        }
        self.residual.measure();
        if split.needs_detail {
            self.residual.measure_detail(&mut self.detail);
        }
        let [whole, taken] = [split.attack_share, attack_share].map(|share| gate_power * share * share);
        self.dissolved_attack_share = (whole - taken).max(0.0) / (1.0 - taken).max(1e-6);
    }

    /// A noise frame reaches a hop past the frame's time. `live` cannot wait for that hop's sines, so they are
    /// extrapolated.
    fn look_ahead(&mut self, age: usize) {
        for (channel, sines) in self.sines_ahead.iter_mut().enumerate().take(self.history.channels()) {
            let tracks =
                self.analyser.peaks().iter().map(|peak| peak.extrapolated(self.clock).breakpoints(channel, self.clock));
            self.synth.render(SineEngine::Ifft, tracks, sines);
        }
        let has_attack = self.analyser.transient_gate(1.0, &mut self.gate) && !self.hit_end.is_over();
        self.gate.iter_mut().for_each(|gate| *gate *= self.attack_share);
        let input = self.crossover.guess_inside(&self.history, age);
        self.residual.look_ahead(input, &self.sines_ahead, has_attack.then_some(&self.gate));
    }

    /// Fills `frame` with the last analysis.
    pub(super) fn describe(&self, frame: &mut Frame) {
        frame.set_peaks(self.analyser.peaks());
        frame.noise.copy_from_slice(&self.residual.spectrum);
        copy_hop(&self.sines, &mut frame.waveform.sines);
        copy_hop(&self.residual.transients, &mut frame.waveform.transients);
        copy_hop(&self.residual.remainder, &mut frame.waveform.remainder);
        copy_hop(&self.residual.sub, &mut frame.waveform.sub);
        let channels = self.history.channels();
        frame.detail.power[..channels].clone_from_slice(&self.detail.power[..channels]);
        frame.waveform.is_blend = false;
        frame.detail.ratio = 1.0;
        frame.detail.share = 1.0;
        frame.onset = self.analyser.onset();
        frame.transient_power = self.transient_power().iter().sum();
        frame.transient_speed = 1.0;
        frame.has_true_phases = true;
        frame.remainder_share = 1.0;
        frame.dissolved_attack_share = self.dissolved_attack_share;
    }

    /// The hop of input that is as old as the output.
    pub(super) fn dry(&self) -> [&[f32]; MAX_CHANNELS] {
        self.history.hop(self.resolution.latency_samples(self.clock) - self.clock.hop, self.clock.hop)
    }

    /// The age in samples of the hop that ends `lead_samples` after the next frame's time.
    fn age_ahead(&self, lead_samples: usize) -> usize {
        self.resolution.lookahead_samples(self.clock).saturating_sub(lead_samples)
    }

    /// That hop's mean square, averaged over the channels.
    pub(super) fn power_ahead(&self, lead_samples: usize) -> f32 {
        if self.history.is_silent() { 0.0 } else { self.history.power(self.age_ahead(lead_samples), self.clock.hop) }
    }

    /// The same for the part inside the last range, ignoring the edges that are marked as open.
    pub(super) fn inside_power_ahead(&mut self, lead_samples: usize, open_edges: [bool; 2]) -> f32 {
        let inside_power = self.crossover.inside_power(&self.history, self.age_ahead(lead_samples), open_edges);
        inside_power.unwrap_or_else(|| self.power_ahead(lead_samples))
    }

    /// If the last analysis heard an attack begin, how far that lay after its frame's time.
    pub(super) fn hit_ahead_samples(&self) -> Option<i32> {
        self.analyser.hit_ahead_samples()
    }

    /// The range by which the last hop was split.
    pub(super) fn range(&self) -> &WorkingRange {
        &self.range
    }

    /// The part of that hop that lies outside it.
    pub(super) fn outside(&self) -> &Hop {
        self.crossover.outside()
    }

    pub(super) fn transient_power(&self) -> [f32; MAX_CHANNELS] {
        self.residual.transient_power
    }

    /// How many sines it has found, and the mean square of the sines, the noise and the transients.
    pub(super) fn layer_powers(&self) -> (usize, [f32; 3]) {
        let peaks = self.analyser.peaks();
        let noise = &self.residual.spectrum;
        let powers: [f32; 3] = [
            peaks.iter().map(|peak| peak.power()).sum(),
            noise.iter().map(|bin| bin.total_power()).sum(),
            self.residual.transient_power.iter().sum(),
        ];
        (peaks.len(), powers.map(|power| power / self.history.channels() as f32))
    }

    /// The longest window's power spectrum, and the width of its bins.
    pub(super) fn spectrum(&self) -> (&[f32], f32) {
        self.analyser.spectrum()
    }
}
