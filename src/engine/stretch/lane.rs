//! Stretches one stream: the input, or the target.

use super::slow_noise::SlowNoise;
use super::tape::Tape;
use crate::engine::vocoder::Vocoder;
use crate::math::{Clock, Hop, lanes, silence, silent_hop};
use fearless_simd::Level;

pub(super) struct Lane {
    clock: Clock,
    speed: f64,
    tape: Tape,
    vocoder: Vocoder,
    slow_noise: Option<SlowNoise>,
    /// Most renders have no target, and its lane then has nothing to do.
    has_sounded: bool,
    pub(super) output: Hop,
}

impl Lane {
    pub(super) fn new(clock: Clock, channels: usize, factor: f64, seed: u32, level: Level) -> Self {
        let rate_hz = clock.rate_hz.into();
        Self {
            clock,
            speed: factor.recip(),
            tape: Tape::new(clock, channels),
            vocoder: Vocoder::new(rate_hz..=rate_hz),
            slow_noise: SlowNoise::new(clock, channels, factor, seed, level),
            has_sounded: false,
            output: silent_hop(clock.hop),
        }
    }

    /// How many frames of input it needs beyond the position that is being played.
    pub(super) fn lookahead_frames(&self) -> usize {
        self.reach_frames() + Tape::lag_frames(self.clock)
    }

    fn reach_frames(&self) -> usize {
        Vocoder::reach_frames(self.clock.rate_hz.into(), self.speed)
    }

    pub(super) fn hear(&mut self, hop: &Hop) {
        self.has_sounded |= hop.iter().any(|samples| lanes::peak(samples) > 0.0);
        self.tape.push(hop);
        if let Some(slow_noise) = &mut self.slow_noise {
            slow_noise.take(hop, &mut self.tape);
        }
    }

    /// Makes the hop of output that starts when this frame of the sound is due.
    pub(super) fn play(&mut self, place: f64) {
        if self.has_sounded {
            self.vocoder.write(&self.tape, place, self.speed, self.output.each_mut().map(Vec::as_mut_slice));
        } else {
            silence(&mut self.output);
        }
        if let Some(slow_noise) = &mut self.slow_noise {
            let end = place + self.clock.hop as f64 * self.speed;
            slow_noise.add(Vocoder::played_frame(&self.tape, end, self.speed), &mut self.output);
        }
        self.tape.forget_before(place as i64 - self.reach_frames() as i64);
    }
}
