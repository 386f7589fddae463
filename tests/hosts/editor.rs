//! The editor in its real window, inside the built bundles.

use std::time::{Duration, Instant};

use crate::common::{Audio, band_db, tone};
use crate::host::screen::Screen;
use crate::host::{FORMATS, Format, Host, RATE_HZ, SECOND};

const DEFAULT_SIZE: [u32; 2] = [1120, 720];
const HEADER_COLOUR: [u8; 3] = [19, 22, 32];
const FOOTER_COLOUR: [u8; 3] = [13, 15, 24];
/// A whole number of its cycles fits a block.
const TONE_HZ: f64 = 750.0;

/// A plugin with its editor open, and audio flowing.
struct Session<'a> {
    screen: &'a Screen,
    host: Host,
    window: u32,
    input: Audio,
}

impl<'a> Session<'a> {
    fn new(screen: &'a Screen, format: Format, settings: &str) -> Self {
        let (host, input) = (Host::started(format, 1, settings), vec![tone(TONE_HZ, 0.3, RATE_HZ, 512)]);
        Self { screen, host, window: screen.window(DEFAULT_SIZE), input }
    }

    fn open(&mut self, scale: f64) -> [u32; 2] {
        self.host.plugin.open_editor(self.window, scale);
        let size = self.host.plugin.editor_size();
        self.screen.resize(self.window, size);
        self.until_drawn(size);
        size
    }

    fn turn(&mut self) {
        self.host.play(&self.input);
        self.host.plugin.idle();
        std::thread::sleep(Duration::from_millis(10));
    }

    /// The limit is only there so that a failure does not hang.
    #[track_caller]
    fn until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed().as_secs() < 60, "waited in vain for {what}");
            self.turn();
        }
    }

    fn until_drawn(&mut self, [width, height]: [u32; 2]) {
        let corners = [[0, 0], [width - 1, 0], [0, height - 1], [width - 1, height - 1]];
        self.until(&format!("the editor to fill {width} by {height}"), |session| {
            corners.map(|at| session.screen.pixel(at)) == [HEADER_COLOUR, HEADER_COLOUR, FOOTER_COLOUR, FOOTER_COLOUR]
        });
    }

    /// Gives the editor time to draw between one movement and the next, as a hand does.
    fn mouse(&mut self, movements: &str) {
        for movement in movements.split(", ") {
            self.screen.xdotool(movement);
            (0..12).for_each(|_| self.turn());
        }
    }

    #[track_caller]
    fn click_for(&mut self, [x, y]: [f64; 2], id: &str, shown: &str) {
        self.mouse(&format!("mousemove {x:.0} {y:.0}, click 1"));
        self.until(&format!("{id} to be {shown}"), |session| session.host.shown(id).eq_ignore_ascii_case(shown));
    }
}

/// Threads, open files, and resident memory in KiB.
fn resources() -> [usize; 3] {
    let [threads, files] = ["task", "fd"].map(|list| std::fs::read_dir(format!("/proc/self/{list}")).unwrap().count());
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    [threads, files, resident.trim_end_matches("kB").trim().parse().unwrap()]
}

