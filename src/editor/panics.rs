//! Catching a panic, which would abort the host if it got out of the plugin.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// `None` if `work` panics. What it has left half done must be thrown away, or be of no harm.
pub(crate) fn caught<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
