//! Named settings: those built in, and the user's own in a folder of TOML files.

mod entries;
mod favourites;
mod folder;
mod format;
pub(crate) mod frozen;
pub(crate) mod mutation;
pub(crate) mod packed;
mod reading;
mod renaming;
mod repair;
mod routing;
#[cfg(test)]
mod routing_tests;
mod sound;
#[cfg(test)]
mod sound_tests;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::engine::settings::{Routing, TargetSource};
use crate::engine::{Frozen, Param, Settings, Sound};
use crate::files::{Fault, Result};
pub(crate) use favourites::Favourites;
pub(crate) use folder::Folder;
pub(crate) use sound::{HIGHEST_RATE_HZ, StoredSound, TRIM_KEYS, Trim, parse_seconds};

/// New instances start from the user's preset of this name, if there is one.
pub(crate) const DEFAULT_NAME: &str = "Default";
const NO_NAME: &str = "a preset needs a name";
/// These belong to the session and not to the sound: one changes the latency, the other switches the effect off.
const KEPT: [Param; 2] = [Param::Resolution, Param::Bypass];
/// The file name and text of each preset in assets/presets, sorted by file name.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Preset {
    pub(crate) name: String,
    /// Empty if the file gives none, as is the description.
    pub(crate) category: String,
    pub(crate) description: String,
    /// Parameters that were ignored, and values that were clamped.
    pub(crate) warnings: Vec<Fault>,
    /// A file that gives none has the first.
    version: Option<u32>,
    values: Vec<(Param, f32)>,
    routing: Routing,
    sound: Option<StoredSound>,
    /// What `freeze` holds, as `Frozen::to_numbers` gives it.
    frozen: Option<Vec<f32>>,
    /// The name of a sound that has yet to be found, and the warning to give if it is not.
    named_sound: Option<(String, Fault)>,
    /// Where that sound's loop starts and ends, and the warning to give if it cannot.
    trim: Trim,
    trim_warning: Option<Fault>,
}

/// Names that are the same after this are one name to `find`.
pub(crate) fn loose(name: &str) -> String {
    name.to_lowercase().replace([' ', '-', '_'], "")
}

impl Preset {
    /// In the order of their file names.
    pub(crate) fn built_in() -> &'static [Self] {
        // A test sees to it that none fails to parse.
        static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
            let parsed = BUILT_IN.iter().filter_map(|(file, text)| format::parse(Path::new(file), text).ok());
            parsed.map(reading::with_built_in_sound).collect()
        });
        &PRESETS
    }

    /// Every parameter at its default.
    pub(crate) fn factory() -> Self {
        Self {
            name: DEFAULT_NAME.to_owned(),
            category: "Basic".to_owned(),
            description: "Every control as it comes.".to_owned(),
            version: Some(format::VERSION),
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
        Self {
            name,
            version: Some(format::VERSION),
            values,
            routing: settings.routing.clone(),
            sound,
            trim,
            ..Self::default()
        }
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

    pub(crate) fn load(path: &Path) -> Result<Self> {
        reading::load(path)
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

    /// Takes a file, or the name of one of the user's presets, or of a built-in one, in that order.
    pub(crate) fn find(wanted: &Path, folder: Option<&Folder>) -> Result<Self> {
        if wanted.exists() && !wanted.is_dir() {
            return Self::load(wanted);
        }
        let name = wanted.to_string_lossy();
        if let Some(path) = folder.map(|folder| folder.path_of(&name)).filter(|path| path.is_file()) {
            return Self::load(&path);
        }
        let files = folder.iter().flat_map(|folder| folder.presets());
        let own: Vec<_> = files.filter_map(|(path, read)| Some((path, read.ok()?))).collect();
        let factory = Self::factory();
        let all = || own.iter().map(|(_, preset)| preset).chain(Self::built_in()).chain([&factory]);
        let is_wanted = |preset: &Self| loose(&preset.name) == loose(&name);
        if let Some((path, _)) = own.iter().find(|(_, preset)| is_wanted(preset)) {
            return Self::load(path);
        }
        if let Some(found) = all().find(|preset| is_wanted(preset)) {
            return Ok(found.clone());
        }
        if wanted.components().count() > 1 || name.to_lowercase().ends_with(".toml") {
            return Self::load(wanted);
        }
        let likeness = |preset: &Self| strsim::jaro_winkler(&loose(&name), &loose(&preset.name));
        let nearest = all().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).map_or("", |preset| &preset.name);
        Err(Fault::new(format!(
            "there is no preset {name:?}; did you mean {nearest:?}? `sineswarm presets` lists them"
        )))
    }
}