#[test]
#[ignore = "needs Xvfb"]
fn a_hundred_opens_and_closes_leave_threads_files_and_memory_flat() {
    Screen::own("editor::a_hundred_opens_and_closes_leave_threads_files_and_memory_flat", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "");
            let mut cycle = |times| {
                for _ in 0..times {
                    session.open(1.0);
                    session.host.plugin.close_editor();
                    session.until("the window to go", |session| session.screen.pixel([0, 0]) == [255; 3]);
                }
                (0..30).for_each(|_| session.turn());
                resources()
            };
            // The first windows load the graphics driver and fill the allocator's pools.
            let (before, after) = (cycle(10), cycle(100));
            println!("{format:?}: threads, files and KiB: {before:?} before and {after:?} after");
            assert_eq!(before[..2], after[..2], "{format:?}");
            // One leaked editor holds more than a megabyte.
            assert!(after[2] < before[2] + 20 * 1024, "{format:?}");
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn eight_editors_are_open_at_once_and_each_plays_its_own_plugin() {
    Screen::own("editor::eight_editors_are_open_at_once_and_each_plays_its_own_plugin", |screen| {
        let open = |index: usize| {
            let mut session = Session::new(screen, FORMATS[index % 2], "");
            session.open(1.0);
            session
        };
        let mut sessions: Vec<_> = (0..8).map(open).collect();
        while let Some(mut top) = sessions.pop() {
            assert!(top.host.shown("bypass").eq_ignore_ascii_case("off"));
            top.click_for([1070.0, 23.0], "bypass", "on");
            top.host.plugin.close_editor();
            screen.hide(top.window);
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn at_each_scale_a_resized_editor_fills_its_window_takes_clicks_in_its_corners_and_reopens_so() {
    let name = "editor::at_each_scale_a_resized_editor_fills_its_window_takes_clicks_in_its_corners_and_reopens_so";
    Screen::own(name, |screen| {
        for (format, scale) in FORMATS.into_iter().flat_map(|format| [1.0, 1.5, 2.0].map(|scale| (format, scale))) {
            println!("{format:?} at {scale}");
            let pixels = |size: [u32; 2]| size.map(|points| (f64::from(points) * scale) as u32);
            let mut session = Session::new(screen, format, "");
            assert_eq!(session.open(scale), pixels(DEFAULT_SIZE));
            let size = pixels([1000, 640]);
            session.host.plugin.resize_editor(size);
            screen.resize(session.window, size);
            session.until_drawn(size);
            session.click_for([950.0 * scale, 23.0 * scale], "bypass", "on");
            session.click_for([54.0 * scale, 474.0 * scale], "solo", "sines");
            session.host.plugin.close_editor();

            let mut reopened = Session::new(screen, format, "");
            assert!(reopened.host.plugin.load(&session.host.plugin.save()));
            assert_eq!(reopened.open(scale), size);
            reopened.host.plugin.close_editor();
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn the_zoom_menu_grows_the_window_and_is_saved() {
    Screen::own("editor::the_zoom_menu_grows_the_window_and_is_saved", |screen| {
        // Of the two test hosts, only this one lets a plugin resize its window.
        let [mut reopened, mut session] = [(); 2].map(|()| Session::new(screen, Format::Vst3, ""));
        let size = session.open(1.0).map(|points| points * 3 / 2);
        session.mouse("mousemove 1000 23, click 1, mousemove 1010 143, click 1");
        session.until("the window to grow", |session| session.host.plugin.editor_size() == size);
        screen.resize(session.window, size);
        session.until_drawn(size);
        assert!(reopened.host.plugin.load(&session.host.plugin.save()));
        session.host.plugin.close_editor();
        screen.hide(session.window);

        assert_eq!(reopened.open(1.0), size);
        reopened.click_for([1605.0, 34.0], "bypass", "on");
        reopened.host.plugin.close_editor();
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn a_drag_on_attraction_draws_the_swarm_onto_the_tone() {
    Screen::own("editor::a_drag_on_attraction_draws_the_swarm_onto_the_tone", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "swarm=100 attraction=0");
            let focus_db = |session: &mut Session| {
                let output = session.host.play(&vec![tone(TONE_HZ, 0.3, RATE_HZ, 512 * 300)]).remove(0);
                band_db(&output[2 * SECOND..], TONE_HZ, RATE_HZ) - band_db(&output[2 * SECOND..], 3000.0, RATE_HZ)
            };
            session.open(1.0);
            let loose_db = focus_db(&mut session);
            session.mouse("mousemove 450 524, mousedown 1, mousemove 450 400, mousemove 450 280, mouseup 1");
            session.until("full attraction", |session| session.host.shown("attraction") == "100%");
            let tight_db = focus_db(&mut session);
            println!("{format:?}: the tone stood {loose_db:.1} dB over 3 kHz, and then {tight_db:.1} dB");
            assert!(tight_db > loose_db + 20.0, "{format:?}");
            session.host.plugin.close_editor();
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn the_mouse_alone_moves_every_parameter() {
    Screen::own("editor::the_mouse_alone_moves_every_parameter", |screen| {
        let mut session = Session::new(screen, Format::Clap, "");
        session.open(1.0);
        let defaults = session.host.values();
        session.click_for([1070.0, 23.0], "bypass", "on");
        session.click_for([58.0, 554.0], "solo", "sines");
        let mut unmoved: Vec<_> = session.host.plugin.parameters().into_iter().zip(defaults).collect();
        // The main row, and then the row of each page.
        for (tab_x, row_y) in [(736, 524), (648, 642), (560, 642), (472, 642), (384, 642), (736, 642)] {
            session.mouse(&format!("mousemove {tab_x} 703, click 1"));
            for (x, button) in (40..1100).step_by(50).flat_map(|x| [(x, 4), (x, 5)]) {
                session.mouse(&format!("mousemove {x} {row_y} click --repeat 2 --delay 0 {button}"));
                unmoved.retain(|(info, default)| session.host.plugin.value(info.id) == *default);
            }
        }
        assert_eq!(unmoved, []);
        session.host.plugin.close_editor();
    });
}
