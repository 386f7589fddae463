//! Private Python environments, which the chores fill for themselves.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, succeeds};

/// Makes the environment if need be, installs what the `requirements` files name, and returns its interpreter.
pub fn install(environment: &Path, requirements: &[&str]) -> Result<PathBuf> {
    let python = environment.join("bin/python");
    if !succeeds(Command::new(&python).args(["-m", "pip", "--version"])) {
        workspace::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(environment))?;
    }
    let files = requirements.iter().flat_map(|file| ["--requirement", file]);
    workspace::run(Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(files))?;
    Ok(python)
}
