//! The framework's background thread, which all instances share. We give it no work, but must sometimes wait for it.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use nice_plug::prelude::AsyncExecutor;

use super::Sineswarm;

const POLL: Duration = Duration::from_millis(1);
/// A thread that has died must not hang the host as well.
const MAX_POLLS: usize = 2000;

/// A task that the worker only drops, which shows that it has got that far.
pub(super) type Marker = Arc<()>;

/// Polls, so that the thread which is waited for has nobody to wake.
pub(super) fn wait_until(done: impl Fn() -> bool) {
    (0..MAX_POLLS).take_while(|_| !done()).for_each(|_| std::thread::sleep(POLL));
}

#[derive(Default)]
pub(super) struct Worker(OnceLock<AsyncExecutor<Sineswarm>>);

impl Worker {
    pub(super) fn connect(&self, executor: AsyncExecutor<Sineswarm>) {
        self.0.get_or_init(|| executor);
    }

    /// Returns when the worker has done all that it was given.
    pub(super) fn catch_up(&self) {
        if let Some(executor) = self.0.get() {
            let marker = Marker::default();
            executor.execute_background(marker.clone());
            wait_until(|| Arc::strong_count(&marker) == 1);
        }
    }
}
