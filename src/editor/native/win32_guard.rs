//! Holds back the messages on which the window library would panic, and so abort the host.
//!
//! Framework fault: egui-baseview unwraps the taking of the focus at a press, and of the OpenGL context at a frame.
//! Both are inside baseview's window procedure, out of which no panic can be caught. So we try each of them first.

use nice_plug_egui::baseview::WindowContext;
use nice_plug_egui::baseview::gl::GlContext;

use super::NativeWindow;
use crate::editor::caught;

const WM_PAINT: u32 = 0xf;
/// Of the left, right, middle and further buttons.
const PRESSES: [u32; 4] = [0x201, 0x204, 0x207, 0x20b];
const SUBCLASS_ID: usize = 0;

type Procedure = unsafe extern "system" fn(usize, u32, usize, isize, usize, usize) -> isize;

#[link(name = "comctl32")]
unsafe extern "system" {
    fn SetWindowSubclass(window: usize, procedure: Procedure, id: usize, data: usize) -> i32;
    fn RemoveWindowSubclass(window: usize, procedure: Procedure, id: usize) -> i32;
    fn DefSubclassProc(window: usize, message: u32, first: usize, second: isize) -> isize;
}

#[link(name = "user32")]
unsafe extern "system" {
    fn DefWindowProcW(window: usize, message: u32, first: usize, second: isize) -> isize;
    safe fn GetFocus() -> usize;
    safe fn SetFocus(window: usize) -> usize;
}

/// Returns whether baseview will leave the focus alone, or get a window back from `SetFocus`. It takes a null there for
/// a failure if the thread has any old error on record, and one may come between our call and its own.
fn take_focus(window: usize) -> bool {
    if GetFocus() == window {
        return true;
    }
    let previous = SetFocus(window);
    // Some hosts take the focus back at once.
    GetFocus() == window || (previous != 0 && GetFocus() != 0)
}

/// The OpenGL context may be unusable, as while a graphics driver restarts.
fn is_usable(graphics: &GlContext) -> bool {
    // SAFETY: this is the window's thread, and no frame is being drawn.
    unsafe { graphics.make_current().is_ok() && graphics.make_not_current().is_ok() }
}

unsafe extern "system" fn sift(
    window: usize,
    message: u32,
    first: usize,
    second: isize,
    _: usize,
    data: usize,
) -> isize {
    let may_pass = caught(|| match message {
        // SAFETY: the guard frees the context only when it has removed this procedure.
        WM_PAINT => is_usable(unsafe { &*(data as *const GlContext) }),
        _ => !PRESSES.contains(&message) || take_focus(window),
    });
    let next = if may_pass == Some(true) { DefSubclassProc } else { DefWindowProcW };
    // SAFETY: these are the system's own arguments.
    unsafe { next(window, message, first, second) }
}

/// It lives on the window's thread.
pub(crate) struct WindowGuard {
    window: usize,
    /// The address of a boxed `GlContext`.
    graphics: usize,
}

impl WindowGuard {
    pub(crate) fn attach(window: &WindowContext) -> Option<Self> {
        let graphics = Box::into_raw(Box::new(window.gl_context()?)) as usize;
        let guard = Self { window: NativeWindow::of(window).0, graphics };
        // SAFETY: the window is this thread's, and the guard removes the procedure before the library can be unloaded.
        (unsafe { SetWindowSubclass(guard.window, sift, SUBCLASS_ID, graphics) } != 0).then_some(guard)
    }
}

impl Drop for WindowGuard {
    fn drop(&mut self) {
        // SAFETY: the box is ours. Once the procedure is removed, or its window has gone, nothing else reads it.
        unsafe {
            RemoveWindowSubclass(self.window, sift, SUBCLASS_ID);
            drop(Box::from_raw(self.graphics as *mut GlContext));
        }
    }
}
