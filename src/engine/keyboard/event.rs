//! What a keyboard sends, and where it comes from.

/// What a keyboard sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoteEvent {
    /// A key goes down, with a velocity from 0 to 1. Channels are 0 to 15.
    On { channel: u8, key: u8, velocity: f32 },
    /// A key comes up. If it has gone down twice, this ends the older of the two notes.
    Off { channel: u8, key: u8 },
    /// The pitch wheel, from -1 to 1: two semitones each way, 48 on a member of an MPE zone, or as many as RPN 0 sets.
    Bend { channel: u8, amount: f32 },
    /// The sustain pedal.
    Sustain { channel: u8, down: bool },
    /// Every note on the channel ends, or in the MPE zone whose master it is.
    AllOff { channel: u8 },
    /// One sounding note is retuned, until it ends.
    Tuning { channel: u8, key: u8, semitones: f32 },
    /// A MIDI controller, from 0 to 127. The modulation wheel (1), those that set the bend range and the MPE
    /// zones (6, 38 and 98 to 101) and the one that resets all controllers (121) are followed.
    Controller { channel: u8, number: u8, value: u8 },
    /// Aftertouch from 0 to 1: on one sounding key, or else on the whole channel.
    Pressure { channel: u8, key: Option<u8>, amount: f32 },
}

impl NoteEvent {
    /// Reads a MIDI 1.0 channel message, if it is one that the engine answers. A two-byte message may be padded with
    /// any third byte.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let channel = status & 0x0f;
        let first = first & 0x7f;
        let second = second & 0x7f;
        Some(match (status >> 4, first, second) {
            (0x8, key, _) | (0x9, key, 0) => Self::Off { channel, key },
            (0x9, key, velocity) => Self::On { channel, key, velocity: f32::from(velocity) / 127.0 },
            (0xb, 64, value) => Self::Sustain { channel, down: value >= 64 },
            (0xb, 120 | 123, _) => Self::AllOff { channel },
            (0xb, number @ (1 | 6 | 38 | 98..=101 | 121), value) => Self::Controller { channel, number, value },
            (0xa, key, value) => Self::Pressure { channel, key: Some(key), amount: f32::from(value) / 127.0 },
            (0xd, value, _) => Self::Pressure { channel, key: None, amount: f32::from(value) / 127.0 },
            (0xe, low, high) => {
                Self::Bend { channel, amount: (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0 }
            }
            _ => return None,
        })
    }
}

/// Who plays a note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A clip of the song, as far as the host tells.
    #[default]
    Song,
    Live,
    /// The editor's keyboard. No other keyboard ends its notes.
    Editor,
}

/// What a plugin knows of an event besides its MIDI meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tag {
    /// Tells two notes on one key apart. An event that has one is for that note alone.
    pub(crate) id: Option<i32>,
    pub(crate) origin: Origin,
}
