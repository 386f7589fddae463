//! A stored sound, which `target=sound` plays in a loop.

mod seam;

use super::vocoder::{Source, hits};
use crate::math::{LOUDEST_SAMPLE, MAX_CHANNELS, silence_faults};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

pub(crate) const RATES_HZ: RangeInclusive<f64> = 1_000.0..=768_000.0;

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

/// Up to 30 seconds of audio for `transition`, `morph` and `timbre` to move towards.
/// See [`Engine::set_target`](crate::Engine::set_target).
///
/// It is kept in 16 bits under its own peak.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    rate_hz: f64,
    /// What one step of a sample is worth.
    step: f32,
    channels: Arc<[Vec<i16>]>,
    /// The frames at which a hit starts, in order.
    hits: Arc<[usize]>,
    /// The frames that loop.
    looped: Range<usize>,
    /// For each channel, what is played in place of the loop's last frames, so that they lead into its first.
    seam: Vec<Vec<f32>>,
    /// Whether it is the built-in chords, which `morph` plays in place of keys until one is played.
    pub(crate) stands_in_for_keys: bool,
}

impl Sound {
    /// What lies beyond this is cut.
    pub const MAX_SECONDS: f64 = 30.0;

    /// Samples that are not finite or lie beyond +80 dBFS are taken as silence, as on the engine's inputs. So are lone
    /// spikes beyond +12 dBFS, which would leave the rest few of its bits. A sound with one silent side is taken as mono.
    pub fn new(rate_hz: f64, channels: &[impl AsRef<[f32]>]) -> Result<Self, SoundError> {
        let frames = (Self::MAX_SECONDS * rate_hz) as usize;
        let mut channels: Vec<Vec<f32>> =
            channels.iter().map(|samples| samples.as_ref().iter().take(frames).copied().collect()).collect();
        silence_faults(&mut channels);
        let peak = channels.iter().flatten().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        let step = peak / f32::from(i16::MAX);
        let rounded = |samples: Vec<f32>| samples.iter().map(|sample| (sample / step).round() as i16).collect();
        Self::from_steps(rate_hz, step, channels.into_iter().map(rounded).collect())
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
        // Release 2 stored samples with no limit on their level.
        let is_too_loud = |sample: i16| (step * f32::from(sample)).abs() > LOUDEST_SAMPLE;
        channels.iter_mut().flatten().filter(|sample| is_too_loud(**sample)).for_each(|sample| *sample = 0);
        channels.dedup();
        // Some hosts feed a mono sidechain to one pin alone. A capture of it would morph on that side only.
        channels.retain(|samples| samples.iter().any(|&sample| sample != 0));
        if !step.is_normal() || channels.is_empty() {
            return Err(SoundError::Silent);
        }
        let hits = hits::find(&channels, rate_hz).into();
        let channels = channels.into();
        let whole = Self { rate_hz, step, channels, hits, looped: 0..0, seam: Vec::new(), stands_in_for_keys: false };
        Ok(whole.trimmed(0..frames))
    }

    /// The same samples, of which only these frames loop. At least one does.
    pub(crate) fn trimmed(&self, frames: Range<usize>) -> Self {
        let end = frames.end.clamp(1, self.frames());
        let looped = frames.start.min(end - 1)..end;
        Self { seam: seam::mend(&self.channels, looped.clone(), self.rate_hz), looped, ..self.clone() }
    }

    /// The loop as it is played, made to start this many frames later. Its old seam stays mended.
    pub(crate) fn delayed(&self, frames: usize) -> Result<Self, SoundError> {
        let mut channels = vec![vec![0.0; self.looped.len()]; self.channels.len()];
        channels.iter_mut().enumerate().for_each(|(channel, samples)| self.read(channel, -(frames as i64), samples));
        Self::new(self.rate_hz, &channels)
    }

    /// The number of frames, inside the loop or not.
    pub(crate) fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub(crate) fn looped(&self) -> Range<usize> {
        self.looped.clone()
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
        self.looped.len() as f64 / self.rate_hz
    }
}

/// The endless loop, with frames that count from its start.
impl Source for Sound {
    fn channels(&self) -> usize {
        self.channels.len()
    }

    fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// Both ends of the loop count as hits.
    fn hits_around(&self, frame: f64) -> [f64; 2] {
        let Range { start, end } = self.looped;
        let round_start = (frame / self.looped.len() as f64).floor() * self.looped.len() as f64 - start as f64;
        let next = self.hits.partition_point(|&hit| hit as f64 <= frame - round_start);
        let before = next.checked_sub(1).map_or(start, |last| self.hits[last].max(start));
        let after = self.hits.get(next).map_or(end, |&hit| hit.min(end));
        [before, after].map(|hit| hit as f64 + round_start)
    }

    /// A mono sound stands for both.
    fn read(&self, channel: usize, first: i64, mut output: &mut [f32]) {
        let channel = channel.min(self.channels.len() - 1);
        let seam = &self.seam[channel];
        let body = &self.channels[channel][self.looped.start..self.looped.end - seam.len()];
        let mut at = first.rem_euclid(self.looped.len() as i64) as usize;
        while !output.is_empty() {
            let left = if at < body.len() { body.len() } else { self.looped.len() } - at;
            let (piece, rest) = output.split_at_mut(left.min(output.len()));
            match at.checked_sub(body.len()) {
                None => piece.iter_mut().zip(&body[at..]).for_each(|(to, &from)| *to = self.step * f32::from(from)),
                Some(at) => piece.iter_mut().zip(&seam[at..]).for_each(|(to, from)| *to = self.step * from),
            }
            at = (at + piece.len()) % self.looped.len();
            output = rest;
        }
    }
}
