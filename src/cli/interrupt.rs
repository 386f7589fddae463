//! Turns Ctrl-C into an error, so that unfinished files are removed on the way out.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::files::{Fault, Result};

/// What shells report for a program that Ctrl-C stopped.
pub(super) const EXIT_STATUS: u8 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) fn watch() {
    // Without a handler the targets are still safe: only a hidden, unfinished file stays behind.
    let _ = ctrlc::set_handler(|| {
        // A second press gets out of a read that never returns.
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(EXIT_STATUS.into());
        }
    });
}

pub(super) fn happened() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub(super) fn check() -> Result<()> {
    if happened() { Err(Fault::new("interrupted; the unfinished output was removed")) } else { Ok(()) }
}
