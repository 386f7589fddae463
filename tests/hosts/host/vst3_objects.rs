//! The objects that a VST3 host hands to a plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// A pointer that is good for as long as `object` lives.
pub fn pointer<I: Interface, C: Class>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

fn answer<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: the plugin passes null, or room for the answer.
        unsafe { place.write(value) };
    }
    kResultOk
}

macro_rules! classes {
    ($($class:ident: $interface:ident),+) => {$(
        impl Class for $class {
            type Interfaces = ($interface,);
        }
    )+};
}

classes!(Stream: IBStream, Handler: IComponentHandler, Queue: IParamValueQueue, Changes: IParameterChanges, Notes: IEventList);

pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        let mut bytes = vec![0; length as usize];
        let count = self.0.borrow_mut().read(&mut bytes).unwrap();
        // SAFETY: the plugin passes room for `length` bytes.
        unsafe { buffer.cast::<u8>().copy_from(bytes.as_ptr(), count) };
        answer(done, count as int32)
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin passes `length` bytes.
        self.0.borrow_mut().write_all(unsafe { std::slice::from_raw_parts(buffer.cast(), length as usize) }).unwrap();
        answer(done, length)
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        let to = [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)][mode as usize];
        answer(position, self.0.borrow_mut().seek(to).unwrap() as int64)
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        answer(position, self.0.borrow().position() as int64)
    }
}

#[derive(Default)]
pub struct Handler {
    pub latency_changed: AtomicBool,
    /// What the editor has changed. A host hands these back to the plugin with its next block.
    pub edits: Mutex<Vec<(ParamID, ParamValue)>>,
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.edits.lock().unwrap().push((id, value));
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.latency_changed.fetch_or(flags & RestartFlags_::kLatencyChanged != 0, SeqCst);
        kResultOk
    }
}

/// One parameter's points within a block.
pub struct Queue(pub ParamID, pub Vec<(int32, ParamValue)>);

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        answer(frame, self.1[index as usize].0);
        answer(value, self.1[index as usize].1)
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub struct Changes(pub Vec<ComWrapper<Queue>>);

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

pub struct Notes(pub Vec<Event>);

impl IEventListTrait for Notes {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        answer(event, self.0[index as usize])
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// The window around an editor, and on Linux the main thread's event loop.
#[derive(Default)]
pub struct Frame(RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>);

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl Frame {
    pub fn run_once(&self) {
        let handlers = self.0.borrow().clone();
        // SAFETY: we hold each handler, and its socket never blocks.
        handlers.iter().for_each(|(handler, socket)| unsafe { handler.onFDIsSet(*socket) });
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its view and a size.
        unsafe { ComRef::from_raw(view).unwrap().onSize(size) }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, socket: FileDescriptor) -> tresult {
        // SAFETY: the plugin passes a live handler.
        self.0.borrow_mut().push((unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr(), socket));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.0.borrow_mut().retain(|(known, _)| known.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
