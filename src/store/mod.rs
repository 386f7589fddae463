//! What a project keeps besides its parameters: the target sound, the frozen sound and the routes. The
//! editor's keys take the same way to the audio thread.
//!
//! The editor and the host's saving and loading use the [`Store`]. The audio thread uses a [`Courier`].

pub(crate) mod beats;
mod courier;
mod editor_keys;
mod job;
mod mailbox;
mod tape;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam::atomic::AtomicCell;

use crate::engine::settings::Routing;
use crate::engine::{Frozen, Sound};
use crate::files::{Fault, Result};
use crate::presets::StoredSound;
pub(crate) use courier::Courier;
pub(crate) use editor_keys::{EditorKeys, Velocities};
pub(crate) use job::{Job, Taken, choose_file, path_from};
use mailbox::Mailbox;
pub(crate) use tape::{Song, Source, Tape};

/// A panic on another thread must not cost the user the project, so a poisoned lock still opens.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `freeze` holds, on its way to or from the audio thread.
#[derive(Default)]
struct Held {
    frozen: Frozen,
    is_frozen: bool,
    /// Counts the loaded projects and undone thaws, so that news from before the last one is not taken for its sound.
    project: u32,
    is_news: bool,
}

/// The audio thread never touches this.
#[derive(Default)]
struct Kept {
    target: StoredSound,
    /// The target's samples as they were last saved. Some hosts save at every gesture.
    packed_samples: Option<Arc<str>>,
    frozen: Option<Vec<f32>>,
    routing: Routing,
    project: u32,
    spare: Option<Box<Held>>,
    /// Known once the audio has been started.
    rate_hz: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Store {
    kept: Mutex<Kept>,
    targets: Mailbox<Option<Arc<Sound>>>,
    tapes: Mailbox<Option<Arc<Tape>>>,
    loaded: Mailbox<Held>,
    routings: Mailbox<Routing>,
    /// Either side swaps its own box for this one.
    news: AtomicCell<Option<Box<Held>>>,
    /// Whether a key has ever been played in this project.
    pub(crate) has_played_keys: AtomicBool,
    pub(crate) editor_keys: EditorKeys,
}

impl Store {
    fn kept(&self) -> MutexGuard<'_, Kept> {
        lock(&self.kept)
    }

    pub(crate) fn target(&self) -> StoredSound {
        self.kept().target.clone()
    }

    /// The target with its `packed_samples`, which are worked out once for each recording.
    pub(crate) fn packed_target(&self) -> (StoredSound, Option<Arc<str>>) {
        let kept = &mut *self.kept();
        if kept.packed_samples.is_none() {
            kept.packed_samples = kept.target.packed_samples().map(Arc::from);
        }
        (kept.target.clone(), kept.packed_samples.clone())
    }

    /// It plays from the next block.
    pub(crate) fn set_target(&self, target: StoredSound) {
        let mut kept = self.kept();
        if kept.rate_hz.is_some() {
            self.targets.send(target.sound());
        }
        if !kept.target.is_same_recording(&target) {
            kept.packed_samples = None;
        }
        kept.target = target;
    }

    pub(crate) fn routing(&self) -> Routing {
        self.kept().routing.clone()
    }

    pub(crate) fn set_routing(&self, routing: Routing) {
        let mut kept = self.kept();
        self.routings.send(routing.clone());
        kept.routing = routing;
    }

    /// Brings the audio thread's copy up to date, without waiting or allocating. Returns whether there was news.
    pub(crate) fn receive_routing(&self, routing: &mut Routing) -> bool {
        let mut is_new = false;
        self.routings.receive(|newest| {
            std::mem::swap(newest, routing);
            is_new = true;
        });
        is_new
    }

    /// The frozen sound as `Frozen::to_numbers` gives it, if there is one.
    pub(crate) fn frozen(&self) -> Option<Vec<f32>> {
        let kept = &mut *self.kept();
        kept.spare = self.news.swap(Some(kept.spare.take().unwrap_or_default()));
        if let Some(held) = &mut kept.spare
            && std::mem::take(&mut held.is_news)
            && held.project == kept.project
        {
            kept.frozen = held.is_frozen.then(|| held.frozen.to_numbers());
        }
        kept.frozen.clone()
    }

    /// For a project that is being loaded, or a step that is undone. Set its parameters first.
    pub(crate) fn set_frozen(&self, frozen: Option<Frozen>) {
        let mut kept = self.kept();
        (kept.frozen, kept.project) = (frozen.as_ref().map(Frozen::to_numbers), kept.project.wrapping_add(1));
        let is_frozen = frozen.is_some();
        let project = kept.project;
        self.loaded.send(Held { frozen: frozen.unwrap_or_default(), is_frozen, project, is_news: false });
    }

    /// The tape runs from the first sound that arrives, until it is full or `stop_capture` is called.
    pub(crate) fn start_capture(&self, source: Source) -> Result<Arc<Tape>> {
        let rate_hz = self.kept().rate_hz;
        let stopped = || Fault::new("there is nothing to capture, as the host has not started the audio");
        let tape = Arc::new(Tape::new(source, rate_hz.ok_or_else(stopped)?));
        self.tapes.send(Some(tape.clone()));
        Ok(tape)
    }

    pub(crate) fn stop_capture(&self) {
        self.tapes.send(None);
    }

    /// Frees what the audio thread has finished with.
    pub(crate) fn tidy(&self) {
        self.targets.tidy();
        self.tapes.tidy();
    }
}
