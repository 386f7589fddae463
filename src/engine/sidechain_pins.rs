//! Which channels of the sidechain are connected. Hosts do not say, so a channel counts once it has carried a signal.

use crate::math::{Hop, MAX_CHANNELS, lanes, smoothstep};

#[derive(Default)]
pub(super) struct SidechainPins([bool; MAX_CHANNELS]);

impl SidechainPins {
    pub(super) fn have_sounded(&self) -> bool {
        self.0.contains(&true)
    }

    /// Some hosts feed a mono sidechain to the left pin alone. So the left stands in for the right until that sounds.
    pub(super) fn follow(&mut self, hop: &mut Hop, channels: usize) {
        let was_left_alone = self.0 == [true, false];
        for (has_sounded, samples) in self.0.iter_mut().zip(hop.iter()).take(channels) {
            *has_sounded = *has_sounded || lanes::peak(samples) > 0.0;
        }
        let [left, right] = hop;
        if channels > 1 && !self.0[1] {
            right.copy_from_slice(left);
        } else if channels > 1 && was_left_alone {
            let length = left.len() as f32;
            for (n, (right, left)) in right.iter_mut().zip(left).enumerate() {
                *right += *left * smoothstep(1.0 - n as f32 / length);
            }
        }
    }
}
