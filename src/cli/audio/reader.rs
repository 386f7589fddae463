//! Opens an audio file by its content, whatever its name, and hands out its channels.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use symphonia::core::io::ReadOnlySource;

use super::coded::Coded;
use super::resample::Resampled;
use super::wav_in::{Wav, is_wav};
use super::{Shape, Source};
use crate::files::{Fault, Result};

pub(crate) struct Reader {
    path: PathBuf,
    source: Box<dyn Source>,
    interleaved: Vec<f32>,
    ended: bool,
}

/// Interleaved audio that is already in memory.
struct Made {
    samples: Vec<f32>,
    shape: Shape,
}

impl Source for Made {
    fn shape(&self) -> Shape {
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

/// Symphonia opens a FLAC file only if it has audio.
fn empty_flac(path: &Path) -> Option<Made> {
    let mut file = BufReader::new(File::open(path).ok()?);
    let blocks = flac_codec::metadata::BlockList::read(&mut file).ok()?;
    let info = blocks.streaminfo();
    let shape =
        Shape { rate_hz: info.sample_rate, channels: info.channels.get().into(), speakers: 0 }.checked().ok()?;
    (info.total_samples.is_none() && file.read(&mut [0]).ok()? == 0).then_some(Made { samples: Vec::new(), shape })
}

fn open_source(path: &Path) -> io::Result<Box<dyn Source>> {
    let mut file = File::open(path)?;
    let file_bytes = Some(file.metadata()?).filter(|found| found.is_file()).map(|found| found.len());
    let mut start = Vec::new();
    file.by_ref().take(12).read_to_end(&mut start)?;
    if start.is_empty() {
        return Err(io::Error::other("the file is empty"));
    }
    let wav = is_wav(&start);
    let stream = Cursor::new(start).chain(file);
    let coded = if wav {
        match Wav::open(BufReader::new(stream), file_bytes).map_err(io::Error::other)? {
            Some(wav) => return Ok(Box::new(wav)),
            None if file_bytes.is_none() => return Err(io::Error::other("compressed WAV cannot come from a pipe")),
            None => Coded::open(Box::new(File::open(path)?)),
        }
    } else if file_bytes.is_some() {
        // Where it can seek, the library looks for the length at the file's end, and gives up if that is cut off.
        Coded::open(Box::new(File::open(path)?))
            .or_else(|cause| Coded::open(Box::new(ReadOnlySource::new(stream))).map_err(|_| cause))
    } else {
        Coded::open(Box::new(ReadOnlySource::new(stream)))
    };
    match coded {
        Ok(coded) => Ok(Box::new(coded)),
        Err(cause) => Ok(Box::new(file_bytes.and_then(|_| empty_flac(path)).ok_or_else(|| io::Error::other(cause))?)),
    }
}

impl Reader {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let source = open_source(path).map_err(|error| Fault::io("read", path, &error))?;
        Ok(Self { path: path.to_owned(), source, interleaved: Vec::new(), ended: false })
    }

    pub(crate) fn of_mono_in_stereo(samples: &[f32], rate_hz: u32) -> Self {
        let source = Box::new(Made {
            samples: samples.iter().flat_map(|&sample| [sample; 2]).collect(),
            shape: Shape { rate_hz, channels: 2, speakers: 0 },
        });
        Self { path: PathBuf::new(), source, interleaved: Vec::new(), ended: false }
    }

    /// The same audio at `rate_hz`. Call it before the first read.
    pub(crate) fn at_rate(self, rate_hz: u32) -> Result<Self> {
        if self.shape().rate_hz == rate_hz {
            return Ok(self);
        }
        let source = Resampled::new(self.source, rate_hz).map_err(|error| Fault::io("resample", &self.path, &error))?;
        Ok(Self { source: Box::new(source), ..self })
    }

    pub(crate) fn shape(&self) -> Shape {
        self.source.shape()
    }

    /// The length that the file declares, which a damaged one may not keep to.
    pub(crate) fn frames(&self) -> Option<u64> {
        self.source.frames()
    }

    /// Gives `frames` samples of each channel, padded with silence, and returns how many came from the file.
    pub(crate) fn read(&mut self, frames: usize, channels: &mut Vec<Vec<f32>>) -> Result<usize> {
        let width = self.shape().channels;
        while !self.ended && self.interleaved.len() < frames * width {
            let more = self.source.append(&mut self.interleaved);
            self.ended = !more.map_err(|error| Fault::io("read", &self.path, &error))?;
        }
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

    pub(crate) fn into_path(self) -> PathBuf {
        self.path
    }

    /// What was wrong with the part that has been read.
    pub(crate) fn warning(&self) -> Option<Fault> {
        self.source.damage().map(|damage| Fault::new(format_args!("{} {damage}", self.path.display())))
    }
}
