//! The objects that a VST3 plugin may call on the host's main thread only.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::plugin::{Edit, Told};
use super::rules::Rules;

#[derive(Default)]
pub struct Handler {
    pub rules: Arc<Rules>,
    pub latency_changed: AtomicBool,
    pub told: Mutex<Told>,
    /// What the editor has changed. Most hosts hand these back to the plugin with its next block.
    pub echoes: Mutex<Vec<(ParamID, ParamValue)>>,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl Handler {
    fn edit(&self, id: ParamID, edit: Edit) -> tresult {
        self.rules.in_own_turn("an edit");
        self.told.lock().unwrap().edits.push((id, edit));
        kResultOk
    }
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.edit(id, Edit::Begin)
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.echoes.lock().unwrap().push((id, value));
        self.edit(id, Edit::Value(value))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.edit(id, Edit::End)
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.rules.in_own_turn("restartComponent");
        self.latency_changed.fetch_or(flags & RestartFlags_::kLatencyChanged != 0, SeqCst);
        kResultOk
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.rules.in_own_turn("setDirty");
        self.told.lock().unwrap().is_unsaved = true;
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

/// The host's name, the window around an editor, and on Linux the main thread's event loop.
pub struct Frame {
    host_name: &'static str,
    rules: Arc<Rules>,
    /// Without it, the frame takes no timers.
    has_loop: bool,
    timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
    pub wanted_size: Mutex<Option<[u32; 2]>>,
}

impl Class for Frame {
    type Interfaces = (IHostApplication, IPlugFrame, IRunLoop);
}

impl Frame {
    pub fn new(host_name: &'static str, rules: Arc<Rules>, has_loop: bool) -> Self {
        Self { host_name, rules, has_loop, timers: Mutex::default(), wanted_size: Mutex::default() }
    }

    pub fn run_once(&self) {
        let timers = self.timers.lock().unwrap().clone();
        // SAFETY: we hold each handler.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    pub fn is_unused(&self) -> bool {
        self.timers.lock().unwrap().is_empty()
    }
}

impl IHostApplicationTrait for Frame {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: the plugin passes room for a name.
        let name = unsafe { &mut *name };
        name.iter_mut().zip(self.host_name.encode_utf16().chain([0])).for_each(|(place, letter)| *place = letter);
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        self.rules.in_own_turn("resizeView");
        // SAFETY: the plugin passes its view and a size.
        unsafe {
            *self.wanted_size.lock().unwrap() = Some([(*size).right as u32, (*size).bottom as u32]);
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.rules.check("registerTimer", |is_main, _| is_main);
        if !self.has_loop {
            return kNotImplemented;
        }
        // SAFETY: the plugin passes a live handler.
        self.timers.lock().unwrap().push(unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        self.rules.check("unregisterTimer", |is_main, _| is_main);
        self.timers.lock().unwrap().retain(|known| known.as_ptr() != handler);
        kResultOk
    }
}
