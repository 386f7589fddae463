//! MIDI notes, and which of them are sounding.

use crate::math::{PitchClasses, key_hz};
use crate::swarm::Note;

/// With more keys down than this, the oldest gives way.
pub(super) const MAX_NOTES: usize = 32;
const MIDI_CHANNELS: usize = 16;
const BEND_SEMITONES: f32 = 2.0;
/// A note sounds for at least this many hops, about 40 ms, however soon its key comes up.
const FEWEST_HOPS: u8 = 8;
/// CLAP's limit for a note's tuning.
const WIDEST_TUNING_SEMITONES: f32 = 120.0;

/// What a keyboard sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoteEvent {
    /// A key goes down, with a velocity from 0 to 1. Channels are 0 to 15.
    On { channel: u8, key: u8, velocity: f32 },
    /// A key comes up.
    Off { channel: u8, key: u8 },
    /// The pitch wheel, from -1 to 1: two semitones each way, or as many as RPN 0 sets.
    Bend { channel: u8, amount: f32 },
    /// The sustain pedal.
    Sustain { channel: u8, down: bool },
    /// Every note on the channel ends.
    AllOff { channel: u8 },
    /// One sounding note is retuned, until it ends.
    Tuning { channel: u8, key: u8, semitones: f32 },
    /// A MIDI controller, from 0 to 127. The modulation wheel (1), those that set the bend range (6, 38 and
    /// 98 to 101) and the one that resets all controllers (121) are followed.
    Controller { channel: u8, number: u8, value: u8 },
    /// Aftertouch from 0 to 1: on one sounding key, or else on the whole channel.
    Pressure { channel: u8, key: Option<u8>, amount: f32 },
}

impl NoteEvent {
    /// Reads a MIDI 1.0 channel message, if it is one that the engine answers. One of two bytes ends in any third.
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

#[derive(Clone, Copy, Default)]
struct Key {
    channel: u8,
    key: u8,
    velocity: f32,
    tuning_semitones: f32,
    pressure: f32,
    is_down: bool,
    age_hops: u8,
    /// No two keys that are held share one.
    slot: u8,
}

#[derive(Clone, Copy)]
struct Channel {
    bend: f32,
    bend_range_semitones: f32,
    is_sustained: bool,
    pressure: f32,
    /// The two halves of the registered parameter that data entry sets.
    rpn: [u8; 2],
}

impl Default for Channel {
    fn default() -> Self {
        Self { bend: 0.0, bend_range_semitones: BEND_SEMITONES, is_sustained: false, pressure: 0.0, rpn: [127; 2] }
    }
}

impl Channel {
    fn control(&mut self, number: u8, value: u8) {
        match (number, self.rpn) {
            (101, _) => self.rpn[0] = value,
            (100, _) => self.rpn[1] = value,
            (98 | 99, _) => self.rpn = Self::default().rpn,
            (6, [0, 0]) => self.bend_range_semitones = f32::from(value.min(127)),
            (38, [0, 0]) => {
                self.bend_range_semitones = self.bend_range_semitones.floor() + f32::from(value.min(99)) / 100.0
            }
            // MIDI's recommended practice leaves the registered parameters as they are.
            (121, _) => *self = Self { bend_range_semitones: self.bend_range_semitones, ..Self::default() },
            _ => {}
        }
    }
}

/// What RPN 0 has set on each channel, in semitones.
#[derive(Clone, Copy)]
pub(crate) struct BendRanges([f32; MIDI_CHANNELS]);

/// A note that sounds. Its slot, under `MAX_NOTES`, stays with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeldNote {
    pub(super) note: Note,
    pub(super) slot: usize,
}

/// The keys that are held by a finger or by the pedal, oldest first.
#[derive(Clone, Default)]
pub(super) struct Keyboard {
    keys: [Key; MAX_NOTES],
    held: usize,
    channels: [Channel; MIDI_CHANNELS],
    /// The channel on which the modulation wheel was last moved, and its place from 0 to 1.
    wheel: (u8, f32),
    last_velocity: f32,
}

