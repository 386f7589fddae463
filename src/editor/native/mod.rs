//! The system's own window under the editor, for what the window library does not offer or gets wrong.

#[cfg(target_os = "linux")]
mod x11;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};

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

    /// Has an X11 window's thread close it and end. Returns whether the request was sent.
    pub(crate) fn ask_to_close(self) -> bool {
        cfg_select! {
            target_os = "linux" => x11::ask_to_close(self.0 as u32).is_ok(),
            _ => false,
        }
    }
}
