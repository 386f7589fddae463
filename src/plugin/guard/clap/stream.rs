//! Refuses an oversized state by the length that the wrapper saves in front of it.
//!
//! Framework fault: the wrapper reads and parses up to 256 MiB before the plugin has a say.

use std::ffi::c_void;

use clap_sys::stream::clap_istream;

use crate::plugin::state;

/// The host's stream, with the bytes that were read ahead put back in front of it.
struct Rewound<'a> {
    host: &'a clap_istream,
    ahead: &'a [u8],
}

/// Calls `load` with the stream, unless it has no length or one over the limit.
///
/// # Safety
/// `stream` is null or the host's.
pub(super) unsafe fn with_limit(stream: *const clap_istream, load: impl FnOnce(&clap_istream) -> bool) -> bool {
    // SAFETY: the caller vouches for it.
    let Some(host @ &clap_istream { read: Some(read_host), .. }) = (unsafe { stream.as_ref() }) else { return false };
    let mut length = [0; size_of::<u64>()];
    let mut filled = 0;
    while let Some(room @ [_, ..]) = length.get_mut(filled..) {
        // SAFETY: the host writes no more than there is room for.
        let count @ 1.. = (unsafe { read_host(host, room.as_mut_ptr().cast(), room.len() as u64) }) else {
            return false;
        };
        filled += count as usize;
    }
    let mut rewound = Rewound { host, ahead: &length };
    u64::from_le_bytes(length) <= state::MAX_BYTES
        && load(&clap_istream { ctx: (&raw mut rewound).cast(), read: Some(read) })
}

unsafe extern "C" fn read(stream: *const clap_istream, buffer: *mut c_void, size: u64) -> i64 {
    // SAFETY: the stream is the one from `with_limit`, and the buffer has room for `size` bytes.
    unsafe {
        let Rewound { host, ahead } = &mut *(*stream).ctx.cast::<Rewound>();
        if ahead.is_empty() {
            return host.read.map_or(-1, |read| read(*host, buffer, size));
        }
        let (given, rest) = ahead.split_at(ahead.len().min(size as usize));
        buffer.cast::<u8>().copy_from(given.as_ptr(), given.len());
        *ahead = rest;
        given.len() as i64
    }
}
