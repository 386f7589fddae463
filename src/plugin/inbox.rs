//! The events of the host's block, on their way from a guard to the engine. Only the audio thread uses them.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, TryLockError};

use crate::engine::{NoteEvent, Param};

const CAPACITY: usize = 16_384;
/// Automation leaves this much room for notes, and for the last value of each parameter.
const RESERVE: usize = 4096;
/// More than the engine holds at once.
const KNOWN_NOTES: usize = 128;
const CHANNELS: u8 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Travel(Param, f32),
    Modulation(Param, f32),
    Note(NoteEvent),
}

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

/// A note that has begun, since hosts may later name it by its ID alone.
#[derive(Clone, Copy)]
struct Known {
    channel: u8,
    key: u8,
    id: Option<i32>,
    semitones: f32,
}

impl Known {
    fn is_at(&self, address: Address) -> bool {
        address.channel.is_none_or(|channel| channel == self.channel)
            && address.key.is_none_or(|key| key == self.key)
            && address.id.zip(self.id).map_or(address.id.is_none() || address.key.is_some(), |(a, b)| a == b)
    }
}

/// The frame, a rank among the events of that frame, and the order of arrival.
type Order = (usize, u32, usize);

pub(super) struct Events {
    timed: Vec<(Order, Event)>,
    /// How many of them have been played, and how many frames of the host's block.
    played: usize,
    played_frames: usize,
    known: Vec<Known>,
}

/// Hosts never process one instance on two threads at once, so nobody waits for it.
pub(super) struct Inbox(Mutex<Events>);

impl Inbox {
    pub(super) fn new() -> Self {
        let (timed, known) = (Vec::with_capacity(CAPACITY), Vec::with_capacity(KNOWN_NOTES));
        let inbox = Self(Mutex::new(Events { timed, played: 0, played_frames: 0, known }));
        // On macOS a mutex allocates when it is first used.
        drop(inbox.open());
        inbox
    }

    pub(super) fn open(&self) -> Option<MutexGuard<'_, Events>> {
        match self.0.try_lock() {
            Ok(events) => Some(events),
            // One panic must not leave the plugin deaf to its host.
            Err(TryLockError::Poisoned(events)) => Some(events.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    /// For when the host has dropped its notes, and will not end those that still wait for audio.
    /// The controllers stay, since they set the bend range.
    pub(super) fn forget_notes(&self) {
        let stays = |event: &Event| match event {
            Event::Note(note) => matches!(note, NoteEvent::Controller { .. }),
            _ => true,
        };
        self.fill(|events| events.timed.retain(|(_, event)| stays(event)));
    }

    /// Takes the events of a new block. Any that came with no audio to play them in go first.
    pub(super) fn fill(&self, read: impl FnOnce(&mut Events)) {
        let Some(mut events) = self.open() else { return };
        let played = std::mem::take(&mut events.played);
        events.timed.drain(..played);
        events.timed.iter_mut().enumerate().for_each(|(index, event)| event.0 = (0, 0, index));
        events.played_frames = 0;
        read(&mut events);
        events.timed.sort_unstable_by_key(|event| event.0);
    }
}

impl Events {
    /// Notes come after the other events of their frame.
    const NOTE_RANK: u32 = u32::MAX;

    pub(super) fn has_room_for(&self, points: usize) -> bool {
        self.timed.len() + points + RESERVE <= CAPACITY
    }

    pub(super) fn push(&mut self, frame: usize, rank: u32, event: Event) {
        if self.timed.len() < CAPACITY {
            self.timed.push(((frame, rank, self.timed.len()), event));
        }
    }

    pub(super) fn note(&mut self, frame: usize, note: NoteEvent) {
        if let NoteEvent::On { channel, key, .. } = note {
            self.known.retain(|known| (known.channel, known.key) != (channel, key));
            if self.known.len() == KNOWN_NOTES {
                self.known.remove(0);
            }
            self.known.push(Known { channel, key, id: None, semitones: 0.0 });
        }
        self.push(frame, Self::NOTE_RANK, Event::Note(note));
    }

    /// `semitones` is the note's own tuning, to which later ones add.
    pub(super) fn note_on(&mut self, frame: usize, address: Address, velocity: f32, semitones: f32) {
        let Some(key) = address.key.filter(|_| velocity.is_finite()) else { return };
        let channel = address.channel.unwrap_or(0);
        self.note(frame, NoteEvent::On { channel, key, velocity: velocity.clamp(0.0, 1.0) });
        if let Some(known) = self.known.last_mut() {
            (known.id, known.semitones) = (address.id, if semitones.is_finite() { semitones } else { 0.0 });
        }
        if semitones != 0.0 {
            self.tune(frame, Address { channel: Some(channel), ..address }, 0.0);
        }
    }

    pub(super) fn note_off(&mut self, frame: usize, address: Address) {
        match address {
            Address { channel, key: None, id: None } => {
                let channels = channel.map_or(0..=CHANNELS - 1, |channel| channel..=channel);
                channels.for_each(|channel| self.note(frame, NoteEvent::AllOff { channel }));
            }
            // Some hosts end a note under another ID than they began it with, so the key decides if it is given.
            Address { channel, key: Some(key), .. } => {
                let channels = channel.map_or(0..=CHANNELS - 1, |channel| channel..=channel);
                channels.for_each(|channel| self.note(frame, NoteEvent::Off { channel, key }));
            }
            _ => self.for_notes_at(frame, address, |Known { channel, key, .. }| NoteEvent::Off { channel, key }),
        }
    }

    pub(super) fn tune(&mut self, frame: usize, address: Address, by_semitones: f32) {
        if by_semitones.is_finite() {
            self.for_notes_at(frame, address, |Known { channel, key, semitones, .. }| NoteEvent::Tuning {
                channel,
                key,
                semitones: semitones + by_semitones,
            });
        }
    }

    pub(super) fn press(&mut self, frame: usize, address: Address, amount: f32) {
        self.for_notes_at(frame, address, |Known { channel, key, .. }| NoteEvent::Pressure {
            channel,
            key: Some(key),
            amount,
        });
    }

    fn for_notes_at(&mut self, frame: usize, address: Address, event: impl Fn(Known) -> NoteEvent) {
        for index in 0..self.known.len() {
            if self.known[index].is_at(address) {
                self.push(frame, Self::NOTE_RANK, Event::Note(event(self.known[index])));
            }
        }
    }

    /// Goes through the next `frames` of the host's block, which a wrapper may pass in pieces. Each call of `play`
    /// has a span of those frames, and the event that follows it.
    pub(super) fn play(&mut self, frames: usize, mut play: impl FnMut(Range<usize>, Option<Event>)) {
        let (start, mut done) = (self.played_frames, 0);
        while let Some(&((frame, ..), event)) = self.timed.get(self.played).filter(|next| next.0.0 < start + frames) {
            let at = frame.saturating_sub(start).max(done);
            play(done..at, Some(event));
            (done, self.played) = (at, self.played + 1);
        }
        play(done..frames, None);
        self.played_frames += frames;
    }
}
