//! What the window and the audio thread share: the parameters, and the choice of what to hear.

use std::sync::Arc;

use crossbeam::atomic::AtomicCell;

use super::clip::Clip;
use crate::editor::Host;
use crate::engine::{Param, Settings};
use crate::store::Store;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Source {
    #[default]
    Input,
    Voice,
    Beat,
    File,
}

const _: () = assert!(AtomicCell::<Source>::is_lock_free() && AtomicCell::<f32>::is_lock_free());

pub(super) struct Desk {
    values: Vec<AtomicCell<f32>>,
    pub(super) store: Arc<Store>,
    source: AtomicCell<Source>,
    pub(super) muted: AtomicCell<bool>,
    pub(super) demo_on_sidechain: AtomicCell<bool>,
    /// A file on its way to the audio thread, and the one before it on its way back to be freed.
    pub(super) new_file: AtomicCell<Option<Box<Clip>>>,
    pub(super) old_file: AtomicCell<Option<Box<Clip>>>,
    pub(super) device_lost: AtomicCell<bool>,
}

impl Desk {
    pub(super) fn new(settings: &Settings, store: Arc<Store>) -> Self {
        let values = Param::ALL.iter().map(|&param| settings.get(param).into()).collect();
        let (source, demo_on_sidechain, new_file, old_file, device_lost) = Default::default();
        Self { values, store, source, muted: true.into(), demo_on_sidechain, new_file, old_file, device_lost }
    }

    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        Param::ALL.iter().for_each(|&param| settings.set_clamped(param, self.values[param as usize].load()));
        settings
    }

    pub(super) fn source(&self) -> Source {
        self.source.load()
    }

    /// A microphone can feed back and a loop cannot, so the one mutes and the other does not.
    pub(super) fn choose(&self, source: Source) {
        self.muted.store(source == Source::Input);
        self.source.store(source);
    }

    pub(super) fn play(&self, file: Clip) {
        self.old_file.store(None);
        self.new_file.store(Some(Box::new(file)));
        self.choose(Source::File);
    }
}

impl Host for Arc<Desk> {
    fn value(&self, param: Param) -> f32 {
        self.values[param as usize].load()
    }

    fn set(&self, param: Param, value: f32) {
        self.values[param as usize].store(value);
    }
}
