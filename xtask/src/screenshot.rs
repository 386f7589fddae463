//! Makes the README's picture of the editor: the standalone app, playing its demo on a virtual screen.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, Workspace};

const PICTURE: &str = "docs/images/editor.png";
const NEEDS: &str = "a screenshot needs Debian's xvfb, xdotool, imagemagick, libgl1-mesa-dri and libasound2-dev";
const APP_ARGUMENTS: [&str; 4] = ["--no-audio", "--demo", "--zoom", "150"];
/// The app's own bar, which the plugin lacks, in pixels at that zoom.
const STRIP: &str = "0x54";
/// Just after the demo moves to a new note, so that the swarm is in flight.
const MOMENT: Duration = Duration::from_millis(2550);

/// A process that ends when this goes.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let build = ["build", "--features", "standalone", "--bin", "sineswarm-app"];
    workspace::run(Command::new("cargo").args(build)).context(NEEDS)?;

    let mut server = Command::new("Xvfb");
    server.args(["-displayfd", "1", "-screen", "0", "1920x1200x24", "-nolisten", "tcp"]).stdout(Stdio::piped());
    let mut server = Running(server.spawn().context(NEEDS)?);
    let number = BufReader::new(server.0.stdout.as_mut().context(NEEDS)?).lines().next().context(NEEDS)??;
    let on_screen = |program: &std::ffi::OsStr| {
        let mut command = Command::new(program);
        command.env("DISPLAY", format!(":{number}"));
        command
    };

    let app = workspace.target.join("debug/sineswarm-app");
    let no_presets = workspace.target.join("no-presets");
    let _app = Running(on_screen(app.as_ref()).args(APP_ARGUMENTS).env("SINESWARM_PRESETS", no_presets).spawn()?);
    let search = "30 xdotool mousemove 1919 1199 search --sync --onlyvisible --name ^Sineswarm$";
    let found = on_screen("timeout".as_ref()).args(search.split(' ')).output().context(NEEDS)?;
    ensure!(found.status.success(), "the app's window did not open; {NEEDS}");

    sleep(MOMENT);
    fs::create_dir_all("docs/images")?;
    let window = String::from_utf8(found.stdout)?;
    let capture = ["-silent", "-window", window.trim(), "-strip", PICTURE];
    workspace::run(on_screen("import".as_ref()).args(capture)).context(NEEDS)?;
    workspace::run(Command::new("mogrify").args(["-chop", STRIP, "-strip", PICTURE]))?;
    println!("Wrote {PICTURE}");
    Ok(())
}
