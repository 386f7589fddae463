//! The transformations of a frame between analysis and synthesis, and their helpers. `engine/mod.rs` has their order.
//!
//! Not every file changes a frame. `colour`, `envelope`, `fundamental`, `key_colour` and `pairing` only measure one.
//! `timbre_match` works out a gain, and `shaper` holds the stages' state and settings.

mod colour;
mod drone;
mod envelope;
mod formant;
mod fundamental;
mod hold;
mod key_colour;
mod morph;
mod notes;
mod pairing;
mod phase;
mod pitch;
pub(super) mod range;
mod shaper;
mod sine_ids;
mod snap;
#[cfg(test)]
mod tests;
mod timbre;
mod timbre_match;
mod transition;

pub(super) use drone::Drone;
pub(super) use formant::{Formant, FormantSettings};
pub(super) use hold::{Hold, HoldSettings};
pub(super) use morph::MorphSettings;
pub(crate) use phase::PhaseMode;
pub(super) use shaper::{Shape, Shaper};
pub(super) use sine_ids::SineIds;
pub(super) use snap::SnapSettings;
pub(super) use timbre::TimbreSettings;
pub(crate) use transition::REMAINDER_REACH;
pub(super) use transition::TransitionSettings;
