//! Writes WAV, AIFF or FLAC beside the target, or WAV to the standard output.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::chunks::Chunk;
use super::quantise::Quantiser;
use super::{AudioShape, Bits, Tags, aiff_out, wav_out};
use crate::files::{Fault, Result, Staged, standard};

/// SoX tells a pipe's format from its first read, and fails if that gives it only a short header.
const LEAST_WRITE_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Wav,
    Aiff,
    Flac,
}

impl Container {
    pub(crate) fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_lowercase().as_str() {
            "wav" | "wave" => Some(Self::Wav),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }

    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::of_extension(&path.extension()?.to_string_lossy())
    }
}

enum Encoder {
    Wav(File, OuterChunks),
    Aiff(File, OuterChunks),
    Flac(Box<FlacSampleWriter<File>>),
}

/// The chunks that go before the audio, and after it.
struct OuterChunks {
    before: Vec<u8>,
    after: Vec<u8>,
}

impl OuterChunks {
    /// Some programs, such as SoX, lose their place after a chunk of odd length, so those go behind the audio.
    fn new(chunks: &[Chunk], length: fn(u32) -> [u8; 4]) -> Self {
        let [before, after] = [0, 1].map(|parity| {
            chunks.iter().filter(|chunk| chunk.body.len() % 2 == parity).flat_map(|chunk| chunk.bytes(length)).collect()
        });
        Self { before, after }
    }
}

pub(crate) struct Writer {
    // Declared before `staged`, since Windows cannot remove a file that is still open.
    encoder: Encoder,
    /// The standard output has none.
    staged: Option<Staged>,
    path: PathBuf,
    shape: AudioShape,
    bits: Bits,
    frames: u64,
    /// What the header said at first.
    frames_stated: Option<u64>,
    quantiser: Quantiser,
    /// The bytes of a WAV or AIFF file that are not written yet.
    waiting: Vec<u8>,
}

