//! The folder of a user's own presets.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::preset::{DEFAULT_NAME, NO_NAME, Preset};
use super::{format, packed, reading, renaming};
use crate::files::{Fault, Result, Staged};

/// File systems allow 255 bytes in a name.
const MAX_STEM_BYTES: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Folder(PathBuf);

/// Windows opens a device for these names, whatever follows the dot.
fn is_device(name: &str) -> bool {
    let base = name.split('.').next().unwrap_or_default().trim_end().to_uppercase();
    let numbered = base.chars().count() == 4 && (base.starts_with("COM") || base.starts_with("LPT"));
    ["CON", "PRN", "AUX", "NUL"].contains(&base.as_str()) || (numbered && base.ends_with(char::is_numeric))
}

/// A file name that is legal on every system, and differs for different names.
fn file_stem(name: &str) -> String {
    let mut stem = String::new();
    for (index, letter) in name.char_indices() {
        let unfit = letter.is_ascii_control() || r#"/\:*?"<>|%"#.contains(letter);
        if unfit || (index == 0 && (letter == '.' || is_device(name))) {
            stem += &format!("%{:02X}", u32::from(letter));
        } else {
            stem.push(letter);
        }
    }
    if stem.len() > MAX_STEM_BYTES {
        let hash = packed::hash(name.as_bytes());
        stem = format!("{}%{hash:016x}", &stem[..stem.floor_char_boundary(MAX_STEM_BYTES)]);
    }
    stem
}

impl Folder {
    /// The folder need not exist until something is saved.
    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// The usual place on this system, unless `SINESWARM_PRESETS` names another.
    pub(crate) fn of_user() -> Option<Self> {
        let chosen = std::env::var_os("SINESWARM_PRESETS").filter(|path| !path.is_empty()).map(PathBuf::from);
        chosen.or_else(|| Some(dirs::data_dir()?.join("Sineswarm").join("presets"))).map(Self::new)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Where a preset of this name is saved: always directly in the folder.
    pub(crate) fn path_of(&self, name: &str) -> PathBuf {
        self.0.join(file_stem(name.trim()) + ".toml")
    }

    /// Every preset file, sorted by name, each with its content or with what is wrong with it. Samples are not read.
    pub(crate) fn presets(&self) -> Vec<(PathBuf, Result<Preset>)> {
        let is_preset = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            name.ends_with(".toml") && !name.starts_with('.') && path.is_file()
        };
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(is_preset).collect();
        paths.sort_by_key(|path| path.to_string_lossy().to_lowercase());
        paths.into_iter().map(|path| (path.clone(), reading::skim(&path))).collect()
    }

    /// The preset that new instances start from, if the user has saved one.
    pub(crate) fn default_preset(&self) -> Option<Result<Preset>> {
        Some(self.path_of(DEFAULT_NAME)).filter(|path| path.is_file()).map(|path| Preset::load(&path))
    }

    /// A preset of the same name is replaced in one step.
    pub(crate) fn save(&self, preset: &Preset) -> Result<PathBuf> {
        if preset.name.is_empty() {
            return Err(Fault::new(NO_NAME));
        }
        self.write(&preset.name, &format::write(preset))
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        self.write_file(self.path_of(name), text)
    }

    /// Makes the folder if need be, and replaces a file in it in one step.
    pub(super) fn write_file(&self, path: PathBuf, text: &str) -> Result<PathBuf> {
        fs::create_dir_all(&self.0).map_err(|error| Fault::io("make the folder", &self.0, &error))?;
        let (staged, mut file) = Staged::create(&path, true)?;
        let written = file.write_all(text.as_bytes());
        drop(file);
        written.map_err(|error| Fault::io("write", &path, &error))?;
        staged.sync()?;
        staged.commit().map(|()| path)
    }

    /// Never replaces another preset. The old file goes only once the new one is whole.
    pub(crate) fn rename(&self, path: &Path, name: &str) -> Result<PathBuf> {
        let (name, new_path) = (name.trim(), self.path_of(name));
        // Where the file system ignores letter case, two names may be one file.
        let is_same_file =
            fs::canonicalize(&new_path).is_ok_and(|new| fs::canonicalize(path).is_ok_and(|old| old == new));
        if new_path.exists() && !is_same_file {
            return Err(Fault::new(format_args!("you already have a preset called {name:?}")));
        }
        self.write(name, &renaming::renamed(path, name)?)?;
        if is_same_file { Ok(path.to_owned()) } else { self.delete(path).map(|()| new_path) }
    }

    pub(crate) fn delete(&self, path: &Path) -> Result<()> {
        fs::remove_file(path).map_err(|error| Fault::io("delete", path, &error))
    }
}
