//! Hands out the channels of an audio file, in one shape from its start to its end.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::conform::Conformer;
use super::formats::{self, without_panic};
use super::input::Input;
use super::{AudioShape, AudioStream, LOST_START, Tags};
use crate::files::{Fault, Result, standard};

const CHANGES: &str = "changes its sample rate or channels part-way; what follows was converted to those of its start";

pub(crate) struct Reader {
    path: PathBuf,
    source: Box<dyn AudioStream>,
    tags: Tags,
    /// What the file begins with, and what is handed out.
    first: AudioShape,
    shape: AudioShape,
    has_changed: bool,
    has_lost_start: bool,
    /// Decoded, and in the source's shape.
    piece: Vec<f32>,
    conformer: Option<Conformer>,
    interleaved: Vec<f32>,
    source_ended: bool,
}

/// Interleaved audio that is already in memory.
struct InMemory {
    samples: Vec<f32>,
    shape: AudioShape,
}

impl AudioStream for InMemory {
    fn shape(&self) -> AudioShape {
        self.shape
    }

    fn frames(&self) -> Option<u64> {
        Some((self.samples.len() / self.shape.channels) as u64)
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> io::Result<bool> {
        samples.append(&mut self.samples);
        Ok(false)
    }

    fn damage(&self) -> Option<&'static str> {
        None
    }
}

impl Reader {
    /// Goes by the file's content, whatever its name.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::of_file(File::open(path), path)
    }

    pub(crate) fn of_standard_input() -> Result<Self> {
        Self::of_file(standard::input(), standard::INPUT_NAME.as_ref())
    }

    fn of_file(file: io::Result<File>, path: &Path) -> Result<Self> {
        let open = || {
            let ((source, tags), has_lost_start) = formats::open(Input::new(file?)?)?;
            let mut reader = Self { path: path.to_owned(), tags, has_lost_start, ..Self::of_source(source) };
            // A header may not be true to the audio, so the shape is taken from the first piece.
            reader.decode_piece()?;
            if reader.piece.is_empty() && reader.source.damage().is_some() && !reader.source.ends_as_declared() {
                return Err(io::Error::other("none of its audio can be decoded"));
            }
            let shape = reader.source.shape().checked()?;
            Ok(Self { first: shape, shape, ..reader })
        };
        without_panic(open).map_err(|error| formats::fault(path, &error))
    }

    pub(crate) fn of_mono_in_stereo(samples: &[f32], rate_hz: u32) -> Self {
        let samples = samples.iter().flat_map(|&sample| [sample; 2]).collect();
        Self::of_source(Box::new(InMemory { samples, shape: AudioShape { rate_hz, channels: 2, speakers: 0 } }))
    }

    fn of_source(source: Box<dyn AudioStream>) -> Self {
        Self {
            path: PathBuf::new(),
            tags: Tags::default(),
            first: source.shape(),
            shape: source.shape(),
            source,
            has_changed: false,
            has_lost_start: false,
            piece: Vec::new(),
            conformer: None,
            interleaved: Vec::new(),
            source_ended: false,
        }
    }

    /// The same audio at `rate_hz`. Call it before the first read.
    pub(crate) fn at_rate(self, rate_hz: u32) -> Self {
        Self { shape: AudioShape { rate_hz, ..self.shape }, ..self }
    }

    pub(crate) fn shape(&self) -> AudioShape {
        self.shape
    }

    pub(crate) fn tags(&self) -> &Tags {
        &self.tags
    }

    /// The length that the file declares, which a damaged or joined one may not keep to.
    pub(crate) fn frames(&self) -> Option<u64> {
        let ratio = f64::from(self.shape.rate_hz) / f64::from(self.first.rate_hz);
        self.source.frames().map(|frames| (frames as f64 * ratio).round() as u64)
    }

    /// The declared length, if the audio cannot be longer.
    pub(crate) fn frames_at_most(&self) -> Option<u64> {
        self.frames().filter(|_| self.source.ends_as_declared())
    }

    fn decode_piece(&mut self) -> io::Result<()> {
        while self.piece.is_empty() && !self.source_ended {
            self.source_ended = !self.source.append(&mut self.piece)?;
        }
        Ok(())
    }

    /// Adds to the interleaved samples, or returns false at the end.
    fn advance(&mut self) -> io::Result<bool> {
        self.decode_piece()?;
        let from = self.source.shape();
        if let Some(done) = self.conformer.take_if(|conformer| conformer.from != from || self.piece.is_empty()) {
            done.finish(&mut self.interleaved)?;
        }
        if self.piece.is_empty() {
            return Ok(false);
        }
        self.has_changed |= (from.rate_hz, from.channels) != (self.first.rate_hz, self.first.channels);
        let conformer = match &mut self.conformer {
            Some(conformer) => conformer,
            none => none.insert(Conformer::new(from.checked()?, self.shape)?),
        };
        conformer.push(&self.piece, &mut self.interleaved)?;
        self.piece.clear();
        Ok(true)
    }

    /// Gives `frames` samples of each channel, padded with silence, and returns how many came from the file.
    pub(crate) fn read(&mut self, frames: usize, channels: &mut Vec<Vec<f32>>) -> Result<usize> {
        let width = self.shape.channels;
        while self.interleaved.len() < frames * width
            && without_panic(|| self.advance()).map_err(|error| formats::fault(&self.path, &error))?
        {}
        let got = frames.min(self.interleaved.len() / width);
        channels.resize_with(width, Vec::new);
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.clear();
            channel.extend(self.interleaved[..got * width].chunks_exact(width).map(|frame| frame[index]));
            channel.resize(frames, 0.0);
        }
        self.interleaved.drain(..got * width);
        Ok(got)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// What was wrong with the part that has been read.
    pub(crate) fn warning(&self) -> Option<Fault> {
        let faults =
            [self.has_lost_start.then_some(LOST_START), self.source.damage(), self.has_changed.then_some(CHANGES)];
        let mut faults: Vec<_> = faults.into_iter().flatten().collect();
        faults.dedup();
        (!faults.is_empty()).then(|| Fault::new(format_args!("{} {}", self.path.display(), faults.join(". It "))))
    }
}
