//! Installs the bundles with the script that the release archive holds.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::workspace::{self, Workspace};

/// Puts the script for `system` beside the bundles in `folder`, which is where it looks for them.
pub fn add_script(folder: &Path, system: &str) -> Result<PathBuf> {
    let name = if system == "windows" { "install.bat" } else { "install.sh" };
    workspace::copy(&Path::new("packaging").join(name), &folder.join(name))?;
    Ok(folder.join(name))
}

pub fn run(workspace: &Workspace, remove: bool) -> Result<()> {
    if !remove {
        workspace.bundle()?;
    }
    std::fs::create_dir_all(workspace.bundled())?;
    let script = add_script(&workspace.bundled(), std::env::consts::OS)?;
    // With no keyboard, the Windows script does not wait for a key.
    workspace::run(Command::new(script).args(remove.then_some("--remove")).stdin(Stdio::null()))
}
