//! What both formats offer a host. Parameter values run from 0 to 1.

#[derive(Clone, Debug, PartialEq)]
pub struct Info {
    pub id: u32,
    pub name: String,
    /// 0 for a continuous parameter.
    pub steps: u32,
    pub default: f64,
    pub automatable: bool,
    pub is_bypass: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Value(u32, f64),
    /// An offset on top of a continuous parameter. Only CLAP has it.
    Modulation(u32, f64),
    /// Notes go in the format's own events, and the rest as the format carries MIDI.
    Midi([u8; 3]),
    /// Only CLAP can pass a note as MIDI.
    RawMidi([u8; 3]),
    /// A note on the first channel, with an ID and a tuning of its own in cents, which only VST3 has.
    Note {
        key: u8,
        id: i32,
        cents: f32,
    },
    /// These three name the note by its ID alone.
    Tuning {
        id: i32,
        semitones: f64,
    },
    Pressure {
        id: i32,
        amount: f64,
    },
    NoteEnd {
        id: i32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    Value(f64),
    End,
}

/// What the host has heard from the editor.
#[derive(Clone, Debug, Default)]
pub struct Told {
    pub edits: Vec<(u32, Edit)>,
    pub is_unsaved: bool,
}

#[derive(Clone, Copy)]
pub struct Bus {
    pub channels: *mut *mut f32,
    pub count: usize,
}

impl Bus {
    pub fn of(channels: &mut [*mut f32]) -> Self {
        Self { channels: channels.as_mut_ptr(), count: channels.len() }
    }
}

pub struct Block {
    pub frames: usize,
    pub inputs: [Bus; 2],
    pub input_count: usize,
    /// The main output, and the layers' if the host passes them.
    pub outputs: Vec<Bus>,
    pub events: Vec<(u32, Event)>,
    /// The tempo, the beat, and the time in seconds and in frames.
    pub song: Option<(f64, f64, f64, i64)>,
}

pub trait Plugin {
    /// Without the hidden ones.
    fn parameters(&mut self) -> Vec<Info>;
    fn value(&mut self, id: u32) -> f64;
    fn display(&mut self, id: u32, value: f64) -> String;
    fn parse(&mut self, id: u32, text: &str) -> Option<f64>;
    fn set_while_inactive(&mut self, id: u32, value: f64);

    /// Turns the layers' outputs on or off from the next activation.
    fn want_layers(&mut self, is_wanted: bool);
    /// The name and the width of each output, and whether it is on from the start.
    fn outputs(&mut self) -> Vec<(String, usize, bool)>;

    /// `channels` are those of the input and of the output.
    fn activate(&mut self, rate_hz: f64, channels: [usize; 2], offline: bool);
    /// While it is active, and with no restart.
    fn go_offline(&mut self);
    fn deactivate(&mut self);
    fn reset(&mut self);
    /// Returns how often the plugin called the allocator.
    fn process(&mut self, block: &Block) -> usize;

    /// Passes events to an active plugin with no audio.
    fn flush(&mut self, events: &[Event]);

    fn latency(&mut self) -> usize;
    /// `None` if it is endless.
    fn tail(&mut self) -> Option<usize>;
    /// Whether the plugin has asked for a restart since the last call.
    fn wants_restart(&mut self) -> bool;

    /// The state's JSON.
    fn save(&mut self) -> Vec<u8>;
    fn load(&mut self, json: &[u8]) -> bool;

    /// Opens the editor in an X11 or Win32 window, on a screen with `scale` pixels to a point.
    fn open_editor(&mut self, window: u32, scale: f64);
    /// Width and height, in pixels.
    fn editor_size(&mut self) -> [u32; 2];
    fn resize_editor(&mut self, size: [u32; 2]);
    /// The size that the editor has asked for since the last call. The host has granted it.
    fn wanted_size(&mut self) -> Option<[u32; 2]>;
    fn told(&mut self) -> Told;
    /// Gives the plugin its turn on the main thread.
    fn idle(&mut self);
    /// Some CLAP hosts close an editor this way, and keep its window. VST3 has no such call.
    fn hide_editor(&mut self) {
        self.close_editor();
    }
    fn close_editor(&mut self);
}
