//! How many beats a sound has, by its tempo tag or by its length.

use crate::engine::settings::MAX_TARGET_BEATS;

const BAR_BEATS: u32 = 4;
/// A loop may miss a whole number of beats by this much, which allows for an encoder's padding.
const SLACK_BEATS: f64 = 0.06;
/// A loop that a DAW wrote has a whole tempo in this range, to within about a frame.
const TEMPOS_BPM: std::ops::RangeInclusive<f64> = 70.0..=180.0;
const SLACK_BPM: f64 = 0.01;

/// The beats of a sound with a tempo tag. If it does not end on a beat, the second is where its last whole bar ends.
pub(super) fn by_tag(seconds: f64, bpm: f64) -> Option<(u32, Option<f64>)> {
    let exact = seconds * bpm / 60.0;
    if (exact - exact.round()).abs() < SLACK_BEATS && (1.0..=MAX_TARGET_BEATS as f64).contains(&exact.round()) {
        return Some((exact.round() as u32, None));
    }
    let beats = (exact as u32).min(MAX_TARGET_BEATS as u32) / BAR_BEATS * BAR_BEATS;
    (beats > 0).then(|| (beats, Some(f64::from(beats) * 60.0 / bpm)))
}

/// The beats of a sound that is exactly 1, 2, 4 or more bars long at a whole tempo. Any other has 0, and is not fitted.
pub(crate) fn by_length(seconds: f64, song_bpm: f64) -> u32 {
    let is_whole = |beats: &u32| {
        let bpm = f64::from(*beats) * 60.0 / seconds;
        *beats >= BAR_BEATS && TEMPOS_BPM.contains(&bpm.round()) && (bpm - bpm.round()).abs() < SLACK_BPM
    };
    least_stretched(powers_of_two().filter(is_whole), seconds, song_bpm)
}

/// The power of two that fits any sound to the song with the least stretching.
pub(crate) fn nearest(seconds: f64, song_bpm: f64) -> u32 {
    least_stretched(powers_of_two(), seconds, song_bpm)
}

fn powers_of_two() -> impl Iterator<Item = u32> {
    (0..=MAX_TARGET_BEATS.ilog2()).map(|power| 1 << power)
}

fn least_stretched(choices: impl Iterator<Item = u32>, seconds: f64, song_bpm: f64) -> u32 {
    let stretch = |beats: &u32| (f64::from(*beats) * 60.0 / (seconds * song_bpm)).ln().abs();
    choices.min_by(|a, b| stretch(a).total_cmp(&stretch(b))).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_gives_the_beats_and_drops_a_ragged_end() {
        assert_eq!(by_tag(6.0 * 60.0 / 93.5 + 0.02, 93.5), Some((6, None)));
        assert_eq!(by_tag(4.7, 120.0), Some((8, Some(4.0))));
        assert_eq!(by_tag(30.0, 300.0), Some((128, Some(25.6))));
        assert_eq!(by_tag(0.7, 120.0), None);
    }

    #[test]
    fn only_whole_bars_at_a_whole_tempo_are_taken_for_a_loop() {
        let two_bars_seconds = |bpm: f64| (8.0 * 60.0 / bpm * 44_100.0).round() / 44_100.0;
        assert_eq!(by_length(two_bars_seconds(127.0), 90.0), 8);
        assert_eq!([80.0, 160.0].map(|song_bpm| by_length(two_bars_seconds(174.0), song_bpm)), [4, 8]);
        assert_eq!([by_length(3.21, 120.0), by_length(1.0, 120.0)], [0, 0]);
        assert_eq!([nearest(3.21, 120.0), nearest(0.01, 120.0), nearest(30.0, 999.0)], [8, 1, 128]);
    }
}
