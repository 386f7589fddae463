//! The plugin behind its real CLAP entry, in the tests' own process, where faults can be put into it.

mod faults;
mod gestures;
mod round_trip;

use std::ptr::null_mut;
use std::sync::Arc;

use clack_extensions::state::PluginState;
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;

use super::guard::{clap_entry, links_of};
use super::links::Links;
use crate::engine::{Param, Settings};

const RATE_HZ: u32 = 48_000;
const BLOCK_FRAMES: usize = 500;

/// A tone with a hiss, and a hit every quarter of a second.
fn music(frames: usize) -> Vec<f32> {
    let mut random = 1u32;
    let sample = |n: usize| {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let hiss = random as i32 as f32 / i32::MAX as f32 * if n % 12_000 < 200 { 0.3 } else { 0.01 };
        0.3 * (0.06 * n as f32).sin() + hiss
    };
    (0..frames).map(sample).collect()
}

/// An active mono instance with the layers' outputs.
struct Rig {
    processor: Option<StartedPluginAudioProcessor<()>>,
    instance: PluginInstance<()>,
    links: Arc<Links>,
    /// What the plugin has sent to the host.
    edits: EventBuffer,
}

impl Rig {
    fn new(settings: &Settings) -> Self {
        Self::in_host("Test host", settings)
    }

    fn in_host(name: &str, settings: &Settings) -> Self {
        const MONO_WITH_LAYERS: u32 = 4;
        // SAFETY: the entry is our own.
        let entry = unsafe { PluginEntry::load_from_raw(&clap_entry, c"") }.unwrap();
        // Loading has set the framework's panic hook, which would spoil the reports of all other tests.
        drop(std::panic::take_hook());
        let host = HostInfo::new(name, "Sineswarm", "", "1").unwrap();
        let mut instance = PluginInstance::new(|_| (), |_| (), &entry, c"sineswarm.sineswarm", &host).unwrap();
        // SAFETY: the plugin is ours.
        let links = unsafe { links_of(instance.raw_instance()) };
        // Neither may come from the developer's own default preset.
        links.parameters.shared.store.set_target(Default::default());
        links.parameters.shared.take_notice();
        for &param in Param::ALL {
            links.parameters.control(param).set_travel(param.spec().travel_of(settings.get(param)));
        }
        let layouts: clack_extensions::audio_ports_config::PluginAudioPortsConfig =
            instance.plugin_shared_handle().get_extension().unwrap();
        layouts.select(&instance.plugin_handle(), MONO_WITH_LAYERS.into()).unwrap();
        let sample_rate = RATE_HZ.into();
        let max_frames_count = BLOCK_FRAMES as u32;
        let setup = PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count };
        let processor = instance.activate(|_, _| (), setup).unwrap().start_processing().ok();
        Self { processor, instance, links, edits: EventBuffer::new() }
    }

    /// Returns the main output and then the layers.
    fn play(&mut self, input: &[f32]) -> [Vec<f32>; 5] {
        let mut outputs = [(); 5].map(|()| vec![f32::NAN; input.len()]);
        for (index, block) in input.chunks(BLOCK_FRAMES).enumerate() {
            let buffer = |data32: &mut *mut f32| clap_audio_buffer {
                data32,
                data64: null_mut(),
                channel_count: 1,
                latency: 0,
                constant_mask: 0,
            };
            let mut input = [block.as_ptr().cast_mut()];
            let mut places = outputs.each_mut().map(|output| output[index * BLOCK_FRAMES..].as_mut_ptr());
            let inputs = input.each_mut().map(buffer);
            let mut outputs = places.each_mut().map(buffer);
            // SAFETY: every channel has room for the block.
            let (inputs, mut outputs) = unsafe {
                let frames = block.len() as u32;
                (
                    InputAudioBuffers::from_raw_buffers(&inputs, frames),
                    OutputAudioBuffers::from_raw_buffers(&mut outputs, frames),
                )
            };
            let events = InputEvents::empty();
            let edits = &mut self.edits.as_output();
            self.processor.as_mut().unwrap().process(&inputs, &mut outputs, &events, edits, None, None).unwrap();
            // A spare engine is then ready for the next block.
            self.links.worker.catch_up();
        }
        outputs
    }

    fn state(&self) -> PluginState {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    fn save(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.state().save(&self.instance.plugin_handle(), &mut bytes).unwrap();
        bytes
    }

    fn load(&mut self, mut bytes: &[u8]) -> bool {
        self.state().load(&self.instance.plugin_handle(), &mut bytes).is_ok()
    }

    /// What the editor would say next.
    fn notice(&self) -> Option<String> {
        self.links.parameters.shared.take_notice().map(|notice| notice.text().to_owned())
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.instance.deactivate(self.processor.take().unwrap().stop_processing());
    }
}
