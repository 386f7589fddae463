//! MIDI notes, and which of them are sounding.

use crate::math::semitones_to_ratio;
use crate::swarm::Note;

/// With more keys down than this, the oldest gives way.
pub(super) const MAX_NOTES: usize = 32;
const MIDI_CHANNELS: usize = 16;
const BEND_SEMITONES: f32 = 2.0;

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

#[derive(Clone, Copy, Default)]
struct Key {
    channel: u8,
    key: u8,
    velocity: f32,
    is_down: bool,
}

/// The keys that are held by a finger or by the pedal, oldest first.
#[derive(Clone, Default)]
pub(super) struct Keyboard {
    keys: [Key; MAX_NOTES],
    held: usize,
    bend_semitones: [f32; MIDI_CHANNELS],
    is_sustained: [bool; MIDI_CHANNELS],
}

impl Keyboard {
    pub(super) fn play(&mut self, event: NoteEvent) {
        let slot = |channel: u8| usize::from(channel) % MIDI_CHANNELS;
        match event {
            NoteEvent::On { channel, key, velocity } if velocity > 0.0 => {
                self.remove(|held| (held.channel, held.key) == (channel, key));
                if self.held == MAX_NOTES {
                    self.keys.rotate_left(1);
                    self.held -= 1;
                }
                self.keys[self.held] = Key { channel, key, velocity: velocity.min(1.0), is_down: true };
                self.held += 1;
            }
            NoteEvent::On { channel, key, .. } | NoteEvent::Off { channel, key } => {
                let released = self.keys.iter_mut().filter(|held| (held.channel, held.key) == (channel, key));
                released.for_each(|held| held.is_down = false);
            }
            NoteEvent::Bend { channel, amount } => {
                let amount = if amount.is_nan() { 0.0 } else { amount.clamp(-1.0, 1.0) };
                self.bend_semitones[slot(channel)] = amount * BEND_SEMITONES;
            }
            NoteEvent::Sustain { channel, down } => self.is_sustained[slot(channel)] = down,
            NoteEvent::AllOff { channel } => self.remove(|held| held.channel == channel),
        }
        let is_sustained = self.is_sustained;
        self.remove(|held| !held.is_down && !is_sustained[slot(held.channel)]);
    }

    pub(super) fn notes(&self) -> impl ExactSizeIterator<Item = Note> + '_ {
        self.keys[..self.held].iter().map(|held| {
            let bend = self.bend_semitones[usize::from(held.channel) % MIDI_CHANNELS];
            Note { hz: 440.0 * semitones_to_ratio(f32::from(held.key) - 69.0 + bend), velocity: held.velocity }
        })
    }

    fn remove(&mut self, is_over: impl Fn(&Key) -> bool) {
        for index in (0..self.held).rev() {
            if is_over(&self.keys[index]) {
                self.keys.copy_within(index + 1..self.held, index);
                self.held -= 1;
            }
        }
    }
}
