//! The threads that render.

use std::thread;

/// As much as the main thread has on Linux and macOS.
const STACK_BYTES: usize = 8 << 20;

pub(super) fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}
