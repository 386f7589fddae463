//! The four layers. Each reads the frame, owns its state and writes one hop.

mod noise;
mod sines;
mod swarm;
mod transients;

pub(super) use noise::NoiseLayer;
pub(super) use sines::SineLayer;
pub(super) use swarm::{SwarmInput, SwarmLayer};
pub(super) use transients::TransientLayer;
