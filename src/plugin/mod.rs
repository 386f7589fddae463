//! The engine as a CLAP and VST3 effect.

mod control;
mod editor_link;
mod editor_window;
mod failsafe;
mod guard;
mod identity;
mod inbox;
mod known_notes;
mod layer_outputs;
mod links;
mod outbox;
mod parameters;
mod player;
mod saved_routing;
mod song_clock;
mod spare_engine;
mod state;
#[cfg(test)]
mod tests;
mod timing;
mod worker;

use std::sync::Arc;

use nice_plug::prelude::*;

use failsafe::survives;
use links::Links;
use player::{Player, Setup};

pub(crate) struct Sineswarm {
    links: Arc<Links>,
    player: Player,
}

impl Default for Sineswarm {
    fn default() -> Self {
        let links = Links::take();
        Self { player: Player::new(links.clone()), links }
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

    type Editor = editor_link::EditorFactory;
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
        let editor = self.player.editor.editor(&self.links.parameters, &self.links.outbox)?;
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
        let setup = Setup {
            rate_hz: config.sample_rate,
            channels: layout.main_output_channels.map_or(0, |channels| channels.get() as usize),
            max_frames: config.max_buffer_size as usize,
            holds_latency: context.plugin_api() == PluginApi::Clap,
        };
        self.links.timing.set_offline(config.process_mode == ProcessMode::Offline);
        survives(|| self.player.activate(setup))
    }

    fn reset(&mut self) {
        self.player.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let audio = buffer.as_slice();
        let sidechain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        // The player catches the engine's panics. This catches the player's own.
        if !survives(|| self.player.play(audio, sidechain, context.transport())) {
            audio.iter_mut().for_each(|samples| samples.fill(0.0));
            self.links.parameters.shared.tell_of_restart();
        }
        match self.links.timing.tail_samples() {
            timing::ENDLESS => ProcessStatus::KeepAlive,
            samples => ProcessStatus::Tail(samples),
        }
    }

    fn deactivate(&mut self) {
        self.player.deactivate();
    }
}
