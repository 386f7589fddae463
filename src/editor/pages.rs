//! Where each control lies. The main row is always on show, and each page serves one job. A row is a list of sections.

use egui::Color32;

use super::theme;
use crate::engine::Param::{self, *};
use PageCell::Control;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PageCell {
    Control(Param),
    ForcePad,
    /// The `target` parameter, and the stored sound.
    TargetPicker,
    /// The `swarm` parameter.
    SwarmFade,
    OverlapPlot,
    LayerMeter,
    Piano,
}

impl PageCell {
    pub(super) fn param(self) -> Option<Param> {
        match self {
            Control(param) => Some(param),
            Self::TargetPicker => Some(Target),
            Self::SwarmFade => Some(Swarm),
            Self::ForcePad | Self::OverlapPlot | Self::LayerMeter | Self::Piano => None,
        }
    }
}

pub(super) type Row = &'static [&'static [PageCell]];

pub(super) fn params_in(row: Row) -> impl Iterator<Item = Param> {
    row.iter().copied().flatten().filter_map(|cell| cell.param())
}

pub(super) struct Page {
    pub(super) name: &'static str,
    /// What saved projects call it.
    pub(super) id: &'static str,
    pub(super) help: &'static str,
    pub(super) colour: Color32,
    pub(super) row: Row,
}

pub(super) const MAIN_ROW: Row = &[
    &[Control(Dissolve)],
    &[Control(Transition), PageCell::TargetPicker],
    &[Control(Attraction), Control(Repulsion), Control(Resistance), PageCell::ForcePad],
    &[Control(Mix), Control(Output)],
];

/// These two have no row, and lay themselves out.
pub(super) const MACROS_PAGE: usize = 0;
pub(super) const MOTION_PAGE: usize = 8;
/// It has the solo buttons.
pub(super) const BALANCE_PAGE: usize = 1;

pub(super) const PAGES: [Page; 10] = [
    Page { name: "Macros", id: "Macros", help: "Play many controls with one knob.", colour: theme::NEUTRAL, row: &[] },
    Page {
        name: "Balance",
        id: "Layers",
        help: "Mix the tone, the noise and the attacks of your sound, and fade them to the swarm.",
        colour: theme::SINES,
        row: &[
            &[Control(Sines), Control(Noise), Control(Transients)],
            &[PageCell::SwarmFade],
            &[Control(Sensitivity), Control(Partials), PageCell::LayerMeter],
        ],
    },
    Page {
        name: "Retune",
        id: "Sines",
        help: "Transpose the sound, change the size of a voice, or put any sound in key.",
        colour: theme::SCALE,
        row: &[
            &[Control(Pitch), Control(PitchNoise), Control(Shift)],
            &[Control(Formant), Control(FormantLock)],
            &[Control(Snap), Control(Key), Control(Scale), Control(Tuning)],
        ],
    },
    Page {
        name: "Morph",
        id: "Morph",
        help: "Borrow the notes or the words of the target, and shape the transition to it.",
        colour: theme::TARGET,
        row: &[
            &[Control(Morph), Control(MorphSines)],
            &[Control(Timbre), Control(TimbreMatch)],
            &[Control(ViaNoise), Control(TargetBeats)],
        ],
    },
    Page {
        name: "Play keys",
        id: "Notes",
        help: "Play your sound from MIDI or with the mouse.",
        colour: theme::SWARM,
        row: &[&[Control(Notes)], &[Control(KeyGate), Control(KeyAttack), Control(KeyRelease)], &[PageCell::Piano]],
    },
    Page {
        name: "Smear",
        id: "Smear",
        help: "Turn the sound into a wash, a wide pad or a drone.",
        colour: theme::NEUTRAL,
        row: &[&[Control(Blur), Control(Phase)], &[Control(Clarity), Control(Width), Control(Follow)]],
    },
    Page {
        name: "Steer swarm",
        id: "Swarm",
        help: "Set how many partials fly, how they fly, and where.",
        colour: theme::SWARM,
        row: &[
            &[Control(Count), Control(Inertia), Control(Reach), Control(Collisions)],
            &[Control(Low), Control(High)],
            &[Control(Magnet), Control(MagnetHz)],
        ],
    },
    Page {
        name: "Shape noise",
        id: "Noise",
        help: "Make the noise layer smooth, bubbling or rough.",
        colour: theme::NOISE,
        row: &[
            &[Control(Residual), Control(Density)],
            &[Control(Window), Control(Compensation), Control(Offsets), Control(OffsetSpacing), PageCell::OverlapPlot],
        ],
    },
    Page {
        name: "Modulate",
        id: "Motion",
        help: "Move any knob with an LFO, a drawn curve, or the sound's own hits and loudness.",
        colour: theme::SWARM,
        row: &[],
    },
    Page {
        name: "Set up",
        id: "Analysis",
        help: "Choose the frequencies that the effect works on, and its delay.",
        colour: theme::NEUTRAL,
        row: &[&[Control(RangeLow), Control(RangeHigh)], &[Control(Resolution)], &[Control(Engine), Control(Seed)]],
    },
];
