//! Makes the manual's pictures of the editor and the README's animation of a dissolve. All are of the standalone app,
//! which plays its demo on a virtual screen.

use std::f32::consts::TAU;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::debian;
use crate::workspace::{self, Workspace};

const PICTURE: &str = "docs/images/editor.png";
const ROUTE_PICTURE: &str = "docs/images/route.png";
const ANIMATION: &str = "docs/images/dissolve.webp";
const MOST_ANIMATION_BYTES: u64 = 3_000_000;
const PACKAGES: [&str; 7] =
    ["xvfb", "xdotool", "imagemagick", "webp", "libgl1-mesa-dri", "libasound2-dev", "pkg-config"];
/// The editor's default size, and the height of the app's own bar above it, which the plugin lacks.
const POINTS: [u32; 2] = [1120, 720];
const STRIP_POINTS: u32 = 36;
/// It names all four macros.
const PRESET: &str = "Choir";
/// In the middle of a note of the demo.
const MOMENT: Duration = Duration::from_millis(2100);
/// One round of the demo's phrase.
const FRAMES: u32 = 100;
const FRAME_TIME: Duration = Duration::from_millis(80);
/// The drag that turns a knob all the way.
const TURN_POINTS: f32 = 220.0;

/// A process that ends when this goes.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The app in the corner of a screen of its own.
struct Stage {
    _app: Running,
    _server: Running,
    display: String,
    /// The server keeps the screen's pixels in this file, which is quicker to copy than to ask for.
    screen: PathBuf,
    zoom_percent: u32,
}

impl Stage {
    fn open(workspace: &Workspace, folder: &Path, preset: &str, zoom_percent: u32) -> Result<Self> {
        // It has a margin, where the pointer can wait.
        let [width, height] = [POINTS[0], POINTS[1] + STRIP_POINTS].map(|points| points * zoom_percent / 100 + 32);
        let screen_size = format!("{width}x{height}x24");
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-screen", "0", &screen_size, "-nolisten", "tcp", "-fbdir"]).arg(folder);
        let mut server = Running(server.stdout(Stdio::piped()).spawn()?);
        let no_screen = "the virtual screen did not start";
        let number =
            BufReader::new(server.0.stdout.as_mut().context(no_screen)?).lines().next().context(no_screen)??;
        let display = format!(":{number}");

        let mut app = Command::new(workspace.target.join("debug/sineswarm-app"));
        app.args(["--no-audio", "--demo", "--preset", preset, "--zoom", &zoom_percent.to_string()]);
        let app = Running(app.env("DISPLAY", &display).env("SINESWARM_PRESETS", folder.join("no-presets")).spawn()?);
        let stage = Self { _app: app, _server: server, display, screen: folder.join("Xvfb_screen0"), zoom_percent };
        let opened = stage.xdotool(&format!(
            "mousemove {width} {height} search --sync --onlyvisible --name ^Sineswarm$ windowmove 0 0"
        ));
        opened.context("the app's window did not open").map(|()| stage)
    }

    fn xdotool(&self, words: &str) -> Result<()> {
        let status = Command::new("timeout")
            .args(["30", "xdotool"])
            .args(words.split(' '))
            .env("DISPLAY", &self.display)
            .status()?;
        ensure!(status.success(), "xdotool {words} failed");
        Ok(())
    }

    /// Cuts the editor out of a copy of the screen.
    fn convert(&self, screen: &[u8], picture: &Path) -> Result<()> {
        let copy = self.screen.with_extension("xwd");
        fs::write(&copy, screen)?;
        let [width, height, top] = [POINTS[0], POINTS[1], STRIP_POINTS].map(|points| points * self.zoom_percent / 100);
        let crop = ["-crop", &format!("{width}x{height}+0+{top}"), "+repage", "-strip"];
        workspace::run(Command::new("mogrify").args(["-format", "png"]).args(crop).arg(&copy))?;
        Ok(fs::copy(copy.with_extension("png"), picture).map(drop)?)
    }
}

