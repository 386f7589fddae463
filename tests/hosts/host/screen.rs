//! A virtual X11 screen of the test's own, with windows to hold editors, and a mouse.

use std::process::Command;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const IS_OWN: &str = "SINESWARM_OWN_SCREEN";

pub struct Screen(RustConnection);

impl Screen {
    /// Runs the test called `name` again, alone in a process under Xvfb, where it gets the screen.
    /// Returns what that process has logged.
    pub fn own(name: &str, test: impl FnOnce(&Self)) -> String {
        if std::env::var_os(IS_OWN).is_some() {
            test(&Self(x11rb::connect(None).unwrap().0));
            return String::new();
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
        report.into_owned()
    }

    fn root(&self) -> u32 {
        self.0.setup().roots[0].root
    }

    /// A white window in the top left corner, above all others.
    pub fn window(&self, size: [u32; 2]) -> u32 {
        let id = self.0.generate_id().unwrap();
        let [width, height] = size.map(|pixels| pixels as u16);
        let white = CreateWindowAux::new().background_pixel(0xff_ffff).event_mask(EventMask::KEY_PRESS);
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

    pub fn destroy(&self, window: u32) {
        self.0.destroy_window(window).unwrap().check().unwrap();
    }

    /// Of the editor's own window.
    pub fn size_within(&self, window: u32) -> Option<[u32; 2]> {
        let editor = *self.0.query_tree(window).unwrap().reply().unwrap().children.first()?;
        let geometry = self.0.get_geometry(editor).unwrap().reply().ok()?;
        Some([geometry.width.into(), geometry.height.into()])
    }

    /// Gives the whole screen a scale, as a desktop does.
    pub fn set_scale(&self, scale: f64) {
        let property = AtomEnum::RESOURCE_MANAGER;
        let text = format!("Xft.dpi:\t{}\n", 96.0 * scale);
        let change =
            self.0.change_property8(PropMode::REPLACE, self.root(), property, AtomEnum::STRING, text.as_bytes());
        change.unwrap().check().unwrap();
    }

    /// The symbols of the keys that have been pressed in the host's windows since the last call.
    pub fn keys(&self) -> Vec<char> {
        let symbol = |event| match event {
            Event::KeyPress(key) => {
                char::from_u32(self.0.get_keyboard_mapping(key.detail, 1).unwrap().reply().unwrap().keysyms[0])
            }
            _ => None,
        };
        std::iter::from_fn(|| self.0.poll_for_event().unwrap()).filter_map(symbol).collect()
    }

    /// The pixels from a left and a top edge to a right and a bottom one.
    pub fn picture(&self, [left, top, right, bottom]: [i32; 4]) -> Vec<u8> {
        let x = left as i16;
        let y = top as i16;
        let width = (right - left) as u16;
        let height = (bottom - top) as u16;
        let request = self.0.get_image(ImageFormat::Z_PIXMAP, self.root(), x, y, width, height, u32::MAX);
        request.unwrap().reply().unwrap().data
    }

    /// Red, green and blue.
    pub fn pixel(&self, [x, y]: [u32; 2]) -> [u8; 3] {
        let bytes = self.picture([x, y, x + 1, y + 1].map(|edge| edge as i32));
        [bytes[2], bytes[1], bytes[0]]
    }

    pub fn xdotool(&self, commands: &str) {
        assert!(Command::new("xdotool").args(commands.split(' ')).status().unwrap().success(), "xdotool {commands}");
    }
}
