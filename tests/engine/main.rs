//! The engine through its public interface, against signals whose right answer is known.

#[path = "../common/mod.rs"]
mod common;
mod rig;

mod contract;
mod fidelity;
mod forces;
mod morph;
mod motion;
mod safety;
mod signals;
mod stereo;
mod stretch;
mod swarm;
mod switching;
mod transforms;
