//! What is heard when the engine has panicked, or has made a sample that is not finite.
//!
//! A new engine takes its place, and lacks the dry sound that it was delaying. A delay line outside both fills that gap,
//! which is why Bypass gives the dry sound whatever the engine does.

use crate::editor::caught;
use crate::math::{MAX_CHANNELS, sane};

/// Runs `work`, and says whether it ended without a panic. A panic that reached the host would abort it.
pub(super) fn survives(work: impl FnOnce()) -> bool {
    caught(work).is_some()
}

pub(super) fn is_finite(audio: &[&mut [f32]]) -> bool {
    // With no early exit, the loop is vectorised.
    audio.iter().all(|samples| samples.iter().fold(true, |all, sample| all & sample.is_finite()))
}

#[derive(Default)]
pub(super) struct Failsafe {
    /// The latest input, as a ring.
    input: [Vec<f32>; MAX_CHANNELS],
    next_frame: usize,
    /// How much of the dry sound the restarted engine has still to leave out.
    gap_frames: usize,
    /// The dry sound's gain at the end of the last block, while a gap is being filled.
    gain: Option<f32>,
    second_frames: usize,
    /// After a second fault within this time, the engine is not tried again for a while.
    probation_frames: usize,
    rest_frames: usize,
}

impl Failsafe {
    /// `ring_frames` is the longest latency plus the longest block.
    pub(super) fn new(rate_hz: f32, ring_frames: usize) -> Self {
        let input = std::array::from_fn(|_| vec![0.0; ring_frames.max(1)]);
        Self { input, second_frames: rate_hz as usize, ..Self::default() }
    }

    /// Forgets the input and any fault.
    pub(super) fn reset(&mut self) {
        let mut input = std::mem::take(&mut self.input);
        input.iter_mut().for_each(|samples| samples.fill(0.0));
        *self = Self { input, second_frames: self.second_frames, ..Self::default() };
    }

    /// Each panic is logged with a backtrace, which is slow. So an engine that keeps failing is tried once a second.
    pub(super) fn is_engine_resting(&self) -> bool {
        self.rest_frames > 0
    }

    pub(super) fn note_fault(&mut self) {
        self.rest_frames = if self.probation_frames > 0 { self.second_frames } else { 0 };
        self.probation_frames = self.rest_frames + self.second_frames;
    }

    /// Call it with each block before the engine has it.
    pub(super) fn hear(&mut self, input: &[&mut [f32]]) {
        let ring_frames = self.input[0].len();
        let frames = input.first().map_or(0, |samples| samples.len());
        for (ring, samples) in self.input.iter_mut().zip(input) {
            let mut at = self.next_frame;
            let mut rest = &samples[..];
            while !rest.is_empty() {
                let piece;
                (piece, rest) = rest.split_at(rest.len().min(ring_frames - at));
                ring[at..at + piece.len()].copy_from_slice(piece);
                at = 0;
            }
        }
        self.next_frame = (self.next_frame + frames) % ring_frames;
        self.rest_frames = self.rest_frames.saturating_sub(frames);
        self.probation_frames = self.probation_frames.saturating_sub(frames);
    }

    /// Puts the dry sound in place of the block that was last heard.
    pub(super) fn replace(&mut self, output: &mut [&mut [f32]], latency_frames: usize, gain: f32) {
        output.iter_mut().for_each(|samples| samples.fill(0.0));
        self.add_dry(output, usize::MAX, latency_frames, gain);
        self.gap_frames = latency_frames;
    }

    /// Adds the dry sound that a restarted engine has left out of the block that was last heard, if any.
    pub(super) fn fill_gap(&mut self, output: &mut [&mut [f32]], latency_frames: usize, gain: impl FnOnce() -> f32) {
        if self.gap_frames == 0 {
            self.gain = None;
            return;
        }
        self.add_dry(output, self.gap_frames, latency_frames, gain());
        self.gap_frames = self.gap_frames.saturating_sub(output.first().map_or(0, |samples| samples.len()));
    }

    fn add_dry(&mut self, output: &mut [&mut [f32]], frames: usize, latency_frames: usize, gain: f32) {
        let last_gain = self.gain.replace(gain).unwrap_or(gain);
        for (ring, samples) in self.input.iter().zip(output) {
            let first = self.next_frame + ring.len() - (latency_frames + samples.len()) % ring.len();
            let step = (gain - last_gain) / samples.len() as f32;
            for (n, sample) in samples.iter_mut().enumerate().take(frames) {
                *sample += (last_gain + step * n as f32) * sane(ring[(first + n) % ring.len()]);
            }
        }
    }
}
