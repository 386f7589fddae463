//! The noise in the built-in sounds.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// White noise through a two-pole band-pass, as loud at any sample rate.
pub(super) struct Hiss {
    random: Xoshiro256PlusPlus,
    feedback: [f64; 2],
    gain: f64,
    past: [f64; 2],
}

impl Hiss {
    pub(super) fn new(rate_hz: f64, centre_hz: f64, width_hz: f64) -> Self {
        let radius = (-std::f64::consts::PI * width_hz / rate_hz).exp();
        let angle = std::f64::consts::TAU * centre_hz.min(0.4 * rate_hz) / rate_hz;
        Self {
            random: Xoshiro256PlusPlus::seed_from_u64(centre_hz as u64),
            feedback: [2.0 * radius * angle.cos(), -radius * radius],
            gain: (1.0 - radius * radius).sqrt(),
            past: [0.0; 2],
        }
    }

    pub(super) fn next(&mut self) -> f64 {
        let [last, before] = self.past;
        let now = self.random.random_range(-1.0..1.0) + self.feedback[0] * last + self.feedback[1] * before;
        self.past = [now, last];
        self.gain * (now - before)
    }
}
