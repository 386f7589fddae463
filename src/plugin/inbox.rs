//! The events of the host's block, on their way from a guard to the engine. Only the audio thread uses them.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, TryLockError};

use super::known_notes::{Address, Change, KnownNotes};
use crate::engine::{NoteEvent, Origin, Param, Tag};

const CAPACITY: usize = 16_384;
/// Automation leaves this much room for notes, and for the last value of each parameter.
const RESERVE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Travel(Param, f32),
    Modulation(Param, f32),
    Note(NoteEvent, Tag),
}

/// The frame, a rank among the events of that frame, and the order of arrival.
type Order = (usize, u32, usize);

pub(super) struct Events {
    timed: Vec<(Order, Event)>,
    /// How many of them have been played, and how many frames of the host's block.
    played: usize,
    played_frames: usize,
    known: KnownNotes,
}

/// Hosts never process one instance on two threads at once, so nobody waits for it.
pub(super) struct Inbox(Mutex<Events>);

impl Inbox {
    pub(super) fn new() -> Self {
        let timed = Vec::with_capacity(CAPACITY);
        let known = KnownNotes::new();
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
    /// The controllers stay, since they set the bend range and the MPE zones.
    pub(super) fn forget_notes(&self) {
        let stays = |event: &Event| match event {
            Event::Note(note, _) => matches!(note, NoteEvent::Controller { .. }),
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

fn push(timed: &mut Vec<(Order, Event)>, frame: usize, rank: u32, event: Event) {
    if timed.len() < CAPACITY {
        timed.push(((frame, rank, timed.len()), event));
    }
}

impl Events {
    /// Notes come after the other events of their frame.
    const NOTE_RANK: u32 = u32::MAX;

    pub(super) fn has_room_for(&self, points: usize) -> bool {
        self.timed.len() + points + RESERVE <= CAPACITY
    }

    pub(super) fn push(&mut self, frame: usize, rank: u32, event: Event) {
        push(&mut self.timed, frame, rank, event);
    }

    pub(super) fn midi(&mut self, frame: usize, note: NoteEvent, origin: Origin) {
        self.known.hear(note);
        self.push(frame, Self::NOTE_RANK, Event::Note(note, Tag { id: None, origin }));
    }

    pub(super) fn change(&mut self, frame: usize, address: Address, change: Change, origin: Origin) {
        let play = |note, tag| push(&mut self.timed, frame, Self::NOTE_RANK, Event::Note(note, tag));
        self.known.change(address, change, origin, play);
    }

    /// Goes through the next `frames` of the host's block, which a wrapper may pass in pieces. Each call of `play`
    /// has a span of those frames, and the event that follows it.
    pub(super) fn play(&mut self, frames: usize, mut play: impl FnMut(Range<usize>, Option<Event>)) {
        let start = self.played_frames;
        let mut done = 0;
        while let Some(&((frame, ..), event)) = self.timed.get(self.played).filter(|next| next.0.0 < start + frames) {
            let at = frame.saturating_sub(start).max(done);
            play(done..at, Some(event));
            (done, self.played) = (at, self.played + 1);
        }
        play(done..frames, None);
        self.played_frames += frames;
    }
}
