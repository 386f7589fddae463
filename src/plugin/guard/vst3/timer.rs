//! A timer in the host's event loop, which is the only way to a Linux host's main thread.

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// # Safety
/// `object` is null or alive.
pub(super) unsafe fn run_loop_of<I: Interface>(object: *mut I) -> Option<ComPtr<IRunLoop>> {
    // SAFETY: the caller vouches for it.
    unsafe { ComRef::from_raw(object) }.filter(|_| cfg!(target_os = "linux"))?.cast()
}

struct Tick(Box<dyn Fn()>);

impl Class for Tick {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Tick {
    unsafe fn onTimer(&self) {
        self.0();
    }
}

/// It ticks until it is dropped. Start it and drop it on the main thread.
pub(super) struct HostTimer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl HostTimer {
    pub(super) fn start(run_loop: ComPtr<IRunLoop>, interval_ms: u64, tick: impl Fn() + 'static) -> Option<Self> {
        let handler = ComWrapper::new(Tick(Box::new(tick))).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the handler lives until it is unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), interval_ms) };
        (result == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for HostTimer {
    fn drop(&mut self) {
        // SAFETY: we hold references to both.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
