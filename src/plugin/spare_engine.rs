//! A new engine in place of one that has failed, made and freed off the audio thread.
//!
//! A reset would not do: it keeps buffers that it only multiplies by zero, and a NaN in them would survive that.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;

use super::failsafe::survives;
use super::worker::{Task, Worker};
use crate::engine::{Engine, Settings};
use crate::store::lock;

const _: () = assert!(AtomicCell::<Option<Box<Engine>>>::is_lock_free());

#[derive(Default)]
struct Handover {
    /// The sample rate and the channels. The audio thread never locks it.
    shape: Mutex<(f64, usize)>,
    is_ordered: AtomicBool,
    made: AtomicCell<Option<Box<Engine>>>,
    failed: AtomicCell<Option<Box<Engine>>>,
}

impl Handover {
    fn work(&self) {
        drop(self.failed.take());
        // It stays locked, so that no engine of an old shape arrives after `set_up`.
        let shape = lock(&self.shape);
        if self.is_ordered.swap(false, SeqCst) {
            self.made.store(Engine::new(shape.0, shape.1, &Settings::default()).ok().map(Box::new));
        }
    }
}

pub(super) struct SpareEngine {
    handover: Arc<Handover>,
    work: Task,
}

impl SpareEngine {
    pub(super) fn new() -> Self {
        let handover = Arc::<Handover>::default();
        Self { handover: handover.clone(), work: Arc::new(move || _ = survives(|| handover.work())) }
    }

    /// Off the audio thread. It cancels an order.
    pub(super) fn set_up(&self, rate_hz: f64, channels: usize) {
        let mut shape = lock(&self.handover.shape);
        *shape = (rate_hz, channels);
        self.handover.is_ordered.store(false, SeqCst);
        self.handover.made.store(None);
    }

    pub(super) fn order(&self, worker: &Worker) {
        self.handover.is_ordered.store(true, SeqCst);
        worker.run(self.work.clone());
    }

    /// Puts the ordered engine in the place of `engine` if it is ready, and says whether it was.
    pub(super) fn swap_in(&self, engine: &mut Box<Engine>, worker: &Worker) -> bool {
        let Some(mut made) = self.handover.made.take() else { return false };
        made.take_over_from(engine);
        // The worker emptied this place before it made the engine, so nothing is freed here.
        self.handover.failed.store(Some(std::mem::replace(engine, made)));
        worker.run(self.work.clone());
        true
    }
}
