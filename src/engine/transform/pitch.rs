//! `pitch` and `shift`. A sine that nears 0 Hz or Nyquist fades out, and does not fold back.

use crate::engine::frame::Frame;
use crate::math::{Bands, Clock, NoiseBin, Warp};

/// A sine that is moved towards Nyquist fades out from this share of it, and one moved towards 0 Hz from here.
const FADE_FROM_NYQUIST: f32 = 0.9;
const FADE_FROM_HZ: f32 = 20.0;
/// Half a semitone. By here the true remainder has given way to synthetic noise.
const SYNTHETIC_FROM_OCTAVES: f32 = 1.0 / 24.0;

pub(in crate::engine) struct Pitch {
    nyquist_hz: f32,
    bands: Bands,
    slid_noise: Vec<NoiseBin>,
}

impl Pitch {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        let bands = Bands::new(clock);
        Self { nyquist_hz: clock.nyquist_hz(), slid_noise: bands.silence(), bands }
    }

    /// The noise and the transients move by `noise_share` of the interval. `shift` leaves them alone.
    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, warp: Warp, noise_share: f32) {
        if warp == Warp::NONE {
            return;
        }
        for sine in &mut frame.sines {
            let hz = warp.hz(sine.hz).clamp(0.0, self.nyquist_hz);
            let headroom_hz = self.nyquist_hz - sine.hz.max(FADE_FROM_NYQUIST * self.nyquist_hz);
            sine.gain *= ((self.nyquist_hz - hz) / headroom_hz.max(1e-3)).min(hz / sine.hz.min(FADE_FROM_HZ)).min(1.0);
            sine.hz = hz;
        }
        let ratio = warp.ratio.powf(noise_share);
        if ratio != 1.0 {
            frame.slide_noise(&self.bands, ratio, &mut self.slid_noise);
            frame.transient_speed = ratio;
            // Only synthetic noise can be transposed.
            frame.remainder_share *= 1.0 - (ratio.log2().abs() / SYNTHETIC_FROM_OCTAVES).min(1.0);
        }
    }
}
