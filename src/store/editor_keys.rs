//! The keys that are down on the editor's keyboard. They are a state and not a queue, so that none can be lost or stick.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use crate::engine::{Engine, NoteEvent, Origin, Tag};

const MIDI_KEYS: usize = 128;

/// A MIDI velocity for each key, and 0 for one that is up.
pub(crate) type Velocities = [u8; MIDI_KEYS];

pub(crate) struct EditorKeys {
    velocities: [AtomicU8; MIDI_KEYS],
    is_let_go: AtomicBool,
}

impl Default for EditorKeys {
    fn default() -> Self {
        Self { velocities: [const { AtomicU8::new(0) }; MIDI_KEYS], is_let_go: AtomicBool::new(false) }
    }
}

impl EditorKeys {
    pub(crate) const ALL_UP: Velocities = [0; MIDI_KEYS];

    pub(crate) fn set(&self, velocities: &Velocities) {
        self.velocities.iter().zip(velocities).for_each(|(key, &velocity)| key.store(velocity, Relaxed));
    }

    /// For when the editor goes out of sight, and may draw no further frame.
    pub(crate) fn let_go(&self) {
        self.is_let_go.store(true, Relaxed);
        self.set(&Self::ALL_UP);
    }

    /// Whether they have been let go since the last call.
    pub(crate) fn take_let_go(&self) -> bool {
        self.is_let_go.swap(false, Relaxed)
    }

    /// On the audio thread. Plays what differs from `played`, and after a reset all that is down.
    pub(super) fn play(&self, played: &mut Velocities, is_reset: bool, engine: &mut Engine) {
        let tag = Tag { id: None, origin: Origin::Editor };
        for ((velocity, played), key) in self.velocities.iter().zip(played).zip(0..) {
            let velocity = velocity.load(Relaxed);
            if std::mem::replace(played, velocity) != velocity || is_reset && velocity > 0 {
                engine.tagged_note(NoteEvent::Off { channel: 0, key }, tag);
                engine.tagged_note(NoteEvent::On { channel: 0, key, velocity: f32::from(velocity) / 127.0 }, tag);
            }
        }
    }
}
