//! Tracks the pointer over a window that is not the key window.
//!
//! Framework fault: baseview tracks it only in the key window, and egui-baseview drops a press whose place it has not
//! been told. So the first press after any work in the host's own windows would do nothing.

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;
use std::ptr::null_mut;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};

const ENTERED_AND_EXITED: usize = 0x1;
const MOVED: usize = 0x2;
const ACTIVE_ALWAYS: usize = 0x80;
const IN_VISIBLE_RECT: usize = 0x200;
const OPTIONS: usize = ENTERED_AND_EXITED | MOVED | ACTIVE_ALWAYS | IN_VISIBLE_RECT;

type Object = *mut c_void;
type Selector = *const c_void;

/// An `NSRect`.
#[repr(C)]
struct Rect([f64; 4]);

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> *const c_void;
    fn sel_registerName(name: *const c_char) -> Selector;
    fn objc_msgSend();
}

fn selector(name: &CStr) -> Selector {
    // SAFETY: the name is a C string.
    unsafe { sel_registerName(name.as_ptr()) }
}

/// Call it on the main thread, as the window is built.
pub(in crate::editor) fn track_pointer_always(window: &impl HasWindowHandle) {
    let Ok(RawWindowHandle::AppKit(handle)) = window.window_handle().map(|handle| handle.as_raw()) else { return };
    let view = handle.ns_view.as_ptr();
    let send = objc_msgSend as unsafe extern "C" fn();
    // SAFETY: each message is sent with its method's own signature, and one to nil does nothing.
    // The area does not retain the view that it reports to, but gets no events once that has left its window.
    unsafe {
        type Get = unsafe extern "C" fn(Object, Selector) -> Object;
        type Tell = unsafe extern "C" fn(Object, Selector);
        type Give = unsafe extern "C" fn(Object, Selector, Object);
        type Init = unsafe extern "C" fn(Object, Selector, Rect, usize, Object, Object) -> Object;
        let get = transmute::<unsafe extern "C" fn(), Get>(send);
        let tell = transmute::<unsafe extern "C" fn(), Tell>(send);
        let give = transmute::<unsafe extern "C" fn(), Give>(send);
        let init = transmute::<unsafe extern "C" fn(), Init>(send);

        let area = get(objc_getClass(c"NSTrackingArea".as_ptr()).cast_mut(), selector(c"alloc"));
        let area =
            init(area, selector(c"initWithRect:options:owner:userInfo:"), Rect([0.0; 4]), OPTIONS, view, null_mut());
        // baseview replaces the areas of its own view, so ours goes on the OpenGL view that fills it.
        let canvas = get(get(view, selector(c"subviews")), selector(c"firstObject"));
        give(canvas, selector(c"addTrackingArea:"), area);
        tell(area, selector(c"release"));
    }
}
