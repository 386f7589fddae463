//! The symbol and the factory by which a CLAP host finds the plugin.
//!
//! Framework fault: nice-plug's export macro leaves no room for a guard. This file can go once no guard is needed.

use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::LazyLock;

use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, clap_host, clap_plugin, clap_plugin_descriptor,
    clap_plugin_entry, clap_plugin_factory,
};

use super::{callbacks, is};
use crate::plugin::Sineswarm;

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Sineswarm>);

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};

#[unsafe(no_mangle)]
#[used]
pub(in crate::plugin) static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(load),
    deinit: Some(unload),
    get_factory: Some(factory),
};

extern "C" fn load(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Sineswarm>();
    true
}

extern "C" fn unload() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string, and itself for as long as the plugin lives.
    unsafe { if !host.is_null() && is(id, DESCRIPTOR.clap_id()) { callbacks::create(host) } else { null() } }
}
