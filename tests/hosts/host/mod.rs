//! One host for both formats, so that each test is written once.

pub mod allocations;
mod bundles;
pub mod clap;
mod clap_handlers;
mod plugin;
pub mod rules;
#[cfg(any(windows, target_os = "linux"))]
#[cfg_attr(windows, path = "screen_win32.rs")]
pub mod screen;
#[cfg(any(windows, target_os = "linux"))]
pub mod session;
pub mod vst3;
mod vst3_main_thread;
mod vst3_objects;

use std::ptr::null_mut;
use std::sync::LazyLock;

use serde_json::Value;

use crate::common::{Audio, Desk};
use plugin::{Block, Bus};
pub use plugin::{Edit, Event, Info, Plugin};

pub const RATE_HZ: u32 = 48_000;
pub const SECOND: usize = RATE_HZ as usize;
pub const MAX_BLOCK: usize = 4096;
pub const FORMATS: [Format; 2] = [Format::Clap, Format::Vst3];

/// The parameters as the command lists them.
pub static DECLARED: LazyLock<Vec<Value>> =
    LazyLock::new(|| serde_json::from_slice(&Desk::new().run("params --json").stdout).unwrap());

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

impl Format {
    /// On macOS a VST3 calls its host from the process's first thread, which Cargo's tests neither run on nor serve.
    pub fn is_heard(self) -> bool {
        self == Self::Clap || !cfg!(target_os = "macos")
    }
}

/// The ways in which hosts pass a sidechain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Wiring {
    #[default]
    Connected,
    /// The bus array ends before it.
    Omitted,
    NullArray,
    NullChannels,
    NoChannels,
}

/// What to play. Events have their frames, in order.
#[derive(Clone, Default)]
pub struct Take {
    pub input: Audio,
    /// Silence if empty.
    pub sidechain: Audio,
    pub wiring: Wiring,
    pub events: Vec<(usize, Event)>,
    /// Block lengths, used round and round. 512 if empty.
    pub blocks: Vec<usize>,
    /// The tempo and the first beat, if the song is playing.
    pub song: Option<(f64, f64)>,
    /// The time of the first beat, if the tempo has changed before it.
    pub song_seconds: Option<f64>,
    /// As in JUCE hosts: the input's channels and then the sidechain's lie where the outputs' go.
    pub in_place: bool,
    /// The width of each layer's output. Their channels come back after those of the main output.
    pub layer_widths: Vec<usize>,
}

impl From<&Audio> for Take {
    fn from(input: &Audio) -> Self {
        Self { input: input.clone(), ..Self::default() }
    }
}

pub struct Host {
    pub plugin: Box<dyn Plugin>,
    /// Calls to the allocator inside `process`.
    pub allocations: usize,
    /// The sample rate and the channels of the input and the output, while the plugin is active.
    setup: Option<(u32, [usize; 2])>,
    queued: Vec<Event>,
}

impl Host {
    pub fn new(format: Format) -> Self {
        match format {
            Format::Clap => Self::of(clap::Clap::new()),
            Format::Vst3 => Self::of(vst3::Vst3::new()),
        }
    }

    pub fn of(plugin: impl Plugin + 'static) -> Self {
        Self { plugin: Box::new(plugin), allocations: 0, setup: None, queued: Vec::new() }
    }

    /// An active plugin at the usual rate.
    pub fn started(format: Format, channels: usize, settings: &str) -> Self {
        let mut host = Self::new(format);
        host.set(settings);
        host.activate(RATE_HZ, channels);
        host
    }

    pub fn activate(&mut self, rate_hz: u32, channels: usize) {
        self.activate_for(rate_hz, channels, false);
    }

    pub fn activate_for(&mut self, rate_hz: u32, channels: usize, offline: bool) {
        self.activate_with(rate_hz, [channels; 2], offline);
    }

    pub fn activate_with(&mut self, rate_hz: u32, channels: [usize; 2], offline: bool) {
        if self.setup.replace((rate_hz, channels)).is_some() {
            self.plugin.deactivate();
        }
        self.plugin.activate(rate_hz.into(), channels, offline);
    }

    /// Restarts for as long as the plugin asks, and returns how often it did.
    pub fn restart_on_request(&mut self) -> usize {
        let (rate_hz, channels) = self.setup.unwrap();
        let restarts = (0..10).take_while(|_| {
            self.plugin.wants_restart().then(|| self.activate_with(rate_hz, channels, false)).is_some()
        });
        restarts.count()
    }