pub fn run(workspace: &Workspace) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the pictures are made on Debian or Ubuntu");
    debian::install(&PACKAGES)?;
    let build = ["build", "--features", "standalone", "--bin", "sineswarm-app", "--example", "locate"];
    workspace::run(Command::new("cargo").args(build))?;
    let folder = workspace.target.join("screenshot");
    fs::create_dir_all(&folder)?;
    take_picture(&Stage::open(workspace, &folder, PRESET, 125)?, PICTURE)?;
    show_route(workspace, &Stage::open(workspace, &folder, "Transparent", 100)?)?;
    let knob = locate(workspace, "Dissolve", &[])?;
    film(&Stage::open(workspace, &folder, PRESET, 100)?, knob, &folder)?;
    println!("Wrote {PICTURE}, {ROUTE_PICTURE} and {ANIMATION}");
    Ok(())
}

fn take_picture(stage: &Stage, path: &str) -> Result<()> {
    sleep(MOMENT);
    stage.convert(&fs::read(&stage.screen)?, path.as_ref())?;
    workspace::run(Command::new("mogrify").args(["+dither", "-colors", "255", "-strip", "-quality", "90", path]))
}

/// The guide's first route: the curve is dragged onto Output.
fn show_route(workspace: &Workspace, stage: &Stage) -> Result<()> {
    const TAB: &str = "Modulate page";
    let go_to = |name, clicked| -> Result<String> {
        let [x, y] = locate(workspace, name, clicked)?;
        Ok(format!("mousemove {x:.0} {y:.0} sleep 0.5"))
    };
    let [tab, source, knob] = [go_to(TAB, &[])?, go_to("Curve source", &[TAB])?, go_to("Output", &[TAB])?];
    let margin = POINTS[0] + 16;
    sleep(MOMENT);
    stage.xdotool(&format!("{tab} click 1 sleep 0.5 {source} click 1 sleep 0.5 mousedown 1 sleep 0.5"))?;
    stage.xdotool(&format!("mousemove_relative 20 0 sleep 0.5 {knob} mouseup 1 sleep 0.5 mousemove {margin} 0"))?;
    take_picture(stage, ROUTE_PICTURE)
}

/// The middle of a control in the app's window, once these have been clicked.
fn locate(workspace: &Workspace, name: &str, clicked: &[&str]) -> Result<[f32; 2]> {
    let mut locator = Command::new(workspace.target.join("debug/examples/locate"));
    let answer = locator.args(POINTS.map(|points| points.to_string())).arg(name).args(clicked).output()?.stdout;
    let [(_, [left, top, right, bottom])]: [(String, [f32; 4]); 1] = serde_json::from_slice(&answer)?;
    Ok([(left + right) / 2.0, (top + bottom) / 2.0 + STRIP_POINTS as f32])
}

/// Turns the knob up and down again with the mouse.
fn film(stage: &Stage, [x, y]: [f32; 2], folder: &Path) -> Result<()> {
    sleep(MOMENT);
    stage.xdotool(&format!("mousemove {x:.0} {y:.0} sleep 0.2 mousedown 1 sleep 0.2"))?;
    let start = Instant::now();
    let mut screens = Vec::new();
    for frame in 0..FRAMES {
        let turn = (0.5 - 0.55 * (TAU * frame as f32 / FRAMES as f32).cos()).clamp(0.0, 1.0);
        stage.xdotool(&format!("mousemove {x:.0} {:.0}", y - TURN_POINTS * turn))?;
        sleep((FRAME_TIME * (frame + 1)).saturating_sub(start.elapsed()));
        screens.push(fs::read(&stage.screen)?);
    }

    let mut encoder = Command::new("img2webp");
    encoder.args(["-lossy", "-q", "50", "-m", "4", "-d", &FRAME_TIME.as_millis().to_string()]);
    for (frame, screen) in screens.iter().enumerate() {
        let picture = folder.join(format!("{frame}.png"));
        stage.convert(screen, &picture)?;
        encoder.arg(picture);
    }
    workspace::run(encoder.args(["-o", ANIMATION]))?;
    let bytes = fs::metadata(ANIMATION)?.len();
    ensure!(bytes <= MOST_ANIMATION_BYTES, "{ANIMATION} has {bytes} bytes, and may have {MOST_ANIMATION_BYTES}");
    Ok(())
}
