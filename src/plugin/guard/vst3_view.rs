//! The editor's view and its frame, as the guard shows them to the host and to the wrapper.
//!
//! Each view of the wrapper's keeps two sockets for ever, and stays in the host's event loop after it has closed.
//! So an instance makes only one, in a frame of our own that joins and leaves the frames of the host.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::vst3_forward::forward;
use super::vst3_gate::Gate;

/// Like the views, it is used on the main thread only.
#[derive(Default)]
struct Frame {
    /// The host's frame, and the view that it was given to.
    host: RefCell<Option<(ComPtr<IPlugFrame>, *mut IPlugView)>>,
    /// What wakes the wrapper on Linux.
    handler: RefCell<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl Frame {
    fn move_to(&self, host: Option<(ComPtr<IPlugFrame>, *mut IPlugView)>) {
        let old = self.host.replace(host.clone());
        let Some((handler, socket)) = self.handler.borrow().clone() else { return };
        let [old, new] = [old, host].map(|host| host?.0.cast::<IRunLoop>());
        // SAFETY: we hold references to the loops and to the handler, whose socket is never closed before it is.
        unsafe {
            old.map(|old| old.unregisterEventHandler(handler.as_ptr()));
            new.map(|new| new.registerEventHandler(handler.as_ptr(), socket));
        }
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        let host = self.host.borrow().clone();
        // SAFETY: a view leaves the frame before it is dropped, and the wrapper passes a size.
        host.map_or(kResultFalse, |(frame, view)| unsafe { frame.resizeView(view, size) })
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, socket: FileDescriptor) -> tresult {
        // SAFETY: the wrapper passes a live handler.
        self.handler.replace(unsafe { ComRef::from_raw(handler) }.map(|handler| (handler.to_com_ptr(), socket)));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _handler: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _handler: *mut ITimerHandler, _interval: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _handler: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

/// What all the views of one instance have in common.
#[derive(Clone)]
pub(super) struct Views {
    wrapper: ComPtr<IPlugView>,
    frame: ComWrapper<Frame>,
    gate: ComWrapper<Gate>,
}

impl Views {
    pub(super) fn new(wrapper: ComPtr<IPlugView>, gate: ComWrapper<Gate>) -> Self {
        let frame = ComWrapper::new(Frame::default());
        // SAFETY: the frame is alive, and the view takes a reference of its own.
        unsafe { wrapper.setFrame(frame.as_com_ref().map_or(null_mut(), |frame| frame.as_ptr())) };
        Self { wrapper, frame, gate }
    }

    /// The caller owns the one reference to it.
    pub(super) fn create(&self) -> *mut IPlugView {
        let Self { wrapper, frame, gate } = self.clone();
        let view = ComWrapper::new(View { wrapper, frame, gate, this: Cell::new(null_mut()), scale: Cell::new(None) });
        view.this.set(view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw));
        view.this.get()
    }
}

struct View {
    wrapper: ComPtr<IPlugView>,
    frame: ComWrapper<Frame>,
    gate: ComWrapper<Gate>,
    this: Cell<*mut IPlugView>,
    /// The wrapper takes the screen's scale only once its window is open, and many hosts give it before.
    scale: Cell<Option<f32>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// Each unsafe function here has the contract of the VST3 method that it answers.
impl View {
    unsafe fn set_frame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or a live frame.
        match unsafe { ComRef::from_raw(frame) } {
            Some(frame) => self.frame.move_to(Some((frame.to_com_ptr(), self.this.get()))),
            None => self.leave_frame(),
        }
        kResultOk
    }

    /// Hosts make a view just to see whether there is one, which must not disturb the one that is open.
    fn leave_frame(&self) {
        if self.frame.host.borrow().as_ref().is_some_and(|(_, view)| *view == self.this.get()) {
            self.frame.move_to(None);
        }
    }

    unsafe fn open(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: these are the host's own arguments.
        let result = self.gate.shut_for(|| unsafe { self.wrapper.attached(parent, kind) });
        self.apply_scale();
        result
    }

    fn close(&self) -> tresult {
        // SAFETY: the call takes no arguments.
        self.gate.shut_for(|| unsafe { self.wrapper.removed() })
    }

    fn apply_scale(&self) {
        let Some((scale, view)) = self.scale.get().zip(self.wrapper.cast::<IPlugViewContentScaleSupport>()) else {
            return;
        };
        let [mut before, mut after] = [ViewRect { left: 0, top: 0, right: 0, bottom: 0 }; 2];
        // SAFETY: the sizes outlive the calls.
        unsafe {
            self.wrapper.getSize(&mut before);
            view.setContentScaleFactor(scale);
            self.wrapper.getSize(&mut after);
            // The wrapper scales its window, and does not tell the host.
            if (after.right, after.bottom) != (before.right, before.bottom) {
                self.frame.resizeView(self.this.get(), &mut after);
            }
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.leave_frame();
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        // macOS scales windows by itself.
        if cfg!(target_os = "macos") || !(scale.is_finite() && scale > 0.0) {
            return kResultFalse;
        }
        self.scale.set(Some(scale));
        self.apply_scale();
        kResultOk
    }
}

forward! {
    for View;
    IPlugViewTrait {
        isPlatformTypeSupported(kind: FIDString) -> tresult;
        attached(parent: *mut c_void, kind: FIDString) -> tresult = open;
        removed() -> tresult = close;
        onWheel(distance: f32) -> tresult;
        onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        getSize(size: *mut ViewRect) -> tresult;
        onSize(size: *mut ViewRect) -> tresult;
        onFocus(on: TBool) -> tresult;
        setFrame(frame: *mut IPlugFrame) -> tresult = set_frame;
        canResize() -> tresult;
        checkSizeConstraint(size: *mut ViewRect) -> tresult;
    }
}
