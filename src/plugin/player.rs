//! The audio thread's work: the host's block and its events, through the engine and past the failsafe.

use std::ops::Range;
use std::sync::Arc;

use nice_plug::prelude::Transport;

use super::editor_link::EditorLink;
use super::failsafe::{Failsafe, is_finite, survives};
use super::inbox::Event;
use super::links::Links;
use super::parameters::SettingsCache;
use super::song_clock::{self, SongClock};
use super::spare_engine::SpareEngine;
use crate::editor::Notice;
use crate::engine::{ChannelSetup, Engine, Origin, Param, Rendered, Settings, Tag, dry_gain};

pub(super) struct Player {
    links: Arc<Links>,
    settings: SettingsCache,
    /// CLAP lets the latency change only between activations, so there the engine keeps this resolution until then.
    held_resolution: Option<f32>,
    clock: SongClock,
    /// The engine has run live, with the song stopped or in a pre-roll since its last reset.
    has_idled: bool,
    /// Whether the song has ever played. It outlasts a reset, which some hosts make as they stop.
    has_played: bool,
    /// A keyboard sends its bend range and MPE zones once, so they are kept across resets and engines.
    channel_setup: ChannelSetup,
    /// The engine is not run again, and only collects the notes for the spare one.
    has_failed: bool,
    spare: SpareEngine,
    failsafe: Failsafe,
    pub(super) editor: EditorLink,
    /// Present while the plugin is active, at a sample rate that the engine takes.
    engine: Option<Box<Engine>>,
}

/// What the host has chosen.
pub(super) struct Setup {
    pub(super) rate_hz: f32,
    pub(super) channels: usize,
    pub(super) max_frames: usize,
    pub(super) holds_latency: bool,
}

fn give_settings(engine: &mut Engine, settings: &Settings, held_resolution: Option<f32>) {
    let mut settings = settings.clone();
    if let Some(resolution) = held_resolution {
        settings.set_clamped(Param::Resolution, resolution);
    }
    engine.set_settings(&settings);
}

/// The engine scatters when it sees the switch go on, and a pulse may be over before the settings are next read.
fn give_scatter(engine: &mut Engine, settings: &Settings, held_resolution: Option<f32>) {
    let mut pulse = settings.clone();
    for value in [0.0, 1.0, settings.get(Param::Scatter)] {
        pulse.set_clamped(Param::Scatter, value);
        give_settings(engine, &pulse, held_resolution);
    }
}

impl Player {
    pub(super) fn new(links: Arc<Links>) -> Self {
        Self {
            settings: SettingsCache::new(links.parameters.clone()),
            held_resolution: None,
            clock: SongClock::default(),
            has_idled: false,
            has_played: false,
            channel_setup: ChannelSetup::default(),
            has_failed: false,
            spare: SpareEngine::new(),
            failsafe: Failsafe::default(),
            editor: EditorLink::new(&links.parameters),
            engine: None,
            links,
        }
    }

    /// Off the audio thread. At a sample rate that the engine refuses, the plugin passes the dry sound.
    pub(super) fn activate(&mut self, Setup { rate_hz, channels, max_frames, holds_latency }: Setup) {
        self.settings.refresh();
        let settings = self.settings.current();
        let timing = &self.links.timing;
        let explain = |cause: &_| {
            let notice = Notice::error(format_args!("The sound passes through unchanged, because {cause}."));
            self.links.parameters.shared.tell(notice);
        };
        self.engine = Engine::new(rate_hz.into(), channels, settings).inspect_err(explain).ok().map(Box::new);
        self.spare.set_up(rate_hz.into(), channels);
        self.has_failed = false;
        self.held_resolution = holds_latency.then(|| settings.get(Param::Resolution));
        timing.activate(self.engine.as_deref().map_or(0, Engine::latency_samples), rate_hz.into(), channels);
        self.failsafe = Failsafe::new(rate_hz, timing.longest_latency_samples() as usize + max_frames);
        if let Some(engine) = &mut self.engine {
            engine.set_channel_setup(self.channel_setup);
            self.editor.activate(rate_hz);
        }
        // Not every VST3 host resets before it processes.
        self.reset();
    }

    pub(super) fn deactivate(&mut self) {
        self.links.timing.deactivate();
        self.links.inbox.forget_notes();
        self.channel_setup = self.engine.take().map_or(self.channel_setup, |engine| engine.channel_setup());
    }

    /// The host's reset, which ends the notes too.
    pub(super) fn reset(&mut self) {
        self.failsafe.reset();
        let is_reset = survives(|| {
            self.restart(|engine| {
                let setup = engine.channel_setup();
                engine.reset();
                engine.set_channel_setup(setup);
            })
        });
        if !is_reset {
            self.note_fault();
        }
    }

    fn note_fault(&mut self) {
        if !std::mem::replace(&mut self.has_failed, true) {
            self.spare.order(&self.links.worker);
            self.failsafe.note_fault();
            self.links.parameters.shared.tell_of_restart();
            self.links.repaint();
        }
    }

    /// Whether a spare engine has taken the place of one that failed.
    fn recover(&mut self) -> bool {
        let is_due = self.has_failed && !self.failsafe.is_engine_resting();
        let engine = self.engine.as_mut().filter(|_| is_due);
        let has_recovered = engine.is_some_and(|engine| self.spare.swap_in(engine, &self.links.worker));
        self.has_failed &= !has_recovered;
        has_recovered
    }

