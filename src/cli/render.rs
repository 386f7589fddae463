//! Streams a file through the engine: one engine for each pair of channels.

use std::ops::Range;

use indicatif::{ProgressBar, ProgressStyle};

use super::audio::Reader;
use super::interrupt;
use super::outputs::Outputs;
use super::timeline::{Playhead, Timeline};
use crate::engine::{Engine, Settings};
use crate::files::{Fault, Result};

/// About this many frames are read and written at a time.
const CHUNK_FRAMES: usize = 8192;

pub(super) struct Job {
    pub(super) input: Reader,
    pub(super) sidechain: Option<Reader>,
    pub(super) outputs: Outputs,
    pub(super) timeline: Timeline,
    pub(super) stretch: f64,
    pub(super) tail_seconds: f64,
    pub(super) block_frames: usize,
}

/// The channels that go to one engine, over one block.
fn pair_of<'a>(channels: &'a [Vec<f32>], pair: usize, block: &Range<usize>) -> Vec<&'a [f32]> {
    channels.iter().skip(2 * pair).take(2).map(|channel| &channel[block.clone()]).collect()
}

/// Mixes down to at most `width` channels. For stereo, odd ones go to the left and even ones to the right.
fn fold(channels: &mut Vec<Vec<f32>>, width: usize) {
    let extra = channels.split_off(channels.len().min(width));
    for (index, channel) in extra.iter().enumerate() {
        channels[index % width].iter_mut().zip(channel).for_each(|(sum, sample)| *sum += sample);
    }
}

fn progress_bar(frames: Option<u64>) -> ProgressBar {
    let (bar, template) = match frames {
        Some(frames) => (ProgressBar::new(frames), "{wide_bar} {percent:>3}%  {eta} left"),
        None => (ProgressBar::new_spinner(), "{spinner} {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

impl Job {
    fn engines(&self, settings: &Settings) -> Result<Vec<Engine>> {
        let shape = self.input.shape();
        let engine = |first: usize| {
            let (rate_hz, channels) = (f64::from(shape.rate_hz), (shape.channels - first).min(2));
            if self.stretch == 1.0 {
                Engine::new(rate_hz, channels, settings)
            } else {
                Engine::stretching(rate_hz, channels, settings, self.stretch)
            }
        };
        (0..shape.channels).step_by(2).map(|first| engine(first).map_err(Fault::new)).collect()
    }

    /// Renders to the end, and returns the warnings.
    pub(super) fn run(mut self) -> Result<Vec<Fault>> {
        let rate_hz = f64::from(self.input.shape().rate_hz);
        let mut playhead = Playhead::new(std::mem::take(&mut self.timeline), rate_hz);
        let mut engines = self.engines(playhead.settings())?;
        let latency = engines[0].latency_samples() as u64;
        let tail = (self.tail_seconds * rate_hz).round() as u64;
        let chunk = ((CHUNK_FRAMES as f64 / self.stretch) as usize).next_multiple_of(self.block_frames);
        let progress = progress_bar(self.input.frames().map(|frames| frames + (tail as f64 / self.stretch) as u64));
        let (mut input, mut sidechain) = (Vec::new(), Vec::new());
        let (mut frames_read, mut end) = (0, u64::MAX);

        for chunk_start in (0..).step_by(chunk) {
            interrupt::check()?;
            let got = self.input.read(chunk, &mut input)?;
            frames_read += got as u64;
            if got < chunk {
                end = latency + (frames_read as f64 * self.stretch).round() as u64 + tail;
            }
            if let Some(reader) = &mut self.sidechain {
                reader.read(chunk, &mut sidechain)?;
                if sidechain.len() != input.len() {
                    fold(&mut sidechain, input.len().min(2));
                }
            }
            let mut block = 0..0;
            while block.end < chunk {
                let next_event = playhead.play(chunk_start + block.end as u64, &mut engines) - chunk_start;
                block = block.end..next_event.min((block.end + 1).next_multiple_of(self.block_frames) as u64) as usize;
                for (pair, engine) in engines.iter_mut().enumerate() {
                    let side = pair_of(&sidechain, if sidechain.len() > 2 { pair } else { 0 }, &block);
                    engine.run(&pair_of(&input, pair, &block), &side, &mut |made| self.outputs.take(pair, &made));
                }
            }
            progress.inc(chunk as u64);
            if self.outputs.flush(latency..end)? {
                break;
            }
        }

        // This closes the inputs, which Windows could not replace while they are open.
        let readers = std::iter::once(self.input).chain(self.sidechain);
        let (warnings, paths): (Vec<_>, Vec<_>) = readers.map(|reader| (reader.warning(), reader.into_path())).unzip();
        Ok(warnings.into_iter().flatten().chain(self.outputs.commit(&paths)?).collect())
    }
}
