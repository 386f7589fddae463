//! A plugin with its editor open on a screen, and a mouse that finds the controls by their names.

use std::time::{Duration, Instant};

use super::screen::Screen;
use super::{Format, Host, RATE_HZ};
use crate::common::{Audio, tone};

/// A whole number of its cycles fits a block.
pub const TONE_HZ: f64 = 750.0;
const HOSTS_COLOUR: [u8; 3] = [255; 3];

/// Left, top, right and bottom.
pub type Edges = [i32; 4];

fn middle([left, top, right, bottom]: Edges) -> [i32; 2] {
    [(left + right) / 2, (top + bottom) / 2]
}

fn click_on(edges: Edges) -> String {
    let [x, y] = middle(edges);
    format!("mousemove {x} {y} click 1")
}

pub struct Session<'a> {
    pub screen: &'a Screen,
    pub host: Host,
    pub window: u32,
    pub is_playing: bool,
    /// The host's window, in pixels.
    pub size: [u32; 2],
    /// The screen's scale times the zoom.
    pub pixels_per_point: f64,
    /// The tabs and menus that have been opened.
    pub opened: Vec<String>,
    input: Audio,
}

impl<'a> Session<'a> {
    pub fn new(screen: &'a Screen, format: Format, settings: &str) -> Self {
        Self::of(screen, Host::started(format, 1, settings))
    }

    pub fn of(screen: &'a Screen, host: Host) -> Self {
        let size = [100; 2];
        let input = vec![tone(TONE_HZ, 0.3, RATE_HZ, 512)];
        let window = screen.window(size);
        Self { screen, host, window, is_playing: true, size, pixels_per_point: 1.0, opened: Vec::new(), input }
    }

    pub fn open(&mut self, scale: f64) -> [u32; 2] {
        self.host.plugin.open_editor(self.window, scale);
        (self.size, self.pixels_per_point) = (self.host.plugin.editor_size(), scale);
        self.screen.resize(self.window, self.size);
        self.until_drawn(self.size);
        self.size
    }

    pub fn close(&mut self) {
        self.host.plugin.close_editor();
        self.until("the window to go", |session| session.screen.pixel([0, 0]) == HOSTS_COLOUR);
    }

    pub fn turn(&mut self) {
        if self.is_playing {
            self.host.play(&self.input);
        }
        self.host.plugin.idle();
        if let Some(size) = self.host.plugin.wanted_size() {
            self.size = size;
            self.screen.resize(self.window, size);
        }
        std::thread::sleep(Duration::from_millis(10));
    }

    /// The limit is only there so that a failure does not hang.
    #[track_caller]
    pub fn until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed().as_secs() < 60, "waited in vain for {what}, at {:?}", self.size);
            self.turn();
        }
    }

    #[track_caller]
    pub fn until_shown(&mut self, id: &str, shown: &str) {
        self.until(&format!("{id} to be {shown}"), |session| session.host.shown(id).eq_ignore_ascii_case(shown));
    }

    /// Until the host's window and the editor's have this size, and the editor's dark colours reach every corner.
    #[track_caller]
    pub fn until_drawn(&mut self, size @ [width, height]: [u32; 2]) {
        let corners = [[0, 0], [width - 1, 0], [0, height - 1], [width - 1, height - 1]];
        let is_drawn = |pixel: [u8; 3]| pixel.iter().all(|part| (1..64).contains(part));
        self.until(&format!("the editor to fill {width} by {height}"), |session| {
            (session.size, session.screen.size_within(session.window)) == (size, Some(size))
                && corners.into_iter().all(|at| is_drawn(session.screen.pixel(at)))
        });
    }

    /// Gives the editor time to draw between one movement and the next, as a hand does.
    pub fn mouse(&mut self, movements: &str) {
        for movement in movements.split(", ") {
            self.screen.xdotool(movement);
            (0..12).for_each(|_| self.turn());
        }
    }

    /// The tab that leads to a control, if its page is not open, and then the control, each with its edges in pixels.
    pub fn route(&self, name: &str) -> Option<Vec<(String, Edges)>> {
        let points = self.size.map(|pixels| (f64::from(pixels) / self.pixels_per_point) as f32);
        let route = sineswarm::editor_route(points, &self.opened.iter().map(String::as_str).collect::<Vec<_>>(), name)?;
        let pixels = |points: f32| (f64::from(points) * self.pixels_per_point).round() as i32;
        Some(route.into_iter().map(|(name, edges)| (name, edges.map(pixels))).collect())
    }

    /// Moves the mouse, and waits until what lies within `edges` has changed and come to rest.
    #[track_caller]
    fn change_picture(&mut self, movements: &str, edges: Edges) {
        let first = self.screen.picture(edges);
        let mut last = first.clone();
        self.mouse(movements);
        self.until(&format!("the editor to answer {movements}"), |session| {
            let previous = std::mem::replace(&mut last, session.screen.picture(edges));
            last != first && last == previous
        });
    }

    /// Opens a control's page if need be.
    fn find(&mut self, name: &str) -> Edges {
        let mut route = self.route(name).unwrap_or_else(|| panic!("the editor has no {name:?}"));
        let (_, control) = route.pop().unwrap();
        for (index, (tab, edges)) in route.iter().cloned().enumerate() {
            self.change_picture(&click_on(edges), if index + 1 < route.len() { edges } else { control });
            self.opened.push(tab);
        }
        control
    }

    pub fn point_at(&mut self, name: &str) -> [i32; 2] {
        let at @ [x, y] = middle(self.find(name));
        self.mouse(&format!("mousemove {x} {y}"));
        at
    }

    pub fn click(&mut self, name: &str) {
        let control = self.find(name);
        self.mouse(&click_on(control));
    }

    /// Clicks on a number, and waits for the field in which to type.
    pub fn start_typing(&mut self, name: &str) {
        let field = self.find(name);
        self.change_picture(&click_on(field), field);
    }

    pub fn choose(&mut self, menu: &str, item: &str) {
        let opener = self.find(menu);
        self.opened.push(menu.to_owned());
        let row = self.find(item);
        self.opened.pop();
        self.change_picture(&click_on(opener), row);
        self.mouse(&click_on(row));
    }

    /// In one flick, with no time for a frame between the press and the release.
    pub fn drag(&mut self, name: &str, [right, down]: [i32; 2]) {
        let [x, y] = self.point_at(name);
        self.mouse(&format!("mousedown 1 mousemove {} {} mouseup 1", (x + right).max(0), (y + down).max(0)));
    }
}
