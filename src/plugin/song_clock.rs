//! The host's song position, in the engine's terms.

use nice_plug::prelude::Transport;

use crate::engine::Engine;
use crate::store::Song;

const FREE_BPM: f64 = 120.0;
/// Hosts round the song position. A smaller step than this is their rounding, and not a jump.
const JUMP_BEATS: f64 = 1e-4;

/// Ardour gives whole ticks, of 1/1920 of a beat.
const TICK_BEATS: f64 = 1e-3;

/// At a steady tempo the time is the finer word. A tick is many samples, and the target would start on any of them.
fn unrounded(beats: f64, seconds: Option<f64>, bpm: f64) -> f64 {
    seconds.map(|seconds| seconds * bpm / 60.0).filter(|exact| (exact - beats).abs() < TICK_BEATS).unwrap_or(beats)
}

/// Tells the engine of the song position only when it jumps, so that the LFO does not depend on the block size.
#[derive(Default)]
pub(super) struct SongClock {
    /// The tempo, and the position that the next block should have.
    expected: Option<(f64, Option<f64>)>,
}

impl SongClock {
    pub(super) fn follow(&mut self, transport: &Transport, frames: usize, engine: &mut Engine) {
        let bpm = transport.tempo.filter(|bpm| bpm.is_finite() && *bpm > 0.0).unwrap_or(FREE_BPM);
        let beats = transport.pos_beats().filter(|beats| transport.playing && beats.is_finite());
        let seconds = transport.pos_samples().map(|samples| samples as f64 / f64::from(transport.sample_rate));
        let mut beats = beats.map(|beats| unrounded(beats, seconds, bpm));
        match (self.expected, beats) {
            (Some((old_bpm, None)), None) if old_bpm == bpm => {}
            (Some((old_bpm, Some(due))), Some(now)) if old_bpm == bpm && (now - due).abs() < JUMP_BEATS => {
                beats = Some(due);
            }
            _ => engine.set_transport(bpm, beats),
        }
        let block_beats = frames as f64 / f64::from(transport.sample_rate) * bpm / 60.0;
        self.expected = Some((bpm, beats.map(|beats| beats + block_beats)));
    }
}

/// `None` unless the song plays. Bars are of four beats unless the host says otherwise.
pub(super) fn song(transport: &Transport) -> Option<Song> {
    let metre = transport.time_sig_numerator.zip(transport.time_sig_denominator).filter(|&(a, b)| a > 0 && b > 0);
    Some(Song {
        bpm: transport.tempo.filter(|bpm| bpm.is_finite() && *bpm > 0.0)?,
        beat: transport.pos_beats().filter(|beat| transport.playing && beat.is_finite())?,
        bar_beats: metre.map_or(4.0, |(count, unit)| 4.0 * f64::from(count) / f64::from(unit)),
    })
}

#[cfg(test)]
mod tests {
    use super::unrounded;

    #[test]
    fn a_position_in_ticks_is_refined_by_the_time_unless_the_tempo_has_changed() {
        let seconds = 1280.0 / 48_000.0;
        assert_eq!(unrounded(102.0 / 1920.0, Some(seconds), 120.0), 2.0 * seconds);
        assert_eq!(unrounded(7.0, Some(seconds), 120.0), 7.0);
        assert_eq!(unrounded(7.0, None, 120.0), 7.0);
    }
}
