//! Streams a file through the engine: one engine for each pair of channels.

use std::ops::Range;

use super::audio::Reader;
use super::interrupt;
use super::outputs::Outputs;
use super::progress::Progress;
use super::seams::Seams;
use super::timeline::{Playhead, Timeline};
use crate::engine::{Engine, Settings};
use crate::files::{Fault, Result};

/// About this many frames are read and written at a time.
const CHUNK_FRAMES: usize = 8192;

pub(super) struct RenderJob {
    pub(super) input: Reader,
    pub(super) sidechain: Option<Reader>,
    pub(super) outputs: Outputs,
    pub(super) timeline: Timeline,
    pub(super) stretch: f64,
    pub(super) tail_seconds: f64,
    pub(super) block_frames: usize,
    pub(super) seams: Seams,
    /// Known from the start, and told with the others once the render has succeeded.
    pub(super) warnings: Vec<Fault>,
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

/// How long the output of `frames` of input is.
pub(super) fn output_frames(frames: u64, stretch: f64, tail_seconds: f64, rate_hz: u32) -> u64 {
    (frames as f64 * stretch).round() as u64 + (tail_seconds * f64::from(rate_hz)).round() as u64
}

impl RenderJob {
    fn engines(&self, settings: &Settings) -> Result<Vec<Engine>> {
        let shape = self.input.shape();
        let engine = |first: usize| {
            let rate_hz = f64::from(shape.rate_hz);
            let channels = (shape.channels - first).min(2);
            if self.stretch == 1.0 {
                Engine::new(rate_hz, channels, settings)
            } else {
                Engine::stretching(rate_hz, channels, settings, self.stretch)
            }
        };
        let fault = |cause| Fault::in_file(self.input.path(), cause);
        (0..shape.channels).step_by(2).map(|first| engine(first).map_err(fault)).collect()
    }

    /// Renders to the end under a progress bar of its own, and returns the warnings.
    pub(super) fn run(self) -> Result<Vec<Fault>> {
        let progress = Progress::new(self.input.frames().map(|_| 1));
        let mut share = progress.share(1);
        self.run_telling(|done| share.reach(done))
    }

    /// The same, but tells how much is done, from 0 to 1, as far as that is known.
    pub(super) fn run_telling(mut self, mut tell: impl FnMut(f64)) -> Result<Vec<Fault>> {
        let rate_hz = f64::from(self.input.shape().rate_hz);
        let target = self.timeline.target.take();
        let frozen = self.timeline.frozen.take();
        let mut playhead = Playhead::new(std::mem::take(&mut self.timeline), rate_hz);
        let mut engines = self.engines(playhead.settings())?;
        for engine in &mut engines {
            engine.set_target(target.clone());
            engine.restore_frozen(frozen.as_deref());
        }
        let latency = engines[0].latency_samples() as u64;
        let length = |frames| output_frames(frames, self.stretch, self.tail_seconds, rate_hz as u32);
        let chunk = ((CHUNK_FRAMES as f64 / self.stretch) as usize).next_multiple_of(self.block_frames);
        let expected = self.input.frames().map_or(f64::INFINITY, |frames| length(frames) as f64 / self.stretch);
        let mut input = Vec::new();
        let mut sidechain = Vec::new();
        let mut frames_read = 0;
        let mut end = u64::MAX;

        for chunk_start in (0..).step_by(chunk) {
            interrupt::check()?;
            let got = self.input.read(chunk, &mut input)?;
            frames_read += got as u64;
            self.seams.hear_input(&input.iter().map(|channel| &channel[..got]).collect::<Vec<_>>());
            if got < chunk {
                end = latency + length(frames_read);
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
            tell((chunk_start + chunk as u64) as f64 / expected);
            if self.outputs.flush(latency..end, |output| self.seams.hear_output(output))? {
                break;
            }
        }

        // Ctrl-C also stops a program that feeds the pipe, which looks like the end of the input.
        interrupt::check()?;
        // This closes the inputs, which Windows could not replace while they are open.
        let readers = std::iter::once(self.input).chain(self.sidechain);
        let (warnings, paths): (Vec<_>, Vec<_>) =
            readers.map(|reader| (reader.warning(), reader.path().to_owned())).unzip();
        let warnings = warnings.into_iter().flatten().chain(self.warnings).chain(self.seams.warning());
        Ok(warnings.chain(self.outputs.commit(&paths)?).collect())
    }
}
