//! The release archive: both bundles, a script that installs them, the command, the manual and the licences.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::toolchain::{self, MACS, QUICK_PROFILE, Toolchain, WINDOWS};
use crate::workspace::{self, BUNDLES, PACKAGE, Workspace, succeeds};
use crate::{bundles, debian, install, licences};

/// With one small test, the quick Windows build has the features of the tests, so each dependency is compiled once.
const WITH_THE_TESTS: [&str; 4] = ["--features", "standalone", "--test", "installers"];

/// What was built for one archive.
struct Build<'a> {
    system: &'a str,
    /// The processor, and any warning that the archive's name should carry.
    kind: &'a str,
    /// Empty for this machine's own.
    targets: &'a [&'a str],
    bundled: PathBuf,
    command: PathBuf,
}

pub fn for_this_system(workspace: &Workspace) -> Result<PathBuf> {
    if OS == "macos" {
        return for_macs(workspace);
    }
    workspace.bundle()?;
    let bundled = workspace.bundled();
    let command = workspace.command();
    pack(workspace, &Build { system: OS, kind: ARCH, targets: &[], bundled, command })
}

fn for_macs(workspace: &Workspace) -> Result<PathBuf> {
    for target in MACS {
        if !toolchain::is_installed(target) {
            let added = workspace::run(Command::new("rustup").args(["target", "add", target]));
            added.with_context(|| format!("a universal build needs Rust's {target} target"))?;
        }
        workspace::run(Command::new("cargo").args(["build", "--release", "--package", PACKAGE, "--target", target]))?;
    }
    bundles::make(&workspace.target, &["--release"], true, &workspace.version)?;
    let command = workspace.bundled().join(PACKAGE);
    let halves = MACS.map(|target| workspace.target.join(target).join("release").join(PACKAGE));
    workspace::run(Command::new("lipo").args(["-create", "-output"]).arg(&command).args(halves))?;
    bundles::sign(&command)?;
    let bundled = workspace.bundled();
    pack(workspace, &Build { system: "macos", kind: "universal", targets: &MACS, bundled, command })
}

/// Cross-compiles with `profile`, which is `release` or the quick one of the tests.
pub fn for_windows(workspace: &Workspace, profile: &str) -> Result<PathBuf> {
    let toolchain = Toolchain::for_windows(workspace)?;
    let is_quick = profile == QUICK_PROFILE;
    let mut build = toolchain.cargo("build", profile);
    workspace::run(build.args(["--lib", "--bins"]).args(if is_quick { &WITH_THE_TESTS[..] } else { &[] }))?;
    bundles::make(&toolchain.folder, &["--target", WINDOWS, "--profile", profile], false, &workspace.version)?;
    let bundled = toolchain.folder.join("bundled");
    let command = toolchain.built(profile).join("sineswarm.exe");
    let kind = if is_quick { "x86_64-unoptimised" } else { "x86_64" };
    pack(workspace, &Build { system: "windows", kind, targets: &[WINDOWS], bundled, command })
}

fn pack(workspace: &Workspace, build: &Build) -> Result<PathBuf> {
    let dist = workspace.target.join("dist");
    let name = format!("{PACKAGE}-{}-{}-{}", workspace.version, build.system, build.kind);
    let folder = dist.join(&name);
    workspace::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    let built = BUNDLES.map(|bundle| build.bundled.join(bundle)).into_iter().chain([build.command.clone()]);
    for path in built.chain(["README.md", "LICENSE", "docs"].map(PathBuf::from)) {
        workspace::copy(&path, &folder.join(path.file_name().context("a path with no name")?))?;
    }
    install::add_script(&folder, build.system)?;
    licences::add_to(&folder, build.targets)?;

    let archive = format!("{name}.{}", if build.system == "linux" { "tar.gz" } else { "zip" });
    workspace::remove(&dist.join(&archive))?;
    workspace::run(archiver(build.system)?.current_dir(&dist).args([&archive, &name]))?;
    println!("Made {}", dist.join(&archive).display());
    Ok(dist.join(archive))
}

/// Every one of the three systems comes with tar, and on Windows and macOS it writes zip files too.
fn archiver(system: &str) -> Result<Command> {
    if system != OS {
        if !succeeds(Command::new("zip").arg("-v")) {
            debian::install(&["zip"])?;
        }
        let mut zip = Command::new("zip");
        zip.args(["-q", "-r"]);
        return Ok(zip);
    }
    let mut tar = Command::new(match std::env::var_os("SystemRoot") {
        Some(windows) => Path::new(&windows).join("System32").join("tar.exe"),
        None => "tar".into(),
    });
    // A Mac's tar would add files of its own to the bundles, which breaks their signatures.
    tar.env("COPYFILE_DISABLE", "1").args(["-a", "-c", "-f"]);
    Ok(tar)
}
