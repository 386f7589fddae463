//! A sung phrase, a beat, a pad, bells and talk, synthesised so that Sineswarm can be heard without any file.
//!
//! All are mono and two or four bars long, and they loop and fit together.

mod beat;
mod bells;
mod chords;
mod phrase;
mod talk;
mod targets;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub(crate) use beat::beat;
pub(crate) use bells::bells;
pub(crate) use chords::chords;
pub(crate) use phrase::phrase;
pub(crate) use talk::talk;
pub(crate) use targets::{TARGET_NAMES, target};

pub(crate) const BPM: f64 = 120.0;
const BEAT_SECONDS: f64 = 60.0 / BPM;
pub(crate) const BEATS: u32 = 16;
pub(crate) const SECONDS: f64 = BEATS as f64 * BEAT_SECONDS;

fn frames(rate_hz: f64) -> usize {
    (SECONDS * rate_hz).round() as usize
}

/// White noise through a two-pole band-pass, as loud at any sample rate.
struct Hiss {
    random: Xoshiro256PlusPlus,
    feedback: [f64; 2],
    gain: f64,
    past: [f64; 2],
}

impl Hiss {
    fn new(rate_hz: f64, centre_hz: f64, width_hz: f64) -> Self {
        let radius = (-std::f64::consts::PI * width_hz / rate_hz).exp();
        let angle = std::f64::consts::TAU * centre_hz.min(0.4 * rate_hz) / rate_hz;
        Self {
            random: Xoshiro256PlusPlus::seed_from_u64(centre_hz as u64),
            feedback: [2.0 * radius * angle.cos(), -radius * radius],
            gain: (1.0 - radius * radius).sqrt(),
            past: [0.0; 2],
        }
    }

    fn next(&mut self) -> f64 {
        let [last, before] = self.past;
        let now = self.random.random_range(-1.0..1.0) + self.feedback[0] * last + self.feedback[1] * before;
        self.past = [now, last];
        self.gain * (now - before)
    }
}

/// Leaves room for the swarm, whose peaks are higher than a steady tone's.
fn normalised(samples: Vec<f64>, peak: f64) -> Vec<f32> {
    let gain = peak / samples.iter().fold(f64::MIN_POSITIVE, |most, sample| sample.abs().max(most));
    samples.iter().map(|sample| (sample * gain) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_held_note_is_an_a_at_every_rate_and_the_loops_join_without_a_step() {
        for rate_hz in [22_050.0, 48_000.0] {
            let phrase = phrase(rate_hz);
            let beat = beat(rate_hz);
            assert_eq!([phrase.len(), beat.len()], [8 * rate_hz as usize; 2]);
            for sound in [&phrase, &beat] {
                assert!((sound[0] - sound[sound.len() - 1]).abs() < 0.01);
            }
            let held = &phrase[(5.0 * rate_hz) as usize..(6.0 * rate_hz) as usize];
            let likeness = |lag: usize| held.iter().zip(&held[lag..]).map(|(a, b)| a * b).sum::<f32>();
            let lags = (rate_hz / 600.0) as usize..(rate_hz / 150.0) as usize;
            let period = lags.max_by(|a, b| likeness(*a).total_cmp(&likeness(*b))).unwrap();
            assert!((rate_hz / period as f64 - 220.0).abs() < 2.5, "period {period} at {rate_hz} Hz");
        }
    }
}
