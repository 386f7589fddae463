//! A Wine installation of the project's own, with a virtual screen.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::debian;
use crate::toolchain::WINDOWS_LINKER;
use crate::workspace::{self, succeeds};

/// Wine, and a screen for it with software OpenGL. The preloader reserves the addresses that Windows programs need.
/// Without it, a program now and then fails to start, with "Internal error".
const PACKAGES: [&str; 8] =
    ["wine", "wine64", "wine64-preloader", "xvfb", "xauth", "libgl1", "libgl1-mesa-dri", "libglx-mesa0"];
/// No offers to download .NET or a browser, no entries in the desktop's menus, and no dialog to wait on after a crash.
const SWITCHED_OFF: &str = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d";

pub struct Wine {
    prefix: PathBuf,
}

impl Wine {
    pub fn in_folder(prefix: &Path) -> Result<Self> {
        debian::install(&PACKAGES)?;
        let wine = Self { prefix: prefix.to_owned() };
        if !prefix.join("system.reg").exists() {
            fs::create_dir_all(prefix)?;
            wine.run(Command::new("wineboot").arg("--init"))?;
        }
        Ok(wine)
    }

    /// Gives Wine 8 the library that every Rust program needs. A newer Wine has its own.
    pub fn prepare_for_rust(&self) -> Result<()> {
        let library = self.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if library.exists() {
            return Ok(());
        }
        let arguments = ["xtask/src/cross/process_prng.c", "-shared", "-ladvapi32", "-o"];
        workspace::run(Command::new(WINDOWS_LINKER).args(arguments).arg(library))
    }

    /// For the commands that follow. 96 is 100%.
    pub fn set_dots_per_inch(&self, dots: u32) -> Result<()> {
        // Without `DpiScalingVer`, Wine decides for every program how it is scaled.
        [("LogPixels", dots), ("DpiScalingVer", 0x1000)].into_iter().try_for_each(|(name, value)| {
            let add = ["reg", "add", r"HKCU\Control Panel\Desktop", "/f", "/t", "REG_DWORD", "/v", name, "/d"];
            self.run(Command::new("wine").args(add).arg(value.to_string()))
        })
    }

    /// Runs a Linux command that starts Wine, on a screen of its own.
    pub fn run(&self, command: &Command) -> Result<()> {
        let mut on_a_screen = Command::new("xvfb-run");
        on_a_screen.args(["--auto-servernum", "--server-args=-screen 0 2560x1600x24"]);
        on_a_screen.arg(command.get_program()).args(command.get_args());
        on_a_screen.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        on_a_screen.env("WINEPREFIX", &self.prefix).env("WINEDLLOVERRIDES", SWITCHED_OFF).env("WINEDEBUG", "-all");
        // Wine reads file names in the locale's encoding.
        on_a_screen.env("LC_ALL", "C.UTF-8");
        let server = |order| succeeds(Command::new("wineserver").arg(order).env("WINEPREFIX", &self.prefix));
        // Wine's server would otherwise quit between two programs, and might drop the one that is just starting.
        server("--persistent");
        let result = workspace::run(on_a_screen.stdin(std::process::Stdio::null()));
        // This Wine's background programs would otherwise meet the next command with the last one's screen.
        for stop in ["--kill", "--wait"] {
            server(stop);
        }
        result
    }
}
