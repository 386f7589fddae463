//! The audio ports. Each of the wrapper's layouts is offered twice: as it is, and then with the layers' outputs.
//!
//! A CLAP port is on from the start, so a layout is the only way to leave those outputs off until the host wants them.

use std::ffi::c_char;
use std::sync::atomic::Ordering::SeqCst;

use clap_sys::ext::audio_ports::{clap_audio_port_info, clap_plugin_audio_ports};
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;
use nice_plug::prelude::Plugin;

use super::instance::ClapGuard;
use crate::engine::LAYERS;
use crate::plugin::Sineswarm;
use crate::plugin::layer_outputs::LAYER_NAMES;

/// The wrapper's layouts. A layout's ID is its index.
const PLAIN_LAYOUTS: u32 = Sineswarm::AUDIO_IO_LAYOUTS.len() as u32;

pub(super) static PORTS: clap_plugin_audio_ports = clap_plugin_audio_ports { count: Some(port_count), get: Some(port) };
pub(super) static LAYOUTS: clap_plugin_audio_ports_config =
    clap_plugin_audio_ports_config { count: Some(layout_count), get: Some(layout), select: Some(select) };

/// Writes `text` after the letters that a name has, all of which are followed by zeros.
pub(super) fn append(name: &mut [c_char], text: &str) {
    let room = name.iter_mut().skip_while(|letter| **letter != 0);
    room.zip(text.bytes()).for_each(|(letter, byte)| *letter = byte as c_char);
}

unsafe extern "C" fn port_count(plugin: *const clap_plugin, is_input: bool) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe {
        let ports = &ClapGuard::of(plugin).ports;
        let layers = if ports.has_layers() && !is_input { LAYERS as u32 } else { 0 };
        ports.inner_ports.count.map_or(0, |count| count(plugin, is_input)) + layers
    }
}

unsafe extern "C" fn port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_audio_port_info,
) -> bool {
    // SAFETY: the host passes our plugin, and room for the answer, which the wrapper has found not to be null.
    unsafe {
        let ports = &ClapGuard::of(plugin).ports;
        let layer = index.checked_sub(1).and_then(|at| LAYER_NAMES.get(at as usize));
        let layer = layer.filter(|_| ports.has_layers() && !is_input);
        let inner_index = if layer.is_some() { 0 } else { index };
        let is_known = ports.inner_ports.get.is_some_and(|get| get(plugin, inner_index, is_input, info));
        if let Some(name) = layer.filter(|_| is_known) {
            let info = &mut *info;
            // The main output has the highest of the wrapper's IDs.
            (info.id, info.flags, info.in_place_pair) = (info.id + index, 0, CLAP_INVALID_ID);
            info.name.fill(0);
            append(&mut info.name, name);
        }
        is_known
    }
}

extern "C" fn layout_count(_: *const clap_plugin) -> u32 {
    2 * PLAIN_LAYOUTS
}

unsafe extern "C" fn layout(plugin: *const clap_plugin, index: u32, layout: *mut clap_audio_ports_config) -> bool {
    // SAFETY: the host passes our plugin, and room for the answer, which the wrapper has found not to be null.
    unsafe {
        let get = ClapGuard::of(plugin).ports.inner_layouts.get.filter(|_| index < layout_count(plugin));
        let is_known = get.is_some_and(|get| get(plugin, index % PLAIN_LAYOUTS, layout));
        if is_known && index >= PLAIN_LAYOUTS {
            let layout = &mut *layout;
            layout.id = index;
            layout.output_port_count += LAYERS as u32;
            append(&mut layout.name, " with layer outputs");
        }
        is_known
    }
}

unsafe extern "C" fn select(plugin: *const clap_plugin, id: clap_id) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe {
        let ports = &ClapGuard::of(plugin).ports;
        let select = ports.inner_layouts.select.filter(|_| id < layout_count(plugin));
        let is_known = select.is_some_and(|select| select(plugin, id % PLAIN_LAYOUTS));
        if is_known {
            ports.has_layers.store(id >= PLAIN_LAYOUTS, SeqCst);
        }
        is_known
    }
}
