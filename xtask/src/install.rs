//! Copies the bundles to the folders where hosts look for one user's plugins.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::workspace::{BUNDLES, Workspace, copy, remove};

/// The CLAP folder and the VST3 folder, as the two formats' specifications give them.
fn plugin_folders() -> Option<[PathBuf; 2]> {
    let (base, names) = match std::env::consts::OS {
        "macos" => (dirs::home_dir()?.join("Library/Audio/Plug-Ins"), ["CLAP", "VST3"]),
        "windows" => (dirs::data_local_dir()?.join("Programs").join("Common"), ["CLAP", "VST3"]),
        _ => (dirs::home_dir()?, [".clap", ".vst3"]),
    };
    Some(names.map(|name| base.join(name)))
}

/// Writing over a library that a running host has loaded would crash it, so the new one is renamed into place.
fn replace(bundle: &Path, target: &Path) -> Result<()> {
    let (new, old) = (target.with_extension("new"), target.with_extension("old"));
    remove(&new)?;
    remove(&old)?;
    copy(bundle, &new)?;
    let busy = || format!("cannot replace {}; close your DAW and try again", target.display());
    if target.exists() {
        fs::rename(target, &old).with_context(busy)?;
    }
    fs::rename(&new, target).with_context(busy)?;
    // Windows holds on to a loaded library. The next install clears it away.
    let _ = remove(&old);
    Ok(())
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let folders = plugin_folders().context("cannot find your home folder")?;
    workspace.bundle()?;
    for (name, folder) in BUNDLES.iter().zip(folders) {
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        replace(&workspace.bundled().join(name), &folder.join(name))?;
        println!("Installed {}", folder.join(name).display());
    }
    println!("Rescan the plugins in your DAW to find Sineswarm.");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_replaces_the_old_one_whole_and_a_failure_leaves_it() {
        let home = tempfile::tempdir().unwrap();
        let [built, installed] = ["built", "plugins/Sineswarm.vst3"].map(|name| home.path().join(name));
        for (bundle, file) in [(&built, "new.so"), (&installed, "stale.so")] {
            fs::create_dir_all(bundle.join("Contents")).unwrap();
            fs::write(bundle.join("Contents").join(file), file).unwrap();
        }
        assert!(replace(&home.path().join("missing"), &installed).is_err());
        assert!(installed.join("Contents/stale.so").exists());

        replace(&built, &installed).unwrap();
        assert_eq!(fs::read_to_string(installed.join("Contents/new.so")).unwrap(), "new.so");
        assert!(!installed.join("Contents/stale.so").exists());
        assert_eq!(fs::read_dir(home.path().join("plugins")).unwrap().count(), 1);
    }
}
