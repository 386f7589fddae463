//! The CLAP bundle, through `clack-host`.

use std::collections::HashMap;
use std::ffi::CString;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::*;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use clap_sys::audio_buffer::clap_audio_buffer;

use super::clap_handlers::{Handlers, Requests, Side};
use super::plugin::{Block, Bus, Edit, Event, Info, Plugin, Told};
use super::rules::{Call, inside, pump_messages};
use super::{MAX_BLOCK, allocations, bundles};

// SAFETY: the bundle is our own build.
static ENTRY: LazyLock<PluginEntry> = LazyLock::new(|| unsafe { PluginEntry::load(bundles::clap()) }.unwrap());

pub struct Clap {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub instance: PluginInstance<Handlers>,
    /// CLAP counts a stepped parameter in steps.
    scales: HashMap<u32, f64>,
    wants_layers: bool,
}

impl Clap {
    pub fn new() -> Self {
        let host = HostInfo::new("Test host", "Sineswarm", "", "1").unwrap();
        let id = c"sineswarm.sineswarm";
        let instance =
            PluginInstance::new(|_| Requests::default(), |requests| Side(requests), &ENTRY, id, &host).unwrap();
        let mut clap = Self { processor: None, instance, scales: HashMap::new(), wants_layers: false };
        clap.scales = clap.parameters().iter().map(|info| (info.id, f64::from(info.steps.max(1)))).collect();
        clap
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    fn events(&self, events: &[(u32, Event)]) -> EventBuffer {
        let mut buffer = EventBuffer::new();
        let all = Pckn::match_all();
        for &(at, event) in events {
            let note = |status: u8, key: u8| Pckn::from_raw(0, (status & 15).into(), key.into(), -1);
            match event {
                Event::Value(id, value) => {
                    buffer.push(&ParamValueEvent::new(at, id.into(), all, value * self.scales[&id]))
                }
                Event::Modulation(id, offset) => buffer.push(&ParamModEvent::new(at, id.into(), all, offset)),
                Event::Midi([status @ 0x90..0xa0, key, velocity]) => {
                    buffer.push(&NoteOnEvent::new(at, note(status, key), f64::from(velocity) / 127.0));
                }
                Event::Midi([status @ 0x80..0x90, key, _]) => {
                    buffer.push(&NoteOffEvent::new(at, note(status, key), 0.0))
                }
                Event::Midi([status @ 0xa0..0xb0, key, amount]) => {
                    let amount = f64::from(amount) / 127.0;
                    buffer.push(&NoteExpressionEvent::new(at, note(status, key), NoteExpressionType::Pressure, amount));
                }
                Event::Midi(bytes) | Event::RawMidi(bytes) => buffer.push(&MidiEvent::new(at, 0, bytes)),
                Event::Note { key, id, .. } => {
                    buffer.push(&NoteOnEvent::new(at, Pckn::from_raw(0, 0, key.into(), id), 1.0))
                }
                Event::NoteEnd { id } => buffer.push(&NoteOffEvent::new(at, Pckn::from_raw(-1, -1, -1, id), 0.0)),
                Event::Pressure { id, amount } => {
                    let note = Pckn::from_raw(-1, -1, -1, id);
                    buffer.push(&NoteExpressionEvent::new(at, note, NoteExpressionType::Pressure, amount));
                }
                Event::Tuning { id, semitones } => {
                    let note = Pckn::from_raw(-1, -1, -1, id);
                    buffer.push(&NoteExpressionEvent::new(at, note, NoteExpressionType::Tuning, semitones));
                }
            }
        }
        buffer
    }

    fn note_edits(&self, events: &EventBuffer) {
        let edit = |event: &UnknownEvent| match event.as_core_event()? {
            CoreEventSpace::ParamGestureBegin(event) => Some((event.param_id()?.get(), Edit::Begin)),
            CoreEventSpace::ParamGestureEnd(event) => Some((event.param_id()?.get(), Edit::End)),
            CoreEventSpace::ParamValue(event) => {
                event.param_id().map(|id| (id.get(), Edit::Value(event.value() / self.scales[&id.get()])))
            }
            _ => None,
        };
        self.instance
            .access_shared_handler(|host| host.told.lock().unwrap().edits.extend(events.iter().filter_map(edit)));
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        self.instance.access_shared_handler(|requests| requests.rules.assert_kept());
    }
}

fn transport((bpm, beat, seconds, _): (f64, f64, f64, i64)) -> TransportEvent {
    let no_beats = BeatTime::from_int(0);
    let no_seconds = SecondsTime::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::IS_PLAYING
            | TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE,
        song_pos_beats: BeatTime::from_float(beat),
        song_pos_seconds: SecondsTime::from_float(seconds),
        tempo: bpm,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

fn buffer(bus: Bus) -> clap_audio_buffer {
    let data32 = bus.channels;
    let data64 = std::ptr::null_mut();
    let channel_count = bus.count as u32;
    clap_audio_buffer { data32, data64, channel_count, latency: 0, constant_mask: 0 }
}

impl Plugin for Clap {
    fn parameters(&mut self) -> Vec<Info> {
        let params = self.extension::<PluginParams>();
        let plugin = self.instance.plugin_handle();
        let info = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer).unwrap();
            Info {
                id: info.id.get(),
                name: String::from_utf8_lossy(info.name).into(),
                steps: if info.flags.contains(ParamInfoFlags::IS_STEPPED) { info.max_value as u32 } else { 0 },
                default: info.default_value / info.max_value,
                automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
            }
        };
        (0..params.count(&plugin)).map(info).collect()
    }

