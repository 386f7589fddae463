//! The host's list of parameters, built from the engine's declaration.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::prelude::{ParamPtr, ParamSetter, Params};

use super::control::Control;
use super::editor_link::SavedEditor;
use super::state;
use crate::engine::{Param, Settings};

/// Shared by the host, the audio thread and the editor. Values are in each parameter's own unit.
pub(crate) struct Parameters {
    controls: Vec<Control>,
    pub(crate) editor: SavedEditor,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { controls: Param::ALL.iter().copied().map(Control::new).collect(), editor: SavedEditor::default() }
    }
}

impl Parameters {
    pub(super) fn control(&self, param: Param) -> &Control {
        &self.controls[param as usize]
    }

    /// As the user or the automation set it.
    pub(crate) fn value(&self, param: Param) -> f32 {
        param.spec().value_at(self.control(param).travel())
    }

    /// What the engine gets: the value with the host's modulation on top.
    pub(crate) fn modulated(&self, param: Param) -> f32 {
        param.spec().value_at(self.control(param).modulated_travel())
    }

    /// Starts a gesture, which hosts record as automation.
    pub(crate) fn begin(&self, setter: &ParamSetter, param: Param) {
        // SAFETY: the pointer is one of this plugin's, and lives as long as `self`.
        unsafe { setter.raw_context.raw_begin_set_parameter(self.control(param).pointer()) }
    }

    /// Call it between `begin` and `end`. The value may change only with the host's next block.
    pub(crate) fn set(&self, setter: &ParamSetter, param: Param, value: f32) {
        let (pointer, travel) = (self.control(param).pointer(), param.spec().travel_of(value));
        // SAFETY: as in `begin`.
        unsafe { setter.raw_context.raw_set_parameter_normalized(pointer, travel) }
    }

    pub(crate) fn end(&self, setter: &ParamSetter, param: Param) {
        // SAFETY: as in `begin`.
        unsafe { setter.raw_context.raw_end_set_parameter(self.control(param).pointer()) }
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
        let mut fields = BTreeMap::from([(state::FORMAT_FIELD.to_owned(), state::FORMAT.to_string())]);
        self.editor.save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.editor.load(fields);
    }
}

/// The audio thread's copy of the parameters. It works a value out again only when the host has moved it.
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
        let mut moved = false;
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
