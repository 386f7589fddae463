//! The editor's calls to the host: asking its `IPlugFrame` for a size, and asking to be called on the main thread.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller};
use vst3::ComPtr;
use vst3::Steinberg::{IPlugFrame, IPlugFrameTrait, IPlugView, kResultOk};

use super::rect::rect_of;
use crate::plugin::guard::vst3::relay::Relay;

/// The host's frame, and the view that it holds.
#[derive(Default)]
pub(super) struct FrameState {
    pub(super) frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    pub(super) view: Cell<*mut IPlugView>,
}

#[derive(Clone, Default)]
pub(super) struct FrameCallbacks(pub(super) Rc<FrameState>);

impl HostCallbacks for FrameCallbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let frame = self.0.frame.borrow().clone().ok_or("the view has no frame")?;
        // SAFETY: only the view's own turn leads here, so it is alive.
        let result =
            unsafe { frame.resizeView(self.0.view.get(), &mut rect_of(0, 0, NativeSize::from_size(size, scale))) };
        if result == kResultOk { Ok(()) } else { Err("the host has refused the size".into()) }
    }

    fn destroyed(&mut self) {}
}

pub(super) struct Waker(pub(super) Arc<Relay>);

impl HostMainThreadCaller for Waker {
    fn call_main_thread(&mut self) {
        self.0.wake();
    }
}
