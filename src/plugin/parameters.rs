//! The host's list of parameters, built from the engine's declaration.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use nice_plug::prelude::{ParamPtr, Params};

use super::control::Control;
use super::state;
use crate::editor::view::View;
use crate::editor::{Notice, Shared};
use crate::engine::{Param, Settings};
use crate::presets::Folder;

/// Shared by the host, the audio thread and the editor. Values are in each parameter's own unit.
pub(crate) struct Parameters {
    controls: Vec<Control>,
    /// The rest of what a project keeps: the sounds, the routes, and how the editor looks.
    pub(super) shared: Arc<Shared>,
    has_taken_state: AtomicBool,
}

impl Default for Parameters {
    /// As the user's default preset has them, if there is one.
    fn default() -> Self {
        let shared = Arc::<Shared>::default();
        let settings = shared.start_from_default(Folder::of_user().as_ref());
        let control = |&param: &Param| {
            let control = Control::new(param);
            control.set_travel(param.spec().travel_of(settings.get(param)));
            control
        };
        Self { controls: Param::ALL.iter().map(control).collect(), shared, has_taken_state: false.into() }
    }
}

impl Parameters {
    pub(super) fn control(&self, param: Param) -> &Control {
        &self.controls[param as usize]
    }

    /// Runs the framework's loading, which reports success even if `state::make_whole` has emptied the state.
    pub(super) fn load_state(&self, load: impl FnOnce() -> bool) -> bool {
        self.has_taken_state.store(false, SeqCst);
        let is_loaded = self.shared.load_project(|| load() && self.has_taken_state.load(SeqCst));
        if !is_loaded {
            self.shared
                .tell(Notice::error("The host's saved settings were damaged or too large, and were not loaded."));
        }
        is_loaded
    }

    /// As the user or the automation set it.
    pub(crate) fn value(&self, param: Param) -> f32 {
        param.spec().value_at(self.control(param).travel())
    }

    /// What the engine gets: the value with the host's modulation on top.
    pub(crate) fn modulated(&self, param: Param) -> f32 {
        param.spec().value_at(self.control(param).modulated_travel())
    }
}

// SAFETY: each control keeps its parameter on the heap, and the list never changes.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry =
            |&param: &Param| (param.id().into(), self.control(param).pointer(), param.spec().group.name().into());
        Param::ALL.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = state::save(&self.shared.store, self.value(Param::Freeze) > 0.5);
        self.shared.view().save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let Some(missing) = state::load(&self.shared.store, fields) else { return };
        if !missing.is_empty() {
            self.shared.tell(Notice::error(format_args!("{} The rest of the project has loaded.", missing.join(" "))));
        }
        let view = View::load(fields, &self.shared.store);
        *self.shared.view() = view;
        self.has_taken_state.store(true, SeqCst);
    }
}

/// The audio thread's copy of the parameters and the routes. It works out only values that the host has moved.
pub(super) struct SettingsCache {
    parameters: Arc<Parameters>,
    travel_bits: [Option<u32>; Param::ALL.len()],
    settings: Settings,
}

impl SettingsCache {
    pub(super) fn new(parameters: Arc<Parameters>) -> Self {
        Self { parameters, travel_bits: [None; Param::ALL.len()], settings: Settings::default() }
    }

    /// Tells whether anything has moved.
    pub(super) fn refresh(&mut self) -> bool {
        let mut moved = self.parameters.shared.store.receive_routing(&mut self.settings.routing);
        for (&param, known) in Param::ALL.iter().zip(&mut self.travel_bits) {
            let travel = self.parameters.control(param).modulated_travel();
            if known.replace(travel.to_bits()) != Some(travel.to_bits()) {
                self.settings.set_clamped(param, param.spec().value_at(travel));
                moved = true;
            }
        }
        moved
    }

    pub(super) fn current(&self) -> &Settings {
        &self.settings
    }
}
