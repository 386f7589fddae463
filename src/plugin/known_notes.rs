//! The notes that the host has begun. Its later events may name them by their ID alone, or with wildcards.

use crate::engine::{NoteEvent, Origin, Tag};

/// More than the engine holds at once.
const KNOWN_NOTES: usize = 128;
const CHANNELS: u8 = 16;

/// Which notes an event is for. What is not given matches every note.
#[derive(Clone, Copy, Default)]
pub(super) struct Address {
    channel: Option<u8>,
    key: Option<u8>,
    id: Option<i32>,
}

impl Address {
    /// Both formats write -1 for what they do not give. Nothing has any other number out of range.
    pub(super) fn new(channel: i16, key: i16, id: i32) -> Option<Self> {
        let given = |number| u8::try_from(number).ok();
        let address = Self { channel: given(channel), key: given(key), id: Some(id).filter(|&id| id != -1) };
        (channel < CHANNELS.into() && key < 128).then_some(address)
    }
}

/// A note-on, a note-off or an expression, in either format.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// `semitones` is the note's own tuning, to which later ones add.
    On {
        velocity: f32,
        semitones: f32,
    },
    /// Ends one note of a key.
    Off,
    /// Ends every note at the address.
    OffForAll,
    Tuning {
        semitones: f32,
    },
    Pressure {
        amount: f32,
    },
}

#[derive(Clone, Copy)]
struct Known {
    channel: u8,
    key: u8,
    id: Option<i32>,
    semitones: f32,
    /// The pedal may hold it yet.
    is_ended: bool,
}

impl Known {
    fn is_at(&self, address: Address) -> bool {
        address.channel.is_none_or(|channel| channel == self.channel)
            && address.key.is_none_or(|key| key == self.key)
            && address.id.zip(self.id).map_or(address.id.is_none() || address.key.is_some(), |(a, b)| a == b)
    }
}

pub(super) struct KnownNotes(Vec<Known>);

impl KnownNotes {
    pub(super) fn new() -> Self {
        Self(Vec::with_capacity(KNOWN_NOTES))
    }

    /// Follows a MIDI message, since an expression may be for its note.
    pub(super) fn hear(&mut self, event: NoteEvent) {
        if let NoteEvent::On { channel, key, .. } = event {
            self.add(Known { channel, key, id: None, semitones: 0.0, is_ended: false });
        }
    }

    /// Hands `play` the engine's events for a change.
    pub(super) fn change(
        &mut self,
        address: Address,
        change: Change,
        origin: Origin,
        mut play: impl FnMut(NoteEvent, Tag),
    ) {
        let mut play = |event, id| play(event, Tag { id, origin });
        match change {
            // Some hosts pass on MIDI's habit of ending a note with a velocity of zero.
            Change::On { velocity, .. } if velocity <= 0.0 && address.key.is_some() => self.end(address, false, play),
            Change::On { velocity, semitones } => {
                let Some(key) = address.key.filter(|_| velocity.is_finite()) else { return };
                let channel = address.channel.unwrap_or(0);
                let id = address.id;
                let semitones = if semitones.is_finite() { semitones } else { 0.0 };
                self.add(Known { channel, key, id, semitones, is_ended: false });
                play(NoteEvent::On { channel, key, velocity }, id);
                if semitones != 0.0 {
                    play(NoteEvent::Tuning { channel, key, semitones }, id);
                }
            }
            Change::Off => self.end(address, false, play),
            Change::OffForAll => self.end(address, true, play),
            Change::Tuning { semitones: by } => {
                for &mut Known { channel, key, id, semitones, .. } in self.at(address).filter(|_| by.is_finite()) {
                    play(NoteEvent::Tuning { channel, key, semitones: semitones + by }, id);
                }
            }
            Change::Pressure { amount } => {
                for &mut Known { channel, key, id, .. } in self.at(address) {
                    play(NoteEvent::Pressure { channel, key: Some(key), amount }, id);
                }
            }
        }
    }

    fn at(&mut self, address: Address) -> impl Iterator<Item = &mut Known> {
        self.0.iter_mut().filter(move |known| known.is_at(address))
    }

    fn add(&mut self, new: Known) {
        // A host may use an ID again once its note has ended.
        let is_twin = |known: &Known| (known.channel, known.key) == (new.channel, new.key);
        self.0.retain(|known| known.id != new.id || !(is_twin(known) || known.is_ended && new.id.is_some()));
        if self.0.len() == KNOWN_NOTES {
            self.0.remove(self.0.iter().position(|known| known.is_ended).unwrap_or(0));
        }
        self.0.push(new);
    }

    fn end(&mut self, address: Address, is_for_all: bool, mut play: impl FnMut(NoteEvent, Option<i32>)) {
        let mut is_found = false;
        if address.id.is_some() || is_for_all {
            for known in
                self.at(address).filter(|known| known.id.is_some() && (address.id.is_some() || !known.is_ended))
            {
                play(NoteEvent::Off { channel: known.channel, key: known.key }, known.id);
                known.is_ended = true;
                is_found = true;
            }
        }
        let channels = address.channel.map_or(0..=CHANNELS - 1, |channel| channel..=channel);
        match (address.key, address.id) {
            (None, None) => channels.for_each(|channel| play(NoteEvent::AllOff { channel }, None)),
            // Also ends a note of this key that has no ID. The notes found above may have ended long ago, when the song
            // stopped.
            (Some(key), None) if is_for_all => channels.for_each(|channel| play(NoteEvent::Off { channel, key }, None)),
            // Some hosts end a note under another ID than they began it with, so then the key decides.
            (Some(key), _) if !is_found => {
                channels.for_each(|channel| play(NoteEvent::Off { channel, key }, None));
                let oldest = self.at(Address { id: None, ..address }).find(|known| !known.is_ended);
                oldest.into_iter().for_each(|known| known.is_ended = true);
            }
            _ => {}
        }
    }
}