fn flac_error(error: flac_codec::Error) -> io::Error {
    match error {
        flac_codec::Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

/// Goes back to the start of the standard output, if that is a file which holds nothing but what was written to it.
fn rewinds(file: &mut File, bytes_written: u64) -> io::Result<bool> {
    if standard::length_on_disk(file) != Some(bytes_written) {
        return Ok(false);
    }
    // A file that was opened for appending takes every write at its end, and only a write can show that.
    file.rewind()?;
    file.write_all(b"R")?;
    let is_appending = file.stream_position()? != 1;
    if is_appending { file.set_len(bytes_written).map(|()| false) } else { file.rewind().map(|()| true) }
}

impl Writer {
    /// The name's extension gives the format. Without `bits`, WAV is float and the others are 24-bit.
    pub(crate) fn create(
        path: &Path,
        shape: AudioShape,
        bits: Option<Bits>,
        tags: &Tags,
        overwrite: bool,
    ) -> Result<Self> {
        let refuse = |cause| Err(Fault::in_file(path, cause));
        let container = match Container::of_path(path) {
            None => return refuse("the output's name must end in .wav, .aiff or .flac, or in / for a folder"),
            Some(Container::Flac) if bits == Some(Bits::Float32) => {
                return refuse("FLAC holds no floats; use --bits 16 or 24, or write a .wav");
            }
            Some(Container::Flac) if shape.channels > 8 => {
                return refuse("FLAC holds at most 8 channels; write a .wav");
            }
            Some(container) => container,
        };
        let bits = bits.unwrap_or(if container == Container::Wav { Bits::Float32 } else { Bits::Int24 });
        let (staged, file) = Staged::create(path, overwrite)?;
        let encoder = match container {
            Container::Wav => Encoder::Wav(file, OuterChunks::new(&tags.wav_chunks(shape.rate_hz), u32::to_le_bytes)),
            Container::Aiff => {
                Encoder::Aiff(file, OuterChunks::new(&tags.aiff_chunks(shape.rate_hz), u32::to_be_bytes))
            }
            Container::Flac => {
                let options = tags.add_to_flac(Options::default().no_seektable(), shape);
                let depth = 8 * bits.bytes();
                let flac =
                    FlacSampleWriter::new(file, options, shape.rate_hz, depth as u32, shape.channels as u8, None);
                Encoder::Flac(Box::new(flac.map_err(|error| Fault::io("write", path, &flac_error(error)))?))
            }
        };
        Self::begin(encoder, Some(staged), path, shape, bits, Some(0))
    }

    /// `frames` is for the header, which a pipe cannot take back. No more may be written.
    pub(crate) fn to_standard_output(
        shape: AudioShape,
        bits: Option<Bits>,
        tags: &Tags,
        frames: Option<u64>,
    ) -> Result<Self> {
        let path = Path::new(standard::OUTPUT_NAME);
        let file = standard::output().map_err(|error| Fault::io("write", path, &error))?;
        // Nothing can follow audio that runs to the stream's end, so each chunk takes its pad byte in and goes first.
        let mut chunks = tags.wav_chunks(shape.rate_hz);
        chunks.iter_mut().for_each(|chunk| chunk.body.resize(chunk.body.len().next_multiple_of(2), 0));
        let encoder = Encoder::Wav(file, OuterChunks::new(&chunks, u32::to_le_bytes));
        Self::begin(encoder, None, path, shape, bits.unwrap_or(Bits::Float32), frames)
    }

    fn begin(
        encoder: Encoder,
        staged: Option<Staged>,
        path: &Path,
        shape: AudioShape,
        bits: Bits,
        frames_stated: Option<u64>,
    ) -> Result<Self> {
        let waiting = match &encoder {
            Encoder::Wav(_, tags) => wav_out::header(shape, bits, frames_stated, &tags.before, 0),
            Encoder::Aiff(_, tags) => {
                aiff_out::header(shape, bits, 0, &tags.before, 0).map_err(|error| Fault::io("write", path, &error))?
            }
            Encoder::Flac(_) => Vec::new(),
        };
        let path = path.to_owned();
        let quantiser = Quantiser::new(bits);
        Ok(Self { encoder, staged, path, shape, bits, frames: 0, frames_stated, quantiser, waiting })
    }

    /// The full path that the file will have.
    pub(crate) fn target(&self) -> Option<&Path> {
        self.staged.as_ref().map(Staged::target)
    }

    fn data_bytes(&self) -> u64 {
        self.frames * (self.shape.channels * self.bits.bytes()) as u64
    }

    /// Takes one slice of the same length for each channel.
    pub(crate) fn write(&mut self, channels: &[&[f32]]) -> Result<()> {
        let mut words = vec![0; channels.len() * channels[0].len()];
        for (frame, words) in words.chunks_exact_mut(channels.len()).enumerate() {
            words.iter_mut().zip(channels).for_each(|(word, channel)| *word = self.quantiser.word(channel[frame]));
        }
        self.frames += channels[0].len() as u64;
        let width = self.bits.bytes();
        let is_long = self.data_bytes() > u32::MAX.into();
        let mut send = |file: &mut File, is_big_endian: bool| {
            let spare_bytes = 4 - width;
            for word in &words {
                // A copy of a fixed length compiles to one store, where a variable length would call `memcpy`.
                self.waiting.extend(if is_big_endian {
                    (word << (8 * spare_bytes)).to_be_bytes()
                } else {
                    word.to_le_bytes()
                });
                self.waiting.truncate(self.waiting.len() - spare_bytes);
            }
            if self.waiting.len() >= LEAST_WRITE_BYTES {
                file.write_all(&self.waiting)?;
                self.waiting.clear();
            }
            Ok(())
        };
        match &mut self.encoder {
            Encoder::Wav(file, _) => send(file, false),
            Encoder::Aiff(..) if is_long => Err(aiff_out::too_long()),
            Encoder::Aiff(file, _) => send(file, true),
            Encoder::Flac(flac) => flac.write(&words).map_err(flac_error),
        }
        .map_err(|error| Fault::io("write", &self.path, &error))
    }

    pub(crate) fn warning(&self) -> Option<Fault> {
        self.quantiser.warning().map(|warning| Fault::in_file(&self.path, warning))
    }

    /// Completes the file, which then only needs its name.
    pub(crate) fn finish(self) -> Result<Option<Staged>> {
        let data_bytes = self.data_bytes();
        let Self { encoder, staged, path, shape, bits, frames, frames_stated, waiting, .. } = self;
        let pad = &[0][..(data_bytes % 2) as usize];
        let complete = || match encoder {
            // The encoder refuses to finish without samples, but the header that it began with is a whole file.
            Encoder::Flac(flac) => match flac.finalize() {
                Err(flac_codec::Error::NoSamples) => Ok(()),
                finished => finished.map_err(flac_error),
            },
            Encoder::Aiff(mut file, OuterChunks { before, after }) => {
                file.write_all(&[&waiting, pad, &after].concat())?;
                file.rewind()?;
                file.write_all(&aiff_out::header(shape, bits, frames, &before, after.len())?)
            }
            Encoder::Wav(mut file, _) if staged.is_none() && frames_stated == Some(frames) => {
                file.write_all(&[&waiting, pad].concat())
            }
            Encoder::Wav(mut file, OuterChunks { before, after }) => {
                file.write_all(&waiting)?;
                let header = wav_out::header(shape, bits, Some(frames), &before, after.len());
                if staged.is_some() || rewinds(&mut file, header.len() as u64 + data_bytes)? {
                    file.rewind()?;
                    file.write_all(&header)?;
                    file.seek(io::SeekFrom::End(0))?;
                    file.write_all(&[pad, &after].concat())?;
                }
                Ok(())
            }
        };
        complete().map_err(|error| Fault::io("write", &path, &error))?;
        Ok(staged)
    }
}
