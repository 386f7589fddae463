//! The engine's interface, around a delay line.

pub(crate) mod settings;
pub(crate) mod snapshot;

pub use settings::{Param, Settings, SettingsError};

/// Why an engine could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The sample rate is not supported.
    #[error("a sample rate of {0} Hz is outside 1000 to 768000 Hz")]
    SampleRate(f64),
    /// The engine is mono or stereo.
    #[error("one engine takes 1 or 2 channels, not {0}")]
    Channels(usize),
}

/// What a keyboard sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoteEvent {
    /// A key goes down, with a velocity from 0 to 1. Channels are 0 to 15.
    On { channel: u8, key: u8, velocity: f32 },
    /// A key comes up.
    Off { channel: u8, key: u8 },
    /// The pitch wheel, from -1 to 1: two semitones each way.
    Bend { channel: u8, amount: f32 },
    /// The sustain pedal.
    Sustain { channel: u8, down: bool },
    /// Every note on the channel ends.
    AllOff { channel: u8 },
}

impl NoteEvent {
    /// Reads a MIDI 1.0 channel message, if it is one that the swarm answers.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, first, second) = (status & 0x0f, first & 0x7f, second & 0x7f);
        Some(match (status >> 4, first, second) {
            (0x8, key, _) | (0x9, key, 0) => Self::Off { channel, key },
            (0x9, key, velocity) => Self::On { channel, key, velocity: f32::from(velocity) / 127.0 },
            (0xb, 64, value) => Self::Sustain { channel, down: value >= 64 },
            (0xb, 120 | 123, _) => Self::AllOff { channel },
            (0xe, low, high) => {
                Self::Bend { channel, amount: (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0 }
            }
            _ => return None,
        })
    }
}

/// A stretch of output. Only the engine's channels are filled.
pub(crate) struct Rendered<'a> {
    pub(crate) output: [&'a [f32]; 2],
    /// Sines, noise, transients and swarm, which sum to the wet output.
    pub(crate) stems: [[&'a [f32]; 2]; 4],
}

/// The effect.
pub struct Engine {
    rate_hz: f64,
    settings: Settings,
    lines: Vec<std::collections::VecDeque<f32>>,
}

impl Engine {
    /// Allocates for every setting.
    pub fn new(rate_hz: f64, channels: usize, settings: &Settings) -> Result<Self, EngineError> {
        let lines = (0..channels).map(|_| std::collections::VecDeque::with_capacity(100_000)).collect();
        Ok(Self { rate_hz, settings: settings.clone(), lines })
    }

    /// An engine whose `run` gives `factor` output samples for each input sample. Its latency and tail count output samples.
    pub(crate) fn stretching(
        rate_hz: f64,
        channels: usize,
        settings: &Settings,
        _factor: f64,
    ) -> Result<Self, EngineError> {
        Self::new(rate_hz, channels, settings)
    }

    /// Takes effect from the next input sample. Directly after `new` or `reset`, nothing glides.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.settings = settings.clone();
    }

    /// The tempo, and the song position of the next input sample in quarter notes while the song plays.
    pub fn set_transport(&mut self, _bpm: f64, _position_beats: Option<f64>) {}

    /// Takes effect from the next input sample.
    pub fn note(&mut self, _event: NoteEvent) {}

    /// Forgets all audio and notes, and keeps the settings.
    pub fn reset(&mut self) {
        self.lines.iter_mut().for_each(|line| line.clear());
    }

    /// The delay from input to output, for the settings last given.
    pub fn latency_samples(&self) -> usize {
        (self.rate_hz * [0.02, 0.048, 0.1][self.settings.get(Param::Resolution) as usize]) as usize
    }

    /// How long the output goes on after the input stops, latency included. `None` while it drones or is frozen.
    pub fn tail_samples(&self) -> Option<usize> {
        Some(self.latency_samples())
    }

    /// Processes a block in place. The sidechain may have any number of channels, of any length.
    pub fn process(&mut self, audio: &mut [&mut [f32]], _sidechain: &[&[f32]]) {
        let latency = self.latency_samples();
        for (line, channel) in self.lines.iter_mut().zip(audio) {
            line.resize(latency, 0.0);
            for sample in channel.iter_mut() {
                line.push_back(*sample);
                *sample = line.pop_front().unwrap_or(0.0);
            }
        }
    }

    /// As `process`, but hands the output and its stems to `sink`, in as many pieces as it takes.
    pub(crate) fn run(&mut self, input: &[&[f32]], sidechain: &[&[f32]], sink: &mut dyn FnMut(Rendered)) {
        let mut copy: Vec<Vec<f32>> = input.iter().map(|channel| channel.to_vec()).collect();
        self.process(&mut copy.iter_mut().map(|c| &mut c[..]).collect::<Vec<_>>(), sidechain);
        let (output, zero) = ([&copy[0][..], &copy[copy.len() - 1][..]], vec![0.0; copy[0].len()]);
        sink(Rendered { output, stems: [output, [&zero; 2], [&zero; 2], [&zero; 2]] });
    }

    /// Describes the latest frame. It never allocates and never changes the sound.
    pub(crate) fn snapshot(&mut self, _snapshot: &mut snapshot::Snapshot) {}
}
