//! The folder of a user's own presets.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Preset, format};
use crate::engine::Settings;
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
        // FNV-1a, which unlike the standard library's hash will never change.
        let hash = name
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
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

    /// Every preset file, sorted by name, each with its content or with what is wrong with it.
    pub(crate) fn presets(&self) -> Vec<(PathBuf, Result<Preset>)> {
        let is_preset = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            name.ends_with(".toml") && !name.starts_with('.') && path.is_file()
        };
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(is_preset).collect();
        paths.sort_by_key(|path| path.to_string_lossy().to_lowercase());
        paths.into_iter().map(|path| (path.clone(), Preset::load(&path))).collect()
    }

    /// Saves all but `resolution` and `bypass`. A preset of the same name is replaced in one step.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn save(&self, name: &str, settings: &Settings) -> Result<PathBuf> {
        if name.trim().is_empty() {
            return Err(Fault::new("a preset needs a name"));
        }
        fs::create_dir_all(&self.0).map_err(|error| Fault::io("make the folder", &self.0, &error))?;
        let path = self.path_of(name);
        let (staged, mut file) = Staged::create(&path, true)?;
        let written = file.write_all(format::write(name.trim(), settings).as_bytes());
        drop(file);
        written.map_err(|error| Fault::io("write", &path, &error))?;
        staged.sync()?;
        staged.commit().map(|()| path)
    }
}
