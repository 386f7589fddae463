//! Finds the preset that a name or a path on the command line means.

use std::path::Path;

use super::folder::Folder;
use super::preset::{Preset, loose};
use crate::files::{Fault, Result};

impl Preset {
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
