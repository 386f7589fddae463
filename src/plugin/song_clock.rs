//! The host's song position, and its stops and jumps, in the engine's terms.

use nice_plug::prelude::Transport;

use crate::engine::Engine;
use crate::store::SongPosition;

const FREE_BPM: f64 = 120.0;
/// Hosts round the song position. A smaller step than this is their rounding, and not a jump.
const JUMP_BEATS: f64 = 1e-4;
/// A change of tempo within a block does not move the position this far, so the song has left its notes behind.
const LEAP_BEATS: f64 = 0.2;

/// Ardour gives whole ticks, of 1/1920 of a beat. This is about two.
const ROUNDING_BEATS: f64 = 1e-3;

/// The position in beats, and in seconds too if a change of tempo has parted the two.
///
/// At a steady tempo the beats are worked out from the time, which is more exact: a host's tick is many samples long.
fn position(beats: f64, seconds: Option<f64>, bpm: f64) -> (f64, Option<f64>) {
    let exact = seconds.map(|seconds| seconds * bpm / 60.0).filter(|exact| (exact - beats).abs() < ROUNDING_BEATS);
    exact.map_or((beats, seconds), |exact| (exact, None))
}

fn seconds(transport: &Transport) -> Option<f64> {
    transport.pos_samples().map(|samples| samples as f64 / f64::from(transport.sample_rate))
}

/// Tells the engine of the song position only when it jumps, so that the LFO does not depend on the block size.
#[derive(Default)]
pub(super) struct SongClock {
    /// The tempo, and the position that the next block should have.
    expected: Option<(f64, Option<f64>)>,
    last_frames: usize,
}

impl SongClock {
    /// `lag_samples` is how far the host's position lies behind its audio and notes.
    pub(super) fn follow(&mut self, transport: &Transport, frames: usize, lag_samples: usize, engine: &mut Engine) {
        let bpm = transport.tempo.filter(|bpm| bpm.is_finite() && *bpm > 0.0).unwrap_or(FREE_BPM);
        let beats = transport.pos_beats().filter(|beats| transport.playing && beats.is_finite());
        let (mut beats, seconds) = beats.map(|beats| position(beats, seconds(transport), bpm)).unzip();
        let last_frames = std::mem::replace(&mut self.last_frames, frames);
        match (self.expected.and_then(|(_, due)| due), beats) {
            (Some(_), None) => engine.strand_song_notes(0),
            // A loop may have come round within the last block, whose notes are then the first of the new round.
            (Some(due), Some(now)) if (now - due).abs() > LEAP_BEATS => {
                engine.strand_song_notes(last_frames + lag_samples)
            }
            _ => {}
        }
        match (self.expected, beats) {
            (Some((old_bpm, None)), None) if old_bpm == bpm => {}
            (Some((old_bpm, Some(due))), Some(now)) if old_bpm == bpm && (now - due).abs() < JUMP_BEATS => {
                beats = Some(due);
            }
            _ => engine.set_song(bpm, beats, seconds.flatten()),
        }
        let block_beats = frames as f64 / f64::from(transport.sample_rate) * bpm / 60.0;
        self.expected = Some((bpm, beats.map(|beats| beats + block_beats)));
    }
}

/// `None` unless the song plays. Bars are of four beats unless the host says otherwise.
///
/// The beat is that of the input, for a host whose position lags behind it. The time stays the host's, as it does for a
/// target that plays at its own speed.
pub(super) fn song(transport: &Transport, lag_samples: usize) -> Option<SongPosition> {
    let metre = transport.time_sig_numerator.zip(transport.time_sig_denominator).filter(|&(a, b)| a > 0 && b > 0);
    let bpm = transport.tempo.filter(|bpm| bpm.is_finite() && *bpm > 0.0)?;
    let seconds = seconds(transport).filter(|_| transport.playing)?;
    let beats = transport.pos_beats().filter(|beats| beats.is_finite());
    Some(SongPosition {
        bpm,
        seconds,
        beat: beats.map_or(seconds * bpm / 60.0, |beats| position(beats, Some(seconds), bpm).0)
            + lag_samples as f64 / f64::from(transport.sample_rate) * bpm / 60.0,
        bar_beats: metre.map_or(4.0, |(count, unit)| 4.0 * f64::from(count) / f64::from(unit)),
    })
}

#[cfg(test)]
mod tests {
    use super::position;

    #[test]
    fn a_position_in_ticks_is_refined_by_the_time_unless_the_tempo_has_changed() {
        let seconds = 1280.0 / 48_000.0;
        assert_eq!(position(102.0 / 1920.0, Some(seconds), 120.0), (2.0 * seconds, None));
        assert_eq!(position(7.0, Some(seconds), 120.0), (7.0, Some(seconds)));
        assert_eq!(position(7.0, None, 120.0), (7.0, None));
    }
}
