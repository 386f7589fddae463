//! The `sineswarm` command, run as a user would run it.

#[path = "../common/mod.rs"]
mod common;

mod bytes;
mod codecs;
mod commands;
mod containers;
mod faults;
mod folders;
mod keys;
mod loops;
mod pipes;
mod playing;
mod reading;
mod rendering;
mod routes;
mod tags;
mod targets;
mod text_files;
mod wrapped;
mod writing;

use common::{Desk, music};

const RATE_HZ: u32 = 22_050;
const SECOND: usize = RATE_HZ as usize;

/// A folder with `in.wav`: a quarter of a second of stereo.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &music(2, RATE_HZ, SECOND / 4, 220.0));
    desk
}
