//! The size on which the editor and the host agree.
//!
//! Framework fault: on X11, baseview asks the host for a size only after its own window has taken it, and a parent
//! such as Ardour's GTK socket lets no child resize itself. So the editor asks the host first, on the main thread.

use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMainThreadCaller, ResizeHint};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};

use crate::editor::view::View;
use crate::editor::{NativeWindow, Shared};

pub(super) fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

/// `present_size` is that of a window that is still open. It is returned if the resizing has failed.
///
/// Framework fault: on Windows, baseview fails a resize that gives another size than was asked for, as it may where
/// the system scales the host's window. The editor fits any size, so only a window that has closed is an error.
pub(super) fn size_after_refusal<E>(
    resized: Result<(), E>,
    present_size: Option<NativeSize<u32>>,
) -> Result<Option<NativeSize<u32>>, E> {
    resized.map(|()| None).or_else(|error| present_size.map(Some).ok_or(error))
}

/// Sizes are the host's: points on macOS, and pixels elsewhere.
pub(in crate::plugin) struct Geometry {
    pub(super) shared: Arc<Shared>,
    /// Known from when the window is made until it closes.
    pub(super) window: AtomicCell<NativeWindow>,
    /// Pixels to a point on the screen where the window last was.
    pub(super) scale: AtomicCell<f64>,
    /// The monitor's own scale as last seen, where the system tells it. The window may work by the host's instead.
    pub(super) screen_scale: AtomicCell<Option<f64>>,
    /// The size that the host knows, while a window is open.
    pub(super) agreed: AtomicCell<Option<NativeSize<u32>>>,
    pub(super) wanted: AtomicCell<Option<NativeSize<u32>>>,
}

impl Geometry {
    pub(in crate::plugin) fn new(shared: Arc<Shared>) -> Self {
        let (window, screen_scale, agreed, wanted) = Default::default();
        Self { shared, window, scale: 1.0.into(), screen_scale, agreed, wanted }
    }

    pub(in crate::plugin) fn resize_hint() -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(View::smallest_window()))
    }

    pub(in crate::plugin) fn native(&self, size: egui::Vec2) -> NativeSize<u32> {
        NativeSize::from_size(logical(size).into(), self.scale.load())
    }

    fn view_size(&self) -> NativeSize<u32> {
        self.native(self.shared.view().size)
    }

    pub(in crate::plugin) fn size(&self) -> NativeSize<u32> {
        self.agreed.load().unwrap_or_else(|| self.view_size())
    }

    pub(in crate::plugin) fn is_open(&self) -> bool {
        self.agreed.load().is_some()
    }

    pub(in crate::plugin) fn smallest_size(&self) -> NativeSize<u32> {
        self.native(View::smallest_window())
    }

    pub(in crate::plugin) fn nearest_size(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        let smallest = self.smallest_size();
        NativeSize::new(size.width.max(smallest.width), size.height.max(smallest.height))
    }

    /// For a window that is still to open. The system's own scale wins then, if there is one.
    pub(in crate::plugin) fn expect_scale(&self, scale: f64) {
        self.scale.store(scale);
    }

    pub(in crate::plugin) fn take_size(&self, size: NativeSize<u32>) {
        let size = size.cast::<f32>().to_logical(self.scale.load());
        self.shared.view().size = egui::vec2(size.width, size.height);
    }

    /// Whether the window is on a monitor with another scale than it was made for, or has followed since.
    pub(super) fn is_on_new_screen(&self) -> bool {
        self.window.load().screen_scale() != self.screen_scale.load()
    }

    /// Takes the host's size, unless a newer request is pending: then this size only answers an older request.
    pub(super) fn take_answer(&self, size: NativeSize<u32>) {
        if self.wanted.load().is_none() {
            self.take_size(size);
        }
    }
}

/// Asks for a size from any thread.
#[derive(Clone)]
pub(super) struct SizeRequester(pub(super) Arc<Geometry>, pub(super) Arc<Mutex<Box<dyn HostMainThreadCaller>>>);

impl SizeRequester {
    pub(super) fn ask(&self, size: NativeSize<u32>) {
        self.0.wanted.store(Some(size));
        self.wake();
    }

    /// Asks for a turn on the main thread.
    pub(super) fn wake(&self) {
        if let Ok(mut caller) = self.1.lock() {
            caller.call_main_thread();
        }
    }
}

/// On Windows and macOS, baseview calls this when the window has moved to a screen with another scale.
impl baseview::host::HostCallbacks for SizeRequester {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        self.0.shared.guarded(|| self.ask(NativeSize::from_logical_or_physical(size.logical, size.physical)));
        Ok(())
    }

    fn destroyed(&mut self) {}
}
