//! Where each control lies. A row is a list of sections.

use egui::Color32;

use super::theme;
use crate::engine::Param::{self, *};
use Cell::Control;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Control(Param),
    ForcePad,
    TargetSound,
    OverlapPlot,
    LayerMeter,
    Piano,
}

pub(super) type Row = &'static [&'static [Cell]];

pub(super) struct Page {
    pub(super) name: &'static str,
    pub(super) colour: Color32,
    pub(super) row: Row,
}

pub(super) const MAIN_ROW: Row = &[
    &[Control(Dissolve)],
    &[Control(Sines), Control(Noise), Control(Transients), Control(Swarm)],
    &[Control(Clarity), Control(Attraction), Control(Repulsion), Control(Resistance), Cell::ForcePad],
    &[Control(Mix), Control(Output)],
];

/// It has no row, and lays itself out.
pub(super) const MOTION_PAGE: usize = 3;

pub(super) const PAGES: [Page; 7] = [
    Page {
        name: "Morph",
        colour: theme::TARGET,
        row: &[
            &[Control(Target), Cell::TargetSound, Control(TargetBeats)],
            &[Control(Transition), Control(ViaNoise)],
            &[Control(Morph), Control(MorphSines), Control(Timbre), Control(TimbreMatch)],
        ],
    },
    Page {
        name: "Notes",
        colour: theme::SCALE,
        row: &[
            &[Control(Snap), Control(Key), Control(Scale), Control(Tuning)],
            &[Control(Notes), Control(KeyGate), Control(KeyAttack), Control(KeyRelease), Cell::Piano],
        ],
    },
    Page {
        name: "Swarm",
        colour: theme::SWARM,
        row: &[
            &[Control(Count), Control(Inertia), Control(Reach), Control(Width)],
            &[Control(Low), Control(High), Control(Magnet), Control(MagnetHz)],
            &[Control(Follow), Control(Collisions), Control(Seed)],
        ],
    },
    Page { name: "Motion", colour: theme::SWARM, row: &[] },
    Page {
        name: "Sines",
        colour: theme::SINES,
        row: &[
            &[Control(Pitch), Control(PitchNoise), Control(Shift)],
            &[Control(Formant), Control(FormantLock)],
            &[Control(Phase), Control(Engine)],
        ],
    },
    Page {
        name: "Noise",
        colour: theme::NOISE,
        row: &[
            &[Control(Residual), Control(Density)],
            &[Control(Window), Control(Compensation), Control(Offsets), Control(OffsetSpacing), Cell::OverlapPlot],
        ],
    },
    Page {
        name: "Analysis",
        colour: theme::NEUTRAL,
        row: &[
            &[Control(RangeLow), Control(RangeHigh)],
            &[Control(Resolution), Control(Blur)],
            &[Control(Sensitivity), Control(Partials), Cell::LayerMeter],
        ],
    },
];
