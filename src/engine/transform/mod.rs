//! What happens to the model between analysis and synthesis: freeze, blur, pitch, formant and morph.

mod colour;
mod envelope;
mod memory;
mod voices;

pub(super) use colour::{Colour, ColourSettings};
pub(super) use memory::{Memory, MemorySettings};
pub(crate) use voices::PhaseMode;
pub(super) use voices::{VoiceSettings, Voices};
