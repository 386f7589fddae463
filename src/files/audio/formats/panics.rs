//! Turns a decoder's panic into an error.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// The decoders panic on some damaged files. To the user that is one more way of being damaged, told in one line.
pub(in crate::files::audio) fn without_panic<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !DECODING.get() {
                usual(info)
            }
        }));
    });
    let was_decoding = DECODING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(was_decoding);
    result.unwrap_or_else(|_| Err(io::Error::other("it is damaged")))
}
