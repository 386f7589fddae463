//! Brings audio to another sample rate and number of channels, in time with the original.

use std::io;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::AudioShape;
use super::channels::stereo_gains;
use crate::math::sane;

const CHUNK_FRAMES: usize = 1024;

pub(super) struct Conformer {
    pub(super) from: AudioShape,
    to: AudioShape,
    resampler: Option<Async<f32>>,
    /// With the new channels, at the old rate.
    waiting: Vec<f32>,
    frames_in: u64,
    frames_out: u64,
    delay_left: usize,
}

impl Conformer {
    pub(super) fn new(from: AudioShape, to: AudioShape) -> io::Result<Self> {
        let ratio = f64::from(to.rate_hz) / f64::from(from.rate_hz);
        let resampler = (from.rate_hz != to.rate_hz).then(|| {
            // The filter is counted in input samples, so it must grow to stay as steep when the rate falls.
            let taps = (128.0 / ratio.min(1.0)) as usize;
            let filter = SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris2);
            Async::new_sinc(ratio, 1.0, &filter, CHUNK_FRAMES, to.channels, FixedAsync::Output)
        });
        let resampler = resampler.transpose().map_err(io::Error::other)?;
        let delay_left = resampler.as_ref().map_or(0, Resampler::output_delay);
        Ok(Self { from, to, resampler, waiting: Vec::new(), frames_in: 0, frames_out: 0, delay_left })
    }

    /// Takes interleaved frames, and appends what is ready. A faulty sample is dropped before it can be smeared.
    pub(super) fn push(&mut self, piece: &[f32], samples: &mut Vec<f32>) -> io::Result<()> {
        self.frames_in += (piece.len() / self.from.channels) as u64;
        if self.from.channels == self.to.channels {
            self.waiting.extend(piece.iter().copied().map(sane));
        } else {
            self.mix(piece);
        }
        while let Some(resampler) = &self.resampler {
            if self.waiting.len() < resampler.input_frames_next() * self.to.channels {
                return Ok(());
            }
            self.resample(samples)?;
        }
        samples.append(&mut self.waiting);
        Ok(())
    }

    /// Appends what the resampler still holds.
    pub(super) fn finish(mut self, samples: &mut Vec<f32>) -> io::Result<()> {
        while self.resampler.is_some() && self.frames_owed() > 0 {
            self.resample(samples)?;
        }
        Ok(())
    }

    /// Between two layouts, the sound goes by way of stereo.
    fn mix(&mut self, piece: &[f32]) {
        let gains = stereo_gains(self.from);
        for frame in piece.chunks_exact(self.from.channels) {
            let side =
                |side: usize| frame.iter().zip(&gains).map(|(&sample, gain)| sane(sample) * gain[side]).sum::<f32>();
            let sides = if self.to.channels == 1 { [0.5 * (side(0) + side(1)); 2] } else { [side(0), side(1)] };
            self.waiting.extend(sides.into_iter().chain(std::iter::repeat(0.0)).take(self.to.channels));
        }
    }

    fn frames_owed(&self) -> u64 {
        let due = self.frames_in as f64 * f64::from(self.to.rate_hz) / f64::from(self.from.rate_hz);
        due.round() as u64 - self.frames_out
    }

    /// Makes one chunk, from silence where the input has run out.
    fn resample(&mut self, samples: &mut Vec<f32>) -> io::Result<()> {
        let channels = self.to.channels;
        let owed = self.frames_owed();
        let Some(resampler) = &mut self.resampler else { return Ok(()) };
        let needed = resampler.input_frames_next();
        let mut made = vec![0.0; CHUNK_FRAMES * channels];
        self.waiting.resize(self.waiting.len().max(needed * channels), 0.0);
        let input = InterleavedSlice::new(&self.waiting[..], channels, needed).map_err(io::Error::other)?;
        let mut output = InterleavedSlice::new_mut(&mut made[..], channels, CHUNK_FRAMES).map_err(io::Error::other)?;
        let (_, frames) = resampler.process_into_buffer(&input, &mut output, None).map_err(io::Error::other)?;
        self.waiting.drain(..needed * channels);

        let skipped = self.delay_left.min(frames);
        let kept = (frames - skipped).min(owed as usize);
        samples.extend_from_slice(&made[skipped * channels..][..kept * channels]);
        self.delay_left -= skipped;
        self.frames_out += kept as u64;
        Ok(())
    }
}
