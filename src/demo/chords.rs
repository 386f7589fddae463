//! A pad: four chords of D minor on detuned sawtooth waves.

use super::bars::{BEAT_SECONDS, frames, normalised};

/// The MIDI keys of each bar.
const CHORDS: [[f64; 4]; 4] = [[50., 57., 62., 65.], [46., 58., 62., 65.], [48., 55., 60., 64.], [45., 57., 60., 64.]];
const DETUNES_SEMITONES: [f64; 2] = [-0.03, 0.03];
const CHANGE_SECONDS: f64 = 0.03;

/// A sawtooth whose step is rounded over two samples, which keeps its aliases down.
fn saw(turns: f64, turns_per_frame: f64) -> f64 {
    let phase = turns.fract();
    let rounding = |distance: f64| (1.0 - distance / turns_per_frame).max(0.0).powi(2);
    2.0 * phase - 1.0 + rounding(phase) - rounding(1.0 - phase)
}

pub(crate) fn chords(rate_hz: f64) -> Vec<f32> {
    let mut mix = vec![0.0; frames(rate_hz)];
    let bar = (4.0 * BEAT_SECONDS * rate_hz) as usize;
    let change = CHANGE_SECONDS * rate_hz;
    let length = bar + change as usize;
    let total = mix.len();
    for (number, chord) in CHORDS.iter().enumerate() {
        for key in chord.iter().flat_map(|key| DETUNES_SEMITONES.map(|detune| key + detune)) {
            let turns_per_frame = 440.0 * ((key - 69.0) / 12.0).exp2() / rate_hz;
            for frame in 0..length {
                let edges = (frame.min(length - frame) as f64 / change).min(1.0);
                mix[(number * bar + frame) % total] +=
                    edges * saw(7.3 * key + turns_per_frame * frame as f64, turns_per_frame);
            }
        }
    }
    normalised(mix, 0.45)
}
