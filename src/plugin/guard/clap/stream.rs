//! Refuses an oversized state by the length that the wrapper saves in front of it.
//!
//! Framework fault: the wrapper reads and parses up to 256 MiB before the plugin has a say.

use std::ffi::c_void;

use clap_sys::stream::clap_istream;

use crate::plugin::state;

struct Limited<'a> {
    host: &'a clap_istream,
    length_bytes: Vec<u8>,
}

/// Gives `load` a stream that fails once it has shown a length over the limit.
///
/// # Safety
/// `stream` is null or the host's.
pub(super) unsafe fn with_limit(stream: *const clap_istream, load: impl FnOnce(&clap_istream) -> bool) -> bool {
    // SAFETY: the caller vouches for it.
    let Some(host) = (unsafe { stream.as_ref() }) else { return false };
    let mut limited = Limited { host, length_bytes: Vec::new() };
    load(&clap_istream { ctx: (&raw mut limited).cast(), read: Some(read) })
}

unsafe extern "C" fn read(stream: *const clap_istream, buffer: *mut c_void, size: u64) -> i64 {
    // SAFETY: the stream is the one from `with_limit`, and the host has filled as much of the buffer as it says.
    unsafe {
        let Limited { host, length_bytes } = &mut *(*stream).ctx.cast::<Limited>();
        let count = host.read.map_or(-1, |read| read(*host, buffer, size));
        let wanted = (size_of::<u64>() - length_bytes.len()).min(size as usize).min(count.max(0) as usize);
        length_bytes.extend((0..wanted).map(|at| buffer.cast::<u8>().add(at).read()));
        let length = length_bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
        if length > state::MAX_BYTES { -1 } else { count }
    }
}
