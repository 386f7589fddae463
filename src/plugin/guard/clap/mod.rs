//! The CLAP guard: the wrapper's own table of functions, with a few of them replaced.

mod block;
mod callbacks;
mod entry;
mod events;
mod host;
mod instance;
mod modulation;
mod note_ports;
mod ports;
mod stream;

use std::ffi::{CStr, c_char};

#[cfg(test)]
pub(in crate::plugin) use {callbacks::links_of, entry::clap_entry};

/// # Safety
/// `text` is null or a C string.
unsafe fn is(text: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: it is not null, so it is a C string.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}
