//! Makes every call to the host's handler, in a turn of its own on the main thread.
//!
//! Framework fault: the wrapper sends edits from the editor's thread, and restarts from its worker or from inside the
//! host's own call. VST3 allows both on the main thread only, and Ardour holds a lock while it loads a preset.
//!
//! On Linux the turns come from timers in the host's event loop. Elsewhere the framework has a way to the main thread.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};

use vst3::ComPtr;
use vst3::Steinberg::Linux::{IRunLoop, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::*;

use super::timer::{HostTimer, run_loop_of};
use crate::plugin::links::Links;
use crate::plugin::outbox::Edit;
use crate::plugin::worker::Task;
use crate::store::lock;

/// With the editor closed there is little to report: the latency, and a target sound that has finished.
const IDLE_INTERVAL_MS: u64 = 100;

/// The audio thread touches none of its locks, and none is held during a call to the host.
pub(super) struct Relay {
    links: Arc<Links>,
    ids: Vec<ParamID>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// The open view, which has its turn after ours.
    view: Mutex<Option<ComPtr<ITimerHandler>>>,
    /// The loop that the host gave the whole plugin, rather than a view, and our timer in it.
    run_loop: Mutex<Option<(ComPtr<IRunLoop>, HostTimer)>>,
    known_latency: AtomicU32,
    /// Goes to the worker, and posts a turn from there.
    hop: Task,
    is_wanted: AtomicBool,
    /// A turn is posted or running. A host that runs its loop from inside our call must not find a second one.
    is_posted: AtomicBool,
}

impl Relay {
    /// `ids` has the host's ID of each parameter.
    pub(super) fn new(links: Arc<Links>, ids: Vec<ParamID>) -> Arc<Self> {
        let task = |this: &Weak<Self>, work: Box<dyn Fn(&Self) + Send + Sync>| -> Task {
            let this = this.clone();
            Arc::new(move || drop(this.upgrade().inspect(|this| work(this))))
        };
        Arc::new_cyclic(|this| {
            let turn = task(this, Box::new(Self::posted_turn));
            let wake = task(this, Box::new(Self::wake));
            links.outbox.connect(move || wake());
            let hop = task(this, Box::new(move |this| this.links.worker.pass_to_main_thread(turn.clone())));
            let (handler, view, run_loop, known_latency, is_wanted, is_posted) = Default::default();
            Self { links, ids, handler, view, run_loop, known_latency, hop, is_wanted, is_posted }
        })
    }

    pub(super) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        let _old = std::mem::replace(&mut *lock(&self.handler), handler);
    }

    pub(super) fn set_view(&self, view: Option<ComPtr<ITimerHandler>>) {
        let _old = std::mem::replace(&mut *lock(&self.view), view);
    }

    pub(super) fn run_loop(&self) -> Option<ComPtr<IRunLoop>> {
        lock(&self.run_loop).as_ref().map(|(run_loop, _)| run_loop.clone())
    }

    pub(super) fn set_run_loop(self: &Arc<Self>, run_loop: Option<ComPtr<IRunLoop>>) {
        let new = run_loop.and_then(|run_loop| Some((run_loop.clone(), self.timer(run_loop, IDLE_INTERVAL_MS)?)));
        let _old = std::mem::replace(&mut *lock(&self.run_loop), new);
    }

    /// Ardour 7 has a loop only once a view is made. Its handler offers it too, and outlasts the view.
    pub(super) fn look_for_run_loop(self: &Arc<Self>) {
        let handler = lock(&self.handler).clone();
        if let Some(handler) = handler.filter(|_| self.run_loop().is_none()) {
            // SAFETY: we hold a reference to the handler.
            self.set_run_loop(unsafe { run_loop_of(handler.as_ptr()) });
        }
    }

    pub(super) fn timer(self: &Arc<Self>, run_loop: ComPtr<IRunLoop>, interval_ms: u64) -> Option<HostTimer> {
        let this = Arc::downgrade(self);
        HostTimer::start(run_loop, interval_ms, move || drop(this.upgrade().inspect(|this| this.turn())))
    }

    /// The host asks for the latency after it has set up the processing, so it need not be told of the present one.
    pub(super) fn assume_latency_known(&self) {
        self.known_latency.store(self.links.timing.latency_samples(), SeqCst);
    }

    /// On any thread.
    pub(super) fn check_latency(&self) {
        if self.links.timing.latency_samples() != self.known_latency.load(SeqCst) {
            self.wake();
        }
    }

    /// Asks for a turn, from any thread.
    pub(super) fn wake(&self) {
        self.is_wanted.store(true, SeqCst);
        if !cfg!(target_os = "linux") && !self.is_posted.swap(true, SeqCst) {
            self.links.worker.run(self.hop.clone());
        }
    }

    fn posted_turn(&self) {
        self.is_wanted.store(false, SeqCst);
        self.turn();
        self.is_posted.store(false, SeqCst);
        if self.is_wanted.load(SeqCst) {
            self.wake();
        }
    }

    fn turn(&self) {
        self.tell_edits();
        let handler = lock(&self.handler).clone();
        let latency = self.links.timing.latency_samples();
        if let Some(handler) = handler.filter(|_| latency != self.known_latency.load(SeqCst)) {
            self.known_latency.store(latency, SeqCst);
            // SAFETY: we hold a reference to the handler.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        let view = lock(&self.view).clone();
        // SAFETY: we hold a reference to the view.
        view.inspect(|view| unsafe { view.onTimer() });
    }

    /// On the main thread.
    pub(super) fn tell_edits(&self) {
        let Some(handler) = lock(&self.handler).clone() else { return };
        // SAFETY: we hold a reference to the handler.
        unsafe {
            self.links.outbox.deliver(|param, edit| {
                let id = self.ids[param as usize];
                match edit {
                    Edit::Begin => handler.beginEdit(id),
                    Edit::Travel(travel) => handler.performEdit(id, travel.into()),
                    Edit::End => handler.endEdit(id),
                };
                // Every edit counts as delivered: VST3 has no queue that could be full, so a retry would be refused
                // too.
                true
            });
            if self.links.outbox.take_unsaved() {
                handler.cast::<IComponentHandler2>().map(|handler| handler.setDirty(1));
            }
        }
    }
}
