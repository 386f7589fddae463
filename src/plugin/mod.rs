//! The engine as a CLAP and VST3 effect.

mod control;
mod editor_link;
mod events;
mod guard;
mod identity;
mod parameters;
mod state;
mod timing;
mod worker;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::engine::Engine;
use editor_link::EditorLink;
use events::SongClock;
pub(crate) use parameters::Parameters;
use parameters::SettingsCache;
use timing::Timing;
use worker::Worker;

/// What a guard shares with the plugin inside its wrapper.
type Links = (Arc<Timing>, Arc<Worker>);

thread_local! {
    /// The framework makes the plugin by `Default` and never shows it again, so this is the way to hand it anything.
    static NEXT_LINKS: RefCell<Option<Links>> = const { RefCell::new(None) };
}

/// Calls a wrapper's constructor, and returns the wrapper with the links to the plugin inside it.
fn wrap<W>(constructor: impl FnOnce() -> W) -> (W, Links) {
    let links = Links::default();
    NEXT_LINKS.set(Some(links.clone()));
    (constructor(), links)
}

pub(crate) struct Sineswarm {
    timing: Arc<Timing>,
    worker: Arc<Worker>,
    settings: SettingsCache,
    clock: SongClock,
    editor: EditorLink,
    /// Present while the plugin is active.
    engine: Option<Engine>,
}

impl Default for Sineswarm {
    fn default() -> Self {
        let (timing, worker) = NEXT_LINKS.take().unwrap_or_default();
        Self {
            settings: SettingsCache::new(timing.parameters.clone()),
            editor: EditorLink::new(timing.parameters.clone()),
            clock: SongClock::default(),
            engine: None,
            timing,
            worker,
        }
    }
}

const fn layout(name: &'static str, sidechain: &'static [NonZeroU32; 1]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(sidechain[0]),
        main_output_channels: Some(sidechain[0]),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() },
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

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Stereo", &[new_nonzero_u32(2)]), layout("Mono", &[new_nonzero_u32(1)])];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // The framework's queue allocates when it overflows, and under VST3 every automation point goes into it.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = editor_link::Editor;
    type SysExMessage = ();
    type BackgroundTask = worker::Marker;

    fn params(&self) -> Arc<dyn Params> {
        self.timing.parameters.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.worker.connect(executor);
        self.editor.editor()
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
        self.engine = Engine::new(f64::from(config.sample_rate), channels, self.settings.current()).ok();
        let Some(engine) = &mut self.engine else { return false };
        self.timing.activate(engine, channels, self.settings.current());
        // Under CLAP the guard reports the latency.
        if context.plugin_api() == PluginApi::Vst3 {
            context.set_latency_samples(engine.latency_samples() as u32);
        }
        self.editor.activate(config.sample_rate);
        // Not every VST3 host resets before it processes.
        self.reset();
        true
    }

    fn reset(&mut self) {
        self.clock = SongClock::default();
        self.settings.refresh();
        if let Some(engine) = &mut self.engine {
            engine.set_settings(self.settings.current());
            engine.reset();
            self.timing.publish_tail(engine);
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else { return ProcessStatus::Normal };
        let (frames, audio) = (buffer.samples(), buffer.as_slice());
        let sidechain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);

        if self.settings.refresh() {
            engine.set_settings(self.settings.current());
            if context.plugin_api() == PluginApi::Vst3 {
                context.set_latency_samples(engine.latency_samples() as u32);
            }
        }
        self.clock.follow(context.transport(), frames, engine);
        self.editor.before_block(audio, sidechain);

        let mut done = 0;
        while let Some(event) = context.next_event() {
            let at = (event.timing() as usize).clamp(done, frames);
            process_span(engine, audio, sidechain, done..at);
            events::play(&event, engine);
            done = at;
        }
        process_span(engine, audio, sidechain, done..frames);

        self.editor.after_block(engine, audio);
        match self.timing.publish_tail(engine) {
            timing::ENDLESS => ProcessStatus::KeepAlive,
            samples => ProcessStatus::Tail(samples),
        }
    }

    fn deactivate(&mut self) {
        self.timing.deactivate();
        self.engine = None;
    }
}
