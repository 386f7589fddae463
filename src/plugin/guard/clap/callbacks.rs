//! Makes a CLAP instance, and answers the host's calls to it.
//!
//! Framework fault: the wrapper asks for a restart at every first activation, and changes the latency while it is
//! active, which CLAP forbids. It reports no tail before the first block, and tells of a switch to offline rendering
//! only at the next activation.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::Arc;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::audio_ports::CLAP_EXT_AUDIO_PORTS;
use clap_sys::ext::audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_ports::CLAP_EXT_NOTE_PORTS;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::wrapper::clap::Wrapper;

use super::events::{self, HostParams};
use super::host::ClapHost;
use super::instance::{ClapGuard, Ports, Restarter};
use super::{block, is, modulation, note_ports, ports};
use crate::plugin::guard::staging::Staging;
use crate::plugin::links::Links;

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// # Safety
/// `T` is the table for `id`.
unsafe fn table_of<T: Copy>(plugin: &clap_plugin, id: &CStr) -> Option<T> {
    // SAFETY: an extension is null or a table of the type that its ID names.
    unsafe { plugin.get_extension?(plugin, id.as_ptr()).cast::<T>().as_ref().copied() }
}

/// # Safety
/// `host` is valid until the plugin is destroyed.
pub(super) unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: the caller vouches for `host`.
    let ((wrapper, links), host) = unsafe { (Links::wrap(|| Wrapper::new(host)), Arc::new(ClapHost::new(host))) };
    let inner = *wrapper.clap_plugin.borrow();
    // SAFETY: each ID is paired with its table.
    let tables = unsafe {
        (table_of(&inner, CLAP_EXT_STATE), table_of(&inner, CLAP_EXT_PARAMS), table_of(&inner, CLAP_EXT_RENDER))
    };
    let (Some(inner_state), Some(inner_params), Some(inner_render)) = tables else { return null() };
    // SAFETY: as above.
    let tables = unsafe { table_of(&inner, CLAP_EXT_AUDIO_PORTS).zip(table_of(&inner, CLAP_EXT_AUDIO_PORTS_CONFIG)) };
    let Some((inner_ports, inner_layouts)) = tables else { return null() };
    let guard = ClapGuard {
        plugin: clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            reset: Some(reset),
            process: Some(block::process),
            get_extension: Some(extension),
            on_main_thread: Some(on_main_thread),
            ..inner
        },
        inner,
        state: clap_plugin_state { save: Some(save_state), load: Some(load_state) },
        inner_state,
        params: clap_plugin_params { flush: Some(flush), ..inner_params },
        inner_params,
        render: clap_plugin_render { set: Some(set_render_mode), ..inner_render },
        inner_render,
        ports: Ports::new(inner_ports, inner_layouts),
        staging: Staging::default(),
        // SAFETY: the table is the wrapper's.
        host_params: unsafe { HostParams::new(&inner, &inner_params) },
        host,
        restarter: Restarter::default(),
        links,
        _wrapper: wrapper,
    };
    let host = guard.host.clone();
    let restarter = guard.restarter.clone();
    let links = Arc::downgrade(&guard.links);
    guard.links.outbox.connect(move || {
        if let Some(links) = links.upgrade() {
            host.request_flush();
            host.request_callback();
            restarter.check(&host, &links.timing);
        }
    });
    Box::into_raw(Box::new(guard)).cast()
}

