//! Stand-ins for the bundles, and what a folder holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The text of each file, by its path.
pub type Files = BTreeMap<PathBuf, String>;

/// Each version's VST3 has a file that no other has.
pub fn bundles(version: &str, [clap, vst3]: [&str; 2]) -> Files {
    let library = Path::new(vst3).join("Sineswarm.vst3/Contents").join(version);
    [Path::new(clap).join("Sineswarm.clap"), library].map(|path| (path, version.to_owned())).into()
}

pub fn write(folder: &Path, files: &Files) {
    for (path, text) in files {
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), text).unwrap();
    }
}

pub fn read(folder: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(read(&entry.path()).into_iter().map(|(path, text)| (name.join(path), text)));
        } else {
            files.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    files
}
