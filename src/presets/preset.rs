//! A preset, and the settings that it gives.

use std::sync::Arc;

use super::sound::{StoredSound, Trim};
use crate::engine::settings::{Routing, TargetSource};
use crate::engine::{Frozen, Param, Settings, Sound};
use crate::files::Fault;

/// The file format's version. Raise it only when a file would mean something else to an older release.
pub(super) const VERSION: u32 = 3;
/// New instances start from the user's preset of this name, if there is one.
pub(crate) const DEFAULT_NAME: &str = "Default";
pub(super) const NO_NAME: &str = "a preset needs a name";
/// These belong to the session and not to the sound: one changes the latency, the other switches the effect off.
const KEPT: [Param; 2] = [Param::Resolution, Param::Bypass];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Preset {
    pub(crate) name: String,
    /// Empty if the file gives none, as is the description.
    pub(crate) category: String,
    pub(crate) description: String,
    /// Parameters that were ignored, and values that were clamped.
    pub(crate) warnings: Vec<Fault>,
    /// The format's version. A file that gives none is of version 1.
    pub(super) version: Option<u32>,
    pub(super) values: Vec<(Param, f32)>,
    pub(super) routing: Routing,
    pub(super) sound: Option<StoredSound>,
    /// What `freeze` holds, as `Frozen::to_numbers` gives it.
    pub(super) frozen: Option<Vec<f32>>,
    /// The name of a sound that has yet to be found, and the warning to give if it is not.
    pub(super) named_sound: Option<(String, Fault)>,
    /// Where that sound's loop starts and ends, and the warning to give if it cannot.
    pub(super) trim: Trim,
    pub(super) trim_warning: Option<Fault>,
}

/// A name without case, spaces, hyphens or underscores, for comparing names as people type them.
pub(crate) fn loose(name: &str) -> String {
    name.to_lowercase().replace([' ', '-', '_'], "")
}

impl Preset {
    /// Every parameter at its default.
    pub(crate) fn factory() -> Self {
        Self {
            name: DEFAULT_NAME.to_owned(),
            category: "Basic".to_owned(),
            description: "Every control as it comes.".to_owned(),
            version: Some(VERSION),
            ..Self::default()
        }
    }

    /// Names every parameter of the sound, so that it survives a change of defaults. The stored sound comes along if
    /// it is the target. The user's default has the resolution too, as new instances need one.
    pub(crate) fn of(name: &str, settings: &Settings, sound: Option<StoredSound>) -> Self {
        let name = name.trim().to_owned();
        let is_named = |param: &&Param| !KEPT.contains(param) || (**param == Param::Resolution && name == DEFAULT_NAME);
        let values = Param::ALL.iter().filter(is_named).map(|&param| (param, settings.get(param))).collect();
        let sound = sound.filter(|_| settings.choice::<TargetSource>(Param::Target) == TargetSource::Sound);
        let trim = sound.as_ref().map(StoredSound::trim).unwrap_or_default();
        Self { name, version: Some(VERSION), values, routing: settings.routing.clone(), sound, trim, ..Self::default() }
    }

    /// With the frozen sound, if the preset has `freeze` on.
    pub(crate) fn with_frozen(self, frozen: Option<Vec<f32>>) -> Self {
        Self { frozen: frozen.filter(|_| self.values.contains(&(Param::Freeze, 1.0))), ..self }
    }

    pub(crate) fn frozen_numbers(&self) -> Option<&[f32]> {
        self.frozen.as_deref()
    }

    pub(crate) fn frozen(&self) -> Option<Frozen> {
        Frozen::from_numbers(self.frozen_numbers()?)
    }

    /// The sound that the preset brings for `target=sound`.
    pub(crate) fn sound(&self) -> Option<Arc<Sound>> {
        self.sound.as_ref()?.sound()
    }

    pub(crate) fn stored_sound(&self) -> Option<&StoredSound> {
        self.sound.as_ref()
    }

    /// Known even of a preset that was only skimmed.
    pub(crate) fn sound_name(&self) -> Option<&str> {
        self.sound.as_ref().map(StoredSound::name).or(self.named_sound.as_ref().map(|(name, _)| name.as_str()))
    }

    /// Known even of a preset that was only skimmed.
    pub(crate) fn trim(&self) -> Trim {
        self.trim
    }

    /// The settings after choosing this preset. What it does not name takes its default, but `resolution` and
    /// `bypass` stay as they are.
    pub(crate) fn applied_to(&self, current: &Settings) -> Settings {
        let mut settings = Settings::default();
        settings.routing = self.routing.clone();
        Param::ALL.iter().for_each(|&param| settings.set_clamped(param, param.default_in(self.version.unwrap_or(1))));
        for (param, value) in KEPT.map(|param| (param, current.get(param))).iter().chain(&self.values) {
            settings.set_clamped(*param, *value);
        }
        settings
    }

    /// The same for an instance that is running. The resolution in the user's default is for new ones.
    pub(crate) fn applied_while_playing(&self, current: &Settings) -> Settings {
        let mut settings = self.applied_to(current);
        if self.name == DEFAULT_NAME && self.version > Some(1) {
            settings.set_clamped(Param::Resolution, current.get(Param::Resolution));
        }
        settings
    }
}
