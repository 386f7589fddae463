//! Tuned bells, one on each beat.

use std::f64::consts::TAU;

use super::bars::{BEAT_SECONDS, frames, normalised};

const KEYS: [f64; 8] = [74.0, 69.0, 77.0, 72.0, 74.0, 81.0, 79.0, 69.0];
/// Each mode's ratio to the note, its level, and its time constant in seconds.
const MODES: [(f64, f64, f64); 7] = [
    (0.5, 0.4, 0.9),
    (1.0, 1.0, 0.7),
    (1.19, 0.4, 0.5),
    (2.0, 0.6, 0.45),
    (3.01, 0.35, 0.3),
    (4.17, 0.2, 0.2),
    (5.43, 0.12, 0.15),
];
const RING_SECONDS: f64 = 2.0;

pub(crate) fn bells(rate_hz: f64) -> Vec<f32> {
    let mut mix = vec![0.0; frames(rate_hz) / 2];
    let length = (RING_SECONDS * rate_hz) as usize;
    let total = mix.len();
    for (beat, key) in KEYS.iter().enumerate() {
        let start = (beat as f64 * BEAT_SECONDS * rate_hz) as usize;
        for (ratio, level, seconds) in MODES {
            let angle = TAU * ratio * 440.0 * ((key - 69.0) / 12.0).exp2() / rate_hz;
            let radius = (-1.0 / (seconds * rate_hz)).exp();
            let feedback = 2.0 * radius * angle.cos();
            let mut past = [level * angle.sin(), 0.0];
            for frame in 0..length {
                mix[(start + frame) % total] += past[1] * (1.0 - (frame as f64 / length as f64).powi(2));
                past = [feedback * past[0] - radius * radius * past[1], past[0]];
            }
        }
    }
    normalised(mix, 0.5)
}
