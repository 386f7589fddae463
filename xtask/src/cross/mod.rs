//! What can be checked of Windows, macOS and ARM from x86-64 Linux. docs/systems.md says how far that goes.

mod windows;
mod wine;

use std::process::Command;

use anyhow::{Result, ensure};

use crate::debian;
use crate::toolchain::{self, MACS, QUICK_PROFILE, Toolchain, WINDOWS};
use crate::workspace::{self, Workspace};
use wine::Wine;

const ARM: &str = "aarch64-unknown-linux-gnu";
const EVERYTHING: [&str; 3] = ["--workspace", "--all-targets", "--all-features"];
/// The modules whose loops use SIMD, and the engine that joins them.
const SIMD_TESTS: [&str; 5] = ["math::", "analysis::", "synthesis::", "swarm::", "engine::"];

/// Only compiles, and denies no warnings: this may use another compiler than the project's, with other lints.
fn check(workspace: &Workspace) -> Result<()> {
    let has_own = [WINDOWS, MACS[0]].into_iter().all(toolchain::is_installed);
    let toolchains = match (!has_own).then(|| Toolchain::from_conda(workspace)).flatten() {
        Some(toolchains) => toolchains,
        None => [Toolchain::new(workspace, WINDOWS)?, Toolchain::new(workspace, MACS[0])?],
    };
    toolchains.iter().try_for_each(|toolchain| {
        println!("Checking the code for {}", toolchain.target);
        workspace::run(toolchain.cargo("check", QUICK_PROFILE).args(EVERYTHING))
    })
}

/// The tests are Linux programs that start Wine's `cmd`, so nothing is built for Windows.
fn installer(workspace: &Workspace) -> Result<()> {
    let test = ["test", "--workspace", "--test", "installers", "--", "--ignored"];
    Wine::in_folder(&workspace.target.join("cross/wine-cmd"))?.run(Command::new("cargo").args(test))
}

fn clippy(workspace: &Workspace) -> Result<()> {
    [WINDOWS].into_iter().chain(MACS).try_for_each(|target| {
        println!("Running clippy for {target}");
        let mut clippy = Toolchain::new(workspace, target)?.cargo("clippy", QUICK_PROFILE);
        clippy.args(EVERYTHING).args(["--", "--deny", "warnings"]);
        if target == WINDOWS {
            // With MinGW's kind of thread-local storage, this fires on those that are `const` already.
            clippy.args(["--allow", "clippy::missing_const_for_thread_local"]);
        }
        workspace::run(&mut clippy)
    })
}

fn arm(workspace: &Workspace) -> Result<()> {
    debian::install(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"])?;
    let mut toolchain = Toolchain::new(workspace, ARM)?;
    toolchain.folder.set_file_name("arm");
    let mut test = toolchain.cargo("test", QUICK_PROFILE);
    test.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    test.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu");
    // NEON is the only SIMD level there, so the tests need the scalar one to compare it with.
    workspace::run(test.args(["--no-default-features", "--features", "scalar-tests", "--lib", "--"]).args(SIMD_TESTS))
}

/// Runs one part, or all of them. One that fails does not stop the others, since each takes minutes.
pub fn run(workspace: &Workspace, part: Option<&str>) -> Result<()> {
    ensure!(cfg!(all(target_os = "linux", target_arch = "x86_64")), "these checks are set up for x86-64 Debian only");
    let mut failed = Vec::new();
    for name in part.map_or(vec!["clippy", "windows", "arm"], |part| vec![part]) {
        let result = match name {
            "check" => check(workspace),
            "installer" => installer(workspace),
            "clippy" => clippy(workspace),
            "windows" => windows::run(workspace),
            "arm" => arm(workspace),
            _ => anyhow::bail!("cross has no part called {name}; it has check, installer, clippy, windows and arm"),
        };
        match result {
            Ok(()) => println!("cross {name} passed"),
            Err(error) => failed.push(format!("cross {name}: {error:#}")),
        }
    }
    ensure!(failed.is_empty(), "{}", failed.join("\n"));
    Ok(())
}
