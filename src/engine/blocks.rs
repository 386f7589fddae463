//! The public engine: cuts blocks of any size into hops, and keeps the controls in time with the audio.

use super::controls::blur_seconds;
use super::looper::{Cue, Looper};
use super::moment::Moment;
use super::schedule::HOP_PARTS;
use super::settings::{Follow, Resolution};
use super::sidechain_pins::SidechainPins;
use super::snapshot::Snapshot;
use super::stretch::Stretch;
use super::{ChannelSetup, Flow, Frozen, NoteEvent, Param, RATES_HZ, Rendered, Settings, Sound, Tag};
use crate::math::{Clock, Hop, MAX_CHANNELS, quickest_level, sane, silent_hop};
use fearless_simd::Level;
use std::ops::Range;
use std::sync::Arc;

/// A song position further than this from the expected one is a jump, and not a change of tempo.
const JUMP_BEATS: f64 = 0.01;
const DEFAULT_BPM: f64 = 120.0;
/// Covers the longest window and the noise's memory.
const TAIL_SECONDS: f32 = 0.6;
/// A blurred sound falls by 113 dB in this many time constants.
const TAIL_TIME_CONSTANTS: f32 = 26.0;

/// Why an engine could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The sample rate is not supported.
    #[error("a sample rate of {0} Hz is outside {lowest} to {highest} Hz", lowest = RATES_HZ.start(), highest = RATES_HZ.end())]
    SampleRate(f64),
    /// The engine is mono or stereo.
    #[error("one engine takes 1 or 2 channels, not {0}")]
    Channels(usize),
}

/// The effect.
///
/// Only [`Engine::new`] allocates. The output depends on the input, the settings and notes over time
/// and the sample rate, and never on how the audio is cut into blocks.
pub struct Engine {
    clock: Clock,
    channels: usize,
    flow: Box<Flow>,
    stretch: Option<Stretch>,
    input: Hop,
    sidechain: Hop,
    sidechain_pins: SidechainPins,
    looper: Looper,
    /// Samples of the hop that have arrived.
    filled: usize,
    now: Moment,
    bpm: f64,
    /// The song position at the first sample of the hop.
    hop_beat: f64,
    /// How far the song position that is given lies behind the input. A fitted target and the routes make up for it.
    position_lag_samples: usize,
    /// A ring of past `Moment`s, which delays the settings and the keys until the analysis reaches their audio.
    moments: Vec<Moment>,
    hops: usize,
}

impl Engine {
    /// Allocates for every setting.
    pub fn new(rate_hz: f64, channels: usize, settings: &Settings) -> Result<Self, EngineError> {
        Self::build(rate_hz, channels, settings, None, quickest_level())
    }

    /// An engine whose `run` gives `factor` output samples for each input sample. Its latency and tail count output samples.
    pub(crate) fn stretching(
        rate_hz: f64,
        channels: usize,
        settings: &Settings,
        factor: f64,
    ) -> Result<Self, EngineError> {
        Self::build(rate_hz, channels, settings, Some(factor), quickest_level())
    }