    fn restart(&mut self, reset: impl FnOnce(&mut Engine)) {
        (self.clock, self.has_idled) = Default::default();
        self.settings.refresh();
        self.links.parameters.control(Param::Scatter).take_rise();
        if let Some(engine) = &mut self.engine {
            give_settings(engine, self.settings.current(), self.held_resolution);
            reset(engine);
            self.editor.store_link.note_reset();
            self.links.timing.publish_tail(engine);
        }
    }

    /// Processes in place. Every event takes effect, even in a block in which the engine fails.
    pub(super) fn play(&mut self, audio: &mut [&mut [f32]], sidechain: &[&mut [f32]], transport: &Transport) {
        let links = self.links.clone();
        let frames = audio.first().map_or(0, |samples| samples.len());
        let is_pre_roll = (self.engine.as_deref().zip(transport.pos_samples()))
            .is_some_and(|(engine, position)| links.timing.is_pre_roll(engine, position, frames));
        // Not every host resets before an export, which would then be another random take each time.
        let is_exporting = links.timing.is_offline() && transport.playing && !is_pre_roll;
        let starts_export = is_exporting && self.has_idled;
        if starts_export {
            self.failsafe.reset();
        }
        self.failsafe.hear(audio);

        let is_new = self.recover() || starts_export;
        let layers_start = links.layer_outputs.written_frames();
        let is_tried = self.engine.is_some() && !self.has_failed;
        let mut is_whole = is_tried && survives(|| self.start_block(audio, sidechain, transport, is_new));
        self.has_idled = !is_exporting;
        let mut play = |span: Range<usize>, event: Option<Event>| {
            is_whole = is_whole && (span.is_empty() || survives(|| self.play_span(audio, sidechain, span)));
            is_whole &= event.is_none_or(|event| survives(|| self.take_event(event, transport.playing)));
        };
        match links.inbox.open() {
            Some(mut events) => events.play(frames, play),
            None => play(0..frames, None),
        }
        // The layers add up to the wet sound, so the output is finite only if they are.
        is_whole = is_whole && is_finite(audio) && survives(|| self.end_block(audio));

        let latency_frames = self.engine.as_deref().map_or(0, Engine::latency_samples);
        if is_whole {
            return self.failsafe.fill_gap(audio, latency_frames, || dry_gain(self.settings.current()));
        }
        if is_tried {
            self.note_fault();
        }
        self.settings.refresh();
        let gain = if self.engine.is_some() { dry_gain(self.settings.current()) } else { 1.0 };
        self.failsafe.replace(audio, latency_frames, gain);
        links.layer_outputs.silence(layers_start, frames);
    }

    fn start_block(&mut self, input: &[&mut [f32]], sidechain: &[&mut [f32]], transport: &Transport, is_new: bool) {
        if is_new {
            self.restart(Engine::restart);
        }
        let Some(engine) = &mut self.engine else { return };
        self.has_played |= transport.playing;
        engine.set_stopped(self.has_played && !transport.playing);
        let lag_samples = self.links.timing.position_lag_samples(engine);
        engine.set_position_lag(lag_samples);
        self.clock.follow(transport, input.first().map_or(0, |samples| samples.len()), lag_samples, engine);
        self.editor.before_block(engine, input, sidechain, song_clock::song(transport, lag_samples));
    }

    /// An absent sidechain keeps the length of an earlier block, so it may be short.
    fn play_span(&mut self, audio: &mut [&mut [f32]], sidechain: &[&mut [f32]], span: Range<usize>) {
        let Some(engine) = &mut self.engine else { return };
        if self.settings.refresh() {
            give_settings(engine, self.settings.current(), self.held_resolution);
            self.links.repaint();
        }
        if self.links.parameters.control(Param::Scatter).take_rise() {
            give_scatter(engine, self.settings.current(), self.held_resolution);
        }
        self.editor.store_link.restore(engine);

        let side = [0, 1].map(|at| sidechain.get(at).and_then(|channel| channel.get(span.clone())).unwrap_or(&[]));
        let channels = audio.len();
        let to_layers = &mut |rendered: Rendered| self.links.layer_outputs.write(&rendered, channels);
        match audio {
            [mono] => engine.process_with_stems(&mut [&mut mono[span]], &side[..1], to_layers),
            [left, right] => {
                engine.process_with_stems(&mut [&mut left[span.clone()], &mut right[span]], &side, to_layers)
            }
            _ => {}
        }
    }

    fn take_event(&mut self, event: Event, is_playing: bool) {
        match event {
            Event::Travel(param, travel) => self.links.parameters.control(param).set_travel(travel),
            Event::Modulation(param, travel) => self.links.parameters.control(param).modulate(travel),
            Event::Note(note, tag) => {
                // Few hosts mark a note as live, but while the song is stopped it can be nothing else.
                let tag = if is_playing { tag } else { Tag { origin: Origin::Live, ..tag } };
                self.engine.iter_mut().for_each(|engine| engine.tagged_note(note, tag));
            }
        }
    }

    fn end_block(&mut self, output: &[&mut [f32]]) {
        if let Some(engine) = &mut self.engine {
            self.editor.after_block(engine, output);
            self.links.timing.publish_tail(engine);
        }
    }
}
