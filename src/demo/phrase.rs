//! A wordless voice: harmonics under moving formants, with glides, vibrato and breath.

use std::f64::consts::TAU;

use super::bars::{BEAT_SECONDS, frames, normalised};
use super::hiss::Hiss;

/// The first three formants of a vowel, in Hz.
pub(super) type Vowel = [f64; 3];
pub(super) const AH: Vowel = [760.0, 1180.0, 2750.0];
pub(super) const EH: Vowel = [480.0, 1850.0, 2650.0];
pub(super) const EE: Vowel = [330.0, 2200.0, 2950.0];
pub(super) const OH: Vowel = [460.0, 830.0, 2780.0];

/// The first beat, the length in beats, the MIDI key and the vowel. It is in D minor and comes to rest on A.
const NOTES: [(f64, f64, f64, Vowel); 9] = [
    (0.1, 0.9, 57.0, OH),
    (1.0, 1.5, 62.0, AH),
    (2.5, 0.5, 64.0, EH),
    (3.0, 1.4, 65.0, EE),
    (5.0, 0.5, 67.0, AH),
    (5.5, 0.5, 65.0, EH),
    (6.0, 1.0, 62.0, OH),
    (7.0, 1.0, 60.0, EH),
    (8.0, 6.5, 57.0, AH),
];
const HIGHEST_HZ: f64 = 9000.0;
/// How often the harmonics' levels are worked out again.
const CONTROL_FRAMES: usize = 16;

/// The level of a harmonic: a source that falls with frequency, through the vowel and a singer's ring.
fn harmonic_level(hz: f64, vowel: &Vowel) -> f64 {
    let formants = [(vowel[0], 110.0, 1.0), (vowel[1], 130.0, 0.9), (vowel[2], 190.0, 0.7), (3500.0, 280.0, 0.5)];
    let resonance: f64 = formants.iter().map(|(centre, width, gain)| gain / ((hz - centre) / width).hypot(1.0)).sum();
    (0.5 / (hz / 300.0).hypot(1.0) + resonance) / (hz / 500.0).hypot(1.0)
}

pub(crate) fn phrase(rate_hz: f64) -> Vec<f32> {
    let approach = |value: &mut f64, target: f64, seconds: f64| *value += (target - *value) / (seconds * rate_hz);
    let highest_hz = HIGHEST_HZ.min(0.45 * rate_hz);
    let mut breath = Hiss::new(rate_hz, 2600.0, 2500.0);
    let (_, _, mut key, mut vowel) = NOTES[0];
    let mut level = 0.0;
    let mut vibrato = 0.0;
    let mut phase = 0.0_f64;
    let mut levels = Vec::new();

    let sample = |frame: usize| {
        let seconds = frame as f64 / rate_hz;
        let beat = seconds / BEAT_SECONDS;
        match NOTES.iter().find(|(start, length, ..)| (*start..start + length).contains(&beat)) {
            Some((start, length, note_key, note_vowel)) => {
                let swell = 0.8 + 0.2 * (0.5 * TAU * (beat - start) / length).sin();
                approach(&mut level, swell, 0.03);
                approach(&mut key, *note_key, 0.025);
                // Singers start a note straight and let the vibrato grow.
                approach(&mut vibrato, (0.15 * (beat - start)).min(0.25), 0.08);
                vowel.iter_mut().zip(note_vowel).for_each(|(formant, target)| approach(formant, *target, 0.06));
            }
            None => approach(&mut level, 0.0, 0.07),
        }
        let semitones = key - 69.0 + vibrato * (TAU * 5.3 * seconds).sin() + 0.03 * (TAU * 0.7 * seconds).sin();
        let hz = 440.0 * (semitones / 12.0).exp2();
        phase = (phase + TAU * hz / rate_hz) % TAU;
        if frame.is_multiple_of(CONTROL_FRAMES) {
            let harmonics = (1..).map(|number| f64::from(number) * hz).take_while(|hz| *hz < highest_hz);
            levels = harmonics.map(|hz| harmonic_level(hz, &vowel) * (1.0 - (hz / highest_hz).powi(4))).collect();
        }
        // Each harmonic's sine follows from the two below it.
        let twice_cosine = 2.0 * phase.cos();
        let mut sines = [0.0, phase.sin()];
        let mut tone = 0.0;
        for level in &levels {
            tone += level * sines[1];
            sines = [sines[1], twice_cosine * sines[1] - sines[0]];
        }
        level * (tone + 0.025 * breath.next())
    };
    normalised((0..frames(rate_hz)).map(sample).collect(), 0.45)
}
