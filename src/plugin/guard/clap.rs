//! The CLAP guard: the wrapper's own table of functions, with a few of them replaced.

use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null, null_mut};
use std::sync::{Arc, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::clap_istream;
use nice_plug::wrapper::clap::Wrapper;

use super::clap_entry::is;
use super::{Bus, bus_at};
use crate::plugin::timing::Timing;
use crate::plugin::{Sineswarm, wrap};

/// The wrapper's functions find it through `plugin_data`, so they work on `plugin` as well as on `inner`.
#[repr(C)]
struct Guard {
    /// First, so that the host's pointer to it is a pointer to the guard.
    plugin: clap_plugin,
    inner: clap_plugin,
    state: clap_plugin_state,
    inner_state: clap_plugin_state,
    host: *const clap_host,
    host_tail: OnceLock<clap_host_tail>,
    timing: Arc<Timing>,
    wrapper: Arc<Wrapper<Sineswarm>>,
}

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// # Safety
/// `host` is valid until the plugin is destroyed.
pub(super) unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: the caller vouches for `host`.
    let (wrapper, timing) = wrap(|| unsafe { Wrapper::<Sineswarm>::new(host) });
    let inner = *wrapper.clap_plugin.borrow();
    // SAFETY: the wrapper is alive, and its extension is null or a table of the type that the ID names.
    let inner_state = unsafe {
        inner.get_extension.and_then(|get| get(&inner, CLAP_EXT_STATE.as_ptr()).cast::<clap_plugin_state>().as_ref())
    };
    let Some(&inner_state) = inner_state else { return null() };
    let plugin = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        process: Some(process),
        get_extension: Some(extension),
        ..inner
    };
    let (state, host_tail) = (clap_plugin_state { load: Some(load_state), ..inner_state }, OnceLock::new());
    Box::into_raw(Box::new(Guard { plugin, inner, state, inner_state, host, host_tail, timing, wrapper })).cast()
}

/// # Safety
/// `plugin` came from `create`, and has not been destroyed.
unsafe fn guard<'a>(plugin: *const clap_plugin) -> &'a Guard {
    // SAFETY: see above.
    unsafe { &*plugin.cast() }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes our plugin, and its extension is null or a table of the type that the ID names.
    unsafe {
        let guard = guard(plugin);
        let found = (*guard.host).get_extension.map_or(null(), |get| get(guard.host, CLAP_EXT_TAIL.as_ptr()));
        if let Some(host_tail) = found.cast::<clap_host_tail>().as_ref() {
            guard.host_tail.get_or_init(|| *host_tail);
        }
        guard.inner.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host destroys our plugin once. The guard holds the wrapper's one reference, so this drops both.
    drop(unsafe { Box::from_raw(plugin.cast::<Guard>().cast_mut()) });
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes our plugin and a C string.
    unsafe {
        if is(id, CLAP_EXT_TAIL) {
            from_ref(&TAIL).cast()
        } else if is(id, CLAP_EXT_STATE) {
            from_ref(&guard(plugin).state).cast()
        } else {
            guard(plugin).inner.get_extension.map_or(null(), |get| get(plugin, id))
        }
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { guard(plugin) }.timing.tail_samples()
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes our plugin and a stream.
    let (guard, loaded) =
        unsafe { (guard(plugin), guard(plugin).inner_state.load.is_some_and(|load| load(plugin, stream))) };
    if guard.timing.channels() > 0 {
        guard.wrapper.set_latency_samples(guard.timing.latency_samples());
    }
    loaded
}

fn buffer(bus: &mut Bus) -> clap_audio_buffer {
    let (data32, channel_count) = (bus.pointers.as_mut_ptr(), bus.count as u32);
    clap_audio_buffer { data32, data64: null_mut(), channel_count, latency: 0, constant_mask: 0 }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host passes our plugin, and a block whose arrays are null or as long as it says.
    unsafe {
        let guard = guard(plugin);
        let (Some(block), Some(inner), width @ 1..) = (block.as_ref(), guard.inner.process, guard.timing.channels())
        else {
            return CLAP_PROCESS_ERROR;
        };
        let bus = |buses: *const clap_audio_buffer, count: u32, index, width| {
            bus_at(buses, count as usize, index)
                .map_or(Bus::ABSENT, |bus| Bus::of_host(bus.data32, bus.channel_count as usize, width))
        };
        let mut output = bus(block.audio_outputs, block.audio_outputs_count, 0, width);
        let mut inputs = [0, 1]
            .map(|index| bus(block.audio_inputs, block.audio_inputs_count, index, output.count).widened(output.count));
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
        if let Some(changed) = guard.host_tail.get().and_then(|host_tail| host_tail.changed)
            && guard.timing.tail_samples() != old_tail
        {
            changed(guard.host);
        }
        status
    }
}
