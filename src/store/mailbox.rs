//! Hands things to the audio thread, which may neither wait for them nor free those that they replace.

use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;

/// Each `send` empties `spent`, so that holds at most two: the item that this one replaced, and one being received.
const MOST_SPENT: usize = 4;

const _: () = assert!(AtomicCell::<Option<Box<u8>>>::is_lock_free());

pub(super) struct Mailbox<T> {
    newest: AtomicCell<Option<Box<T>>>,
    spent: ArrayQueue<Box<T>>,
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self { newest: AtomicCell::new(None), spent: ArrayQueue::new(MOST_SPENT) }
    }
}

impl<T> Mailbox<T> {
    /// Replaces anything that has not been received.
    pub(super) fn send(&self, item: T) {
        self.tidy();
        self.newest.store(Some(Box::new(item)));
    }

    pub(super) fn tidy(&self) {
        while self.spent.pop().is_some() {}
    }

    /// On the audio thread. `exchange` takes the item and leaves the old one in its place.
    pub(super) fn receive(&self, exchange: impl FnOnce(&mut T)) {
        if let Some(mut item) = self.newest.take() {
            exchange(&mut item);
            // Should there be no room after all, leaking beats freeing here.
            std::mem::forget(self.spent.push(item));
        }
    }
}
