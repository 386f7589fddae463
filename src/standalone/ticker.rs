//! A thread that does one thing at a steady pace.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// After a stall, at most this many missed ticks are made up.
const MOST_LATE_TICKS: u32 = 20;

/// Dropping it waits for the thread to end.
pub(super) struct Ticker(Option<(Sender<()>, JoinHandle<()>)>);

impl Ticker {
    pub(super) fn start(period: Duration, mut tick: impl FnMut() + Send + 'static) -> Self {
        let (running, stopped) = mpsc::channel();
        let thread = thread::spawn(move || {
            let mut due = Instant::now();
            while stopped.recv_timeout(due.saturating_duration_since(Instant::now())) == Err(RecvTimeoutError::Timeout)
            {
                tick();
                due = (due + period).max(Instant::now() - MOST_LATE_TICKS * period);
            }
        });
        Self(Some((running, thread)))
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            // A panic there has been printed already.
            thread.join().ok();
        }
    }
}