    fn value(&mut self, id: u32) -> f64 {
        self.extension::<PluginParams>().get_value(&self.instance.plugin_handle(), id.into()).unwrap()
            / self.scales[&id]
    }

    fn display(&mut self, id: u32, value: f64) -> String {
        let params = self.extension::<PluginParams>();
        let mut text = [0; 128];
        let text = params.value_to_text(&self.instance.plugin_handle(), id.into(), value * self.scales[&id], &mut text);
        String::from_utf8_lossy(text.unwrap()).into()
    }

    fn parse(&mut self, id: u32, text: &str) -> Option<f64> {
        let params = self.extension::<PluginParams>();
        let text = CString::new(text).unwrap();
        Some(params.text_to_value(&self.instance.plugin_handle(), id.into(), &text)? / self.scales[&id])
    }

    fn set_while_inactive(&mut self, id: u32, value: f64) {
        let params = self.extension::<PluginParams>();
        let events = self.events(&[(0, Event::Value(id, value))]);
        params.flush(
            &mut self.instance.inactive_plugin_handle().unwrap(),
            &events.as_input(),
            &mut OutputEvents::void(),
        );
    }

    fn want_layers(&mut self, is_wanted: bool) {
        self.wants_layers = is_wanted;
    }

    fn outputs(&mut self) -> Vec<(String, usize, bool)> {
        let ports = self.extension::<PluginAudioPorts>();
        let plugin = self.instance.plugin_handle();
        let describe = |index| {
            let mut buffer = AudioPortInfoBuffer::new();
            let port = ports.get(&plugin, index, false, &mut buffer).unwrap();
            assert_eq!(port.id.get(), 2 + index);
            (String::from_utf8_lossy(port.name).into(), port.channel_count as usize, true)
        };
        (0..ports.count(&plugin, false)).map(describe).collect()
    }

