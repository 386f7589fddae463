//! What a project keeps besides its parameters: the target sound, the frozen sound and the routes. The
//! editor's keys take the same way to the audio thread.
//!
//! The editor and the host's saving and loading use the [`Store`]. The audio thread uses a [`StoreLink`].

pub(crate) mod beats;
mod capture;
mod editor_keys;
mod job;
mod mailbox;
mod store_link;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam::atomic::AtomicCell;

use crate::engine::settings::Routing;
use crate::engine::{Frozen, Sound};
use crate::files::{Fault, Result};
use crate::presets::StoredSound;
pub(crate) use capture::{Capture, CaptureSource, SongPosition};
pub(crate) use editor_keys::{EditorKeys, Velocities};
pub(crate) use job::{Job, NewTarget, choose_file, path_from};
use mailbox::Mailbox;
pub(crate) use store_link::StoreLink;

/// A panic on another thread must not cost the user the project, so a poisoned lock still opens.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `freeze` holds, on its way to or from the audio thread.
#[derive(Default)]
struct FrozenSlot {
    frozen: Frozen,
    is_frozen: bool,
    /// Counts the calls to `set_frozen`, so that a sound which the audio thread froze before the last one is ignored.
    project: u32,
    is_news: bool,
}

/// The audio thread never touches this.
#[derive(Default)]
struct ProjectData {
    target: StoredSound,
    /// The target's samples as they were last saved. Some hosts save at every gesture.
    packed_samples: Option<Arc<str>>,
    frozen: Option<Vec<f32>>,
    routing: Routing,
    project: u32,
    spare: Option<Box<FrozenSlot>>,
    /// Known once the audio has been started.
    rate_hz: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Store {
    project_data: Mutex<ProjectData>,
    targets: Mailbox<Option<Arc<Sound>>>,
    captures: Mailbox<Option<Arc<Capture>>>,
    loaded: Mailbox<FrozenSlot>,
    routings: Mailbox<Routing>,
    /// What the audio thread has frozen. Each side swaps its own box for this one, so neither waits or allocates.
    news: AtomicCell<Option<Box<FrozenSlot>>>,
    /// Whether a key has ever been played in this project.
    pub(crate) has_played_keys: AtomicBool,
    pub(crate) editor_keys: EditorKeys,
}

impl Store {
    fn project_data(&self) -> MutexGuard<'_, ProjectData> {
        lock(&self.project_data)
    }

    pub(crate) fn target(&self) -> StoredSound {
        self.project_data().target.clone()
    }

    /// The target with its `packed_samples`, which are worked out once for each recording.
    pub(crate) fn packed_target(&self) -> (StoredSound, Option<Arc<str>>) {
        let project_data = &mut *self.project_data();
        if project_data.packed_samples.is_none() {
            project_data.packed_samples = project_data.target.packed_samples().map(Arc::from);
        }
        (project_data.target.clone(), project_data.packed_samples.clone())
    }

    /// It plays from the next block.
    pub(crate) fn set_target(&self, target: StoredSound) {
        let mut project_data = self.project_data();
        if project_data.rate_hz.is_some() {
            self.targets.send(target.sound());
        }
        if !project_data.target.is_same_recording(&target) {
            project_data.packed_samples = None;
        }
        project_data.target = target;
    }

    pub(crate) fn routing(&self) -> Routing {
        self.project_data().routing.clone()
    }

    pub(crate) fn set_routing(&self, routing: Routing) {
        let mut project_data = self.project_data();
        self.routings.send(routing.clone());
        project_data.routing = routing;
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
        let project_data = &mut *self.project_data();
        project_data.spare = self.news.swap(Some(project_data.spare.take().unwrap_or_default()));
        if let Some(slot) = &mut project_data.spare
            && std::mem::take(&mut slot.is_news)
            && slot.project == project_data.project
        {
            project_data.frozen = slot.is_frozen.then(|| slot.frozen.to_numbers());
        }
        project_data.frozen.clone()
    }

    /// For a project that is being loaded, or a step that is undone. Set its parameters first.
    pub(crate) fn set_frozen(&self, frozen: Option<Frozen>) {
        let mut project_data = self.project_data();
        (project_data.frozen, project_data.project) =
            (frozen.as_ref().map(Frozen::to_numbers), project_data.project.wrapping_add(1));
        let is_frozen = frozen.is_some();
        let project = project_data.project;
        self.loaded.send(FrozenSlot { frozen: frozen.unwrap_or_default(), is_frozen, project, is_news: false });
    }

    /// The capture runs from the first sound that arrives, until it is full or `stop_capture` is called.
    pub(crate) fn start_capture(&self, source: CaptureSource) -> Result<Arc<Capture>> {
        let rate_hz = self.project_data().rate_hz;
        let stopped = || Fault::new("there is nothing to capture, as the host has not started the audio");
        let capture = Arc::new(Capture::new(source, rate_hz.ok_or_else(stopped)?));
        self.captures.send(Some(capture.clone()));
        Ok(capture)
    }

    pub(crate) fn stop_capture(&self) {
        self.captures.send(None);
    }

    /// Frees what the audio thread has finished with.
    pub(crate) fn tidy(&self) {
        self.targets.tidy();
        self.captures.tidy();
    }
}
