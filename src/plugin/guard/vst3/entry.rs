//! The symbols and the factory by which a VST3 host finds the plugin.
//!
//! Framework fault: nice-plug's export macro leaves no room for a guard. This file can go once no guard is needed.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::ardour;
use super::instance::Vst3Guard;
use super::timer::run_loop_of;
use crate::plugin::Sineswarm;

struct Factory {
    /// Sineswarm, and Sineswarm Layers. Both can be made in any host.
    classes: [PluginInfo; 2],
    listed: usize,
    /// Some Linux hosts offer their event loop only here.
    run_loop: Mutex<Option<ComPtr<Linux::IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    /// Answers a question about a class that is listed.
    ///
    /// # Safety
    /// `answer` is null or can be written.
    unsafe fn describe<T>(&self, index: int32, answer: *mut T, question: fn(&PluginInfo) -> T) -> tresult {
        let class = self.classes[..self.listed].get(index as usize).filter(|_| !answer.is_null());
        let Some(class) = class else { return kInvalidArgument };
        // SAFETY: it is not null.
        unsafe { answer.write(question(class)) };
        kResultOk
    }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { self.describe(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.listed as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { self.describe(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, object: *mut *mut c_void) -> tresult {
        // SAFETY: the host passes two 16-byte IDs and room for a pointer. A successful query takes its own reference.
        unsafe {
            let index = self.classes.iter().position(|known| class.cast::<[u8; 16]>().as_ref() == Some(known.cid));
            let Some(index) = index.filter(|_| !interface.is_null() && !object.is_null()) else {
                return kInvalidArgument;
            };
            let run_loop = self.run_loop.lock().ok().and_then(|run_loop| run_loop.clone());
            let Some(plugin) = ComWrapper::new(Vst3Guard::new(run_loop, index == 1)).to_com_ptr::<FUnknown>() else {
                return kNoInterface;
            };
            ((*(*plugin.as_ptr()).vtbl).queryInterface)(plugin.as_ptr(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_unicode) }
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
    let classes = [PluginInfo::for_plugin::<Sineswarm>(), ardour::layers_class()];
    let listed = if ardour::is_this_program() { classes.len() } else { 1 };
    let factory = ComWrapper::new(Factory { classes, listed, run_loop: Mutex::new(None) });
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
