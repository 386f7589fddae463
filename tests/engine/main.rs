//! The engine through its public interface, against signals whose right answer is known.

#[path = "../common/mod.rs"]
mod common;
mod rig;

mod artefacts;
mod clarity;
mod contract;
mod dissolve;
mod drone;
mod fidelity;
mod fitting;
mod forces;
mod gate;
mod keys;
mod magnet;
mod morph;
mod motion;
mod range;
mod reset;
mod routes;
mod safety;
mod signals;
mod snap;
mod stereo;
mod stretch;
mod swarm;
mod switching;
mod target;
mod timbre;
mod tracks;
mod transforms;
mod transition;
mod true_noise;
