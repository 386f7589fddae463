//! A stored sound, which `target=sound` plays in a loop.

use crate::math::MAX_CHANNELS;
use std::ops::RangeInclusive;

pub(super) const RATES_HZ: RangeInclusive<f64> = 1_000.0..=768_000.0;

/// Why a [`Sound`] could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SoundError {
    /// The sample rate is not supported.
    #[error("a sample rate of {0} Hz is outside {lowest} to {highest} Hz", lowest = RATES_HZ.start(), highest = RATES_HZ.end())]
    SampleRate(f64),
    /// A sound is mono or stereo.
    #[error("a target sound has 1 or 2 channels, not {0}")]
    Channels(usize),
    /// There is nothing to morph to.
    #[error("the sound is silent")]
    Silent,
}

/// Up to 30 seconds of audio for `morph` and `timbre` to move towards. See [`Engine::set_target`](crate::Engine::set_target).
///
/// It is analysed and never heard, so it is kept in 16 bits under its own peak.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    rate_hz: f64,
    /// What one step of a sample is worth.
    step: f32,
    channels: Vec<Vec<i16>>,
}

impl Sound {
    /// What lies beyond this is cut.
    pub const MAX_SECONDS: f64 = 30.0;

    /// Samples that are not finite are taken as silence. A sound with one silent side is taken as mono.
    pub fn new(rate_hz: f64, channels: &[impl AsRef<[f32]>]) -> Result<Self, SoundError> {
        let frames = (Self::MAX_SECONDS * rate_hz) as usize;
        let sane = |channel: usize| {
            channels[channel].as_ref().iter().take(frames).map(|&sample| if sample.is_finite() { sample } else { 0.0 })
        };
        let peak = (0..channels.len()).flat_map(sane).fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        let step = peak / f32::from(i16::MAX);
        let rounded = |channel| sane(channel).map(|sample| (sample / step).round() as i16).collect();
        Self::from_steps(rate_hz, step, (0..channels.len()).map(rounded).collect())
    }

    /// The inverse of [`Self::steps`].
    pub(crate) fn from_steps(rate_hz: f64, step: f32, mut channels: Vec<Vec<i16>>) -> Result<Self, SoundError> {
        if !RATES_HZ.contains(&rate_hz) {
            return Err(SoundError::SampleRate(rate_hz));
        }
        if !(1..=MAX_CHANNELS).contains(&channels.len()) {
            return Err(SoundError::Channels(channels.len()));
        }
        let frames = channels.iter().map(Vec::len).max().unwrap_or(0).min((Self::MAX_SECONDS * rate_hz) as usize);
        channels.iter_mut().for_each(|samples| samples.resize(frames, 0));
        channels.dedup();
        // Some hosts feed a mono sidechain to one pin alone. A capture of it would morph on that side only.
        channels.retain(|samples| samples.iter().any(|&sample| sample != 0));
        if !step.is_normal() || channels.is_empty() {
            return Err(SoundError::Silent);
        }
        Ok(Self { rate_hz, step, channels })
    }

    /// What one step is worth, and each channel's samples in steps.
    pub(crate) fn steps(&self) -> (f32, &[Vec<i16>]) {
        (self.step, &self.channels)
    }

    /// The sample rate that it was made with. An engine plays it at the same speed at any rate.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// The length of one loop.
    pub fn seconds(&self) -> f64 {
        self.channels[0].len() as f64 / self.rate_hz
    }
}
