//! What the swarm flies to while it drones, with `follow=off`.
//!
//! A drone is always at full level, so the end of a fading sound would be heard as loudly as its body. Once the sound has
//! fallen well under its peak, a frame from its body takes its place.

use crate::engine::frame::Frame;
use crate::math::{Clock, NoiseBin, SILENT_POWER, glide, lerp};

/// -100 dB: enough for the transformations to work on. The drone's own level does not depend on it.
const BREATH_POWER: f32 = 1e-10;
/// -15 dB. Under this share of its peak power, a sound is ending.
const ENDING_SHARE: f32 = 0.03;
/// The peak is forgotten this slowly, so that a long diminuendo is followed and a decay is not.
const PEAK_SECONDS: f32 = 4.0;
/// A frame is kept only if the sound goes on for this long after it. The windows see the end of a sound before it
/// comes, which spoils its last frames.
const PROVING_SECONDS: f32 = 0.05;
/// While a frame is held, a softer sound counts as new if it rises 10 dB over the quietest moment since, or loses under
/// 1 dB in this time.
const RISE_RATIO: f32 = 10.0;
const STEADY_SECONDS: f32 = 0.4;
const STEADY_SHARE: f32 = 0.8;
/// What lies 30 dB under the loudest sound is taken for hum or room noise, unless it rises to -60 dBFS.
const SOFTEST_SHARE: f32 = 1e-3;
const PLAYED_POWER: f32 = 1e-6;
/// Smooths the power, so that a noise's flutter is taken for neither an end nor a rise.
const POWER_SECONDS: f32 = 0.015;
/// How fast the kept frame takes the input's level when `follow` leaves off. The swarm's own level does the same.
const RELEASE_SECONDS: f32 = 0.02;
/// Hysteresis: a sound that has ended resumes only this far over the level at which it ended.
const RESUMING_RATIO: f32 = 2.0;

/// What is tracked from the end of one sound until the next.
struct Lull {
    least_power: f32,
    /// The power `seconds` ago.
    earlier_power: f32,
    seconds: f32,
}

impl Lull {
    /// Moves on a hop. It is true at the end of a stretch in which the power has not decayed.
    fn is_steady(&mut self, power: f32, clock: Clock) -> bool {
        self.least_power = self.least_power.min(power);
        self.seconds += clock.hop_seconds();
        if self.seconds < STEADY_SECONDS {
            return false;
        }
        self.seconds = 0.0;
        power > STEADY_SHARE * std::mem::replace(&mut self.earlier_power, power)
    }
}

pub(in crate::engine) struct Drone {
    clock: Clock,
    channels: usize,
    /// The frame to hold, and the one that will take its place if the sound lasts.
    kept: Frame,
    has_kept: bool,
    candidate: Frame,
    candidate_seconds: Option<f32>,
    power: f32,
    peak_power: f32,
    /// The highest power since the last new sound. Unlike `peak_power` it does not decay, so a slow fade cannot make
    /// hum count as a sound.
    loudest_power: f32,
    /// `Some` while the kept frame is held.
    lull: Option<Lull>,
    /// 1 while the drone is on, and falling to 0 after.
    share: f32,
}

impl Drone {
    pub(in crate::engine) fn new(clock: Clock, channels: usize) -> Self {
        Self {
            clock,
            channels,
            kept: Frame::for_tracks(clock),
            has_kept: false,
            candidate: Frame::for_tracks(clock),
            candidate_seconds: None,
            power: 0.0,
            peak_power: 0.0,
            loudest_power: 0.0,
            lull: None,
            share: 0.0,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.has_kept = false;
        self.candidate_seconds = None;
        self.power = 0.0;
        self.peak_power = 0.0;
        self.loudest_power = 0.0;
        self.lull = None;
        self.share = 0.0;
    }

    /// `has_goal` is whether held keys or the target are to take the sound's place.
    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, is_on: bool, has_goal: bool) {
        glide(&mut self.share, f32::from(is_on), if is_on { 1.0 } else { self.clock.smoothing_step(RELEASE_SECONDS) });
        let was_holding = self.lull.is_some();
        if self.share == 0.0 {
            self.reset();
        } else {
            let power = frame.power().iter().sum();
            self.follow(frame, power);
            if self.lull.is_some() {
                self.hold(frame, power);
            } else if is_on && has_goal && power < SILENT_POWER {
                self.fill_with_breath(frame);
            }
        }
        // The kept sines and the live ones may have the same IDs.
        if was_holding != self.lull.is_some() {
            frame.sines.iter_mut().for_each(|sine| sine.is_new = true);
        }
    }