    pub fn info(&mut self, id: &str) -> Info {
        let name = &DECLARED.iter().find(|param| param["id"] == id).unwrap()["name"];
        self.plugin.parameters().into_iter().find(|info| *name == info.name).unwrap()
    }

    /// The event that a user makes by typing a value into the host, from `id=text`.
    pub fn change(&mut self, setting: &str) -> Event {
        let (id, text) = setting.split_once('=').unwrap();
        let id = self.info(id).id;
        Event::Value(id, self.plugin.parse(id, text).unwrap_or_else(|| panic!("{setting} was refused")))
    }

    /// Takes settings as `--set` does. An active plugin gets them with its next block.
    pub fn set(&mut self, settings: &str) {
        for setting in settings.split_whitespace() {
            match self.change(setting) {
                Event::Value(id, value) if self.setup.is_none() => self.plugin.set_while_inactive(id, value),
                event => self.queued.push(event),
            }
        }
    }

    /// The value as the host shows it.
    pub fn shown(&mut self, id: &str) -> String {
        let id = self.info(id).id;
        let value = self.plugin.value(id);
        self.plugin.display(id, value)
    }

    pub fn values(&mut self) -> Vec<f64> {
        self.plugin.parameters().iter().map(|info| self.plugin.value(info.id)).collect()
    }

    pub fn play(&mut self, take: impl Into<Take>) -> Audio {
        let Take { mut input, mut sidechain, wiring, events, blocks, song, song_seconds, in_place, layer_widths } =
            take.into();
        let frames = input[0].len();
        let rate_hz = f64::from(self.setup.unwrap().0);
        if sidechain.is_empty() {
            sidechain = vec![vec![0.0; frames]; input.len()];
        }
        let widths = [&[self.setup.unwrap().1[1]], &layer_widths[..]].concat();
        let mut output = if in_place { [&input[..], &sidechain].concat() } else { Vec::new() };
        output.resize(output.len().max(widths.iter().sum()), vec![f32::NAN; frames]);
        let mut events = self.queued.drain(..).map(|event| (0, event)).chain(events).peekable();
        let mut lengths = blocks.iter().copied().cycle();

        let mut start = 0;
        while start < frames {
            let length = lengths.next().unwrap_or(512).min(frames - start);
            let pointers = |audio: &mut Audio| audio.iter_mut().map(|channel| channel[start..].as_mut_ptr()).collect();
            let [mut main, mut side, mut out]: [Vec<_>; 3] = [&mut input, &mut sidechain, &mut output].map(pointers);
            if in_place {
                (main, side) = (out[..main.len()].to_vec(), out[main.len()..][..side.len()].to_vec());
            }
            if wiring == Wiring::NullChannels {
                side.fill(null_mut());
            }
            let mut rest = &mut out[..];
            let side_count = side.len();
            let outputs = widths.iter().map(|&width| Bus::of(rest.split_off_mut(..width).unwrap())).collect();
            let side = match wiring {
                Wiring::Connected | Wiring::NullChannels => Bus::of(&mut side),
                // A plugin that looks past the end of the bus array crashes on this.
                Wiring::Omitted => Bus { channels: std::ptr::dangling_mut(), count: side_count },
                Wiring::NullArray => Bus { channels: null_mut(), count: side_count },
                Wiring::NoChannels => Bus { channels: null_mut(), count: 0 },
            };
            let due = std::iter::from_fn(|| events.next_if(|(frame, _)| *frame < start + length));
            self.allocations += self.plugin.process(&Block {
                frames: length,
                inputs: [Bus::of(&mut main), side],
                input_count: if wiring == Wiring::Omitted { 1 } else { 2 },
                outputs,
                events: due.map(|(frame, event)| ((frame - start) as u32, event)).collect(),
                song: song.map(|(bpm, beat)| {
                    let seconds = song_seconds.unwrap_or(beat * 60.0 / bpm) + start as f64 / rate_hz;
                    (bpm, beat + start as f64 / rate_hz * bpm / 60.0, seconds, (seconds * rate_hz).round() as i64)
                }),
            });
            start += length;
        }
        output.truncate(widths.iter().sum());
        output
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if self.setup.is_some() {
            self.plugin.deactivate();
        }
    }
}
