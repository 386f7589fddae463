//! The host's audio buses, made safe to hand to a wrapper.
//!
//! Framework fault: both wrappers follow null channel pointers, and read past the bus array when a host leaves the
//! sidechain out.

use std::ptr::null_mut;
use std::sync::atomic::AtomicU32;

/// The wrappers only read an input, but through a mutable pointer. For a longer block they make silence themselves.
static SILENCE: [AtomicU32; 1 << 16] = [const { AtomicU32::new(0) }; 1 << 16];

/// Channel pointers of one bus, of which the first `count` are not null.
#[derive(Clone, Copy)]
pub(super) struct Bus {
    pub(super) pointers: [*mut f32; 2],
    pub(super) count: usize,
}

impl Bus {
    pub(super) const ABSENT: Self = Self { pointers: [null_mut(); 2], count: 0 };

    /// Takes the host's channels up to the first null one, and no more than `width`.
    ///
    /// # Safety
    /// `pointers` is null or points to `count` pointers.
    pub(super) unsafe fn of_host(pointers: *const *mut f32, count: usize, width: usize) -> Self {
        let mut bus = Self::ABSENT;
        while !pointers.is_null() && bus.count < count.min(width).min(bus.pointers.len()) {
            // SAFETY: the index is below `count`.
            let pointer = unsafe { *pointers.add(bus.count) };
            if pointer.is_null() {
                break;
            }
            bus.pointers[bus.count] = pointer;
            bus.count += 1;
        }
        bus
    }

    /// As an input of `width` channels: a mono bus feeds both sides, and a missing one is silence.
    pub(super) fn into_input(self, width: usize, frames: usize) -> Self {
        match self.count {
            0 if frames <= SILENCE.len() => Self { pointers: [SILENCE.as_ptr().cast_mut().cast(); 2], count: width },
            1 => Self { pointers: [self.pointers[0]; 2], count: width },
            _ => Self { count: self.count.min(width), ..self },
        }
    }
}

/// The host's bus at `index`, if it passed that many.
///
/// # Safety
/// `buses` is null or points to `count` buses that outlive `'a`.
pub(super) unsafe fn bus_at<'a, T>(buses: *const T, count: usize, index: usize) -> Option<&'a T> {
    // SAFETY: the index is below `count`.
    (!buses.is_null() && index < count).then(|| unsafe { &*buses.add(index) })
}
