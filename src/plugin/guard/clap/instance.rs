//! What one CLAP instance holds, which each callback finds from the host's pointer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use clap_sys::ext::audio_ports::clap_plugin_audio_ports;
use clap_sys::ext::audio_ports_config::clap_plugin_audio_ports_config;
use clap_sys::ext::params::clap_plugin_params;
use clap_sys::ext::render::clap_plugin_render;
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::events::HostParams;
use super::host::ClapHost;
use crate::plugin::Sineswarm;
use crate::plugin::guard::staging::Staging;
use crate::plugin::links::Links;
use crate::plugin::timing::Timing;

/// A new resolution waits for a restart. This asks for one, once in each activation.
#[derive(Clone, Default)]
pub(super) struct Restarter(Arc<AtomicBool>);

impl Restarter {
    /// Call it at each activation.
    pub(super) fn rearm(&self) {
        self.0.store(false, SeqCst);
    }

    pub(super) fn check(&self, host: &ClapHost, timing: &Timing) {
        let is_due = timing.channels() > 0 && timing.latency_samples() != timing.activated_latency_samples();
        if is_due && !self.0.swap(true, SeqCst) {
            host.request_restart();
        }
    }
}

pub(super) struct Ports {
    pub(super) inner_ports: clap_plugin_audio_ports,
    pub(super) inner_layouts: clap_plugin_audio_ports_config,
    pub(super) has_layers: AtomicBool,
}

impl Ports {
    pub(super) fn new(inner_ports: clap_plugin_audio_ports, inner_layouts: clap_plugin_audio_ports_config) -> Self {
        Self { inner_ports, inner_layouts, has_layers: false.into() }
    }

    pub(super) fn has_layers(&self) -> bool {
        self.has_layers.load(SeqCst)
    }
}

/// The wrapper's functions find the wrapper through `plugin_data`, so they work on `plugin` as well as on `inner`.
#[repr(C)]
pub(super) struct ClapGuard {
    /// First, so that the host's pointer to it is a pointer to the guard.
    pub(super) plugin: clap_plugin,
    pub(super) inner: clap_plugin,
    pub(super) state: clap_plugin_state,
    pub(super) inner_state: clap_plugin_state,
    pub(super) params: clap_plugin_params,
    pub(super) inner_params: clap_plugin_params,
    pub(super) render: clap_plugin_render,
    pub(super) inner_render: clap_plugin_render,
    pub(super) ports: Ports,
    pub(super) staging: Staging,
    pub(super) host_params: HostParams,
    pub(super) host: Arc<ClapHost>,
    pub(super) restarter: Restarter,
    pub(super) links: Arc<Links>,
    pub(super) _wrapper: Arc<Wrapper<Sineswarm>>,
}

impl ClapGuard {
    /// # Safety
    /// `plugin` came from `create`, and has not been destroyed.
    pub(super) unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the table is the guard's first field.
        unsafe { &*plugin.cast() }
    }
}
