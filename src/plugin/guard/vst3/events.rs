//! Reads a block's automation, controllers and notes. The wrapper sees none of them.
//!
//! Framework fault: for each point of automation the wrapper queues a task, and its worker ends if the instance has
//! gone by then. It drops the notes of a block without audio and the tuning of a note-on, and leaves the controllers
//! of one frame in the host's order, where data entry may come before its parameter is chosen.

use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::expressions;
use super::parameters::{CHANNEL_PRESSURE, Meaning, PITCH_BEND, ParameterList, SELECTORS};
use crate::engine::{NoteEvent, Origin, Tag};
use crate::plugin::inbox::{self, Events};
use crate::plugin::known_notes::{Address, Change};
use crate::plugin::links::Links;

/// How many values `rank` has.
const RANKS: u32 = 5;

/// # Safety
/// `block` is the host's.
pub(super) unsafe fn read(block: &ProcessData, has_audio: bool, list: &ParameterList, links: &Links) {
    let last_frame = if has_audio { block.numSamples - 1 } else { 0 };
    let frame_of = |offset: int32| offset.clamp(0, last_frame) as usize;
    // SAFETY: the host's lists are null or alive, and hold as much as they say.
    links.inbox.fill(|events| unsafe {
        if let Some(notes) = ComRef::from_raw(block.inputEvents) {
            for index in 0..notes.getEventCount() {
                let mut event: Event = std::mem::zeroed();
                if notes.getEvent(index, &mut event) == kResultOk {
                    read_note(&event, frame_of(event.sampleOffset), events);
                }
            }
        }
        let Some(changes) = ComRef::from_raw(block.inputParameterChanges) else { return };
        for queue in (0..changes.getParameterCount()).filter_map(|at| ComRef::from_raw(changes.getParameterData(at))) {
            let (Some(meaning), count @ 1..) = (list.meaning(queue.getParameterId()), queue.getPointCount()) else {
                continue;
            };
            // `round` numbers a queue's points within one frame, so that the points of two queues interleave there.
            let mut previous_frame = None;
            let mut round = 0;
            for index in if events.has_room_for(count as usize) { 0 } else { count - 1 }..count {
                let mut offset = 0;
                let mut value = 0.0;
                if queue.getPoint(index, &mut offset, &mut value) != kResultOk || !value.is_finite() {
                    continue;
                }
                let frame = frame_of(offset);
                let value = value.clamp(0.0, 1.0);
                round = if previous_frame.replace(frame) == Some(frame) { round + 1 } else { 0 };
                match meaning {
                    Meaning::Param(param) if links.outbox.is_stale_echo(param, value as f32) => {}
                    Meaning::Param(param) if has_audio => {
                        events.push(frame, 0, inbox::Event::Travel(param, value as f32))
                    }
                    Meaning::Param(param) => links.parameters.control(param).set_travel(value as f32),
                    Meaning::Controller { channel, number } => {
                        if let Some(note) = NoteEvent::from_midi(midi(channel, number, value)) {
                            let note = inbox::Event::Note(note, Tag::default());
                            events.push(frame, RANKS * round + rank(channel, number), note);
                        }
                    }
                }
            }
        }
    });
}

/// The order in which MIDI sends them: a reset, the choice of a parameter, its coarse value, and then the rest.
/// A master channel's value goes first, since a new MPE zone resets its members' bend range.
fn rank(channel: u8, controller: u8) -> u32 {
    match controller {
        121 => 0,
        _ if SELECTORS.contains(&controller) => 1,
        6 if matches!(channel, 0 | 15) => 2,
        6 => 3,
        _ => 4,
    }
}

fn midi(channel: u8, controller: u8, value: f64) -> [u8; 3] {
    let coarse = (value * 127.0).round() as u8;
    let fine = (value * 16_383.0).round() as u16;
    match controller {
        PITCH_BEND => [0xe0 | channel, (fine & 0x7f) as u8, (fine >> 7) as u8],
        CHANNEL_PRESSURE => [0xd0 | channel, coarse, 0],
        _ => [0xb0 | channel, controller, coarse],
    }
}

fn read_note(event: &Event, frame: usize, events: &mut Events) -> Option<()> {
    // SAFETY: each field is read under the type that names it.
    let (address, change) = unsafe {
        match event.r#type.into() {
            EventTypes_::kNoteOnEvent => {
                let note = event.__field0.noteOn;
                let change = Change::On { velocity: note.velocity, semitones: note.tuning / 100.0 };
                (Address::new(note.channel, note.pitch, note.noteId)?, change)
            }
            EventTypes_::kNoteOffEvent => {
                let note = event.__field0.noteOff;
                (Address::new(note.channel, note.pitch, note.noteId)?, Change::Off)
            }
            EventTypes_::kPolyPressureEvent => {
                let note = event.__field0.polyPressure;
                (Address::new(note.channel, note.pitch, note.noteId)?, Change::Pressure { amount: note.pressure })
            }
            EventTypes_::kNoteExpressionValueEvent => {
                let value = Some(event.__field0.noteExpressionValue).filter(|value| value.noteId != -1)?;
                (Address::new(-1, -1, value.noteId)?, expressions::change(&value)?)
            }
            _ => return None,
        }
    };
    let is_live = event.flags & Event_::EventFlags_::kIsLive as uint16 != 0;
    events.change(frame, address, change, if is_live { Origin::Live } else { Origin::Song });
    Some(())
}
