//! A virtual X11 screen of the test's own, with windows to hold editors, and a mouse.

use std::process::Command;

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

const IS_OWN: &str = "SINESWARM_OWN_SCREEN";

pub struct Screen(RustConnection);

impl Screen {
    /// Runs the test called `name` again, alone in a process under Xvfb, where it gets the screen.
    pub fn own(name: &str, test: impl FnOnce(&Self)) {
        if std::env::var_os(IS_OWN).is_some() {
            return test(&Self(x11rb::connect(None).unwrap().0));
        }
        let presets = tempfile::tempdir().unwrap();
        let output = Command::new("xvfb-run")
            .args(["--auto-servernum", "--server-args=-screen 0 2560x1600x24"])
            .arg(std::env::current_exe().unwrap())
            .args([name, "--exact", "--ignored", "--nocapture"])
            .env(IS_OWN, "1")
            // Each window has its own threads, and glibc would keep their freed memory in a pool for each.
            .env("MALLOC_ARENA_MAX", "1")
            .env("SINESWARM_PRESETS", presets.path())
            .output()
            .expect("this test needs xvfb-run and xdotool");
        let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        println!("{report}");
        assert!(output.status.success() && report.contains(" 1 passed"), "{name} failed");
    }

    fn root(&self) -> u32 {
        self.0.setup().roots[0].root
    }

    /// A white window in the top left corner, above all others.
    pub fn window(&self, size: [u32; 2]) -> u32 {
        let (id, [width, height]) = (self.0.generate_id().unwrap(), size.map(|pixels| pixels as u16));
        let white = CreateWindowAux::new().background_pixel(0xff_ffff);
        self.0.create_window(0, id, self.root(), 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &white).unwrap();
        self.0.map_window(id).unwrap().check().unwrap();
        id
    }

    pub fn resize(&self, window: u32, [width, height]: [u32; 2]) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.0.configure_window(window, &size).unwrap().check().unwrap();
    }

    pub fn hide(&self, window: u32) {
        self.0.unmap_window(window).unwrap().check().unwrap();
    }

    /// Red, green and blue.
    pub fn pixel(&self, [x, y]: [u32; 2]) -> [u8; 3] {
        let request = self.0.get_image(ImageFormat::Z_PIXMAP, self.root(), x as i16, y as i16, 1, 1, u32::MAX);
        let bytes = request.unwrap().reply().unwrap().data;
        [bytes[2], bytes[1], bytes[0]]
    }

    pub fn xdotool(&self, commands: &str) {
        assert!(Command::new("xdotool").args(commands.split(' ')).status().unwrap().success(), "xdotool {commands}");
    }
}
