//! The release archive: both bundles, the command, the manual and the licences.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::licences;
use crate::workspace::{self, BUNDLES, Workspace};

pub fn run(workspace: &Workspace) -> Result<()> {
    workspace.bundle()?;
    let (dist, name) = (workspace.target.join("dist"), format!("sineswarm-{}-{OS}-{ARCH}", workspace.version));
    let folder = dist.join(&name);
    workspace::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    let built = BUNDLES.map(|bundle| workspace.bundled().join(bundle)).into_iter().chain([workspace.command()]);
    for path in built.chain(["README.md", "LICENSE", "docs"].map(PathBuf::from)) {
        workspace::copy(&path, &folder.join(path.file_name().context("a path with no name")?))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::of_dependencies()?)?;

    // Every one of the three systems comes with tar, and on Windows and macOS it writes zip files too.
    let archive = format!("{name}.{}", if OS == "linux" { "tar.gz" } else { "zip" });
    let tar = match std::env::var_os("SystemRoot") {
        Some(windows) => Path::new(&windows).join("System32").join("tar.exe"),
        None => "tar".into(),
    };
    workspace::run(Command::new(tar).current_dir(&dist).args(["-a", "-c", "-f", &archive, &name]))?;
    println!("Made {}", dist.join(archive).display());
    Ok(())
}
