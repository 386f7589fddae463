//! The note expressions on offer: tuning and pressure.
//!
//! Framework fault: the wrapper lists expressions that the plugin ignores, and tells no host which of them a
//! keyboard's gestures play.

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::plugin::Sineswarm;
use crate::plugin::known_notes::Change;

const TUNING: NoteExpressionTypeID = NoteExpressionTypeIDs_::kTuningTypeID as NoteExpressionTypeID;
/// VST3 has no expression by the name of pressure, so its general one stands for that.
const PRESSURE: NoteExpressionTypeID = NoteExpressionTypeIDs_::kExpressionTypeID as NoteExpressionTypeID;
const OFFERED: [NoteExpressionTypeID; 2] = [TUNING, PRESSURE];
/// The tuning expression runs this far each way.
const TUNING_SEMITONES: f64 = 120.0;

pub(super) fn count(bus: int32) -> int32 {
    if bus == 0 { OFFERED.len() as int32 } else { 0 }
}

/// # Safety
/// `info` is null or has room for the answer.
pub(super) unsafe fn describe(
    wrapper: &Wrapper<Sineswarm>,
    [bus, index]: [int32; 2],
    info: *mut NoteExpressionTypeInfo,
) -> tresult {
    let Some(&id) = OFFERED.get(index as usize) else { return kInvalidArgument };
    // SAFETY: the caller vouches for `info`, which the wrapper has found not to be null if it succeeds.
    unsafe {
        // The wrapper lists the expressions in the order of their IDs.
        let result = wrapper.getNoteExpressionInfo(bus, 0, id as int32, info);
        if result == kResultOk && id == PRESSURE {
            let mut title = [0; 128];
            title.iter_mut().zip("Pressure".bytes()).for_each(|(letter, byte)| *letter = byte.into());
            ((*info).title, (*info).shortTitle, (*info).valueDesc.defaultValue) = (title, title, 0.0);
        }
        result
    }
}

/// # Safety
/// `list` is null or the host's.
pub(super) unsafe fn map_gestures(bus: int32, list: *mut PhysicalUIMapList) -> tresult {
    // SAFETY: the host's list holds as many entries as it says.
    let entries = unsafe {
        let Some(list) = list.as_ref().filter(|list| bus == 0 && !list.map.is_null()) else { return kResultFalse };
        std::slice::from_raw_parts_mut(list.map, list.count as usize)
    };
    for entry in entries {
        let is = |gesture: PhysicalUITypeIDs| entry.physicalUITypeID == gesture as PhysicalUITypeID;
        let mapped = [(PhysicalUITypeIDs_::kPUIXMovement, TUNING), (PhysicalUITypeIDs_::kPUIPressure, PRESSURE)];
        let id = mapped.into_iter().find(|&(gesture, _)| is(gesture)).map(|(_, id)| id);
        entry.noteExpressionTypeID = id.unwrap_or(NoteExpressionTypeIDs_::kInvalidTypeID as NoteExpressionTypeID);
    }
    kResultOk
}

pub(super) fn change(event: &NoteExpressionValueEvent) -> Option<Change> {
    match event.typeId {
        TUNING => Some(Change::Tuning { semitones: (TUNING_SEMITONES * (2.0 * event.value - 1.0)) as f32 }),
        PRESSURE => Some(Change::Pressure { amount: event.value as f32 }),
        _ => None,
    }
}
