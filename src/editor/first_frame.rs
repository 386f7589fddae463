//! Makes sure that an X11 window gets its first frame.
//!
//! baseview asks the server when to draw, but listens only once the window is mapped. If it asks before that, as
//! after an early resize or repaint, it misses the answer and never asks again. So we have the answer repeated.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use raw_window_handle::{HasWindowHandle, RawWindowHandle};

/// Holds the window's X11 ID, or 0 on other systems.
#[derive(Clone, Default)]
pub(crate) struct FirstFrame(Arc<AtomicU32>);

impl FirstFrame {
    pub(crate) fn note(&self, window: &impl HasWindowHandle) {
        if let Ok(RawWindowHandle::Xlib(handle)) = window.window_handle().map(|handle| handle.as_raw()) {
            self.0.store(handle.window as _, Relaxed);
        }
    }

    /// Call it when the window has been shown. One that is already drawing ignores it.
    pub(crate) fn prompt(&self) {
        // A server that refuses has no Present extension, and baseview then draws by a timer.
        #[cfg(target_os = "linux")]
        let _ = repeat_first_answer(self.0.load(Relaxed));
    }
}

#[cfg(target_os = "linux")]
fn repeat_first_answer(window: u32) -> Result<(), Box<dyn std::error::Error>> {
    use x11rb::protocol::present::ConnectionExt;

    const FIRST_SERIAL: u32 = 0;
    /// The window's thread may not be listening yet, so the answers are spread over this many refreshes.
    const REFRESHES: u64 = 64;

    let (connection, _) = x11rb::connect(None)?;
    for refresh in (0..REFRESHES).step_by(4) {
        connection.present_notify_msc(window, FIRST_SERIAL, 0, REFRESHES, refresh)?.check()?;
    }
    Ok(())
}
