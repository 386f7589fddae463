//! VST3 sends MIDI controllers as hidden parameters. The wrapper lists 2,080 of them, which some hosts show and
//! others take seconds to scan, so the guard lists only those that the swarm answers.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::vst3::Guard;
use crate::engine::Param;

const PITCH_BEND: int32 = 129;
/// Sustain, all sound off, all notes off, and the pitch wheel.
const CONTROLLERS: [int32; 4] = [64, 120, 123, PITCH_BEND];
const CHANNELS: int32 = 16;
/// The wrapper lists this many controllers for each channel, after the real parameters.
const WRAPPER_CONTROLLERS: int32 = 130;
const REAL: int32 = Param::ALL.len() as int32;

/// Each unsafe function here has the contract of the VST3 method that it answers.
impl Guard {
    pub(super) fn parameter_count(&self) -> int32 {
        REAL + CHANNELS * CONTROLLERS.len() as int32
    }

    pub(super) unsafe fn parameter_info(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        if !(0..self.parameter_count()).contains(&index) || info.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: the host passes room for the answer.
        unsafe {
            if index < REAL {
                return self.wrapper.getParameterInfo(index, info);
            }
            let (channel, controller) = ((index - REAL) % CHANNELS, CONTROLLERS[((index - REAL) / CHANNELS) as usize]);
            let result = self.wrapper.getParameterInfo(REAL + channel * WRAPPER_CONTROLLERS + controller, info);
            // A host that sends every default must not bend the notes.
            (*info).defaultNormalizedValue = if controller == PITCH_BEND { 0.5 } else { 0.0 };
            result
        }
    }

    pub(super) unsafe fn controller_id(
        &self,
        bus: int32,
        channel: int16,
        controller: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        if !CONTROLLERS.contains(&controller.into()) {
            return kResultFalse;
        }
        // SAFETY: the host passes room for the answer.
        unsafe { self.wrapper.getMidiControllerAssignment(bus, channel, controller, id) }
    }
}
