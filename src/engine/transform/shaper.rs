//! The transformations that the model's layers and the swarm each go through, with settings of their own.

use super::morph::{Morph, MorphSettings};
use super::notes::Notes;
use super::phase::{Phase, PhaseMode};
use super::pitch::Pitch;
use super::snap::{Snap, SnapSettings};
use super::timbre::Timbre;
use crate::engine::frame::Frame;
use crate::engine::keyboard::Keyboard;
use crate::engine::target::Target;
use crate::math::{Clock, Warp};

/// Shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct Shape {
    pub(in crate::engine) morph: MorphSettings,
    pub(in crate::engine) timbre: f32,
    pub(in crate::engine) notes: f32,
    pub(in crate::engine) warp: Warp,
    /// How far the frame's noise and transients move with the pitch.
    pub(in crate::engine) pitch_noise: f32,
    pub(in crate::engine) snap: SnapSettings,
    /// The swarm moves its noise by itself, and lets it snap.
    pub(in crate::engine) air_warp: Option<Warp>,
    pub(in crate::engine) phase: PhaseMode,
}

pub(in crate::engine) struct Shaper {
    morph: Morph,
    timbre: Timbre,
    notes: Notes,
    pitch: Pitch,
    snap: Snap,
    phase: Phase,
}

impl Shape {
    /// Held keys take the input's colour, so the target makes way for them.
    fn morph_under(&self, keyboard: &Keyboard) -> MorphSettings {
        let share = if keyboard.notes().len() > 0 { 1.0 - self.notes } else { 1.0 };
        MorphSettings { sines: self.morph.sines * share, noise: self.morph.noise * share }
    }

    pub(in crate::engine) fn blends_as(&self, other: &Self, keyboard: &Keyboard) -> bool {
        (self.morph_under(keyboard), self.timbre) == (other.morph_under(keyboard), other.timbre)
    }
}

impl Shaper {
    /// The first half: brings the target in.
    pub(in crate::engine) fn blend(&mut self, frame: &mut Frame, target: &Target, keyboard: &Keyboard, shape: &Shape) {
        self.morph.apply(frame, target.kept(), shape.morph_under(keyboard));
        self.timbre.apply(frame, target.frame(), target.loudness(), shape.timbre);
    }

    /// In its place, for a frame that another shaper has blended.
    pub(in crate::engine) fn skip_blend(&mut self) {
        self.morph.reset();
        self.timbre.reset();
    }

    /// The second half: sets the pitches.
    pub(in crate::engine) fn tune(&mut self, frame: &mut Frame, keyboard: &Keyboard, shape: &Shape) {
        self.notes.apply(frame, keyboard.notes(), shape.notes);
        self.pitch.apply(frame, shape.warp, shape.pitch_noise);
        self.snap.apply(frame, shape.snap, shape.air_warp);
        self.phase.apply(frame, shape.phase, shape.warp);
    }

    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            morph: Morph::new(clock),
            timbre: Timbre::new(clock),
            notes: Notes::new(clock),
            pitch: Pitch::new(clock),
            snap: Snap::new(clock),
            phase: Phase::new(clock),
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.skip_blend();
        self.notes.reset();
        self.snap.reset();
        self.phase.reset();
    }
}
