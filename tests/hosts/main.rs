//! The built bundles in two small hosts: CLAP through `clack-host`, and VST3 through the `vst3` crate.
//!
//! `cargo xtask hosts` runs the ignored tests too, which are slow or need a screen.

#[path = "../common/mod.rs"]
mod common;
// No test opens a window on macOS, so the hosts' editor calls go unused there.
#[cfg_attr(target_os = "macos", allow(dead_code, unused_imports))]
mod host;

mod buses;
mod contract;
#[cfg(target_os = "linux")]
mod editor;
#[cfg(any(windows, target_os = "linux"))]
mod edits;
mod endurance;
mod gate;
mod layer_outputs;
mod module_info;
mod notes;
mod routes;
mod same_samples;
mod state;
mod stored_sounds;
mod threads;
mod timing;
#[cfg(any(windows, target_os = "linux"))]
mod windows_and_keys;
