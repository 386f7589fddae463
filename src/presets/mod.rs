//! Named settings: those built in, and the user's own in a folder of TOML files.

mod folder;
mod format;
mod repair;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::LazyLock;

use crate::engine::{Param, Settings};
use crate::files::{self, Fault, Result};
pub(crate) use folder::Folder;

const LIMIT_MIB: u64 = 1;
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
    values: Vec<(Param, f32)>,
}

impl Preset {
    /// In the order of their file names.
    pub(crate) fn built_in() -> &'static [Self] {
        // A test sees to it that none fails to parse.
        static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
            BUILT_IN.iter().filter_map(|(file, text)| format::parse(Path::new(file), text).ok()).collect()
        });
        &PRESETS
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        format::parse(path, &files::read_text(path, "a preset", LIMIT_MIB)?)
    }

    /// The settings after choosing this preset. What it does not name takes its default, but `resolution` and
    /// `bypass` stay as they are.
    pub(crate) fn applied_to(&self, current: &Settings) -> Settings {
        let mut settings = Settings::default();
        for (param, value) in KEPT.map(|param| (param, current.get(param))).iter().chain(&self.values) {
            settings.set_clamped(*param, *value);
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
        let own: Vec<_> = folder.iter().flat_map(|folder| folder.presets()).filter_map(|(_, read)| read.ok()).collect();
        let all = || own.iter().chain(Self::built_in());
        let loose = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
        if let Some(found) = all().find(|preset| loose(&preset.name) == loose(&name)) {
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
