//! What the tests of the command and of the plugins share: signals, measures, and a folder to run the command in.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::process::{Command, Output};

/// One list of samples for each channel.
pub type Audio = Vec<Vec<f32>>;

pub fn tone(hz: f64, amplitude: f64, rate_hz: u32, frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| (amplitude * (TAU * hz * frame as f64 / f64::from(rate_hz)).sin()) as f32).collect()
}

/// Something for every layer: a gliding tone with overtones, a hiss, and four hits a second.
pub fn music(channels: usize, rate_hz: u32, frames: usize, base_hz: f64) -> Audio {
    let channel = |index: usize| {
        let mut random = 1 + index as u32;
        let sample = |frame: usize| {
            let seconds = frame as f64 / f64::from(rate_hz);
            let phase = TAU * base_hz * (1.0 + 0.5 * index as f64) * seconds + 6.0 * (TAU * seconds).sin();
            random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let hiss =
                f64::from(random as i32) / f64::from(i32::MAX) * (0.01 + 0.2 * (-200.0 * (seconds % 0.25)).exp());
            (0.2 * phase.sin() + 0.1 * (2.0 * phase).sin() + 0.05 * (5.0 * phase).sin() + hiss) as f32
        };
        (0..frames).map(sample).collect()
    };
    (0..channels).map(channel).collect()
}

/// Infinite if any sample is NaN.
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| if sample.is_nan() { f32::INFINITY } else { sample.abs() }).fold(0.0, f32::max)
}

pub fn rms_db(samples: &[f32]) -> f64 {
    10.0 * (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64).log10()
}

pub fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The level of a sine at `hz`, through a Hann window.
pub fn level_db(samples: &[f32], hz: f64, rate_hz: u32) -> f64 {
    let mut real = 0.0;
    let mut imaginary = 0.0;
    let length = samples.len() as f64;
    for (frame, &sample) in samples.iter().enumerate() {
        let weighted = f64::from(sample) * (1.0 - (TAU * frame as f64 / length).cos());
        let (sine, cosine) = (TAU * hz * frame as f64 / f64::from(rate_hz)).sin_cos();
        (real, imaginary) = (real + weighted * cosine, imaginary + weighted * sine);
    }
    20.0 * (2.0 * real.hypot(imaginary) / length).log10()
}

/// The mean power within 2% of `hz`, for a swarm, whose partials crowd around a frequency.
pub fn band_db(samples: &[f32], hz: f64, rate_hz: u32) -> f64 {
    let pieces = samples.chunks_exact((25.0 * f64::from(rate_hz) / hz) as usize);
    let powers: Vec<_> = pieces.map(|piece| 10f64.powf(level_db(piece, hz, rate_hz) / 10.0)).collect();
    10.0 * (powers.iter().sum::<f64>() / powers.len() as f64).log10()
}

/// Says where two renders part, without printing them.
#[track_caller]
pub fn assert_same(a: &Audio, b: &Audio, what: impl std::fmt::Debug) {
    assert_eq!(a.iter().map(Vec::len).collect::<Vec<_>>(), b.iter().map(Vec::len).collect::<Vec<_>>(), "{what:?}");
    for (channel, (a, b)) in a.iter().zip(b).enumerate() {
        if let Some(frame) = a.iter().zip(b).position(|(a, b)| a != b) {
            panic!("{what:?}: channel {channel} differs from frame {frame}, by up to {}", peak(&difference(a, b)));
        }
    }
}

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", name].iter().collect()
}

/// A standard MIDI file of one track at 480 ticks to the beat. Each event has its tick, counted from the start.
pub fn midi_file(events: &[(u32, &[u8])]) -> Vec<u8> {
    let mut track = Vec::new();
    let mut now = 0;
    for &(tick, bytes) in events {
        let delta = tick - std::mem::replace(&mut now, tick);
        track.extend([0x80 | (delta >> 7) as u8, (delta & 0x7f) as u8]);
        track.extend(bytes);
    }
    track.extend([0, 0xff, 0x2f, 0]);
    [b"MThd\0\0\0\x06\0\0\0\x01\x01\xe0MTrk", &(track.len() as u32).to_be_bytes()[..], &track].concat()
}

/// An empty folder to run the command in, with its own folder of presets.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, hidden ones included, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn put_wav(&self, name: &str, rate_hz: u32, audio: &Audio) {
        let channels = audio.len() as u16;
        let sample_format = hound::SampleFormat::Float;
        let spec = hound::WavSpec { channels, sample_rate: rate_hz, bits_per_sample: 32, sample_format };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..audio[0].len() {
            audio.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
        }
        writer.finalize().unwrap();
    }

    pub fn wav(&self, name: &str) -> (hound::WavSpec, Audio) {
        let mut reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let full_scale = 2f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
            }
        };
        let channels = usize::from(spec.channels);
        (spec, (0..channels).map(|index| samples.iter().skip(index).step_by(channels).copied().collect()).collect())
    }

    /// `arguments` is split at its spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sineswarm"));
        command.current_dir(self.0.path()).env("SINESWARM_PRESETS", self.path("presets"));
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs `render`, which must succeed, and returns the audio and the warnings.
    #[track_caller]
    pub fn render_with_warnings(&self, arguments: &str) -> (Audio, String) {
        let output = self.run(&format!("render {arguments} -o out.wav --force"));
        let warnings = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{arguments}: {warnings}");
        (self.wav("out.wav").1, warnings)
    }

    /// Runs `render`, which must succeed without a word.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> Audio {
        let (audio, warnings) = self.render_with_warnings(arguments);
        assert_eq!(warnings, "", "{arguments}");
        audio
    }
}
