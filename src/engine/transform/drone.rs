//! What the swarm flies to while it drones, with `follow=off`.

use crate::engine::frame::Frame;
use crate::math::{NoiseBin, SILENT_POWER};

/// -100 dB: enough for the transformations to work on. The drone's own level does not depend on it.
const BREATH_POWER: f32 = 1e-10;

pub(in crate::engine) struct Drone {
    channels: usize,
}

impl Drone {
    pub(in crate::engine) fn new(channels: usize) -> Self {
        Self { channels }
    }

    /// `has_goal` is whether held keys or the target are to take the sound's place.
    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, is_on: bool, has_goal: bool) {
        if is_on && has_goal && frame.power().iter().sum::<f32>() < SILENT_POWER {
            self.fill_with_breath(frame);
        }
    }

    /// Makes the frame a faint dark noise, which gives the keys and the target something to take the place of.
    fn fill_with_breath(&self, frame: &mut Frame) {
        frame.sines.clear();
        for (number, bin) in (2u16..).zip(&mut frame.noise) {
            let power = BREATH_POWER / f32::from(number).powi(2);
            *bin = NoiseBin::coherent([power, if self.channels > 1 { power } else { 0.0 }]);
        }
    }
}
