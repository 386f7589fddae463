//! The built bundles in two small hosts: CLAP through `clack-host`, and VST3 through the `vst3` crate.
//!
//! `cargo xtask hosts` runs the ignored tests too, which are slow or need a screen.

#[path = "../common/mod.rs"]
mod common;
mod host;

mod buses;
mod contract;
#[cfg(target_os = "linux")]
mod editor;
mod endurance;
mod same_samples;
mod state;
mod threads;
mod timing;
