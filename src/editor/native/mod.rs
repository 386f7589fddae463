//! The system's own window under the editor, for what the window library does not offer or gets wrong.

#[cfg(target_os = "macos")]
pub(super) mod macos;
#[cfg(windows)]
mod win32;
#[cfg(windows)]
mod win32_guard;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Context, Id};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

#[cfg(windows)]
pub(crate) use win32_guard::WindowGuard;

/// The number by which X11 or Windows knows a window, or 0. Any thread may use it, even after the window has gone.
#[derive(Clone, Copy, Default)]
#[cfg_attr(target_os = "macos", expect(dead_code, reason = "macOS has no such number"))]
pub(crate) struct NativeWindow(usize);

impl NativeWindow {
    pub(crate) fn of(window: &impl HasWindowHandle) -> Self {
        match window.window_handle().map(|handle| handle.as_raw()) {
            Ok(RawWindowHandle::Xlib(handle)) => Self(handle.window as usize),
            Ok(RawWindowHandle::Win32(handle)) => Self(handle.hwnd.get().cast_unsigned()),
            _ => Self(0),
        }
    }

    /// Leaves it where the controls of this frame find it.
    pub(super) fn note_in(self, context: &Context) {
        context.data_mut(|data| data.insert_temp(Id::NULL, self));
    }

    pub(crate) fn noted_in(context: &Context) -> Self {
        context.data(|data| data.get_temp(Id::NULL)).unwrap_or_default()
    }

    /// The outermost window around this one, which a dialog must stay in front of.
    /// On macOS a dialog is in front of every window, and needs none.
    pub(crate) fn top_level(self) -> Option<RawWindowHandle> {
        cfg_select! {
            target_os = "linux" => x11::top_level(self.0 as u32).ok(),
            windows => win32::top_level(self.0),
            _ => None,
        }
    }

    /// Pixels to a point on the monitor that the window is on now. Only Windows has to be asked.
    pub(crate) fn screen_scale(self) -> Option<f64> {
        cfg_select! {
            windows => win32::screen_scale(self.0),
            _ => None,
        }
    }

    /// Gives baseview the scale of another monitor. Call it on the main thread, outside a frame.
    ///
    /// Framework fault: baseview waits for a message that Windows sends only to top-level windows.
    #[cfg(windows)]
    pub(crate) fn announce_scale(self, scale: f64) {
        win32::announce_scale(self.0, scale);
    }

    /// Has an X11 window's thread close it and end. Returns whether the request was sent.
    pub(crate) fn ask_to_close(self) -> bool {
        cfg_select! {
            target_os = "linux" => x11::ask_to_close(self.0 as u32).is_ok(),
            _ => false,
        }
    }
}
