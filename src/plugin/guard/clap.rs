//! The CLAP guard: the wrapper's own table of functions, with a few of them replaced.
//!
//! It also takes over the latency. The wrapper asks for a restart at every first activation, and may report a
//! change outside `activate`, which CLAP forbids.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null, null_mut};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::clap_istream;
use nice_plug::wrapper::clap::Wrapper;

use super::clap_entry::is;
use super::{Bus, bus_at};
use crate::plugin::timing::Timing;
use crate::plugin::{Sineswarm, wrap};

type HostCall = Option<unsafe extern "C" fn(*const clap_host)>;

/// The wrapper's functions find it through `plugin_data`, so they work on `plugin` as well as on `inner`.
#[repr(C)]
struct Guard {
    /// First, so that the host's pointer to it is a pointer to the guard.
    plugin: clap_plugin,
    inner: clap_plugin,
    state: clap_plugin_state,
    inner_state: clap_plugin_state,
    host: *const clap_host,
    latency_changed: OnceLock<HostCall>,
    tail_changed: OnceLock<HostCall>,
    /// The latency at the last activation, and at the last activation or request for a restart.
    announced_latency: AtomicU32,
    noticed_latency: AtomicU32,
    timing: Arc<Timing>,
    _wrapper: Arc<Wrapper<Sineswarm>>,
}

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// # Safety
/// `host` is valid until the plugin is destroyed.
pub(super) unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: the caller vouches for `host`.
    let (wrapper, (timing, _)) = wrap(|| unsafe { Wrapper::<Sineswarm>::new(host) });
    let inner = *wrapper.clap_plugin.borrow();
    // SAFETY: the wrapper is alive, and its extension is null or a table of the type that the ID names.
    let inner_state = unsafe {
        inner.get_extension.and_then(|get| get(&inner, CLAP_EXT_STATE.as_ptr()).cast::<clap_plugin_state>().as_ref())
    };
    let Some(&inner_state) = inner_state else { return null() };
    let guard = Guard {
        plugin: clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            process: Some(process),
            get_extension: Some(extension),
            ..inner
        },
        inner,
        state: clap_plugin_state { load: Some(load_state), ..inner_state },
        inner_state,
        host,
        latency_changed: OnceLock::new(),
        tail_changed: OnceLock::new(),
        announced_latency: AtomicU32::new(0),
        noticed_latency: AtomicU32::new(0),
        timing,
        _wrapper: wrapper,
    };
    Box::into_raw(Box::new(guard)).cast()
}

impl Guard {
    /// # Safety
    /// `plugin` came from `create`, and has not been destroyed.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the table is the guard's first field.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    /// `T` is the host's table for `id`.
    unsafe fn host_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host and its tables outlive the plugin.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    fn call_host(&self, call: Option<&HostCall>) {
        if let Some(Some(call)) = call {
            // SAFETY: the host outlives the plugin.
            unsafe { call(self.host) }
        }
    }

    /// The engine changes its latency at once, but a CLAP host takes a new one only at a restart.
    fn restart_for_new_latency(&self) {
        let latency = self.timing.latency_samples();
        if self.timing.channels() > 0 && self.noticed_latency.swap(latency, Relaxed) != latency {
            // SAFETY: the host outlives the plugin.
            self.call_host(Some(unsafe { &(*self.host).request_restart }));
        }
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes our plugin, and each ID is paired with its table.
    unsafe {
        let guard = Guard::of(plugin);
        guard.latency_changed.get_or_init(|| guard.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY)?.changed);
        guard.tail_changed.get_or_init(|| guard.host_extension::<clap_host_tail>(CLAP_EXT_TAIL)?.changed);
        guard.inner.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host destroys our plugin once. The guard holds the wrapper's one reference, so this drops both.
    drop(unsafe { Box::from_raw(plugin.cast::<Guard>().cast_mut()) });
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate_hz: f64, min_frames: u32, max_frames: u32) -> bool {
    // SAFETY: the host passes our plugin.
    let guard = unsafe { Guard::of(plugin) };
    // SAFETY: these are the host's own arguments.
    let active = guard.inner.activate.is_some_and(|inner| unsafe { inner(plugin, rate_hz, min_frames, max_frames) });
    let latency = guard.timing.latency_samples();
    guard.noticed_latency.store(latency, Relaxed);
    if active && guard.announced_latency.swap(latency, Relaxed) != latency {
        guard.call_host(guard.latency_changed.get());
    }
    active
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes our plugin and a C string.
    unsafe {
        let guard = Guard::of(plugin);
        let own = [
            (CLAP_EXT_LATENCY, from_ref(&LATENCY).cast()),
            (CLAP_EXT_TAIL, from_ref(&TAIL).cast()),
            (CLAP_EXT_STATE, from_ref(&guard.state).cast()),
        ];
        let found = own.into_iter().find(|(name, _)| is(id, name)).map(|(_, table)| table);
        found.or_else(|| Some(guard.inner.get_extension?(plugin, id))).unwrap_or(null())
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { Guard::of(plugin) }.timing.latency_samples()
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { Guard::of(plugin) }.timing.tail_samples()
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes our plugin and a stream.
    unsafe {
        let guard = Guard::of(plugin);
        let loaded = guard.inner_state.load.is_some_and(|load| load(plugin, stream));
        guard.restart_for_new_latency();
        loaded
    }
}

fn buffer(bus: &mut Bus) -> clap_audio_buffer {
    let (data32, channel_count) = (bus.pointers.as_mut_ptr(), bus.count as u32);
    clap_audio_buffer { data32, data64: null_mut(), channel_count, latency: 0, constant_mask: 0 }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host passes our plugin, and a block whose arrays are null or as long as it says.
    unsafe {
        let guard = Guard::of(plugin);
        let (Some(block), Some(inner), width @ 1..) = (block.as_ref(), guard.inner.process, guard.timing.channels())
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
        let mut output = bus(block.audio_outputs, block.audio_outputs_count, 0, width);
        let input = |index| bus(block.audio_inputs, block.audio_inputs_count, index, output.count);
        let mut inputs = [0, 1].map(|index| input(index).into_input(output.count, frames));
        let (inputs, mut output) = (inputs.each_mut().map(buffer), buffer(&mut output));
        let checked = clap_process {
            audio_inputs: inputs.as_ptr(),
            audio_inputs_count: inputs.len() as u32,
            audio_outputs: &mut output,
            audio_outputs_count: 1,
            ..*block
        };

        let old_tail = guard.timing.tail_samples();
        let status = inner(plugin, &checked);
        if guard.timing.tail_samples() != old_tail {
            guard.call_host(guard.tail_changed.get());
        }
        guard.restart_for_new_latency();
        status
    }
}
