//! One block of audio and events, on its way from the host to the wrapper.

use std::ptr::null_mut;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::instance::ClapGuard;
use super::{events, modulation};
use crate::engine::Param;
use crate::plugin::guard::bus::{Bus, bus_at};
use crate::plugin::inbox::Event;

fn buffer(bus: &mut Bus) -> clap_audio_buffer {
    let data32 = bus.pointers.as_mut_ptr();
    let channel_count = bus.count as u32;
    clap_audio_buffer { data32, data64: null_mut(), channel_count, latency: 0, constant_mask: 0 }
}

pub(super) unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host passes our plugin, and a block whose arrays are null or as long as it says.
    unsafe {
        let guard = ClapGuard::of(plugin);
        let (Some(block), Some(inner), width @ 1..) =
            (block.as_ref(), guard.inner.process, guard.links.timing.channels())
        else {
            return CLAP_PROCESS_ERROR;
        };
        let frames = block.frames_count as usize;
        if frames == 0 && block.in_events.as_ref().and_then(|events| Some(events.size?(events))).unwrap_or(0) == 0 {
            return CLAP_PROCESS_CONTINUE;
        }
        let bus = |buses: *const clap_audio_buffer, count: u32, index, width| {
            bus_at(buses, count as usize, index)
                .map_or(Bus::ABSENT, |bus| Bus::of_host(bus.data32, bus.channel_count as usize, width))
        };
        let output = |index, width| bus(block.audio_outputs, block.audio_outputs_count, index, width);
        let layer_width = if guard.ports.has_layers() { width } else { 0 };
        let layers = std::array::from_fn(|at| output(1 + at, layer_width).pointers);
        let mut output = output(0, width);
        let inputs = [0, 1].map(|index| bus(block.audio_inputs, block.audio_inputs_count, index, output.count));

        let old_tail = guard.links.timing.tail_samples();
        let status = guard.links.layer_outputs.lend(layers, frames, || {
            read_events(guard, block);
            guard.host_params.write_edits(block.out_events, &guard.links.outbox, &guard.host);
            guard.staging.with_inputs(inputs, output, frames, |mut inputs| {
                let inputs = inputs.each_mut().map(buffer);
                let mut output = buffer(&mut output);
                let checked = clap_process {
                    audio_inputs: inputs.as_ptr(),
                    audio_inputs_count: inputs.len() as u32,
                    audio_outputs: &mut output,
                    audio_outputs_count: 1,
                    ..*block
                };
                modulation::masked(block.in_events, |in_events| inner(plugin, &clap_process { in_events, ..checked }))
            })
        });
        if guard.links.timing.tail_samples() != old_tail {
            guard.host.tail_changed();
        }
        guard.restarter.check(&guard.host, &guard.links.timing);
        status.unwrap_or(CLAP_PROCESS_ERROR)
    }
}

/// # Safety
/// `block` is the host's.
unsafe fn read_events(guard: &ClapGuard, block: &clap_process) {
    let frames = block.frames_count as usize;
    // SAFETY: the caller vouches for the block's list of events.
    guard.links.inbox.fill(|events| unsafe {
        events::read_notes(block.in_events, frames, events);
        // When the inbox is full, only each parameter's last modulation is kept.
        let mut last = [None; Param::ALL.len()];
        for (frame, param, travel) in guard.host_params.modulations(block.in_events) {
            if frames == 0 {
                guard.links.parameters.control(param).modulate(travel);
            } else if events.has_room_for(1) {
                events.push(frame.min(frames - 1), 0, Event::Modulation(param, travel));
            } else {
                last[param as usize] = Some(Event::Modulation(param, travel));
            }
        }
        last.into_iter().flatten().for_each(|event| events.push(frames - 1, 0, event));
    });
}
