//! The host's modulation, which the wrapper never sees.
//!
//! Framework fault: a parameter drops a new value if modulation holds it at an end of its range, or on the same step.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr::{from_ref, null};

use clap_sys::events::*;
use clap_sys::id::CLAP_INVALID_ID;

/// # Safety
/// `event` is null or one of the host's.
unsafe fn as_modulation(event: *const clap_event_header) -> Option<clap_event_param_mod> {
    // SAFETY: the caller vouches for the event, which has the type that its header names.
    unsafe {
        let header = event.as_ref()?;
        (header.space_id == CLAP_CORE_EVENT_SPACE_ID && header.type_ == CLAP_EVENT_PARAM_MOD).then(|| *event.cast())
    }
}

/// # Safety
/// `list` is null or the host's, and outlives the iterator.
pub(super) unsafe fn read(list: *const clap_input_events) -> impl Iterator<Item = clap_event_param_mod> {
    // SAFETY: the caller vouches for the list.
    unsafe {
        let calls = list.as_ref().and_then(|list| list.size.zip(list.get));
        calls
            .into_iter()
            .flat_map(move |(size, get)| (0..size(list)).filter_map(move |at| as_modulation(get(list, at))))
    }
}

struct Masked {
    list: *const clap_input_events,
    stand_in: Cell<MaybeUninit<clap_event_param_mod>>,
}

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    // SAFETY: `masked` made the list, around one that is null or the host's.
    unsafe {
        let inner = (*(*list).ctx.cast::<Masked>()).list;
        inner.as_ref().and_then(|list| list.size).map_or(0, |size| size(inner))
    }
}

unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: as above. The wrapper is done with one event before it asks for the next, so one stand-in serves.
    unsafe {
        let masked = &*(*list).ctx.cast::<Masked>();
        let event = masked.list.as_ref().and_then(|list| list.get).map_or(null(), |get| get(masked.list, index));
        let Some(modulation) = as_modulation(event) else { return event };
        masked.stand_in.set(MaybeUninit::new(clap_event_param_mod {
            param_id: CLAP_INVALID_ID,
            note_id: -1,
            ..modulation
        }));
        masked.stand_in.as_ptr().cast()
    }
}

/// Calls `pass` with the same events, but with each modulation addressed to no parameter.
pub(super) fn masked<T>(list: *const clap_input_events, pass: impl FnOnce(&clap_input_events) -> T) -> T {
    let masked = Masked { list, stand_in: Cell::new(MaybeUninit::uninit()) };
    pass(&clap_input_events { ctx: from_ref(&masked).cast_mut().cast(), size: Some(size), get: Some(get) })
}
