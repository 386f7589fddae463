//! Closes a window, and waits for the thread that it has on X11.
//!
//! Framework fault: baseview's closing tells that thread to stop, and then asks it to show the window. If the thread
//! is the quicker, baseview logs "X11 thread disconnected" and returns while it still runs. A gesture would then end
//! after the host's last turn, and the host could unload the code that the thread is in. So the thread is ended first.

use std::cell::RefCell;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use nice_plug_egui::baseview;

use crate::editor::{NativeWindow, Shared};

/// A window's thread that hangs must not hang the host as well.
const CLOSING_LIMIT: Duration = Duration::from_secs(5);

thread_local! {
    static UNTIL_THREAD_ENDS: RefCell<Option<Sender<()>>> = const { RefCell::new(None) };
}

/// The window's end of a [`Closer`].
pub(super) struct ThreadMark(Option<Sender<()>>);

impl ThreadMark {
    /// Call it on the window's thread.
    pub(super) fn leave_on_thread(&mut self) {
        UNTIL_THREAD_ENDS.set(self.0.take());
    }
}

pub(super) struct Closer(Receiver<()>);

impl Closer {
    pub(super) fn new() -> (Self, ThreadMark) {
        let (sender, receiver) = mpsc::channel();
        (Self(receiver), ThreadMark(cfg!(target_os = "linux").then_some(sender)))
    }

    fn wait_for_thread(&self) -> bool {
        self.0.recv_timeout(CLOSING_LIMIT) == Err(RecvTimeoutError::Disconnected)
    }

    pub(super) fn close(&self, window: baseview::Window, native: NativeWindow, shared: &Shared) {
        if window.is_open() && native.ask_to_close() && !self.wait_for_thread() {
            // Dropping it would wait for the thread without a limit.
            return std::mem::forget(window);
        }
        // Framework fault: if the window's thread has panicked, baseview panics again here, on the host's thread.
        shared.guarded(|| drop(window));
        self.wait_for_thread();
    }
}
