//! How to know Ardour, and why it gets a second plugin, Sineswarm Layers.
//!
//! Ardour counts every output of a plugin, on or off, and widens a track without Strict I/O to that many channels. Its
//! old projects would reopen with ten. So in Ardour, Sineswarm has only its main output, and a second class has the
//! layers' too. Other hosts are not told of that class: they have no use for it, and some refuse a bundle with two.

use std::sync::OnceLock;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::ComRef;
use vst3::Steinberg::FUnknown;
use vst3::Steinberg::Vst::{IHostApplication, IHostApplicationTrait};

use crate::plugin::Sineswarm;

/// Ardour, and the products that are built from it.
const FAMILY: [&str; 3] = ["ardour", "mixbus", "livetrax"];

fn is_of_family(name: &str) -> bool {
    FAMILY.iter().any(|member| name.to_lowercase().starts_with(member))
}

/// By the name that the host gives itself.
///
/// # Safety
/// `context` is null or the host's.
pub(super) unsafe fn is_host(context: *mut FUnknown) -> bool {
    let mut name = [0; 128];
    // SAFETY: the caller vouches for the context, and the name has the room that VST3 asks for.
    unsafe { ComRef::from_raw(context).and_then(|it| it.cast::<IHostApplication>()).map(|it| it.getName(&mut name)) };
    is_of_family(&String::from_utf16_lossy(&name))
}

/// Ardour's scanner gives the factory no context, so only the program's file name can tell.
pub(super) fn is_this_program() -> bool {
    std::env::current_exe().is_ok_and(|path| is_of_family(&path.file_name().unwrap_or_default().to_string_lossy()))
}

/// Projects refer to its ID, `SineswarmEffect2`, so that never changes.
pub(super) fn layers_class() -> PluginInfo {
    static ID: OnceLock<[u8; 16]> = OnceLock::new();
    let first = PluginInfo::for_plugin::<Sineswarm>();
    // The last byte has the same place on every system.
    let cid = ID.get_or_init(|| std::array::from_fn(|at| if at == 15 { b'2' } else { first.cid[at] }));
    PluginInfo { cid, name: "Sineswarm Layers", ..first }
}
