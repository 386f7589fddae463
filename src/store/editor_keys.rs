//! The keys that are down on the editor's keyboard. They are a state and not a queue, so that none can be lost or stick.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::engine::{Engine, NoteEvent, Origin, Tag};

const MIDI_KEYS: usize = 128;
const WORDS: usize = MIDI_KEYS / size_of::<u64>();

/// A MIDI velocity for each key, and 0 for one that is up.
pub(crate) type Velocities = [u8; MIDI_KEYS];

pub(crate) struct EditorKeys {
    /// Eight to a word, since the audio thread reads them all in every block.
    velocities: [AtomicU64; WORDS],
    is_let_go: AtomicBool,
}

impl Default for EditorKeys {
    fn default() -> Self {
        Self { velocities: [const { AtomicU64::new(0) }; WORDS], is_let_go: AtomicBool::new(false) }
    }
}

impl EditorKeys {
    pub(crate) const ALL_UP: Velocities = [0; MIDI_KEYS];

    pub(crate) fn set(&self, velocities: &Velocities) {
        for (word, &keys) in self.velocities.iter().zip(velocities.as_chunks().0) {
            word.store(u64::from_ne_bytes(keys), Relaxed);
        }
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
        let velocities = self.velocities.each_ref().map(|word| word.load(Relaxed).to_ne_bytes());
        if !is_reset && velocities.as_flattened() == played {
            return;
        }
        let tag = Tag { id: None, origin: Origin::Editor };
        for ((&velocity, played), key) in velocities.as_flattened().iter().zip(played).zip(0..) {
            if std::mem::replace(played, velocity) != velocity || is_reset && velocity > 0 {
                engine.tagged_note(NoteEvent::Off { channel: 0, key }, tag);
                engine.tagged_note(NoteEvent::On { channel: 0, key, velocity: f32::from(velocity) / 127.0 }, tag);
            }
        }
    }
}
