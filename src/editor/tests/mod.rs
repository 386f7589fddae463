//! The editor without a screen, worked through the names that a screen reader would see.

mod browser;
mod controls;
mod dimming;
mod display;
mod faults;
mod keys;
mod layout;
mod locks;
mod macros;
mod mutate;
mod pending_sound;
mod playing;
mod presets;
mod routes;
mod target;
mod undo;

use std::sync::{Arc, Mutex};

use egui::{Event, Key, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, Rect, Shape, TouchPhase, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::pages::{MACROS_PAGE, MOTION_PAGE, PAGES, params_in};
use super::source_controls::controls_of;
use super::view::DEFAULT_POINTS;
use super::{Editor, Host, Shared, Tap, theme};
use crate::engine::snapshot::Snapshot;
use crate::engine::{Param, RouteSource, Settings};
use crate::presets::Folder;

/// A host that insists on well-formed gestures.
#[derive(Default)]
struct Daw {
    settings: Settings,
    modulation: Option<(Param, f32)>,
    held: Vec<Param>,
    finished: Vec<Param>,
    /// Every value that it has been given.
    recorded: Vec<(Param, f32)>,
    is_unsaved: bool,
    /// Reading a value panics.
    is_unreadable: bool,
}

impl Host for Arc<Mutex<Daw>> {
    fn value(&self, param: Param) -> f32 {
        let is_unreadable = self.lock().unwrap().is_unreadable;
        assert!(!is_unreadable, "an injected fault");
        self.lock().unwrap().settings.get(param)
    }

    fn modulated(&self, param: Param) -> f32 {
        let modulation = self.lock().unwrap().modulation;
        modulation.filter(|moved| moved.0 == param).map_or(self.value(param), |moved| moved.1)
    }

    fn begin(&self, param: Param) {
        let held = &mut self.lock().unwrap().held;
        assert!(!held.contains(&param), "{param:?} began twice");
        held.push(param);
    }

    fn set(&self, param: Param, value: f32) {
        let mut daw = self.lock().unwrap();
        assert!(daw.held.contains(&param), "{param:?} was set outside a gesture");
        daw.settings.set(param, value).unwrap();
        daw.recorded.push((param, value));
    }

    fn end(&self, param: Param) {
        let mut daw = self.lock().unwrap();
        let place = daw.held.iter().position(|&held| held == param).expect("a gesture ends only once");
        daw.held.remove(place);
        daw.finished.push(param);
    }

    fn mark_unsaved(&self) {
        self.lock().unwrap().is_unsaved = true;
    }
}

/// Waits for a real window or another thread. The limit is only there so that a failure does not hang.
#[track_caller]
pub(crate) fn until(what: &str, mut done: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !done() {
        assert!(start.elapsed().as_secs() < 60, "waited in vain for {what}");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

/// A mouse and a keyboard for any window.
pub(crate) struct Screen<State>(pub(crate) Harness<'static, State>);

impl<State> Screen<State> {
    pub(crate) fn new(
        size: Vec2,
        state: State,
        mut show: impl FnMut(&mut egui::Ui, Rect, &mut State) + 'static,
    ) -> Self {
        let builder = Harness::builder().with_size(size).with_step_dt(1.0 / 60.0).with_context_setup(theme::install);
        Self(builder.build_ui_state(move |ui, state| show(ui, ui.ctx().content_rect(), state), state))
    }

    pub(crate) fn has(&self, label: &str) -> bool {
        self.0.query_all_by_label(label).next().is_some()
    }

    pub(crate) fn rect(&self, label: &str) -> Rect {
        // Popups are drawn last, and lie on top.
        self.0.query_all_by_label(label).next_back().unwrap_or_else(|| panic!("there is no {label:?}")).rect()
    }

    /// Every piece of text on the screen: its words, its place, and whether it was cut short.
    pub(crate) fn texts(&self) -> Vec<(String, Rect, bool)> {
        let text = |shape: &Shape| match shape {
            Shape::Text(text) => Some((text.galley.text().into(), text.visual_bounding_rect(), text.galley.elided)),
            _ => None,
        };
        self.0.output().shapes.iter().filter_map(|clipped| text(&clipped.shape)).collect()
    }

    pub(crate) fn says(&self, words: &str) -> bool {
        self.texts().iter().any(|text| text.0.contains(words))
    }

    /// Lets a second pass: gestures end, tooltips show, and the next click is not a double one.
    pub(crate) fn pause(&mut self) {
        self.0.step();
        self.0.input_mut().time = Some(self.0.ctx.time() + 1.0);
        self.0.step();
        self.0.input_mut().time = None;
        self.0.run_steps(2);
    }

    /// Draws until these words have gone, which another thread sees to.
    pub(crate) fn wait_out(&mut self, words: &str) {
        while self.says(words) {
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.0.step();
        }
        self.pause();
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.press_with(PointerButton::Primary, pos, pressed);
    }

    fn press_with(&mut self, button: PointerButton, pos: Pos2, pressed: bool) {
        let modifiers = self.0.ctx.input(|input| input.modifiers);
        self.0.hover_at(pos);
        self.0.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.0.step();
    }

    fn click_times(&mut self, label: &str, times: usize) {
        let at = self.rect(label).center();
        (0..2 * times).for_each(|step| self.press(at, step % 2 == 0));
        self.0.remove_cursor();
        self.pause();
    }

    pub(crate) fn click(&mut self, label: &str) {
        self.click_times(label, 1);
    }

    fn right_click(&mut self, label: &str) {
        let at = self.rect(label).center();
        [true, false].into_iter().for_each(|pressed| self.press_with(PointerButton::Secondary, at, pressed));
        self.pause();
    }

    fn drag_from(&mut self, start: Pos2, by: Vec2) {
        self.press(start, true);
        (1..4).for_each(|quarter| self.0.hover_at(start + by * quarter as f32 / 4.0));
        self.press(start + by, false);
        self.0.remove_cursor();
        self.pause();
    }

    fn drag(&mut self, label: &str, by: Vec2) {
        self.drag_from(self.rect(label).center(), by);
    }

    fn turn_wheel(&mut self, label: &str, notches: i32) {
        self.0.hover_at(self.rect(label).center());
        for _ in 0..notches.abs() {
            self.0.event(Event::MouseWheel {
                unit: MouseWheelUnit::Line,
                delta: vec2(0.0, notches.signum() as f32),
                modifiers: Default::default(),
                phase: TouchPhase::Move,
                source: MouseWheelSource::Unknown,
            });
        }
        self.0.remove_cursor();
        self.pause();
    }

    fn type_text(&mut self, text: &str) {
        self.0.event(Event::Text(text.to_owned()));
        self.pause();
    }

    fn key(&mut self, key: Key) {
        self.0.key_press(key);
        self.pause();
    }

    /// Clicks what opens a text field, types over its content, and presses Enter.
    pub(crate) fn enter(&mut self, opener: &str, text: &str) {
        self.click(opener);
        self.0.event(Event::Text(text.to_owned()));
        self.0.key_press(Key::Enter);
        self.pause();
    }
}

/// An open editor, with its host, the audio thread's end of its feed, and a folder of presets.
struct Rig {
    ui: Screen<Editor>,
    daw: Arc<Mutex<Daw>>,
    shared: Arc<Shared>,
    tap: Tap,
    home: tempfile::TempDir,
}

impl Rig {
    fn new() -> Self {
        Self::open(DEFAULT_POINTS, Arc::default(), Arc::default())
    }

    fn open(size: Vec2, daw: Arc<Mutex<Daw>>, shared: Arc<Shared>) -> Self {
        let tap = Tap::default();
        let home = tempfile::tempdir().unwrap();
        let folder = Folder::new(home.path().join("presets"));
        let editor = Editor::new(Box::new(daw.clone()), shared.clone(), tap.feed(), Some(folder));
        Self { ui: Screen::new(size, editor, |ui, rect, editor| editor.show(ui, rect)), daw, shared, tap, home }
    }

    fn value(&self, param: Param) -> f32 {
        self.daw.value(param)
    }

    fn settings(&self) -> Settings {
        let mut settings = self.daw.lock().unwrap().settings.clone();
        settings.routing = self.shared.store.routing();
        settings
    }

    /// As an automation lane does.
    fn automate(&mut self, param: Param, value: f32) {
        self.daw.lock().unwrap().settings.set(param, value).unwrap();
        self.ui.pause();
    }

    /// The gestures since the last call. None may still be open.
    fn gestures(&self) -> Vec<Param> {
        let mut daw = self.daw.lock().unwrap();
        assert_eq!(daw.held, []);
        std::mem::take(&mut daw.finished)
    }

    /// Opens the page that holds a parameter, if it is on one.
    fn reveal(&mut self, param: Param) {
        if let Some(source) = RouteSource::ALL.iter().find(|&&source| controls_of(source).contains(&param)) {
            self.open_page(MOTION_PAGE);
            return self.ui.click(&format!("{} source", source.name()));
        }
        let page = PAGES.iter().position(|page| params_in(page.row).any(|shown| shown == param));
        if let Some(page) = page.or(Param::MACROS.contains(&param).then_some(MACROS_PAGE)) {
            self.open_page(page);
        }
    }

    fn open_page(&mut self, page: usize) {
        if self.shared.view().page != Some(page) {
            self.ui.click(&format!("{} page", PAGES[page].name));
        }
    }

    /// Opens the browser, finds a preset by its name, loads it, and closes the browser.
    fn load(&mut self, name: &str) {
        self.ui.click("Browse presets");
        self.ui.type_text(name);
        self.ui.click(&format!("Preset {name}"));
        self.ui.click("Close presets");
    }

    /// Shows the same moment of a sounding swarm for several frames.
    fn play(&mut self, frames: usize, describe: impl Fn(&mut Snapshot)) {
        for _ in 0..frames {
            self.tap.publish(|snapshot| {
                *snapshot = Snapshot { swarm_rms: 0.1, ..Snapshot::default() };
                describe(snapshot);
            });
            self.ui.0.step();
        }
    }
}