/// # Safety
/// As for [`ClapGuard::of`].
#[cfg(test)]
pub(in crate::plugin) unsafe fn links_of(plugin: *const clap_plugin) -> Arc<Links> {
    // SAFETY: the caller vouches for it.
    unsafe { ClapGuard::of(plugin) }.links.clone()
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe {
        let guard = ClapGuard::of(plugin);
        guard.host.find_extensions();
        guard.inner.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host destroys our plugin once. The guard holds the wrapper's one reference, so this drops both.
    let guard = unsafe { Box::from_raw(plugin.cast::<ClapGuard>().cast_mut()) };
    guard.links.shut_down();
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate_hz: f64, min_frames: u32, max_frames: u32) -> bool {
    // SAFETY: the host passes our plugin.
    let guard = unsafe { ClapGuard::of(plugin) };
    guard.staging.set_up(max_frames as usize);
    let old_latency = guard.links.timing.activated_latency_samples();
    // SAFETY: these are the host's own arguments.
    let active = guard.inner.activate.is_some_and(|inner| unsafe { inner(plugin, rate_hz, min_frames, max_frames) });
    guard.restarter.rearm();
    if guard.links.timing.activated_latency_samples() != old_latency {
        guard.host.latency_changed();
    }
    active
}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    unsafe {
        let guard = ClapGuard::of(plugin);
        guard.links.inbox.forget_notes();
        guard.inner.reset.inspect(|inner| inner(plugin));
    }
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe {
        let guard = ClapGuard::of(plugin);
        guard.links.timing.set_offline(mode == CLAP_RENDER_OFFLINE);
        guard.inner_render.set.is_some_and(|inner| inner(plugin, mode))
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    unsafe {
        let guard = ClapGuard::of(plugin);
        if guard.links.outbox.take_unsaved() {
            guard.host.mark_dirty();
        }
        guard.inner.on_main_thread.inspect(|inner| inner(plugin));
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes our plugin and a C string.
    unsafe {
        let guard = ClapGuard::of(plugin);
        let own = [
            (CLAP_EXT_LATENCY, from_ref(&LATENCY).cast()),
            (CLAP_EXT_AUDIO_PORTS, from_ref(&ports::PORTS).cast()),
            (CLAP_EXT_AUDIO_PORTS_CONFIG, from_ref(&ports::LAYOUTS).cast()),
            (CLAP_EXT_NOTE_PORTS, from_ref(&note_ports::NOTE_PORTS).cast()),
            (CLAP_EXT_TAIL, from_ref(&TAIL).cast()),
            (CLAP_EXT_STATE, from_ref(&guard.state).cast()),
            (CLAP_EXT_PARAMS, from_ref(&guard.params).cast()),
            (CLAP_EXT_RENDER, from_ref(&guard.render).cast()),
        ];
        let found = own.into_iter().find(|(name, _)| is(id, name)).map(|(_, table)| table);
        found.or_else(|| Some(guard.inner.get_extension?(plugin, id))).unwrap_or(null())
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { ClapGuard::of(plugin) }.links.timing.activated_latency_samples()
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { ClapGuard::of(plugin) }.links.timing.tail_samples()
}

unsafe extern "C" fn save_state(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host passes our plugin and a stream.
    unsafe {
        let guard = ClapGuard::of(plugin);
        guard.links.before_save();
        guard.inner_state.save.is_some_and(|save| save(plugin, stream))
    }
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes our plugin and a stream.
    unsafe {
        let guard = ClapGuard::of(plugin);
        let loaded = guard.links.parameters.load_state(|| {
            guard.inner_state.load.is_some_and(|load| super::stream::with_limit(stream, |stream| load(plugin, stream)))
        });
        if loaded {
            guard.links.outbox.forget_values();
        }
        guard.restarter.check(&guard.host, &guard.links.timing);
        loaded
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    out: *const clap_output_events,
) {
    // SAFETY: the host passes our plugin and its lists.
    unsafe {
        let guard = ClapGuard::of(plugin);
        if guard.links.timing.channels() > 0 {
            guard.links.inbox.fill(|events| events::read_notes(input, 0, events));
        }
        for (_, param, travel) in guard.host_params.modulations(input) {
            guard.links.parameters.control(param).modulate(travel);
        }
        guard.host_params.write_edits(out, &guard.links.outbox, &guard.host);
        guard.inner_params.flush.inspect(|inner| modulation::masked(input, |input| inner(plugin, input, out)));
        guard.restarter.check(&guard.host, &guard.links.timing);
    }
}
