//! The editor's view. The wrapper's own is never made.
//!
//! Framework fault: each of the wrapper's views keeps two sockets for ever and stays in the host's event loop. It
//! panics on the worker if the frame has no loop or the host's main thread stalls. It takes no scale before its window
//! is open, and tells the host of no size that a scale has changed.

mod frame;
mod keys;
mod rect;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::ptr::{NonNull, null_mut};
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::editor::{HostMethods, ParentWindowHandle};
use vst3::Steinberg::Linux::{ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::relay::Relay;
use super::timer::{HostTimer, run_loop_of};
use crate::plugin::editor_link::EditorFactory;
use crate::plugin::editor_window::OpenWindow;
use frame::{FrameCallbacks, Waker};
use rect::{rect_of, size_of};

/// How often a Linux host hears of a drag.
const INTERVAL_MS: u64 = 10;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

fn parent_of(window: NonNull<c_void>) -> ParentWindowHandle {
    if cfg!(windows) {
        ParentWindowHandle::Win32Hwnd(window.addr().cast_signed())
    } else if cfg!(target_os = "macos") {
        ParentWindowHandle::AppKitNsView(window)
    } else {
        ParentWindowHandle::XlibWindow(window.addr().get() as _)
    }
}

/// What an instance knows of its host, which holds for all its views.
#[derive(Default)]
pub(super) struct HostProfile {
    scale: Cell<Option<f64>>,
    /// On Linux, Ardour never lets the window shrink below the size that it reads just after `attached`.
    takes_first_size_as_least: Cell<bool>,
}

impl HostProfile {
    pub(super) fn set_is_ardour(&self, is_ardour: bool) {
        self.takes_first_size_as_least.set(is_ardour && cfg!(target_os = "linux"));
    }
}

/// It is used on the main thread only, and the host may call it again from inside any call of ours.
pub(super) struct PlugView {
    editor: EditorFactory,
    relay: Arc<Relay>,
    frame: FrameCallbacks,
    window: RefCell<Option<Rc<OpenWindow>>>,
    timer: RefCell<Option<HostTimer>>,
    host_profile: Rc<HostProfile>,
    next_size_is_least: Cell<bool>,
}

impl Class for PlugView {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport, ITimerHandler);
}

impl PlugView {
    /// The caller owns the one reference to it.
    pub(super) fn create(editor: EditorFactory, relay: Arc<Relay>, host_profile: Rc<HostProfile>) -> *mut IPlugView {
        let (frame, window, timer, next_size_is_least) = Default::default();
        let view = ComWrapper::new(Self { editor, relay, frame, window, timer, host_profile, next_size_is_least });
        view.frame.0.view.set(view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw));
        view.frame.0.view.get()
    }

    fn window(&self) -> Option<Rc<OpenWindow>> {
        self.window.borrow().clone()
    }

    fn guarded(&self, call: impl FnOnce() -> tresult) -> tresult {
        self.editor.guarded(call).unwrap_or(kInternalError)
    }

    fn open(&self, parent: ParentWindowHandle) -> tresult {
        if self.editor.geometry.is_open() {
            return kResultFalse;
        }
        let host = HostMethods {
            callbacks: Box::new(self.frame.clone()),
            main_thread_caller: Box::new(Waker(self.relay.clone())),
        };
        let opened = self.editor.open(Some(parent), self.host_profile.scale.get(), host);
        match opened.and_then(|window| window.show().map(|()| window)) {
            Ok(window) => drop(self.window.replace(Some(Rc::new(window)))),
            Err(error) => {
                nice_plug::nice_error!("cannot open the editor: {error}");
                return kResultFalse;
            }
        }
        if self.host_profile.takes_first_size_as_least.get() {
            self.next_size_is_least.set(true);
            self.window().inspect(|window| window.insist_on_size());
        }
        // SAFETY: the pointer is to this view.
        self.relay.set_view(unsafe { ComRef::from_raw(self.frame.0.view.get()) }.and_then(|view| view.cast()));
        self.follow_run_loop();
        kResultOk
    }

    fn close(&self) -> tresult {
        let Some(window) = self.window.take() else { return kResultFalse };
        drop(window);
        self.follow_run_loop();
        // With no loop left there is no later turn, and the host must not be left with a gesture open.
        if cfg!(target_os = "linux") && self.relay.run_loop().is_none() {
            self.relay.tell_edits();
        }
        self.relay.set_view(None);
        kResultOk
    }

    fn offer_key(&self, character: char16, code: int16, modifiers: int16, pressed: bool) -> tresult {
        match self.window().zip(keys::editing_key(character, code)) {
            Some((window, key)) if window.offer_key(key, keys::modifiers(modifiers), pressed) => kResultTrue,
            _ => kResultFalse,
        }
    }

    /// The frame may come before or after the window, and its loop may go with it.
    fn follow_run_loop(&self) {
        self.timer.take();
        if self.window().is_some() {
            self.relay.look_for_run_loop();
            let frame = self.frame.0.frame.borrow().clone();
            // SAFETY: we hold a reference to the frame.
            let run_loop = frame.and_then(|frame| unsafe { run_loop_of(frame.as_ptr()) }).or(self.relay.run_loop());
            self.timer.replace(run_loop.and_then(|run_loop| self.relay.timer(run_loop, INTERVAL_MS)));
        }
    }
}

