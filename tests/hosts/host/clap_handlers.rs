//! What a CLAP plugin may ask of its host, each with the threads that CLAP allows for it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;

use super::plugin::Told;
use super::rules::{Call, Rules};

#[derive(Default)]
pub struct Requests {
    pub rules: Rules,
    pub restart: AtomicBool,
    pub callback: AtomicBool,
    pub size: Mutex<Option<[u32; 2]>>,
    pub told: Mutex<Told>,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, SeqCst);
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.rules.in_own_turn("request_resize");
        *self.size.lock().unwrap() = Some([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {
        self.rules.check("request_flush", |_, call| call != Call::Process);
    }
}

/// The host's side on the main thread and on the audio thread.
pub struct Side<'a>(pub &'a Requests);

impl<'a> MainThreadHandler<'a> for Side<'a> {}

impl<'a> AudioProcessorHandler<'a> for Side<'a> {}

impl HostLatencyImpl for Side<'_> {
    fn changed(&self) {
        self.0.rules.check("latency.changed", |is_main, call| is_main && call == Call::Activate);
    }
}

impl HostTailImpl for Side<'_> {
    fn changed(&mut self) {
        self.0.rules.check("tail.changed", |_, call| call == Call::Process);
    }
}

impl HostStateImpl for Side<'_> {
    fn mark_dirty(&self) {
        self.0.rules.in_own_turn("mark_dirty");
        self.0.told.lock().unwrap().is_unsaved = true;
    }
}

impl HostParamsImplMainThread for Side<'_> {
    /// CLAP has a plugin call it as it loads a state.
    fn rescan(&self, _: ParamRescanFlags) {
        self.0.rules.check("rescan", |is_main, call| is_main && call != Call::Process);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.0.rules.in_own_turn("clear");
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = Side<'a>;
    type AudioProcessor<'a> = Side<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostLatency>().register::<HostGui>().register::<HostParams>();
        builder.register::<HostState>().register::<HostTail>();
    }
}
