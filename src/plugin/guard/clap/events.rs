//! The notes that come in, and the edits that go out.
//!
//! Framework fault: the wrapper drops the notes of a flush, and gives a CLAP note-on of velocity 0, which begins a
//! note, the same form as a MIDI one, which ends it. It applies an edit only when the host takes it, from a queue
//! that overflows while no audio runs.

use std::ptr::{from_ref, null_mut};

use clap_sys::events::*;
use clap_sys::ext::params::{clap_param_info, clap_plugin_params};
use clap_sys::plugin::clap_plugin;

use super::host::ClapHost;
use super::modulation;
use crate::engine::{NoteEvent, Origin, Param};
use crate::plugin::inbox::Events;
use crate::plugin::known_notes::{Address, Change};
use crate::plugin::outbox::{Edit, Outbox};

/// The softest MIDI note.
const LEAST_VELOCITY: f32 = 1.0 / 127.0;

/// # Safety
/// `list` is null or the host's, for a block of `frames`.
pub(super) unsafe fn read_notes(list: *const clap_input_events, frames: usize, events: &mut Events) {
    // SAFETY: the caller vouches for the list, and each event has the type that its header names.
    unsafe {
        let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = list.as_ref() else { return };
        for event in (0..size(list)).map(|index| get(list, index)) {
            let Some(header) = event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID) else {
                continue;
            };
            let frame = (header.time as usize).min(frames.saturating_sub(1));
            let origin = if header.flags & CLAP_EVENT_IS_LIVE == 0 { Origin::Song } else { Origin::Live };
            match header.type_ {
                CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                    let note = &*event.cast::<clap_event_note>();
                    let Some(address) = Address::new(note.channel, note.key, note.note_id) else { continue };
                    let velocity = (note.velocity as f32).clamp(LEAST_VELOCITY, 1.0);
                    let is_on = header.type_ == CLAP_EVENT_NOTE_ON;
                    // To CLAP, a missing ID is a wildcard.
                    let change = if is_on { Change::On { velocity, semitones: 0.0 } } else { Change::OffForAll };
                    events.change(frame, address, change, origin);
                }
                CLAP_EVENT_NOTE_EXPRESSION => {
                    let change = &*event.cast::<clap_event_note_expression>();
                    let Some(address) = Address::new(change.channel, change.key, change.note_id) else { continue };
                    let change = match change.expression_id {
                        CLAP_NOTE_EXPRESSION_TUNING => Change::Tuning { semitones: change.value as f32 },
                        CLAP_NOTE_EXPRESSION_PRESSURE => Change::Pressure { amount: change.value as f32 },
                        _ => continue,
                    };
                    events.change(frame, address, change, origin);
                }
                CLAP_EVENT_MIDI => {
                    if let Some(note) = NoteEvent::from_midi((*event.cast::<clap_event_midi>()).data) {
                        events.midi(frame, note, origin);
                    }
                }
                _ => {}
            }
        }
    }
}

/// Each parameter's ID, and its value at the end of its travel.
pub(super) struct HostParams(Vec<(u32, f64)>);

impl HostParams {
    /// # Safety
    /// `params` is the table of `plugin`, which lists our parameters in order.
    pub(super) unsafe fn new(plugin: &clap_plugin, params: &clap_plugin_params) -> Self {
        // SAFETY: zeros make a valid info, and the index is in range.
        let describe = |&param: &Param| unsafe {
            let mut info: clap_param_info = std::mem::zeroed();
            params.get_info.map(|get| get(plugin, param as u32, &mut info));
            (info.id, info.max_value)
        };
        Self(Param::ALL.iter().map(describe).collect())
    }

    /// The frame, the parameter and the added travel of each modulation.
    ///
    /// # Safety
    /// `list` is null or the host's, and outlives the iterator.
    pub(super) unsafe fn modulations(
        &self,
        list: *const clap_input_events,
    ) -> impl Iterator<Item = (usize, Param, f32)> {
        // SAFETY: the caller vouches for the list.
        unsafe { modulation::read(list) }.filter(|event| event.amount.is_finite()).filter_map(|event| {
            let (&param, &(_, full_value)) =
                Param::ALL.iter().zip(&self.0).find(|(_, (id, _))| *id == event.param_id)?;
            Some((event.header.time as usize, param, (event.amount / full_value).clamp(-1.0, 1.0) as f32))
        })
    }

    /// # Safety
    /// `list` is null or the host's.
    pub(super) unsafe fn write_edits(&self, list: *const clap_output_events, outbox: &Outbox, host: &ClapHost) {
        // SAFETY: the caller vouches for the list.
        let Some(push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
        let header = |type_, size: usize| clap_event_header {
            size: size as u32,
            time: 0,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags: CLAP_EVENT_IS_LIVE,
        };
        outbox.deliver(|param, edit| {
            let (param_id, full_value) = self.0[param as usize];
            let gesture = |type_| {
                let header = header(type_, size_of::<clap_event_param_gesture>());
                // SAFETY: the host copies the event, which begins with its header.
                unsafe { push(list, from_ref(&clap_event_param_gesture { header, param_id }).cast()) }
            };
            match edit {
                Edit::Begin | Edit::End if !host.takes_gestures() => true,
                Edit::Begin => gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN),
                Edit::End => gesture(CLAP_EVENT_PARAM_GESTURE_END),
                Edit::Travel(travel) => {
                    let value = f64::from(travel) * full_value;
                    let event = clap_event_param_value {
                        header: header(CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>()),
                        param_id,
                        cookie: null_mut(),
                        note_id: -1,
                        port_index: -1,
                        channel: -1,
                        key: -1,
                        value: if full_value > 1.0 { value.round() } else { value },
                    };
                    // SAFETY: as above.
                    unsafe { push(list, from_ref(&event).cast()) }
                }
            }
        });
    }
}