    pub(super) fn build(
        rate_hz: f64,
        channels: usize,
        settings: &Settings,
        stretch: Option<f64>,
        level: Level,
    ) -> Result<Self, EngineError> {
        if !RATES_HZ.contains(&rate_hz) {
            return Err(EngineError::SampleRate(rate_hz));
        }
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(EngineError::Channels(channels));
        }
        let clock = Clock::new(rate_hz as f32);
        Ok(Self {
            clock,
            channels,
            flow: Box::new(Flow::new(clock, channels, settings, level)),
            stretch: stretch.map(|factor| Stretch::new(clock, channels, factor, level)),
            input: silent_hop(clock.hop),
            sidechain: silent_hop(clock.hop),
            sidechain_pins: SidechainPins::default(),
            looper: Looper::new(clock, channels, level),
            filled: 0,
            now: Moment::new(settings),
            bpm: DEFAULT_BPM,
            hop_beat: 0.0,
            position_lag_samples: 0,
            moments: vec![Moment::new(settings); Resolution::Fine.latency_samples(clock) / clock.hop + 1],
            hops: 0,
        })
    }

    /// Settings are read once in each hop of about 5 ms, and delayed with the audio.
    /// Directly after `new` or `reset`, nothing glides. A pulse of `scatter` counts however short it is.
    pub fn set_settings(&mut self, settings: &Settings) {
        let is_new = self.hops == 0 && self.filled == 0;
        self.now.is_scattered |= settings.is_on(Param::Scatter) && !self.now.settings.is_on(Param::Scatter) && !is_new;
        self.now.settings = settings.clone();
    }

    /// Sets the sound that `target=sound` plays. It loops from the start of the song, at its own speed or
    /// fitted to `target_beats`.
    ///
    /// Returns the previous sound, so that an audio thread can leave the freeing of it to another.
    pub fn set_target(&mut self, sound: Option<Arc<Sound>>) -> Option<Arc<Sound>> {
        self.looper.replace(sound)
    }

    /// While a sound is frozen, a counter that changes with each new freeze.
    pub(crate) fn frozen_number(&self) -> Option<u32> {
        self.flow.frozen_number()
    }

    /// Copies the frozen sound, without allocating.
    pub(crate) fn save_frozen(&self, frozen: &mut Frozen) {
        self.flow.save_frozen(frozen);
    }

    /// Holds this sound, or else the next to come, until `freeze` goes off or the engine is reset. Set `freeze` first.
    /// It never allocates.
    pub(crate) fn restore_frozen(&mut self, frozen: Option<&Frozen>) {
        match frozen {
            _ if !self.now.settings.is_on(Param::Freeze) => {}
            Some(frozen) => {
                self.moments.iter_mut().for_each(|moment| moment.settings.set_clamped(Param::Freeze, 1.0));
                self.flow.restore_frozen(frozen);
            }
            None => self.flow.forget_frozen(),
        }
    }

    /// The tempo, and the song position of the next input sample in quarter notes while the song plays.
    /// The engine counts on from there.
    pub fn set_transport(&mut self, bpm: f64, position_beats: Option<f64>) {
        self.set_song(bpm, position_beats, None);
    }

    /// As `set_transport`, with the song's time in seconds too, which cannot be derived from the beats after a change
    /// of tempo.
    pub(crate) fn set_song(&mut self, bpm: f64, position_beats: Option<f64>, seconds: Option<f64>) {
        let expected = self.hop_beat + self.beats_in(self.filled);
        let beat = position_beats.filter(|beat| beat.abs() < 1e12).unwrap_or(expected);
        if bpm > 0.0 && bpm < 1e6 {
            self.bpm = bpm;
        }
        self.hop_beat = beat - self.beats_in(self.filled);
        if (beat - expected).abs() > JUMP_BEATS {
            let hop_seconds = seconds.map(|seconds| seconds - self.filled as f64 / f64::from(self.clock.rate_hz));
            self.looper.seek(hop_seconds.unwrap_or(self.hop_beat * 60.0 / self.bpm));
        }
    }

    pub(crate) fn set_position_lag(&mut self, samples: usize) {
        self.position_lag_samples = samples;
    }

    /// Whether the song has played and then been stopped. The stored sound is then not heard while the input is silent.
    pub(crate) fn set_stopped(&mut self, has_stopped: bool) {
        self.now.has_stopped = has_stopped;
    }

    /// The keys that are held are read once in each hop, as the settings are. A note counts however short it is,
    /// and under `key_gate` its attack starts at the next sample.
    pub fn note(&mut self, event: NoteEvent) {
        self.tagged_note(event, Tag::default());
    }

    pub(crate) fn tagged_note(&mut self, event: NoteEvent, tag: Tag) {
        self.now.keyboard.play(event, tag, self.filled as f32 / self.clock.hop as f32);
    }

    /// Call it when the song stops or jumps, since the host may never end the song's notes. Those of the last
    /// `spared_samples` are left alone.
    pub(crate) fn strand_song_notes(&mut self, spared_samples: usize) {
        let spared_hops = spared_samples.div_ceil(self.clock.hop) + usize::from(spared_samples > 0);
        self.now.keyboard.strand_song_notes(spared_hops as u64, self.now.settings.is_on(Param::KeyGate));
    }

    /// Whether a key has been played since the last reset, or `set_has_played_keys` has said so.
    pub(crate) fn has_played_keys(&self) -> bool {
        self.now.keyboard.is_played
    }

    pub(crate) fn set_has_played_keys(&mut self, has_played: bool) {
        self.now.keyboard.is_played = has_played || self.now.keyboard.held().len() > 0;
    }

    /// Forgets all audio, notes and the transport, and keeps the settings and the target sound.
    pub fn reset(&mut self) {
        self.flow.reset();
        self.looper.reset();
        self.sidechain_pins = SidechainPins::default();
        self.stretch.iter_mut().for_each(Stretch::reset);
        self.now = Moment::new(&self.now.settings);
        self.filled = 0;
        self.hops = 0;
        self.bpm = DEFAULT_BPM;
        self.hop_beat = 0.0;
    }

    /// As `reset`, but the keys, the pedals and the wheels stay where the player has them.
    pub(crate) fn restart(&mut self) {
        let keyboard = std::mem::take(&mut self.now.keyboard);
        self.reset();
        self.now.keyboard = keyboard;
        self.now.keyboard.forget_ended_notes();
    }

    /// Takes the keyboard and the target sound from an engine that has failed.
    pub(crate) fn take_over_from(&mut self, failed: &mut Self) {
        self.now.keyboard = std::mem::take(&mut failed.now.keyboard);
        self.set_target(failed.set_target(None));
    }

    pub(crate) fn channel_setup(&self) -> ChannelSetup {
        self.now.keyboard.setup()
    }

    pub(crate) fn set_channel_setup(&mut self, setup: ChannelSetup) {
        self.now.keyboard.set_setup(setup);
    }

    /// The delay from input to output, for the settings last given.
    pub fn latency_samples(&self) -> usize {
        // A stretched hop is handed on as soon as it is made, and is not buffered for the next block.
        self.resolution().latency_samples(self.clock) - if self.stretch.is_some() { self.clock.hop } else { 0 }
    }

    /// How long the output goes on after the input stops, latency included. `None` while it drones or is frozen, and
    /// while `transition` lets the target sound alone.
    pub fn tail_samples(&self) -> Option<usize> {
        let settings = &self.now.settings;
        let highest = |param| settings.span(param)[1];
        let seconds = TAIL_SECONDS + TAIL_TIME_CONSTANTS * blur_seconds(highest(Param::Blur) / 100.0);
        let samples = (seconds * self.clock.rate_hz) as usize;
        let plays_target = highest(Param::Transition) > 0.0 && (self.looper.has_sound() || !self.now.plays_sound());
        let ends =
            !plays_target && !settings.is_on(Param::Freeze) && settings.choice::<Follow>(Param::Follow) != Follow::Off;
        let stretched = self.stretch.as_ref().map_or(samples, |stretch| stretch.scale(samples).max(samples));
        ends.then(|| self.latency_samples() + stretched)
    }

    /// Processes a block in place. The sidechain may have any number of channels, of any length.
    pub fn process(&mut self, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        self.process_with_stems(audio, sidechain, &mut |_| {});
    }

    /// As `process`, and also hands each piece of the output to `sink` with its stems.
    pub(crate) fn process_with_stems(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        sink: &mut dyn FnMut(Rendered),
    ) {
        let mut done = 0;
        let frames = audio.iter().map(|channel| channel.len()).max().unwrap_or(0);
        while done < frames {
            let (piece, in_hop) = self.take(audio, sidechain, done..frames);
            let rendered = self.flow.output(in_hop);
            for (channel, output) in audio.iter_mut().zip(rendered.output).take(self.channels) {
                let channel = channel.get_mut(done..).unwrap_or_default();
                channel.iter_mut().zip(output).for_each(|(sample, output)| *sample = *output);
            }
            sink(rendered);
            self.advance(piece, &mut |_| {});
            done += piece;
        }
    }

    /// As `process`, but hands the output and its stems to `sink`, in as many pieces as it takes.
    pub(crate) fn run(&mut self, input: &[&[f32]], sidechain: &[&[f32]], sink: &mut dyn FnMut(Rendered)) {
        let mut done = 0;
        let frames = input.iter().map(|channel| channel.len()).max().unwrap_or(0);
        while done < frames {
            let (piece, in_hop) = self.take(input, sidechain, done..frames);
            if self.stretch.is_none() {
                sink(self.flow.output(in_hop));
            }
            self.advance(piece, sink);
            done += piece;
        }
    }

    /// Describes the latest frame. It never allocates and never changes the sound.
    pub(crate) fn snapshot(&mut self, snapshot: &mut Snapshot) {
        self.flow.show(snapshot);
        snapshot.target_seconds = self.looper.position_seconds();
        snapshot.bpm = self.bpm as f32;
    }

    #[cfg(test)]
    pub(super) fn finished_flow(&mut self) -> &Flow {
        self.flow.finish_hop();
        &self.flow
    }

    fn resolution(&self) -> Resolution {
        self.now.settings.choice(Param::Resolution)
    }

    fn beats_in(&self, samples: usize) -> f64 {
        samples as f64 / f64::from(self.clock.rate_hz) * self.bpm / 60.0
    }

    fn input_beat(&self) -> f64 {
        self.hop_beat + self.beats_in(self.position_lag_samples)
    }

    /// Takes as many of these frames as the hop has room for. Returns their number and their place in it.
    fn take(
        &mut self,
        input: &[impl AsRef<[f32]>],
        sidechain: &[&[f32]],
        frames: Range<usize>,
    ) -> (usize, Range<usize>) {
        let in_hop = self.filled..self.clock.hop.min(self.filled + frames.len());
        for channel in 0..self.channels {
            // A mono sidechain feeds both channels.
            let side = sidechain.get(channel).or(sidechain.first()).copied();
            for (hop, source) in [(&mut self.input, input.get(channel).map(AsRef::as_ref)), (&mut self.sidechain, side)]
            {
                let source = source.and_then(|samples| samples.get(frames.start..)).unwrap_or_default();
                copy_sane(source, &mut hop[channel][in_hop.clone()]);
            }
        }
        (in_hop.len(), in_hop)
    }

    /// A stretched engine hands each hop to `sink` as soon as it is made.
    fn advance(&mut self, samples: usize, sink: &mut dyn FnMut(Rendered)) {
        let clock = self.clock;
        self.filled += samples;
        self.flow.work_between_frames(HOP_PARTS * self.filled / clock.hop);
        if self.filled < clock.hop {
            return;
        }
        self.fill_target();
        #[cfg(test)]
        super::injected::strike([&mut self.input, &mut self.sidechain]);
        self.hop_beat += self.beats_in(clock.hop);
        self.now.beat = self.hop_beat;
        self.now.input_beat = self.input_beat();
        let resolution = self.resolution();
        self.keep_moment(resolution);
        let ring = self.moments.len();
        let behind = (resolution.lookahead_samples(clock) + clock.hop / 2) / clock.hop;
        let sounds = [&self.input, &self.sidechain];
        let moment = &mut self.moments[(self.hops + ring - behind) % ring];
        // These flags are not delayed, so that the controls have finished gliding by the time of the target's first
        // sound.
        moment.has_sources = [self.sidechain_pins.have_sounded(), self.looper.has_sound()];
        moment.has_stand_in = self.looper.has_stand_in();
        match &mut self.stretch {
            Some(stretch) => stretch.tick(&mut self.flow, sounds, (moment, behind), resolution, sink),
            None => self.flow.tick(sounds, moment, resolution),
        }
        self.filled = 0;
        self.hops += 1;
    }

    /// Puts the moment at the end of this hop into the ring.
    fn keep_moment(&mut self, resolution: Resolution) {
        let is_gated = self.now.settings.is_on(Param::KeyGate);
        if self.hops == 0 {
            let mut before = Moment { is_scattered: false, ..self.now.clone() };
            // The ring starts as copies of this moment, so a key in the first hop would otherwise open the gate too
            // early.
            if is_gated {
                before.keyboard.forget_notes_of_this_hop();
            }
            self.moments.fill(before);
        }
        let ring = self.moments.len();
        self.moments[self.hops % ring] = self.now.clone();
        if !resolution.waits_for_noise() {
            // The swarm is then heard a hop after its frame, so it takes the keys a hop sooner.
            self.moments[(self.hops + ring - 1) % ring].keyboard = self.now.keyboard.clone();
        }
        self.now.is_scattered = false;
        self.now.keyboard.end_hop(is_gated);
    }

    /// Leaves the target's hop in `sidechain`: the sidechain itself, or the stored sound.
    fn fill_target(&mut self) {
        self.sidechain_pins.follow(&mut self.sidechain, self.channels);
        let loop_beats = self.now.settings.get(Param::TargetBeats).into();
        let cue = Cue { is_on: self.now.plays_sound(), loop_beats, beat: self.input_beat(), bpm: self.bpm };
        self.looper.play(cue, &mut self.sidechain);
        if self.looper.has_sound() {
            self.sidechain.iter_mut().flatten().for_each(|sample| *sample = sane(*sample));
        }
    }
}

/// Copies what is audio, and fills the rest with silence.
fn copy_sane(source: &[f32], hop: &mut [f32]) {
    let (copied, rest) = hop.split_at_mut(source.len().min(hop.len()));
    for (copy, sample) in copied.iter_mut().zip(source) {
        *copy = sane(*sample);
    }
    rest.fill(0.0);
}
