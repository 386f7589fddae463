//! The symbols and the factory by which a VST3 host finds the plugin.
//!
//! Framework fault: its export macro leaves no room for a guard. This goes with the last of them.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::instance::Guard;
use super::ticker::run_loop_of;
use crate::plugin::Sineswarm;

struct Factory {
    info: PluginInfo,
    /// Some Linux hosts offer their event loop only here.
    run_loop: Mutex<Option<ComPtr<Linux::IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the only class, which has index 0.
///
/// # Safety
/// `answer` is null or can be written.
unsafe fn describe<T>(index: int32, answer: *mut T, value: T) -> tresult {
    if index != 0 || answer.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: it is not null.
    unsafe { answer.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(0, info, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(index, info, self.info.create_class_info()) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, object: *mut *mut c_void) -> tresult {
        // SAFETY: the host passes two 16-byte IDs and room for a pointer. A successful query takes its own reference.
        unsafe {
            if class.cast::<[u8; 16]>().as_ref() != Some(self.info.cid) || interface.is_null() || object.is_null() {
                return kInvalidArgument;
            }
            let run_loop = self.run_loop.lock().ok().and_then(|run_loop| run_loop.clone());
            let Some(plugin) = ComWrapper::new(Guard::new(run_loop)).to_com_ptr::<FUnknown>() else {
                return kNoInterface;
            };
            ((*(*plugin.as_ptr()).vtbl).queryInterface)(plugin.as_ptr(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(index, info, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { describe(index, info, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        if let Ok(mut run_loop) = self.run_loop.lock() {
            // SAFETY: the host passes null or a live context.
            *run_loop = unsafe { run_loop_of(context) };
        }
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    nice_plug::wrapper::setup_logger::<Sineswarm>();
    let factory = ComWrapper::new(Factory { info: PluginInfo::for_plugin::<Sineswarm>(), run_loop: Mutex::new(None) });
    factory.to_com_ptr::<IPluginFactory>().map_or(null_mut(), |factory| factory.into_raw())
}

/// Hosts insist on a pair of these, under a different name on each system. There is nothing for them to do.
macro_rules! entry_and_exit {
    ($system:meta, $($name:ident($($argument:ty)?)),+) => {$(
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $name($(_: $argument)?) -> bool {
            true
        }
    )+};
}

entry_and_exit!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit());
entry_and_exit!(target_os = "macos", bundleEntry(*mut c_void), bundleExit());
entry_and_exit!(windows, InitDll(), ExitDll());
