//! Tries the release bundles in hosts that others wrote, and installs those hosts first.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::workspace::{self, Workspace};

const TESTS: &str = "tests/third_party";
/// A DAW, a screen for it with software OpenGL, a hand for the mouse, and what pedalboard and DawDreamer link to.
const DEBIAN_PACKAGES: &str = "ardour xvfb xauth xdotool libgl1 libgl1-mesa-dri libglx-mesa0 libx11-xcb1 libxcursor1 \
    libxkbcommon-x11-0 libasound2-dev libatomic1 libfreetype6 python3-venv";

fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|status| status.success())
}

fn install_debian_packages() -> Result<()> {
    let installed = |package: &str| {
        let status = Command::new("dpkg-query").args(["--show", "--showformat=${db:Status-Status}", package]).output();
        status.is_ok_and(|status| status.stdout == b"installed")
    };
    let missing: Vec<_> = DEBIAN_PACKAGES.split_whitespace().filter(|package| !installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    ensure!(succeeds(Command::new("apt-get").arg("--version")), "the hosts are installed by apt-get, which is missing");
    println!("Installing {}", missing.join(" "));
    let is_root = Command::new("id").arg("-u").output()?.stdout == b"0\n";
    let apt = |arguments: &[&str]| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        workspace::run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments))
    };
    apt(&["update"])?;
    apt(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat())
}

/// Returns the interpreter of a private environment that holds the Python hosts.
fn install_python_packages(workspace: &Workspace) -> Result<PathBuf> {
    let environment = workspace.target.join("python");
    let python = environment.join("bin/python");
    if !succeeds(Command::new(&python).args(["-m", "pip", "--version"])) {
        workspace::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&environment))?;
    }
    let requirements = format!("{TESTS}/requirements.txt");
    workspace::run(Command::new(&python).args(["-m", "pip", "install", "--quiet", "--requirement", &requirements]))?;
    Ok(python)
}

pub fn run(workspace: &Workspace) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "these hosts are set up for Debian and Ubuntu only");
    install_debian_packages()?;
    let python = install_python_packages(workspace)?;
    workspace.bundle()?;

    let on_a_screen = || {
        let mut command = Command::new("xvfb-run");
        command.args(["--auto-servernum", "--server-args=-screen 0 1920x1200x24"]);
        command.env("SINESWARM_BUNDLES", workspace.bundled()).env("SINESWARM_COMMAND", workspace.command());
        command
    };
    workspace::run(on_a_screen().arg(python).args([
        "-m",
        "pytest",
        "-v",
        "--tb=short",
        "-p",
        "no:cacheprovider",
        TESTS,
    ]))?;
    // Our own hosts' slow tests, and those that need a screen.
    let slow = ["cargo", "test", "--workspace", "--test", "hosts", "--", "--ignored", "--test-threads=1"];
    workspace::run(on_a_screen().args(slow))?;

    if succeeds(Command::new("clap-validator").arg("--version")) {
        let bundle = workspace.bundled().join("Sineswarm.clap");
        workspace::run(Command::new("clap-validator").args(["validate", "--only-failed"]).arg(bundle))
    } else {
        println!("clap-validator is not on the PATH, so it was not run.");
        Ok(())
    }
}
