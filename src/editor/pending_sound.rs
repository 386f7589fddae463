//! Makes a capture or a file the target when it finishes while the window is closed.
//!
//! A thread waits for it, because the host may have stopped the audio, and a Linux VST3 host may offer no timer.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::edits::Edits;
use super::host::Host;
use super::picker::POLL_SECONDS;
use super::shared::Shared;
use crate::store::{Job, lock};

impl Shared {
    /// Call it as the window closes. The thread ends when the sound is finished or cancelled, or a new window has it.
    pub(super) fn await_pending_sound(self: &Arc<Self>, host: Arc<dyn Host>) {
        if lock(&self.picker).is_busy() {
            let shared = self.clone();
            Job::start(move || {
                while shared.poll_pending_sound(host.clone()) {
                    std::thread::sleep(Duration::from_secs_f32(POLL_SECONDS));
                }
                Ok(())
            });
        }
    }

    /// Makes the edits that an open window would make, if the sound is finished. Returns whether it is still pending.
    ///
    /// Call it before a save too, which may come sooner than the thread's next look.
    pub(crate) fn poll_pending_sound(&self, host: Arc<dyn Host>) -> bool {
        let poll = || {
            // It stays locked, so that opening, saving, loading and removing the plugin all wait for the edits.
            let mut picker = lock(&self.picker);
            if !self.is_loading.load(Relaxed)
                && let Some(outcome) = picker.take_outcome(&self.store)
            {
                let mut edits = Edits::new(host, self.store.clone(), mem::take(&mut *lock(&self.memory)));
                edits.locks = self.view().locks;
                if let Some(notice) = picker.apply(outcome, &mut edits) {
                    self.tell(notice);
                }
                edits.release_all();
                self.view().locks = edits.locks;
                *lock(&self.memory) = edits.memory;
            }
            picker.is_busy()
        };
        self.guarded(poll).unwrap_or(false)
    }

    /// Runs `load`, which says whether it has loaded a project. A sound from before must not replace that project's.
    pub(crate) fn load_project(&self, load: impl FnOnce() -> bool) -> bool {
        // The lock cannot be held through `load`, from inside which a host may save.
        let picker = lock(&self.picker);
        self.is_loading.store(true, Relaxed);
        drop(picker);
        let is_loaded = load();
        let mut picker = lock(&self.picker);
        if is_loaded {
            picker.cancel(&self.store);
        }
        self.is_loading.store(false, Relaxed);
        is_loaded
    }

    /// Call it before the plugin is removed. Once it returns, the thread makes no more calls to the host.
    pub(crate) fn cancel_pending_sound(&self) {
        lock(&self.picker).cancel(&self.store);
    }
}