    /// Decides whether the sound has ended, and keeps frames of it until then.
    fn follow(&mut self, frame: &Frame, power: f32) {
        self.power = lerp(self.power, power.max(SILENT_POWER / 2.0), self.clock.smoothing_step(POWER_SECONDS));
        if let Some(lull) = &mut self.lull {
            let softest_power = SOFTEST_SHARE * self.loudest_power;
            let is_steady = lull.is_steady(self.power, self.clock) && self.power > softest_power;
            if self.power > (RISE_RATIO * lull.least_power).max(softest_power.min(PLAYED_POWER)) {
                self.loudest_power = self.power;
            } else if !is_steady && self.power < RESUMING_RATIO * ENDING_SHARE * self.peak_power {
                return;
            }
            self.peak_power = self.power;
            self.lull = None;
        }
        self.peak_power = self.power.max(self.peak_power * (1.0 - self.clock.smoothing_step(PEAK_SECONDS)));
        self.loudest_power = self.power.max(self.loudest_power);
        if self.peak_power < SILENT_POWER {
            return;
        }
        let is_ending = |power: f32| power < ENDING_SHARE * self.peak_power;
        let is_proven = self.candidate_seconds.is_some_and(|seconds| seconds >= PROVING_SECONDS) && !is_ending(power);
        // A first sound shorter than `PROVING_SECONDS` is kept anyway, since there is nothing else to hold.
        if is_proven || !self.has_kept && self.candidate_seconds.is_some() && is_ending(self.power) {
            std::mem::swap(&mut self.kept, &mut self.candidate);
            self.has_kept = true;
            self.candidate_seconds = None;
        }
        if is_ending(self.power) {
            self.lull =
                self.has_kept.then_some(Lull { least_power: self.power, earlier_power: self.power, seconds: 0.0 });
            self.candidate_seconds = None;
        } else if let Some(seconds) = &mut self.candidate_seconds {
            *seconds += self.clock.hop_seconds();
        } else if !is_ending(power) {
            self.candidate.copy_spectrum(frame);
            self.candidate_seconds = Some(0.0);
        }
    }

    /// Replaces the live frame, whose power is `power`, with the kept one.
    fn hold(&self, frame: &mut Frame, power: f32) {
        frame.copy_spectrum(&self.kept);
        let own_share = (power / frame.power().iter().sum::<f32>().max(SILENT_POWER)).min(1.0);
        let gain = lerp(own_share.sqrt(), 1.0, self.share);
        for sine in &mut frame.sines {
            sine.gain *= gain;
            sine.is_new = false;
        }
        frame.noise.iter_mut().for_each(|bin| *bin = bin.scaled(gain * gain));
        frame.onset = None;
        frame.transient_power = 0.0;
        frame.has_true_phases = false;
    }

    /// Fills a silent frame with faint dark noise. `notes` and `morph` take their power from the frame, and would
    /// otherwise stay silent.
    fn fill_with_breath(&self, frame: &mut Frame) {
        frame.sines.clear();
        for (number, bin) in (2u16..).zip(&mut frame.noise) {
            let power = BREATH_POWER / f32::from(number).powi(2);
            *bin = NoiseBin::coherent([power, if self.channels > 1 { power } else { 0.0 }]);
        }
    }
}
