//! Listens to the sidechain or the stored sound, and keeps its last frame while it is silent.

use super::frame::Frame;
use super::listener::{Listener, Split};
use super::transform::{SineIds, range};
use crate::analysis::{AnalysisSettings, Resolution};
use crate::math::{Bands, Clock, Hop, Warp, flushed};
use fearless_simd::Level;

/// -80 dBFS: anything quieter is taken for silence.
const QUIETEST_PEAK: f32 = 1e-4;
const QUIETEST_POWER: f32 = QUIETEST_PEAK * QUIETEST_PEAK / 10.0;
/// A sound that has fallen 40 dB within moments has ended, and its faint tail must not replace the kept frame.
const ENDED_SHARE: f32 = 0.01;
const RECENT_SECONDS: f32 = 0.5;
/// A sound that stops after this long may have been cut off, and the frames that see the cut are not kept.
const SUSTAINED_SECONDS: f32 = 0.08;
const NOISE_SECONDS: f32 = 0.015;
/// `timbre` goes by the target's loudest moment of the last few seconds, and plays that 6 dB over the input.
const LOUDEST_SECONDS: f32 = 4.0;
const LOUDEST_GAIN: f32 = 4.0;
/// -40 dBFS. A target that stays under this is played softer.
const LEAST_LOUDEST_POWER: f32 = 1e-4;
/// Full scale. Peaks and powers are capped at it, so that one wild sample does not drown what follows.
const FULL_SCALE: f32 = 1.0;

pub(super) struct Target {
    clock: Clock,
    listener: Listener,
    sine_ids: SineIds,
    frame: Frame,
    kept: Frame,
    is_asleep: bool,
    has_sounded: bool,
    has_kept: bool,
    recent_peak: f32,
    /// `recent_peak` without its cap, for the mixer's ceiling.
    true_peak: f32,
    sounding_seconds: f32,
    is_cut: bool,
    /// Whether `kept` was not updated at the last frame.
    is_stale: bool,
    power: f32,
    recent_power: f32,
    loudest_power: f32,
}

impl Target {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            clock,
            listener: Listener::new(clock, channels, level),
            sine_ids: SineIds::new(clock),
            frame: Frame::for_tracks(clock),
            kept: Frame::for_tracks(clock),
            is_asleep: true,
            has_sounded: false,
            has_kept: false,
            recent_peak: 0.0,
            true_peak: 0.0,
            sounding_seconds: 0.0,
            is_cut: false,
            is_stale: true,
            power: 0.0,
            recent_power: 0.0,
            loudest_power: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.listener.forget_input();
        self.sleep();
        self.kept.clear();
        self.has_sounded = false;
        self.has_kept = false;
        self.is_cut = false;
        self.is_stale = true;
        self.recent_peak = 0.0;
        self.true_peak = 0.0;
        self.sounding_seconds = 0.0;
        self.recent_power = 0.0;
        self.loudest_power = 0.0;
    }

    /// The analysis starts afresh with the next sound.
    pub(super) fn sleep(&mut self) {
        self.frame.clear();
        self.sine_ids.reset();
        self.is_asleep = true;
        self.power = 0.0;
    }

    pub(super) fn sounds(&self) -> bool {
        self.sounding_seconds > 0.0
    }

    /// Whether it has been anything but digital silence, inside the range.
    pub(super) fn has_sounded(&self) -> bool {
        self.has_sounded
    }

    pub(super) fn peak(&self) -> f32 {
        self.true_peak
    }

    /// Its listener holds an old frame while it is asleep.
    pub(super) fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    pub(super) fn listener(&self) -> &Listener {
        &self.listener
    }

    pub(super) fn transient_power(&self) -> f32 {
        if self.is_asleep { 0.0 } else { self.listener.transient_power().iter().sum() }
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The last frame that had sound in it, with a steadier noise.
    pub(super) fn kept(&self) -> &Frame {
        &self.kept
    }

    pub(super) fn has_kept(&self) -> bool {
        self.has_kept
    }

    /// What `timbre` multiplies the input's power by.
    pub(super) fn loudness(&self) -> f32 {
        LOUDEST_GAIN * self.power.min(FULL_SCALE) / self.loudest_power.max(LEAST_LOUDEST_POWER)
    }

    /// The power spectrum, and the width of its bins.
    pub(super) fn spectrum(&self) -> (&[f32], f32) {
        let (power, bin_hz) = self.listener.spectrum();
        (if self.is_asleep { &[] } else { power }, bin_hz)
    }

    pub(super) fn work_ahead(&mut self) {
        if !self.is_asleep {
            self.listener.work_ahead();
        }
    }

    pub(super) fn listen(&mut self, hop: &Hop, resolution: Resolution, settings: AnalysisSettings, split: Split) {
        let peak = self.listener.hear(hop);
        let fall = 1.0 - self.clock.smoothing_step(RECENT_SECONDS);
        let is_limited = settings.range.weights != [0.0; 2];
        self.has_sounded |= peak > 0.0 && !is_limited;
        self.recent_peak = flushed(peak.min(FULL_SCALE).max(self.recent_peak * fall));
        self.true_peak = flushed(peak.max(self.true_peak * fall));
        let sounds = peak > QUIETEST_PEAK.max(ENDED_SHARE * self.recent_peak);
        self.is_cut = !sounds && (self.is_cut || self.sounding_seconds > SUSTAINED_SECONDS);
        self.sounding_seconds = if sounds { self.sounding_seconds + self.clock.hop_seconds() } else { 0.0 };

        if !self.listener.is_silent() {
            if std::mem::take(&mut self.is_asleep) {
                self.listener.restart(resolution);
            }
            self.listener.analyse(settings, split);
            self.listener.describe(&mut self.frame);
            self.sine_ids.assign(&mut self.frame, None);
            // The filter's leakage must not count as a target.
            range::confine_noise(&mut self.frame, &Bands::new(self.clock), self.listener.range(), Warp::NONE);
            self.power = self.frame.power().iter().sum();
            self.has_sounded |= self.power > QUIETEST_POWER;
        } else if !self.is_asleep {
            self.sleep();
        }
        let power = self.power.min(FULL_SCALE);
        self.recent_power = flushed(power.max(self.recent_power * fall * fall));
        self.loudest_power =
            flushed(power.max(self.loudest_power * (1.0 - self.clock.smoothing_step(LOUDEST_SECONDS))));
        self.keep(!self.is_cut && self.power > QUIETEST_POWER.max(ENDED_SHARE.powi(2) * self.recent_power));
    }

    fn keep(&mut self, is_fresh: bool) {
        if !is_fresh {
            self.is_stale = true;
            return self.kept.sines.iter_mut().for_each(|sine| sine.is_new = false);
        }
        let is_stale = std::mem::take(&mut self.is_stale);
        self.kept.sines.clone_from(&self.frame.sines);
        self.kept.sines.iter_mut().for_each(|sine| sine.is_new |= is_stale);
        let step = if is_stale { 1.0 } else { self.clock.smoothing_step(NOISE_SECONDS) };
        self.kept.noise.iter_mut().zip(&self.frame.noise).for_each(|(kept, bin)| *kept = kept.towards(*bin, step));
        self.has_kept = true;
    }
}
