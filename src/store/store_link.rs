//! The audio thread's end of the store. Only `new` and `activate` lock or allocate.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Capture, EditorKeys, FrozenSlot, SongPosition, Store, Velocities};
use crate::engine::Engine;

pub(crate) struct StoreLink {
    store: Arc<Store>,
    capture: Option<Arc<Capture>>,
    rate_hz: u32,
    /// A copy that outlasts the engine's, since hosts reset and reactivate a plugin whenever they like.
    slot: FrozenSlot,
    /// The engine's number for what `slot` has.
    frozen_number: Option<u32>,
    is_restore_due: bool,
    news: Option<Box<FrozenSlot>>,
    editor_keys: Velocities,
    /// What the store said as the block began. A project that is loaded during the block must not be overruled.
    had_played_keys: bool,
}

impl StoreLink {
    pub(crate) fn new(store: Arc<Store>) -> Self {
        store.news.store(Some(Box::default()));
        let slot = FrozenSlot::default();
        let news = Some(Box::default());
        let editor_keys = EditorKeys::ALL_UP;
        Self {
            store,
            capture: None,
            rate_hz: 0,
            slot,
            frozen_number: None,
            is_restore_due: false,
            news,
            editor_keys,
            had_played_keys: false,
        }
    }

    /// Call it for each new engine, off the audio thread.
    pub(crate) fn activate(&mut self, rate_hz: f64) {
        self.rate_hz = rate_hz.round() as u32;
        let mut project_data = self.store.project_data();
        project_data.rate_hz = Some(self.rate_hz);
        self.store.targets.send(project_data.target.sound());
        self.is_restore_due = true;
    }

    /// Call it when the engine has been reset.
    pub(crate) fn note_reset(&mut self) {
        self.is_restore_due = true;
    }

    /// Call it before the block's settings are read: a loaded sound then comes no sooner than its project's `freeze`.
    pub(crate) fn before_block(
        &mut self,
        engine: &mut Engine,
        input: &[&mut [f32]],
        sidechain: &[&mut [f32]],
        song: Option<SongPosition>,
    ) {
        self.store.targets.receive(|sound| *sound = engine.set_target(sound.take()));
        self.store.captures.receive(|capture| mem::swap(capture, &mut self.capture));
        self.had_played_keys = self.store.has_played_keys.load(Relaxed);
        engine.set_has_played_keys(self.had_played_keys);
        self.store.editor_keys.play(&mut self.editor_keys, self.is_restore_due, engine);
        self.store.loaded.receive(|slot| {
            mem::swap(slot, &mut self.slot);
            self.is_restore_due = true;
        });
        if let Some(capture) = &self.capture {
            capture.record(input, sidechain, self.rate_hz, song);
        }
    }

    /// Call it when the engine has its settings and is about to process.
    pub(crate) fn restore(&mut self, engine: &mut Engine) {
        if mem::take(&mut self.is_restore_due) {
            engine.restore_frozen(self.slot.is_frozen.then_some(&self.slot.frozen));
            self.frozen_number = engine.frozen_number();
        }
    }

    /// Tells the store when a sound has been frozen or let go, and when a key has been played.
    pub(crate) fn after_block(&mut self, engine: &Engine) {
        if engine.has_played_keys() && !mem::replace(&mut self.had_played_keys, true) {
            self.store.has_played_keys.store(true, Relaxed);
        }
        let number = engine.frozen_number();
        if self.is_restore_due || (number == self.frozen_number && number.is_some() == self.slot.is_frozen) {
            return;
        }
        self.frozen_number = number;
        let project = self.slot.project;
        for slot in [Some(&mut self.slot), self.news.as_deref_mut()].into_iter().flatten() {
            (slot.is_frozen, slot.project, slot.is_news) = (number.is_some(), project, true);
            if slot.is_frozen {
                engine.save_frozen(&mut slot.frozen);
            }
        }
        self.news = self.store.news.swap(self.news.take());
    }
}
