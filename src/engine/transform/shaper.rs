//! The state of the transformations that the model's layers and the swarm each go through, with settings of their own.

use super::morph::{Morph, MorphSettings};
use super::notes::Notes;
use super::phase::{Phase, PhaseMode};
use super::pitch::Pitch;
use super::snap::{Snap, SnapSettings};
use super::timbre::{Timbre, TimbreSettings};
use super::transition::{Transition, TransitionSettings};
use crate::engine::voices::Voices;
use crate::math::{Clock, Warp};

/// Shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct Shape {
    pub(in crate::engine) morph: MorphSettings,
    pub(in crate::engine) timbre: TimbreSettings,
    pub(in crate::engine) transition: TransitionSettings,
    pub(in crate::engine) notes: f32,
    /// Whether `notes` turns `morph` down even while no key is held.
    pub(in crate::engine) clears_rests: bool,
    pub(in crate::engine) warp: Warp,
    /// How far the frame's noise and transients move with the pitch.
    pub(in crate::engine) pitch_noise: f32,
    pub(in crate::engine) snap: SnapSettings,
    /// For the swarm's frame, whose noise is transposed later by the swarm itself. `snap` needs it to find the notes
    /// for that noise.
    pub(in crate::engine) air_warp: Option<Warp>,
    pub(in crate::engine) phase: PhaseMode,
}

pub(in crate::engine) struct Shaper {
    pub(in crate::engine) morph: Morph,
    pub(in crate::engine) timbre: Timbre,
    pub(in crate::engine) transition: Transition,
    pub(in crate::engine) notes: Notes,
    pub(in crate::engine) pitch: Pitch,
    pub(in crate::engine) snap: Snap,
    pub(in crate::engine) phase: Phase,
}

impl Shape {
    /// The `morph` settings, turned down by `notes` while keys are held, so that the keys take the input's colour and
    /// not the target's.
    pub(in crate::engine) fn morph_under(&self, voices: &Voices) -> MorphSettings {
        let share = if voices.is_empty() && !self.clears_rests { 1.0 } else { 1.0 - self.notes };
        MorphSettings { sines: self.morph.sines * share, noise: self.morph.noise * share }
    }

    /// Whether the target or held keys take the place of some of the sound.
    pub(in crate::engine) fn has_goal(&self, voices: &Voices) -> bool {
        self.morph.sines > 0.0 || self.notes > 0.0 && !voices.is_empty()
    }
}

impl Shaper {
    pub(in crate::engine) fn new(clock: Clock, has_waveform: bool) -> Self {
        Self {
            morph: Morph::new(clock),
            timbre: Timbre::new(clock),
            transition: Transition::new(clock, has_waveform),
            notes: Notes::new(clock),
            pitch: Pitch::new(clock),
            snap: Snap::new(clock),
            phase: Phase::new(clock),
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.morph.reset();
        self.timbre.reset();
        self.transition.reset();
        self.notes.reset();
        self.snap.reset();
        self.phase.reset();
    }
}
