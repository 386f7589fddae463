//! MIDI notes, and which of them are held.

mod channels;
mod event;
#[cfg(test)]
mod tests;

pub(crate) use channels::{ChannelSetup, sets_up_a_zone};
pub use event::NoteEvent;
pub(crate) use event::{Origin, Tag};

use channels::{Channels, Press, RESET_CONTROLLERS};

/// With more keys down than this, the oldest gives way.
pub(crate) const MAX_NOTES: usize = 32;
/// A note sounds for at least this many hops, about 40 ms, however soon its key comes up.
const FEWEST_HOPS: u64 = 8;
/// CLAP's limit for a note's tuning.
const WIDEST_TUNING_SEMITONES: f32 = 120.0;

#[derive(Clone, Copy, Default)]
struct Key {
    /// Counts the notes, so no two share one.
    serial: u32,
    id: Option<i32>,
    channel: u8,
    key: u8,
    velocity: f32,
    tuning_semitones: f32,
    pressure: f32,
    press: Press,
    /// How far into its first hop it went down, from 0 to 1.
    start_hops: f32,
    /// Once the key is up, the bend that its MPE channel had at that moment. The channel may then be reused for another
    /// note.
    lifted_bend_semitones: Option<f32>,
    /// Whether the song has stopped or jumped since it played the note, so that its note-off may never come.
    is_stranded: bool,
}

impl Key {
    fn is_down(&self) -> bool {
        self.lifted_bend_semitones.is_none()
    }

    fn is_at(&self, channel: u8, key: u8, tag: Tag) -> bool {
        (self.channel, self.key) == (channel, key)
            && (tag.id.is_none() || tag.id == self.id)
            && (tag.origin == Origin::Editor) == (self.press.origin == Origin::Editor)
    }

    fn lift(&mut self, channels: &Channels) {
        self.lifted_bend_semitones.get_or_insert(channels.member_bend_semitones(self.channel));
    }
}

/// A key that is held by a finger or by the pedal.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeldKey {
    pub(super) serial: u32,
    pub(super) key: u8,
    /// Its pitch as a MIDI key with its own bend and tuning, and the channel whose wheel bends it further.
    pub(super) pitch: f32,
    pub(super) wheel_channel: u8,
    pub(super) velocity: f32,
    pub(super) pressure: f32,
    /// How far into this hop it went down. It is 0 for an older key.
    pub(super) start_hops: f32,
}

#[derive(Clone, Default)]
pub(super) struct Keyboard {
    /// The first `held` of them, oldest first.
    keys: [Key; MAX_NOTES],
    held: usize,
    channels: Channels,
    /// The channel on which the modulation wheel was last moved, and its place from 0 to 1.
    wheel: (u8, f32),
    last_velocity: f32,
    serial: u32,
    hop: u64,
    /// Whether a key has ever been played.
    pub(super) is_played: bool,
}

impl Keyboard {
    /// The event comes `at_hops` of the way into the hop.
    pub(super) fn play(&mut self, event: NoteEvent, tag: Tag, at_hops: f32) {
        let within = |value: f32, limit: f32| if value.is_nan() { 0.0 } else { value.clamp(-limit, limit) };
        match event {
            NoteEvent::On { channel, key, velocity } if velocity > 0.0 => self
                .strike(Key { channel, key, velocity: velocity.min(1.0), start_hops: at_hops, ..Key::default() }, tag),
            // Each note-off ends one note, and of two on one key the older.
            NoteEvent::On { channel, key, .. } | NoteEvent::Off { channel, key } => {
                let mut keys = self.keys[..self.held].iter_mut();
                if let Some(held) = keys.find(|held| held.is_down() && held.is_at(channel, key, tag)) {
                    held.lift(&self.channels);
                }
            }
            NoteEvent::Tuning { channel, key, semitones } => self
                .keys_at(channel, key, tag)
                .for_each(|held| held.tuning_semitones = within(semitones, WIDEST_TUNING_SEMITONES)),
            NoteEvent::Bend { channel, amount } => self.channels.bend(channel, within(amount, 1.0)),
            NoteEvent::Sustain { channel, down } => {
                // VST3 does not tell where a controller comes from, so a pedal under live keys counts as live.
                let is_live =
                    |held: &Key| held.press.origin == Origin::Live && self.channels.reaches(channel, held.channel);
                let origin = if self.keys[..self.held].iter().any(is_live) { Origin::Live } else { tag.origin };
                self.channels.set_pedal(channel, down.then_some(Press { hop: self.hop, origin }));
            }
            NoteEvent::Controller { channel, number: 1, value } => {
                self.wheel = (channel, f32::from(value.min(127)) / 127.0)
            }
            NoteEvent::Controller { channel, number, value } => {
                self.channels.control(channel, number, value);
                if number == RESET_CONTROLLERS {
                    let is_reached = |other| self.channels.reaches(channel, other);
                    self.wheel.1 *= f32::from(!is_reached(self.wheel.0));
                    self.keys.iter_mut().filter(|held| is_reached(held.channel)).for_each(|held| held.pressure = 0.0);
                }
            }
            NoteEvent::Pressure { channel, key: None, amount } => self.channels.press(channel, within(amount, 1.0)),
            NoteEvent::Pressure { channel, key: Some(key), amount } => {
                self.keys_at(channel, key, tag).for_each(|held| held.pressure = within(amount, 1.0));
            }
            NoteEvent::AllOff { channel } => self.remove(|held, channels| {
                channels.reaches(channel, held.channel) && held.press.origin != Origin::Editor
            }),
        }
        self.remove_released();
    }