impl Keyboard {
    pub(super) fn play(&mut self, event: NoteEvent) {
        let within = |value: f32, limit: f32| if value.is_nan() { 0.0 } else { value.clamp(-limit, limit) };
        match event {
            NoteEvent::On { channel, key, velocity } if velocity > 0.0 => {
                self.remove(|held| (held.channel, held.key) == (channel, key));
                if self.held == MAX_NOTES {
                    self.keys.rotate_left(1);
                    self.held -= 1;
                }
                let taken = self.keys[..self.held].iter().fold(0u64, |bits, held| bits | 1 << held.slot);
                let velocity = velocity.min(1.0);
                let slot = taken.trailing_ones() as u8;
                self.keys[self.held] = Key { channel, key, velocity, is_down: true, slot, ..Key::default() };
                self.held += 1;
                self.last_velocity = velocity;
            }
            NoteEvent::On { channel, key, .. } | NoteEvent::Off { channel, key } => {
                self.keys_at(channel, key).for_each(|held| held.is_down = false);
            }
            NoteEvent::Tuning { channel, key, semitones } => {
                self.keys_at(channel, key)
                    .for_each(|held| held.tuning_semitones = within(semitones, WIDEST_TUNING_SEMITONES));
            }
            NoteEvent::Bend { channel, amount } => self.channels[index(channel)].bend = within(amount, 1.0),
            NoteEvent::Sustain { channel, down } => self.channels[index(channel)].is_sustained = down,
            NoteEvent::Controller { channel, number: 1, value } => {
                self.wheel = (channel, f32::from(value.min(127)) / 127.0)
            }
            NoteEvent::Controller { channel, number, value } => {
                self.channels[index(channel)].control(number, value);
                if number == 121 {
                    self.wheel = if self.wheel.0 == channel { (channel, 0.0) } else { self.wheel };
                    self.keys.iter_mut().filter(|held| held.channel == channel).for_each(|held| held.pressure = 0.0);
                }
            }
            NoteEvent::Pressure { channel, key: None, amount } => {
                self.channels[index(channel)].pressure = within(amount, 1.0)
            }
            NoteEvent::Pressure { channel, key: Some(key), amount } => {
                self.keys_at(channel, key).for_each(|held| held.pressure = within(amount, 1.0));
            }
            NoteEvent::AllOff { channel } => self.remove(|held| held.channel == channel),
        }
        self.remove_released();
    }

    /// The modulation wheel, the hardest pressure and the last velocity, each from 0 to 1.
    pub(super) fn source_values(&self) -> [f32; 3] {
        let on_keys = self.keys[..self.held].iter().filter(|held| held.is_down).map(|held| held.pressure);
        let pressure = self.channels.iter().map(|channel| channel.pressure).chain(on_keys).fold(0.0, f32::max);
        [self.wheel.1, pressure, self.last_velocity]
    }

    /// So that an export does not start from the last note of the one before.
    pub(super) fn forget_ended_notes(&mut self) {
        self.last_velocity = self.keys[..self.held].last().map_or(0.0, |held| held.velocity);
    }

    pub(super) fn bend_ranges(&self) -> BendRanges {
        BendRanges(self.channels.map(|channel| channel.bend_range_semitones))
    }

    pub(super) fn set_bend_ranges(&mut self, BendRanges(semitones): BendRanges) {
        self.channels.iter_mut().zip(semitones).for_each(|(channel, range)| channel.bend_range_semitones = range);
    }

    /// Call it once the keys have been read.
    pub(super) fn end_hop(&mut self) {
        self.keys.iter_mut().for_each(|held| held.age_hops = held.age_hops.saturating_add(1));
        self.remove_released();
    }

    pub(super) fn notes(&self) -> impl ExactSizeIterator<Item = HeldNote> + Clone + '_ {
        self.keys[..self.held].iter().map(|held| {
            let Channel { bend, bend_range_semitones, .. } = self.channels[index(held.channel)];
            let hz = key_hz(f32::from(held.key) + bend * bend_range_semitones + held.tuning_semitones);
            HeldNote { note: Note { hz, velocity: held.velocity }, slot: held.slot.into() }
        })
    }

    pub(super) fn pitch_classes(&self) -> PitchClasses {
        PitchClasses::of(self.keys[..self.held].iter().map(|held| held.key.into()))
    }

    fn keys_at(&mut self, channel: u8, key: u8) -> impl Iterator<Item = &mut Key> {
        self.keys.iter_mut().filter(move |held| (held.channel, held.key) == (channel, key))
    }

    fn remove_released(&mut self) {
        let is_sustained = self.channels.map(|channel| channel.is_sustained);
        self.remove(|held| !held.is_down && held.age_hops >= FEWEST_HOPS && !is_sustained[index(held.channel)]);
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

fn index(channel: u8) -> usize {
    usize::from(channel) % MIDI_CHANNELS
}
