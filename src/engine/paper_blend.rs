//! The paper's own way to morph and to play keys, which projects of format 1 rely on.
//!
//! The swarm's frame is left as it is, and the equal partials blend the target and the keys into their reference.

use super::frame::{Frame, MAX_SINES};
use super::keyboard::MAX_NOTES;
use super::voices::Voices;
use crate::math::{Line, Warp};
use crate::swarm::{Blend, Note, Spectrum};

/// By this much `clarity`, `timbre` or `snap`, the swarm's frame is transformed as the other layers' is.
const SHAPED_FROM: f32 = 0.2;

/// How far the swarm has left the paper's way, from 0 to 1.
pub(super) fn shaped_share(clarity: f32, timbre: f32, snap: f32) -> f32 {
    (clarity.max(timbre).max(snap) / SHAPED_FROM).min(1.0)
}

pub(super) struct PaperBlend {
    target_lines: Vec<Line>,
    notes: Vec<Note>,
}

impl PaperBlend {
    pub(super) fn new() -> Self {
        Self { target_lines: Vec::with_capacity(MAX_SINES), notes: Vec::with_capacity(MAX_NOTES) }
    }

    /// `morph` is the share of the target that the equal partials blend in.
    pub(super) fn gather<'a>(&'a mut self, target: &'a Frame, voices: &Voices, warp: Warp, morph: f32) -> Blend<'a> {
        self.target_lines.clear();
        let sines = target.sines.iter().filter(|_| morph > 0.0);
        self.target_lines.extend(sines.map(|sine| Line { hz: warp.hz(sine.hz), power: sine.total_power() }));
        self.notes.clear();
        self.notes.extend(voices.notes().map(|voiced| voiced.note));
        Blend { target: Spectrum { lines: &self.target_lines, noise: &target.noise }, notes: &self.notes, warp }
    }
}
