//! Speech without a language: syllables on the eighths, from a pulse and a hiss through moving formants.

use std::f64::consts::{PI, TAU};

use super::bars::{BEAT_SECONDS, frames, normalised};
use super::hiss::Hiss;
use super::phrase::{AH, EE, EH, OH, Vowel};

const OO: Vowel = [310.0, 720.0, 2350.0];

/// How a syllable starts.
#[derive(Clone, Copy)]
enum SyllableStart {
    Hissed,
    Stopped,
    Glided,
}
use SyllableStart::{Glided, Hissed, Stopped};

/// The first eighth, the length in eighths, the onset, and the vowel that it moves from and to.
const SYLLABLES: [(f64, f64, SyllableStart, [Vowel; 2]); 18] = [
    (0.0, 2.0, Glided, [OO, AH]),
    (2.0, 1.0, Stopped, [EH, EH]),
    (3.0, 1.0, Hissed, [EE, EE]),
    (4.0, 3.0, Stopped, [AH, EE]),
    (8.0, 1.0, Hissed, [OH, OH]),
    (9.0, 1.0, Glided, [EE, AH]),
    (10.0, 2.0, Stopped, [EH, EE]),
    (12.0, 3.0, Glided, [AH, OO]),
    (16.0, 1.0, Stopped, [OO, OO]),
    (17.0, 1.0, Stopped, [AH, AH]),
    (18.0, 2.0, Hissed, [OH, EE]),
    (20.0, 1.0, Glided, [OO, EH]),
    (21.0, 2.0, Glided, [EE, OH]),
    (24.0, 1.0, Hissed, [AH, AH]),
    (25.0, 1.0, Stopped, [EE, EE]),
    (26.0, 1.0, Glided, [OO, AH]),
    (27.0, 1.0, Stopped, [EH, EH]),
    (28.0, 3.0, Hissed, [OH, OO]),
];
const FORMANT_WIDTHS_HZ: [f64; 4] = [90.0, 110.0, 160.0, 250.0];
const FOURTH_FORMANT_HZ: f64 = 3600.0;

pub(crate) fn talk(rate_hz: f64) -> Vec<f32> {
    let approach = |value: &mut f64, target: f64, seconds: f64| *value += (target - *value) / (seconds * rate_hz);
    let mut sibilant = Hiss::new(rate_hz, 6000.0, 3000.0);
    let mut air = Hiss::new(rate_hz, 3000.0, 6000.0);
    let radii = FORMANT_WIDTHS_HZ.map(|width_hz| (-PI * width_hz / rate_hz).exp());
    let mut vowel = OO;
    let mut voiced = 0.0;
    let mut hissed = 0.0;
    let mut turns = 0.0_f64;
    let mut tilted = 0.0;
    let mut past = [[0.0; 2]; 4];

    let sample = |frame: usize| {
        let eighth = 2.0 * frame as f64 / rate_hz / BEAT_SECONDS;
        let mut voice = 0.0;
        let mut hiss = 0.0;
        let syllable = SYLLABLES.iter().find(|(start, length, ..)| (*start..start + length - 0.15).contains(&eighth));
        if let Some(&(start, length, onset, [from, to])) = syllable {
            let age = eighth - start;
            let share = (eighth - start) / length;
            (voice, hiss) = match onset {
                Hissed if age < 0.3 => (0.0, 1.0),
                Stopped if age < 0.06 => (0.0, 1.5),
                _ => (1.0 - 0.4 * share, 0.0),
            };
            let wanted = if share < 0.35 { from } else { to };
            vowel.iter_mut().zip(wanted).for_each(|(formant, hz)| approach(formant, hz, 0.035));
        }
        approach(&mut voiced, voice, 0.01);
        approach(&mut hissed, hiss, 0.005);
        // The pitch falls over each bar, as it does over a sentence.
        turns += (135.0 - 30.0 * (eighth / 8.0).fract() + 6.0 * (TAU * eighth / 2.0).sin()) / rate_hz;
        let pulse = if turns >= 1.0 { rate_hz / 100.0 } else { 0.0 } - 1.2;
        turns = turns.fract();
        approach(&mut tilted, pulse, 0.0002);
        let mut sound = voiced * (tilted + 0.1 * air.next());
        for ((past, radius), hz) in past.iter_mut().zip(radii).zip(vowel.into_iter().chain([FOURTH_FORMANT_HZ])) {
            let (first, second) = (2.0 * radius * (TAU * hz.min(0.45 * rate_hz) / rate_hz).cos(), -radius * radius);
            sound = (1.0 - first - second) * sound + first * past[0] + second * past[1];
            *past = [sound, past[0]];
        }
        sound + 6.0 * hissed * sibilant.next()
    };
    normalised((0..frames(rate_hz)).map(sample).collect(), 0.6)
}
