//! The guard's calls into a CLAP host. Each says on which thread CLAP allows it.

use std::ffi::CStr;
use std::sync::OnceLock;

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;

type Call = Option<unsafe extern "C" fn(*const clap_host)>;

struct Extensions {
    latency_changed: Call,
    tail_changed: Call,
    request_flush: Call,
    mark_dirty: Call,
}

pub(super) struct ClapHost {
    host: &'static clap_host,
    extensions: OnceLock<Extensions>,
}

impl ClapHost {
    /// # Safety
    /// `host` outlives the result.
    pub(super) unsafe fn new(host: *const clap_host) -> Self {
        // SAFETY: the caller vouches for it, and the reference never leaves this type.
        Self { host: unsafe { &*host }, extensions: OnceLock::new() }
    }

    /// # Safety
    /// `T` is the host's table for `id`.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host and its tables outlive the plugin.
        unsafe { self.host.get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// Qtractor records only the last value of a gesture, and takes one with no value for a move to 0.
    pub(super) fn takes_gestures(&self) -> bool {
        // SAFETY: the host's name is a C string.
        !unsafe { super::is(self.host.name, c"qtractorClapPlugin") }
    }

    /// Not before the plugin's `init`.
    pub(super) fn find_extensions(&self) {
        // SAFETY: each ID is paired with its table.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                latency_changed: self.extension(CLAP_EXT_LATENCY).and_then(|it: &clap_host_latency| it.changed),
                tail_changed: self.extension(CLAP_EXT_TAIL).and_then(|it: &clap_host_tail| it.changed),
                request_flush: self.extension(CLAP_EXT_PARAMS).and_then(|it: &clap_host_params| it.request_flush),
                mark_dirty: self.extension(CLAP_EXT_STATE).and_then(|it: &clap_host_state| it.mark_dirty),
            }
        });
    }

    fn call(&self, pick: impl FnOnce(&Extensions) -> Call) {
        if let Some(call) = self.extensions.get().and_then(pick) {
            // SAFETY: the host outlives the plugin.
            unsafe { call(self.host) }
        }
    }

    /// On any thread.
    pub(super) fn request_restart(&self) {
        self.call(|_| self.host.request_restart);
    }

    /// On any thread.
    pub(super) fn request_callback(&self) {
        self.call(|_| self.host.request_callback);
    }

    /// On any thread but the audio thread.
    pub(super) fn request_flush(&self) {
        self.call(|host| host.request_flush);
    }

    /// On the main thread, during activation.
    pub(super) fn latency_changed(&self) {
        self.call(|host| host.latency_changed);
    }

    /// On the audio thread.
    pub(super) fn tail_changed(&self) {
        self.call(|host| host.tail_changed);
    }

    /// On the main thread.
    pub(super) fn mark_dirty(&self) {
        self.call(|host| host.mark_dirty);
    }
}
