//! The framework's background thread, which all instances share, and its way to the main thread.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(1);
/// A thread that has died must not hang the host as well.
const MAX_POLLS: usize = 2000;

/// It is made beforehand and shared, so that the audio thread can send it.
pub(crate) type Task = Arc<dyn Fn() + Send + Sync>;
pub(super) type Sender = Box<dyn Fn(Task) + Send + Sync>;

#[derive(Default)]
pub(super) struct Worker {
    /// To the worker, and to the main thread.
    senders: OnceLock<[Sender; 2]>,
    was_used: AtomicBool,
}

impl Worker {
    pub(super) fn connect(&self, to_worker: Sender, to_main_thread: Sender) {
        self.senders.get_or_init(|| [to_worker, to_main_thread]);
    }

    /// Makes `catch_up` wait, for when the framework may have given the worker a task of its own.
    pub(super) fn note_use(&self) {
        self.was_used.store(true, SeqCst);
    }

    pub(super) fn run(&self, task: Task) {
        self.note_use();
        if let Some([to_worker, _]) = self.senders.get() {
            to_worker(task);
        }
    }

    /// Call it on the worker: on the main thread the task would run at once. On Linux it does not reach that thread.
    pub(super) fn pass_to_main_thread(&self, task: Task) {
        if let Some([_, to_main_thread]) = self.senders.get() {
            to_main_thread(task);
        }
    }

    /// Returns when the worker has done all that this instance gave it. Call it before the instance goes.
    ///
    /// Framework fault: the worker ends if it meets a task of an instance that is gone, and the last one then panics.
    pub(super) fn catch_up(&self) {
        if self.was_used.load(SeqCst) {
            let marker: Task = Arc::new(|| ());
            self.run(marker.clone());
            // One more pause lets the worker drop its reference to the instance.
            for _ in (0..MAX_POLLS).take_while(|_| Arc::strong_count(&marker) > 1).chain([0]) {
                std::thread::sleep(POLL);
            }
        }
    }
}