impl ITimerHandlerTrait for PlugView {
    unsafe fn onTimer(&self) {
        self.editor.guarded(|| drop(self.window().inspect(|window| window.serve())));
    }
}

impl IPlugViewTrait for PlugView {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        // SAFETY: both are C strings.
        if !kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) } {
            kResultOk
        } else {
            kResultFalse
        }
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: the host passes a C string.
        let is_supported = unsafe { self.isPlatformTypeSupported(kind) } == kResultOk;
        let Some(parent) = NonNull::new(parent).filter(|_| is_supported) else { return kInvalidArgument };
        self.guarded(|| self.open(parent_of(parent)))
    }

    unsafe fn removed(&self) -> tresult {
        self.guarded(|| self.close())
    }

    unsafe fn onWheel(&self, _distance: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, character: char16, code: int16, modifiers: int16) -> tresult {
        self.guarded(|| self.offer_key(character, code, modifiers, true))
    }

    unsafe fn onKeyUp(&self, character: char16, code: int16, modifiers: int16) -> tresult {
        self.guarded(|| self.offer_key(character, code, modifiers, false))
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or room for the answer.
        let Some(size) = (unsafe { size.as_mut() }) else { return kInvalidArgument };
        let geometry = &self.editor.geometry;
        self.guarded(|| {
            let is_least = self.next_size_is_least.take();
            *size = rect_of(0, 0, if is_least { geometry.smallest_size() } else { geometry.size() });
            kResultOk
        })
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a size.
        let size = unsafe { size.as_ref() }.map(size_of).filter(|size| size.width > 0 && size.height > 0);
        let Some(size) = size else { return kInvalidArgument };
        self.guarded(|| match self.window() {
            Some(window) => window.set_size(size).map_or(kResultFalse, |()| kResultOk),
            None => {
                self.editor.geometry.take_size(self.editor.geometry.nearest_size(size));
                kResultOk
            }
        })
    }

    unsafe fn onFocus(&self, _on: TBool) -> tresult {
        kResultFalse
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or a live frame.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        self.guarded(|| {
            self.frame.0.frame.replace(frame);
            self.follow_run_loop();
            kResultOk
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultOk
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a size.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        self.guarded(|| {
            *rect = rect_of(rect.left, rect.top, self.editor.geometry.nearest_size(size_of(rect)));
            kResultOk
        })
    }
}

impl IPlugViewContentScaleSupportTrait for PlugView {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        // macOS scales windows by itself.
        if cfg!(target_os = "macos") || !(scale.is_finite() && scale > 0.0) {
            return kResultFalse;
        }
        self.host_profile.scale.set(Some(scale.into()));
        self.guarded(|| match self.window() {
            Some(window) => window.set_scale(scale.into()).map_or(kResultFalse, |()| kResultOk),
            None => {
                self.editor.geometry.expect_scale(scale.into());
                kResultOk
            }
        })
    }
}
