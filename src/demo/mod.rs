//! A sung phrase, a beat, a pad, bells and talk, synthesised so that Sineswarm can be heard without any file.
//!
//! All are mono and two or four bars long, and they loop and fit together.

mod bars;
mod beat;
mod bells;
mod chords;
mod hiss;
mod phrase;
mod talk;
mod targets;

pub(crate) use bars::{BEATS, BPM, SECONDS};
pub(crate) use beat::beat;
pub(crate) use bells::bells;
pub(crate) use chords::chords;
pub(crate) use phrase::phrase;
pub(crate) use talk::talk;
pub(crate) use targets::{TARGET_NAMES, target};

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
