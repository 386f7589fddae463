//! Lets each sine's phase run on without a break, wherever it has been moved to.
//!
//! A sine's phase is its measured phase plus an offset that both channels share, so the stereo image survives every
//! transformation. With none in use the offsets glide back to zero, and the waveform is the input's again.

use crate::analysis::tracking::Partial;
use crate::engine::frame::{Frame, MAX_SINES, SINE_IDS, Sine};
use crate::math::{Clock, Warp, wrap_turns};

/// How far a sine is detuned while its phase returns to the measured one.
const HOMING_HZ: f32 = 3.0;
/// A sine that grows by this much at an onset has been struck anew.
const STRUCK_POWER_RATIO: f32 = 4.0;
/// A new sine this near to one of the last frame's takes over that one's offset. It is either the same partial or one
/// that beats with it, and a shared offset keeps the shape of their sum.
const NEIGHBOUR_HZ: f32 = 150.0;
/// How far a harmonic may miss its place, as a share of the spacing.
const SERIES_TOLERANCE: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PhaseMode {
    Locked,
    Free,
}

/// What is kept of a sine from one frame to the next.
#[derive(Clone, Copy, Default)]
struct LastSine {
    measured: Partial,
    played_hz: f32,
    offset_turns: f32,
}

pub(in crate::engine) struct Phase {
    hop_seconds: f32,
    /// Each sine at the last frame, by its ID.
    last: Vec<LastSine>,
    /// The measured frequency and the phase offset of each of the last frame's sines, in order.
    ordered: Vec<[f32; 2]>,
}

impl Phase {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            hop_seconds: clock.hop_seconds(),
            last: vec![LastSine::default(); SINE_IDS],
            ordered: Vec::with_capacity(MAX_SINES),
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.ordered.clear();
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, mode: PhaseMode, warp: Warp) {
        frame.has_true_phases &= mode == PhaseMode::Locked;
        let mut near = 0;
        for index in 0..frame.sines.len() {
            let (below, [sine, ..]) = frame.sines.split_at_mut(index) else { break };
            let last = &self.last[usize::from(sine.id)];
            let is_locked = frame.has_true_phases && !sine.is_free;
            let is_struck = || sine.is_new || sine.peak.power() > STRUCK_POWER_RATIO * last.measured.power();
            let is_moved = sine.hz != sine.peak.hz;
            if let Some(last) = sine.predecessor.map(|id| &self.last[usize::from(id)]) {
                sine.offset_turns = self.offset_turns(last, sine, false, is_moved, warp);
            } else if let Some(onset) = frame.onset.filter(|_| is_locked && is_struck()) {
                // The sine has its measured phase at the onset itself, as the transposed transient does.
                sine.offset_turns = wrap_turns((sine.hz - sine.peak.hz) * (1.0 - onset) * self.hop_seconds);
            } else if !sine.is_new {
                sine.offset_turns = self.offset_turns(last, sine, is_locked, is_moved, warp);
            } else if is_locked && is_moved {
                let miss = |at: usize| self.ordered.get(at).map_or(f32::INFINITY, |old| (old[0] - sine.peak.hz).abs());
                while near + 1 < self.ordered.len() && self.ordered[near + 1][0] < sine.peak.hz {
                    near += 1;
                }
                let at = if miss(near + 1) < miss(near) { near + 1 } else { near };
                if miss(at) < NEIGHBOUR_HZ {
                    sine.offset_turns = wrap_turns(self.ordered[at][1] + (sine.hz - sine.peak.hz) * self.hop_seconds);
                } else if let Some(turns) = in_series(below, sine) {
                    sine.offset_turns = turns;
                }
            }
        }
        for sine in &frame.sines {
            self.last[usize::from(sine.id)] =
                LastSine { measured: sine.peak.partial(), played_hz: sine.hz, offset_turns: sine.offset_turns };
        }
        self.ordered.clear();
        self.ordered.extend(frame.sines.iter().take(MAX_SINES).map(|sine| [sine.peak.hz, sine.offset_turns]));
    }

    #[inline]
    fn offset_turns(&self, last: &LastSine, sine: &Sine, is_locked: bool, is_moved: bool, warp: Warp) -> f32 {
        if is_locked && !is_moved {
            let step_turns = HOMING_HZ * self.hop_seconds;
            return last.offset_turns - last.offset_turns.clamp(-step_turns, step_turns);
        }
        let measured_turns = measured_turns(&last.measured, &sine.peak.partial());
        let expected_turns = (last.measured.hz + sine.peak.hz) / 2.0 * self.hop_seconds;
        let drift_turns = wrap_turns(measured_turns - expected_turns);
        let wanted_turns = (last.played_hz + sine.hz) / 2.0 * self.hop_seconds
            + if is_locked { warp.ratio * drift_turns } else { 0.0 };
        wrap_turns(last.offset_turns + wanted_turns - measured_turns)
    }
}

/// Extrapolates the offsets of the two sines below, if the three are evenly spaced as harmonics are. That keeps a
/// voice's pulses.
fn in_series(below: &[Sine], sine: &Sine) -> Option<f32> {
    let ([hz_2, turns_2], [hz_1, turns_1]) = match below {
        [] => return None,
        [only] => ([0.0, 0.0], [only.peak.hz, only.offset_turns]),
        [.., a, b] => ([a.peak.hz, a.offset_turns], [b.peak.hz, b.offset_turns]),
    };
    let spacing_hz = hz_1 - hz_2;
    ((sine.peak.hz - hz_1 - spacing_hz).abs() < SERIES_TOLERANCE * spacing_hz)
        .then(|| wrap_turns(2.0 * turns_1 - turns_2))
}

/// How far a peak's phase moved, modulo whole turns. The channels are weighted by their power.
fn measured_turns(start: &Partial, end: &Partial) -> f32 {
    let moved = |channel: usize| end.phase_turns[channel] - start.phase_turns[channel];
    let [left, right] = [0, 1].map(|channel| start.amplitude[channel].powi(2) + end.amplitude[channel].powi(2));
    moved(0) + right / (left + right + f32::MIN_POSITIVE) * wrap_turns(moved(1) - moved(0))
}
