//! Writes WAV or FLAC beside the target, with dither at 16 bits and a count of what clips.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use flac_codec::encode::{FlacSampleWriter, Options};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Shape, wav_out};
use crate::files::{Fault, Result, Staged};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bits {
    Int16,
    Int24,
    Float32,
}

impl Bits {
    pub(super) fn bytes(self) -> usize {
        self as usize + 2
    }
}

enum Encoder {
    Wav(BufWriter<File>),
    Flac(Box<FlacSampleWriter<File>>),
}

pub(crate) struct Writer {
    // Declared before `staged`, since Windows cannot remove a file that is still open.
    encoder: Encoder,
    staged: Staged,
    path: PathBuf,
    shape: Shape,
    bits: Bits,
    frames: u64,
    dither: Xoshiro256PlusPlus,
    clipped: u64,
    peak: f32,
    samples: Vec<f32>,
}

fn is_flac(path: &Path, shape: Shape, bits: Option<Bits>) -> Result<bool> {
    let refuse = |cause| Err(Fault::in_file(path, cause));
    match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "wav" | "wave" => Ok(false),
        "flac" if bits == Some(Bits::Float32) => refuse("FLAC holds no floats; use --bits 16 or 24, or write a .wav"),
        "flac" if shape.channels > 8 => refuse("FLAC holds at most 8 channels; write a .wav"),
        "flac" => Ok(true),
        _ => refuse("the output's name must end in .wav or .flac"),
    }
}

fn flac_error(error: flac_codec::Error) -> io::Error {
    match error {
        flac_codec::Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

impl Writer {
    /// Without `bits`, WAV is float and FLAC is 24-bit.
    pub(crate) fn create(path: &Path, shape: Shape, bits: Option<Bits>, overwrite: bool) -> Result<Self> {
        let flac = is_flac(path, shape, bits)?;
        let bits = bits.unwrap_or(if flac { Bits::Int24 } else { Bits::Float32 });
        let (staged, file) = Staged::create(path, overwrite)?;
        let encoder = if flac {
            let (options, sample_bits) = (Options::default().no_seektable(), 8 * bits.bytes() as u32);
            FlacSampleWriter::new(file, options, shape.rate_hz, sample_bits, shape.channels as u8, None)
                .map(|flac| Encoder::Flac(Box::new(flac)))
                .map_err(flac_error)
        } else {
            let mut file = BufWriter::with_capacity(1 << 16, file);
            file.write_all(&wav_out::header(shape, bits, 0)).map(|()| Encoder::Wav(file))
        };
        Ok(Self {
            encoder: encoder.map_err(|error| Fault::io("write", path, &error))?,
            staged,
            path: path.to_owned(),
            shape,
            bits,
            frames: 0,
            dither: Xoshiro256PlusPlus::seed_from_u64(0),
            clipped: 0,
            peak: 0.0,
            samples: Vec::new(),
        })
    }

    pub(crate) fn target(&self) -> &Path {
        self.staged.target()
    }

    /// Takes one slice of the same length for each channel.
    pub(crate) fn write(&mut self, channels: &[&[f32]]) -> Result<()> {
        let frames = channels[0].len();
        self.samples.resize(frames * channels.len(), 0.0);
        for (index, channel) in channels.iter().enumerate() {
            for (frame, sample) in self.samples.chunks_exact_mut(channels.len()).zip(*channel) {
                frame[index] = *sample;
            }
        }
        self.frames += frames as u64;
        let (bytes, integers) = (self.bits.bytes(), self.quantise());
        match &mut self.encoder {
            Encoder::Flac(flac) => flac.write(&integers).map_err(flac_error),
            Encoder::Wav(file) if self.bits == Bits::Float32 => file
                .write_all(self.samples.iter().map(|sample| sample.to_le_bytes()).collect::<Vec<_>>().as_flattened()),
            Encoder::Wav(file) => integers.iter().try_for_each(|sample| file.write_all(&sample.to_le_bytes()[..bytes])),
        }
        .map_err(|error| Fault::io("write", &self.path, &error))
    }

    /// The pending samples as integers, or none if the file holds floats.
    fn quantise(&mut self) -> Vec<i32> {
        if self.bits == Bits::Float32 {
            return Vec::new();
        }
        let full_scale = f64::from(1 << (8 * self.bits.bytes() - 1));
        let integers = self.samples.iter().map(|&sample| {
            self.peak = self.peak.max(sample.abs());
            self.clipped += u64::from(sample.abs() > 1.0);
            // Triangular dither makes the rounding error a steady hiss. Digital silence stays silent.
            let dithered = self.bits == Bits::Int16 && sample != 0.0;
            let dither = if dithered { self.dither.random::<f64>() - self.dither.random::<f64>() } else { 0.0 };
            (f64::from(sample) * full_scale + dither).round().clamp(-full_scale, full_scale - 1.0) as i32
        });
        integers.collect()
    }

    pub(crate) fn warning(&self) -> Option<Fault> {
        let (path, clipped, over_db) = (self.path.display(), self.clipped, 20.0 * self.peak.log10());
        (clipped > 0).then(|| {
            Fault::new(format_args!(
                "{path}: {clipped} samples clipped, by up to {over_db:.1} dB; lower `output`, or write a 32-bit WAV"
            ))
        })
    }

    /// Completes the file, which then only needs its name.
    pub(crate) fn finish(self) -> Result<Staged> {
        let data_bytes = self.frames * (self.shape.channels * self.bits.bytes()) as u64;
        match self.encoder {
            // The encoder refuses to finish without samples, but the header that it began with is a whole file.
            Encoder::Flac(flac) => match flac.finalize() {
                Err(flac_codec::Error::NoSamples) => Ok(()),
                finished => finished.map_err(flac_error),
            },
            Encoder::Wav(mut file) => file
                .write_all(&[0][..(data_bytes % 2) as usize])
                .and_then(|()| file.rewind())
                .and_then(|()| file.write_all(&wav_out::header(self.shape, self.bits, self.frames)))
                .and_then(|()| file.flush()),
        }
        .map_err(|error| Fault::io("write", &self.path, &error))?;
        Ok(self.staged)
    }
}
