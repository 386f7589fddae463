//! The editor's state that outlasts its window, which the plugin saves, loads and posts notices to.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use super::history::EditorMemory;
use super::notice::Notice;
use super::panics::caught;
use super::picker::Picker;
use super::view::View;
use crate::engine::Settings;
use crate::presets::{Folder, Preset};
use crate::store::{Store, lock};

const RESTARTED: &str = "The sound engine met an internal fault and started again. Your settings and sounds are safe.";
const RECOVERED: &str = "The editor met an internal fault and started again. Your settings and sounds are safe.";

/// The audio thread touches none of its locks.
#[derive(Default)]
pub(crate) struct Shared {
    pub(super) view: Mutex<View>,
    pub(super) memory: Mutex<EditorMemory>,
    pub(super) picker: Mutex<Picker>,
    /// A project is being loaded. It is set and read with `picker` locked.
    pub(super) is_loading: AtomicBool,
    unseen_notice: Mutex<Option<Notice>>,
    has_unseen_restart: AtomicBool,
    pub(crate) store: Arc<Store>,
    /// This many of the next calls to `view` panic, with its lock held.
    #[cfg(test)]
    pub(crate) injected_faults: std::sync::atomic::AtomicU32,
}

impl Shared {
    pub(crate) fn view(&self) -> MutexGuard<'_, View> {
        let view = lock(&self.view);
        #[cfg(test)]
        assert!(
            self.injected_faults.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1)).is_err(),
            "an injected fault"
        );
        view
    }

    /// It is shown in the next frame, whenever that comes.
    pub(crate) fn tell(&self, notice: Notice) {
        lock(&self.unseen_notice).get_or_insert(notice);
    }

    /// Tells the user that the engine has restarted after a fault. The audio thread may call it.
    pub(crate) fn tell_of_restart(&self) {
        self.has_unseen_restart.store(true, Relaxed);
    }

    /// As [`caught`], and the user is told of a panic.
    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let outcome = caught(work);
        if outcome.is_none() {
            self.tell(Notice::error(RECOVERED));
        }
        outcome
    }

    /// The next message that the user has not seen.
    pub(crate) fn take_notice(&self) -> Option<Notice> {
        let restart = || self.has_unseen_restart.swap(false, Relaxed).then(|| Notice::error(RESTARTED));
        lock(&self.unseen_notice).take().or_else(restart)
    }

    /// The open page and the pending sound outlast an editor, so either could make each new editor panic in turn.
    pub(super) fn forget_page_and_work(&self) {
        self.cancel_pending_sound();
        self.view().page = None;
    }

    /// Gives a new instance a preset's name, sounds and routes, and returns the settings to go with them.
    pub(crate) fn start_from(&self, preset: &Preset) -> Settings {
        self.view().preset.clone_from(&preset.name);
        self.store.set_target(preset.stored_sound().cloned().unwrap_or_default());
        self.store.set_frozen(preset.frozen());
        *lock(&self.unseen_notice) = preset.warnings.first().map(Notice::warning);
        let settings = preset.applied_to(&Settings::default());
        self.store.set_routing(settings.routing.clone());
        settings
    }

    /// The same with the user's default, if there is one.
    pub(crate) fn start_from_default(&self, folder: Option<&Folder>) -> Settings {
        match folder.and_then(Folder::default_preset) {
            Some(Ok(preset)) => return self.start_from(&preset),
            Some(Err(fault)) => self.tell(Notice::error(format_args!("Your default was not loaded. {fault}"))),
            None => {}
        }
        Settings::default()
    }
}
