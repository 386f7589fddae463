//! Requests about a window on Windows.
//!
//! From Windows 10 version 1803 on, the window library learns the scale by a call that Wine 8 lacks. Without that call,
//! a host that scales for each monitor gets an editor at 100%.

use std::num::NonZeroIsize;

use raw_window_handle::{RawWindowHandle, Win32WindowHandle};

const GA_ROOT: u32 = 2;
const WM_DPICHANGED: u32 = 0x2e0;
/// At a scale of 100%.
const DOTS_PER_INCH: f64 = 96.0;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetAncestor(window: usize, kind: u32) -> isize;
    safe fn GetClientRect(window: usize, edges: &mut [i32; 4]) -> i32;
    safe fn GetDpiForWindow(window: usize) -> u32;
    fn SendMessageW(window: usize, message: u32, first: usize, second: isize) -> isize;
}

pub(super) fn top_level(window: usize) -> Option<RawWindowHandle> {
    Some(Win32WindowHandle::new(NonZeroIsize::new(GetAncestor(window, GA_ROOT))?).into())
}

pub(super) fn screen_scale(window: usize) -> Option<f64> {
    Some(f64::from(GetDpiForWindow(window)) / DOTS_PER_INCH).filter(|&scale| scale > 0.0)
}

pub(super) fn announce_scale(window: usize, scale: f64) {
    let dots = (scale * DOTS_PER_INCH).round() as usize;
    let mut edges = [0; 4];
    // The window has no border and lies at its parent's origin, so these edges leave it where it is.
    if GetClientRect(window, &mut edges) != 0 {
        // SAFETY: the message takes the dots across and down, and a rectangle that outlives the call.
        unsafe { SendMessageW(window, WM_DPICHANGED, dots << 16 | dots, edges.as_ptr() as isize) };
    }
}
