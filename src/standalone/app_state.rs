//! What the window and the audio thread share: the parameters, and the choice of what to hear.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam::atomic::AtomicCell;

use super::clip::Clip;
use crate::editor::Host;
use crate::engine::{Param, Settings};
use crate::files::Fault;
use crate::store::Store;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum SoundSource {
    #[default]
    Input,
    Voice,
    Beat,
    File,
}

const _: () = assert!(AtomicCell::<SoundSource>::is_lock_free() && AtomicCell::<f32>::is_lock_free());

/// What the window is told of the devices.
#[derive(Clone, Default, PartialEq)]
pub(super) struct DeviceErrors {
    pub(super) no_output: Option<Fault>,
    pub(super) no_input: Option<Fault>,
    /// Why the file stopped when the output's rate changed. The window takes it.
    pub(super) lost_file: Option<Fault>,
}

pub(super) struct AppState {
    values: Vec<AtomicCell<f32>>,
    pub(super) store: Arc<Store>,
    source: AtomicCell<SoundSource>,
    pub(super) muted: AtomicCell<bool>,
    pub(super) demo_on_sidechain: AtomicCell<bool>,
    /// A file on its way to the audio thread, and the one before it on its way back to be freed.
    pub(super) new_file: AtomicCell<Option<Box<Clip>>>,
    pub(super) old_file: AtomicCell<Option<Box<Clip>>>,
    /// The player's sample rate, which changes with the output device.
    pub(super) rate_hz: AtomicCell<u32>,
    device_errors: Mutex<DeviceErrors>,
}

impl AppState {
    pub(super) fn new(settings: &Settings, store: Arc<Store>) -> Self {
        let values = Param::ALL.iter().map(|&param| settings.get(param).into()).collect();
        let (source, demo_on_sidechain, new_file, old_file, rate_hz, device_errors) = Default::default();
        Self {
            values,
            store,
            source,
            muted: true.into(),
            demo_on_sidechain,
            new_file,
            old_file,
            rate_hz,
            device_errors,
        }
    }

    /// It locks, so it is not for the audio thread.
    pub(super) fn device_errors(&self) -> MutexGuard<'_, DeviceErrors> {
        self.device_errors.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Brings the audio thread's copy up to date.
    pub(super) fn refresh(&self, settings: &mut Settings) {
        Param::ALL.iter().for_each(|&param| settings.set_clamped(param, self.values[param as usize].load()));
        self.store.receive_routing(&mut settings.routing);
    }

    pub(super) fn source(&self) -> SoundSource {
        self.source.load()
    }

    /// Choosing the input mutes the output, since a microphone can feed back. Choosing a loop unmutes it.
    pub(super) fn choose(&self, source: SoundSource) {
        self.muted.store(source == SoundSource::Input);
        self.source.store(source);
    }

    /// For a change of device, after which loudspeakers may play what headphones did.
    pub(super) fn mute_microphone(&self) {
        if self.source() == SoundSource::Input {
            self.muted.store(true);
        }
    }

    pub(super) fn play(&self, file: Clip) {
        self.old_file.store(None);
        self.new_file.store(Some(Box::new(file)));
        self.choose(SoundSource::File);
    }
}

impl Host for Arc<AppState> {
    fn value(&self, param: Param) -> f32 {
        self.values[param as usize].load()
    }

    fn set(&self, param: Param, value: f32) {
        self.values[param as usize].store(value);
    }
}