    fn activate(&mut self, rate_hz: f64, channels: [usize; 2], offline: bool) {
        let layouts = self.extension::<PluginAudioPortsConfig>();
        let render = self.extension::<PluginRender>();
        let plugin = self.instance.plugin_handle();
        let layout = (0..layouts.count(&plugin)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            let widths = [layout.main_input?, layout.main_output?].map(|port| port.channel_count as usize);
            (widths == channels && (layout.output_port_count > 1) == self.wants_layers).then_some(layout.id)
        });
        layouts.select(&plugin, layout.unwrap()).unwrap();
        render.set(&plugin, if offline { RenderMode::Offline } else { RenderMode::Realtime }).unwrap();
        let setup =
            PluginAudioConfiguration { sample_rate: rate_hz, min_frames_count: 1, max_frames_count: MAX_BLOCK as u32 };
        let processor = inside(Call::Activate, || self.instance.activate(|requests, _| Side(requests), setup));
        self.processor = Some(processor.unwrap().start_processing().unwrap());
    }

    fn go_offline(&mut self) {
        self.extension::<PluginRender>().set(&self.instance.plugin_handle(), RenderMode::Offline).unwrap();
    }

    fn deactivate(&mut self) {
        self.instance.deactivate(self.processor.take().unwrap().stop_processing());
    }

    fn reset(&mut self) {
        self.processor.as_mut().unwrap().reset();
    }

    fn process(&mut self, block: &Block) -> usize {
        let events = self.events(&block.events);
        let song = block.song.map(transport);
        let frames = block.frames as u32;
        let inputs = block.inputs.map(buffer);
        let mut outputs: Vec<_> = block.outputs.iter().copied().map(buffer).collect();
        // SAFETY: the block's channels are `frames` long, or are missing in ways that the plugin must notice.
        let (inputs, mut outputs) = unsafe {
            let inputs = InputAudioBuffers::from_raw_buffers(&inputs[..block.input_count], frames);
            (inputs, OutputAudioBuffers::from_raw_buffers(&mut outputs, frames))
        };
        let processor = self.processor.as_mut().unwrap();
        let events = events.as_input();
        let mut edits = EventBuffer::with_capacity(512);
        let (status, calls) = inside(Call::Process, || {
            allocations::count(|| {
                processor.process(&inputs, &mut outputs, &events, &mut edits.as_output(), None, song.as_ref())
            })
        });
        status.unwrap();
        self.note_edits(&edits);
        calls
    }

    fn flush(&mut self, events: &[Event]) {
        let events = self.events(&events.iter().map(|&event| (0, event)).collect::<Vec<_>>());
        let params = self.extension::<PluginParams>();
        let mut edits = EventBuffer::new();
        let mut plugin = self.processor.as_mut().unwrap().plugin_handle();
        inside(Call::Process, || params.flush_active(&mut plugin, &events.as_input(), &mut edits.as_output()));
        self.note_edits(&edits);
    }

    fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    fn tail(&mut self) -> Option<usize> {
        match self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle()) {
            TailLength::Finite(frames) => Some(frames as usize),
            TailLength::Infinite => None,
        }
    }

    fn wants_restart(&mut self) -> bool {
        self.idle();
        self.instance.access_shared_handler(|requests| requests.restart.swap(false, SeqCst))
    }

    fn save(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut bytes).unwrap();
        // Under CLAP, the JSON's length comes first.
        assert_eq!(bytes[..8], (bytes.len() as u64 - 8).to_le_bytes());
        bytes.split_off(8)
    }

    fn load(&mut self, json: &[u8]) -> bool {
        let bytes = [&(json.len() as u64).to_le_bytes(), json].concat();
        inside(Call::Other, || {
            self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut &bytes[..]).is_ok()
        })
    }

    fn open_editor(&mut self, window: u32, scale: f64) {
        let gui = self.extension::<PluginGui>();
        let plugin = self.instance.plugin_handle();
        let (api_type, window) = if cfg!(windows) {
            // SAFETY: the window outlives the editor.
            (GuiApiType::WIN32, unsafe { Window::from_win32_hwnd(window as usize as *mut _) })
        } else {
            (GuiApiType::X11, Window::from_x11_handle(window as _))
        };
        gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).unwrap();
        gui.set_scale(&plugin, scale).unwrap();
        // A real host makes its own window now, and the editor may want to draw in the meantime.
        std::thread::sleep(std::time::Duration::from_millis(60));
        // SAFETY: the window outlives the editor.
        unsafe { gui.set_parent(&plugin, window) }.unwrap();
        gui.show(&plugin).unwrap();
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let size = self.extension::<PluginGui>().get_size(&self.instance.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        self.extension::<PluginGui>().set_size(&self.instance.plugin_handle(), GuiSize { width, height }).unwrap();
    }

    fn wanted_size(&mut self) -> Option<[u32; 2]> {
        self.instance.access_shared_handler(|requests| requests.size.lock().unwrap().take())
    }

    fn told(&mut self) -> Told {
        self.instance.access_shared_handler(|requests| requests.told.lock().unwrap().clone())
    }

    fn idle(&mut self) {
        pump_messages();
        if self.instance.access_shared_handler(|requests| requests.callback.swap(false, SeqCst)) {
            self.instance.call_on_main_thread_callback();
        }
    }

    fn hide_editor(&mut self) {
        self.extension::<PluginGui>().hide(&self.instance.plugin_handle()).unwrap();
    }

    fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.instance.plugin_handle());
    }
}
