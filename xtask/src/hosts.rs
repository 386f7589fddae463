//! Tries the release bundles in hosts that others wrote, and installs those hosts first.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace::{self, Workspace};
use crate::{debian, python};

const TESTS: &str = "tests/third_party";
/// A DAW, a screen for it with a window manager and software OpenGL, a hand for the mouse, and what pedalboard and
/// DawDreamer link to.
const DEBIAN_PACKAGES: &str = "ardour xvfb xauth openbox x11-utils xdotool libgl1 libgl1-mesa-dri libglx-mesa0 \
    libx11-xcb1 libxcursor1 libxkbcommon-x11-0 libasound2-dev libatomic1 libfreetype6 python3-venv";

pub fn run(workspace: &Workspace) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "these hosts are set up for Debian and Ubuntu only");
    debian::install(&DEBIAN_PACKAGES.split_whitespace().collect::<Vec<_>>())?;
    let python = python::install(&workspace.target.join("python"), &[&format!("{TESTS}/requirements.txt")])?;
    workspace.bundle()?;
    // With the features and the profile of the tests, so that it shares their build.
    workspace::run(Command::new("cargo").args(["build", "--workspace", "--example", "locate"]))?;

    let on_a_screen = || {
        let mut command = Command::new("xvfb-run");
        command.args(["--auto-servernum", "--server-args=-screen 0 1920x1200x24"]);
        command.env("SINESWARM_BUNDLES", workspace.bundled()).env("SINESWARM_COMMAND", workspace.command());
        command.env("SINESWARM_LOCATOR", workspace.target.join("debug/examples/locate"));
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
    // The unit tests that need a screen. Only they can inject a fault.
    let unit = ["cargo", "test", "--workspace", "--lib", "--", "--ignored", "--test-threads=1", "on_a_screen"];
    workspace::run(on_a_screen().args(unit))?;

    crate::validators::run(workspace)
}
