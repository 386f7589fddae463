//! The parameters that the host sees. VST3 sends MIDI controllers as hidden ones.
//!
//! Framework fault: the wrapper lists 2,080 of those, which some hosts show and others take seconds to scan. It gives
//! 0.5 as the value of each, which Ardour sends on after a state has loaded, and that holds every sustain pedal down.

use std::collections::HashMap;

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::engine::Param;
use crate::plugin::Sineswarm;

pub(super) const CHANNEL_PRESSURE: u8 = 128;
pub(super) const PITCH_BEND: u8 = 129;
/// These choose the registered or unregistered parameter that data entry sets.
pub(super) const SELECTORS: [u8; 4] = [101, 100, 99, 98];
/// Sustain, all sound off, all notes off, the pitch wheel, reset all controllers, data entry, the selectors, the
/// modulation wheel and pressure.
const CONTROLLERS: [u8; 13] = [64, 120, 123, PITCH_BEND, 121, 6, 38, 101, 100, 99, 98, 1, CHANNEL_PRESSURE];
const CHANNELS: usize = 16;
/// The wrapper lists this many controllers for each channel, after the real parameters.
const WRAPPER_CONTROLLERS: usize = 130;

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Param(Param),
    Controller { channel: u8, number: u8 },
}

/// A host that sends this must change nothing. All ones selects no parameter for data entry.
fn rest(controller: u8) -> ParamValue {
    match controller {
        PITCH_BEND => 0.5,
        _ => SELECTORS.contains(&controller).into(),
    }
}

pub(super) struct ParameterList {
    infos: Vec<ParameterInfo>,
    meanings: HashMap<ParamID, Meaning>,
}

impl ParameterList {
    pub(super) fn new(wrapper: &Wrapper<Sineswarm>) -> Self {
        let params = Param::ALL.iter().map(|&param| (param as usize, Meaning::Param(param)));
        let controllers = CONTROLLERS.into_iter().flat_map(|number| {
            let index = move |channel| Param::ALL.len() + channel * WRAPPER_CONTROLLERS + usize::from(number);
            (0..CHANNELS).map(move |channel| (index(channel), Meaning::Controller { channel: channel as u8, number }))
        });
        let (infos, meanings) = params
            .chain(controllers)
            .map(|(index, meaning)| {
                // SAFETY: zeros make a valid info, and the index is one of the wrapper's.
                let mut info: ParameterInfo = unsafe { std::mem::zeroed() };
                // SAFETY: as above.
                unsafe { wrapper.getParameterInfo(index as int32, &mut info) };
                if let Meaning::Controller { number, .. } = meaning {
                    info.defaultNormalizedValue = rest(number);
                }
                (info, (info.id, meaning))
            })
            .unzip();
        Self { infos, meanings }
    }

    pub(super) fn infos(&self) -> &[ParameterInfo] {
        &self.infos
    }

    pub(super) fn meaning(&self, id: ParamID) -> Option<Meaning> {
        self.meanings.get(&id).copied()
    }

    /// A controller is an event, and has no value to keep.
    pub(super) fn controller_value(&self, id: ParamID) -> Option<ParamValue> {
        match self.meaning(id)? {
            Meaning::Controller { number, .. } => Some(rest(number)),
            Meaning::Param(_) => None,
        }
    }

    pub(super) fn controller_id(&self, channel: int16, controller: CtrlNumber) -> Option<ParamID> {
        let row = CONTROLLERS.iter().position(|&number| controller == CtrlNumber::from(number))?;
        let channel = usize::try_from(channel).ok().filter(|&channel| channel < CHANNELS)?;
        Some(self.infos[Param::ALL.len() + row * CHANNELS + channel].id)
    }
}
