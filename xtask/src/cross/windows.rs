//! Builds the Windows archive, installs from it under Wine, and runs the tests there on its bundles.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::wine::Wine;
use crate::dist;
use crate::toolchain::{QUICK_PROFILE, Toolchain};
use crate::workspace::{self, Workspace};

/// Each library in the archive, and the plugin folder that it goes in.
const LIBRARIES: [(&str, &str); 2] =
    [("Sineswarm.clap", "CLAP"), ("Sineswarm.vst3/Contents/x86_64-win/Sineswarm.vst3", "VST3")];

fn install_and_remove(wine: &Wine, unpacked: &Path, common: &Path) -> Result<()> {
    let script = |arguments: &str| {
        // Wine sets this variable as it starts, so it can only be changed from inside.
        let line =
            format!("set CommonProgramW6432=Z:{}&& install.bat {arguments}", common.display()).replace('/', "\\");
        wine.run(Command::new("env").arg("--chdir").arg(unpacked).args(["wine", "cmd", "/c", &line]))
    };
    script("")?;
    for (library, folder) in LIBRARIES {
        let installed =
            fs::read(common.join(folder).join(library)).with_context(|| format!("no {library} in {folder}"))?;
        ensure!(installed == fs::read(unpacked.join(library))?, "install.bat changed {library}");
    }
    script("--remove")?;
    for (_, folder) in LIBRARIES {
        ensure!(fs::read_dir(common.join(folder))?.next().is_none(), "install.bat --remove left something in {folder}");
    }
    Ok(())
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let archive = dist::for_windows(workspace, QUICK_PROFILE)?;
    let toolchain = Toolchain::for_windows(workspace)?;
    let wine = Wine::in_folder(&toolchain.folder.join("wine"))?;
    wine.prepare_for_rust()?;

    let scratch = toolchain.folder.join("unpacked");
    workspace::remove(&scratch)?;
    crate::debian::install(&["unzip"])?;
    workspace::run(Command::new("unzip").arg("-q").arg(&archive).arg("-d").arg(&scratch))?;
    let unpacked = scratch.join(archive.file_stem().context("an archive with no name")?);
    install_and_remove(&wine, &unpacked, &scratch.join("common"))?;
    wine.run(Command::new("wine").arg(unpacked.join("sineswarm.exe")).arg("--version"))?;
    wine.run(Command::new("wine").arg(toolchain.built(QUICK_PROFILE).join("sineswarm-app.exe")).arg("--help"))?;

    let test = |arguments: &[&str]| {
        let mut test = toolchain.cargo("test", QUICK_PROFILE);
        test.env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine").env("SINESWARM_BUNDLES", &unpacked);
        wine.run(test.args(["--no-fail-fast", "--features", "standalone", "--tests"]).args(arguments))
    };
    // The editor's tests share the screen, so they take turns.
    let on_the_screen = |dots_per_inch, names: &[&str]| {
        wine.set_dots_per_inch(dots_per_inch)?;
        test(&[&["--", "--ignored", "--test-threads=1"], names].concat())
    };
    let results = [
        test(&[]),
        on_the_screen(192, &["the_scale_that_windows_has"]),
        on_the_screen(96, &["edits::", "windows_and_keys::"]),
    ];
    results.into_iter().collect()
}
