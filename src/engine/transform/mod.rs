//! What happens to a frame between analysis and synthesis. Each file turns a frame into a frame.

mod colour;
mod envelope;
mod formant;
mod fundamental;
mod hold;
mod link;
mod morph;
mod notes;
mod pairing;
mod phase;
mod pitch;
mod shaper;
mod snap;
mod timbre;

pub(super) use formant::{Formant, FormantSettings};
pub(super) use hold::{Hold, HoldSettings};
pub(super) use link::Link;
pub(super) use morph::MorphSettings;
pub(crate) use phase::PhaseMode;
pub(super) use shaper::{Shape, Shaper};
pub(super) use snap::SnapSettings;
