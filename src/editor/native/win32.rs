//! Requests about a window on Windows.

use std::num::NonZeroIsize;

use raw_window_handle::{RawWindowHandle, Win32WindowHandle};

const GA_ROOT: u32 = 2;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetAncestor(window: usize, kind: u32) -> isize;
}

pub(super) fn top_level(window: usize) -> Option<RawWindowHandle> {
    Some(Win32WindowHandle::new(NonZeroIsize::new(GetAncestor(window, GA_ROOT))?).into())
}
