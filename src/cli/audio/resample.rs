//! Gives a source at another sample rate, in time with the original.

use std::io;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::{Shape, Source};

const CHUNK_FRAMES: usize = 1024;

pub(super) struct Resampled {
    source: Box<dyn Source>,
    resampler: Async<f32>,
    rate_hz: u32,
    input: Vec<f32>,
    output: Vec<f32>,
    frames_in: u64,
    frames_out: u64,
    delay_left: usize,
}

impl Resampled {
    pub(super) fn new(source: Box<dyn Source>, rate_hz: u32) -> io::Result<Self> {
        let Shape { rate_hz: from_hz, channels, .. } = source.shape();
        let ratio = f64::from(rate_hz) / f64::from(from_hz);
        // The filter is counted in input samples, so it must grow to stay as steep when the rate falls.
        let taps = (128.0 / ratio.min(1.0)) as usize;
        let filter = SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris2);
        let resampler = Async::new_sinc(ratio, 1.0, &filter, CHUNK_FRAMES, channels, FixedAsync::Output)
            .map_err(io::Error::other)?;
        let (delay_left, output) = (resampler.output_delay(), vec![0.0; CHUNK_FRAMES * channels]);
        Ok(Self { source, resampler, rate_hz, input: Vec::new(), output, frames_in: 0, frames_out: 0, delay_left })
    }

    fn scaled(&self, frames: u64) -> u64 {
        (frames as f64 * f64::from(self.rate_hz) / f64::from(self.source.shape().rate_hz)).round() as u64
    }
}

impl Source for Resampled {
    fn shape(&self) -> Shape {
        Shape { rate_hz: self.rate_hz, ..self.source.shape() }
    }

    fn frames(&self) -> Option<u64> {
        self.source.frames().map(|frames| self.scaled(frames))
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        let (channels, needed) = (self.shape().channels, self.resampler.input_frames_next());
        let held = self.input.len();
        while self.input.len() < needed * channels && self.source.append(&mut self.input)? {}
        self.frames_in += ((self.input.len() - held) / channels) as u64;
        self.input.resize(self.input.len().max(needed * channels), 0.0);

        let input = InterleavedSlice::new(&self.input[..], channels, needed).map_err(io::Error::other)?;
        let mut output =
            InterleavedSlice::new_mut(&mut self.output[..], channels, CHUNK_FRAMES).map_err(io::Error::other)?;
        let (_, made) = self.resampler.process_into_buffer(&input, &mut output, None).map_err(io::Error::other)?;
        self.input.drain(..needed * channels);

        let skipped = self.delay_left.min(made);
        let owed = self.scaled(self.frames_in) - self.frames_out;
        let kept = (made - skipped).min(owed as usize);
        samples.extend_from_slice(&self.output[skipped * channels..][..kept * channels]);
        self.delay_left -= skipped;
        self.frames_out += kept as u64;
        Ok(owed > 0)
    }

    fn damage(&self) -> Option<&'static str> {
        self.source.damage()
    }
}