    fn strike(&mut self, struck: Key, Tag { id, origin }: Tag) {
        // A key that is struck again replaces its own note that the pedal still holds.
        self.remove(|held, _| !held.is_down() && (held.channel, held.key) == (struck.channel, struck.key));
        if self.held == MAX_NOTES {
            self.keys.rotate_left(1);
            self.held -= 1;
        }
        self.serial = self.serial.wrapping_add(1);
        self.keys[self.held] = Key { serial: self.serial, id, press: Press { hop: self.hop, origin }, ..struck };
        self.held += 1;
        self.last_velocity = struck.velocity;
        self.is_played = true;
    }

    /// Marks the song's notes as stranded after a stop or a jump. Those of the last `spared_hops` are left, since they
    /// may belong to the new position.
    pub(super) fn strand_song_notes(&mut self, spared_hops: u64, is_gated: bool) {
        if let Some(until_hop) = self.hop.checked_sub(spared_hops) {
            self.keys.iter_mut().for_each(|held| held.is_stranded |= held.press.is_of_song_until(until_hop));
            if is_gated {
                self.channels.lift_song_pedals(until_hop);
            }
        }
    }

    /// Call it once the keys have been read. By now the host has sent the note-offs of a stop or a jump, if it sends any.
    ///
    /// Under the gate a stranded note ends. Without it, it lasts until its key is struck again.
    pub(super) fn end_hop(&mut self, is_gated: bool) {
        for index in 0..self.held {
            let [held, newer @ ..] = &mut self.keys[index..self.held] else { break };
            if held.is_stranded && newer.iter().any(|newer| (newer.channel, newer.key) == (held.channel, held.key)) {
                held.lift(&self.channels);
            }
        }
        self.remove(|held, _| held.is_stranded && is_gated);
        self.hop += 1;
        self.remove_released();
    }

    /// The modulation wheel, the hardest pressure and the last velocity, each from 0 to 1.
    pub(super) fn source_values(&self) -> [f32; 3] {
        let on_keys = self.keys[..self.held].iter().filter(|held| held.is_down()).map(|held| held.pressure);
        [self.wheel.1, on_keys.fold(self.channels.hardest_pressure(), f32::max), self.last_velocity]
    }

    /// Forgets the velocity of notes that have ended, so that an export does not start with that of the previous one.
    pub(super) fn forget_ended_notes(&mut self) {
        self.last_velocity = self.keys[..self.held].last().map_or(0.0, |held| held.velocity);
    }

    pub(super) fn forget_notes_of_this_hop(&mut self) {
        let hop = self.hop;
        self.remove(|held, _| held.press.hop == hop);
    }

    pub(super) fn setup(&self) -> ChannelSetup {
        self.channels.setup
    }

    pub(super) fn set_setup(&mut self, setup: ChannelSetup) {
        self.channels.setup = setup;
    }

    /// Oldest first.
    pub(super) fn held(&self) -> impl ExactSizeIterator<Item = HeldKey> + Clone + '_ {
        self.keys[..self.held].iter().map(|held| {
            let wheel_channel = self.channels.leader(held.channel);
            let bend = held.lifted_bend_semitones.unwrap_or_else(|| self.channels.member_bend_semitones(held.channel));
            HeldKey {
                serial: held.serial,
                key: held.key,
                pitch: f32::from(held.key) + bend + held.tuning_semitones,
                wheel_channel,
                velocity: held.velocity,
                pressure: held.pressure.max(self.channels.pressure(if held.is_down() {
                    held.channel
                } else {
                    wheel_channel
                })),
                start_hops: if held.press.hop == self.hop { held.start_hops } else { 0.0 },
            }
        })
    }

    pub(super) fn wheel_semitones(&self, channel: u8) -> f32 {
        self.channels.bend_semitones(channel)
    }

    fn keys_at(&mut self, channel: u8, key: u8, tag: Tag) -> impl Iterator<Item = &mut Key> {
        self.keys[..self.held].iter_mut().filter(move |held| held.is_at(channel, key, tag))
    }

    fn remove_released(&mut self) {
        let hop = self.hop;
        self.remove(|held, channels| {
            !held.is_down() && hop - held.press.hop >= FEWEST_HOPS && !channels.is_sustained(held.channel)
        });
    }

    fn remove(&mut self, is_over: impl Fn(&Key, &Channels) -> bool) {
        for index in (0..self.held).rev() {
            if is_over(&self.keys[index], &self.channels) {
                self.keys.copy_within(index + 1..self.held, index);
                self.held -= 1;
            }
        }
    }
}
