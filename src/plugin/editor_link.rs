//! Everything that the plugin needs of its editor.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Parameters;
use crate::engine::Engine;

pub(super) type Editor = ();

/// What the editor keeps in the project, such as its size and zoom.
#[derive(Default)]
pub(crate) struct SavedEditor {}

impl SavedEditor {
    pub(super) fn save(&self, _fields: &mut BTreeMap<String, String>) {}

    /// A field may be missing or hold anything.
    pub(super) fn load(&self, _fields: &BTreeMap<String, String>) {}
}

pub(super) struct EditorLink {}

impl EditorLink {
    pub(super) fn new(_parameters: Arc<Parameters>) -> Self {
        Self {}
    }

    /// Called once, when the host makes the plugin.
    pub(super) fn editor(&mut self) -> Option<Editor> {
        None
    }

    /// Called off the audio thread.
    pub(super) fn activate(&mut self, _rate_hz: f32) {}

    /// On the audio thread. The sidechain's channels may have any length.
    pub(super) fn before_block(&mut self, _input: &[&mut [f32]], _sidechain: &[&mut [f32]]) {}

    /// On the audio thread.
    pub(super) fn after_block(&mut self, _engine: &mut Engine, _output: &[&mut [f32]]) {}
}
