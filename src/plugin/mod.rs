//! The engine as a CLAP and VST3 effect.

mod control;
mod editor_link;
mod editor_window;
mod guard;
mod identity;
mod inbox;
mod links;
mod outbox;
mod parameters;
mod song_clock;
mod state;
mod timing;
mod worker;

use std::ops::Range;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::engine::{Engine, Param, Settings};
use editor_link::EditorLink;
use inbox::Event;
use links::Links;
use parameters::SettingsCache;
use song_clock::SongClock;

pub(crate) struct Sineswarm {
    links: Arc<Links>,
    settings: SettingsCache,
    /// CLAP lets the latency change only between activations, so there the engine keeps this resolution until then.
    held_resolution: Option<f32>,
    clock: SongClock,
    /// The engine has run live or with the song stopped since its last reset.
    has_idled: bool,
    /// Whether the song has ever played. It outlasts a reset, which some hosts make as they stop.
    has_played: bool,
    editor: EditorLink,
    /// Present while the plugin is active.
    engine: Option<Engine>,
}

impl Default for Sineswarm {
    fn default() -> Self {
        let links = Links::take();
        Self {
            settings: SettingsCache::new(links.parameters.clone()),
            held_resolution: None,
            editor: EditorLink::new(&links.parameters),
            clock: SongClock::default(),
            has_idled: false,
            has_played: false,
            engine: None,
            links,
        }
    }
}

/// The sidechain is as wide as the output, and so is the engine. A guard feeds a mono input to both sides.
const fn layout(name: &'static str, inputs: u32, outputs: &'static [NonZeroU32; 1]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: Some(outputs[0]),
        aux_input_ports: outputs,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() },
    }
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

/// Processes one stretch of a block. An absent sidechain keeps the length of an earlier block, so it may be short.
fn process_span(engine: &mut Engine, audio: &mut [&mut [f32]], sidechain: &[&mut [f32]], span: Range<usize>) {
    let side = [0, 1].map(|index| sidechain.get(index).and_then(|channel| channel.get(span.clone())).unwrap_or(&[]));
    match audio {
        _ if span.is_empty() => {}
        [mono] => engine.process(&mut [&mut mono[span]], &side[..1]),
        [left, right] => engine.process(&mut [&mut left[span.clone()], &mut right[span]], &side),
        _ => {}
    }
}

impl Plugin for Sineswarm {
    const NAME: &'static str = "Sineswarm";
    const VENDOR: &'static str = "Sineswarm";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", 2, &[new_nonzero_u32(2)]),
        layout("Mono", 1, &[new_nonzero_u32(1)]),
        layout("Mono to stereo", 1, &[new_nonzero_u32(2)]),
    ];
    // The guards read the notes. This has the wrappers offer a port for them.
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // The CLAP wrapper queues the notes too, and allocates when its queue overflows.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = editor_link::Editor;
    type SysExMessage = ();
    type BackgroundTask = worker::Task;

    fn params(&self) -> Arc<dyn Params> {
        self.links.parameters.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let for_main_thread = executor.clone();
        self.links.worker.connect(
            Box::new(move |task| executor.execute_background(task)),
            Box::new(move |task| for_main_thread.execute_gui(task)),
        );
        let editor = self.editor.editor(&self.links.parameters, &self.links.outbox)?;
        Some(self.links.editor.get_or_init(|| editor).clone())
    }

    fn filter_state(state: &mut PluginState) {
        state::make_whole(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(0, |channels| channels.get() as usize);
        self.settings.refresh();
        let settings = self.settings.current();
        self.engine = Engine::new(f64::from(config.sample_rate), channels, settings).ok();
        let Some(engine) = &self.engine else { return false };
        self.held_resolution = (context.plugin_api() == PluginApi::Clap).then(|| settings.get(Param::Resolution));
        self.links.timing.activate(engine, config.sample_rate.into(), channels);
        self.links.timing.set_offline(config.process_mode == ProcessMode::Offline);
        self.editor.activate(config.sample_rate);
        // Not every VST3 host resets before it processes.
        self.reset();
        true
    }

    fn reset(&mut self) {
        (self.clock, self.has_idled) = Default::default();
        self.settings.refresh();
        self.links.parameters.control(Param::Scatter).take_rise();
        if let Some(engine) = &mut self.engine {
            give_settings(engine, self.settings.current(), self.held_resolution);
            engine.reset();
            self.editor.courier.note_reset();
            self.links.timing.publish_tail(engine);
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        // Not every host resets before an export, which would then be another random take each time.
        let is_exporting = self.links.timing.is_offline() && context.transport().playing;
        if is_exporting && self.has_idled {
            self.reset();
        }
        self.has_idled = !is_exporting;
        let (Some(engine), Some(mut events)) = (&mut self.engine, self.links.inbox.open()) else {
            return ProcessStatus::Normal;
        };
        let (frames, audio) = (buffer.samples(), buffer.as_slice());
        let sidechain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);

        self.has_played |= context.transport().playing;
        engine.set_stopped(self.has_played && !context.transport().playing);
        let lag_samples = self.links.timing.position_lag_samples(engine);
        engine.set_position_lag(lag_samples);
        self.clock.follow(context.transport(), frames, engine);
        self.editor.before_block(engine, audio, sidechain, song_clock::song(context.transport(), lag_samples));
        events.play(frames, |span, event| {
            if !span.is_empty() {
                if self.settings.refresh() {
                    give_settings(engine, self.settings.current(), self.held_resolution);
                    self.links.repaint();
                }
                if self.links.parameters.control(Param::Scatter).take_rise() {
                    give_scatter(engine, self.settings.current(), self.held_resolution);
                }
                self.editor.courier.restore(engine);
            }
            process_span(engine, audio, sidechain, span);
            match event {
                Some(Event::Travel(param, travel)) => self.links.parameters.control(param).set_travel(travel),
                Some(Event::Modulation(param, travel)) => self.links.parameters.control(param).modulate(travel),
                Some(Event::Note(note)) => engine.note(note),
                None => {}
            }
        });
        self.editor.after_block(engine, audio);

        match self.links.timing.publish_tail(engine) {
            timing::ENDLESS => ProcessStatus::KeepAlive,
            samples => ProcessStatus::Tail(samples),
        }
    }

    fn deactivate(&mut self) {
        self.links.timing.deactivate();
        self.links.inbox.forget_notes();
        self.engine = None;
    }
}
