//! How the editor looks in one project, and keeping the real window in step with that.

use std::collections::BTreeMap;

use egui::{Context, Vec2, ViewportCommand, vec2};

use super::locks::{Lock, Locks};
use super::pages::{MACROS_PAGE, PAGES};
use crate::store::Store;

/// In points: what the layout sees, before the zoom.
pub(crate) const DEFAULT_POINTS: Vec2 = vec2(1120.0, 720.0);
pub(crate) const SMALLEST_POINTS: Vec2 = vec2(940.0, 620.0);
pub(crate) const ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];
const LARGEST_WINDOW: Vec2 = vec2(7680.0, 4320.0);
/// A host that has not resized the window by now has refused.
const ANSWER_SECONDS: f64 = 1.0;
const FIELDS: [&str; 5] = ["editor_width", "editor_height", "editor_zoom", "editor_page", "editor_preset"];
const LOCKS_FIELD: &str = "editor_locks";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct View {
    /// The window's size with the zoom but without the screen's own scale, so it carries over to any screen.
    pub(crate) size: Vec2,
    pub(super) zoom: f32,
    pub(super) page: Option<usize>,
    pub(crate) preset: String,
    pub(super) locks: Locks,
}

impl Default for View {
    fn default() -> Self {
        Self {
            size: DEFAULT_POINTS,
            zoom: 1.0,
            page: Some(MACROS_PAGE),
            preset: String::new(),
            locks: Locks::default(),
        }
    }
}

impl View {
    pub(crate) fn smallest_window() -> Vec2 {
        SMALLEST_POINTS * ZOOMS[0]
    }

    /// The chosen zoom, or less if the window is too small for it: nothing is ever cut off.
    pub(crate) fn fitted_zoom(&self) -> f32 {
        // Steps of 5% spare the fonts from being drawn afresh for every pixel of a drag.
        let room = (((self.size + Vec2::splat(1.0)) / SMALLEST_POINTS).min_elem() * 20.0).floor() / 20.0;
        self.zoom.min(room).max(0.25)
    }

    /// Grows or shrinks the window to match.
    pub(crate) fn set_zoom(&mut self, zoom: f32) {
        self.size = ((self.size / self.fitted_zoom()).max(SMALLEST_POINTS) * zoom).round().min(LARGEST_WINDOW);
        self.zoom = zoom;
    }

    pub(crate) fn save(&self, fields: &mut BTreeMap<String, String>) {
        let page = self.page.and_then(|index| PAGES.get(index)).map_or("none", |page| page.id);
        let [width, height, zoom] = [self.size.x, self.size.y, self.zoom].map(|number| number.to_string());
        fields.extend(FIELDS.map(String::from).into_iter().zip([
            width,
            height,
            zoom,
            page.into(),
            self.preset.clone(),
        ]));
        fields.insert(LOCKS_FIELD.to_owned(), self.locks.to_text());
    }

    /// A field may be missing or hold anything. `store` holds the project's sounds already.
    pub(crate) fn load(fields: &BTreeMap<String, String>, store: &Store) -> Self {
        let [width, height, zoom, page, preset] = FIELDS.map(|name| fields.get(name).map_or("", String::as_str));
        // Format 1 had other names for these.
        let page = match page {
            "Flight" => "Swarm",
            "Tone" => "Sines",
            "Breath" => "Noise",
            page => page,
        };
        let number = |text: &str, default| text.parse().ok().filter(|n: &f32| n.is_finite()).unwrap_or(default);
        let size = vec2(number(width, DEFAULT_POINTS.x), number(height, DEFAULT_POINTS.y));
        Self {
            size: size.clamp(Self::smallest_window(), LARGEST_WINDOW),
            zoom: number(zoom, 1.0).clamp(ZOOMS[0], ZOOMS[ZOOMS.len() - 1]),
            page: (page != "none").then(|| PAGES.iter().position(|known| known.id == page).unwrap_or(MACROS_PAGE)),
            preset: preset.to_owned(),
            locks: fields.get(LOCKS_FIELD).map_or_else(|| locks_on_own_sounds(store), |text| Locks::from_text(text)),
        }
    }
}

/// For a project of a format that has no locks.
fn locks_on_own_sounds(store: &Store) -> Locks {
    let mut locks = Locks::default();
    locks.set(Lock::Target, !store.target().is_built_in());
    locks.set(Lock::Frozen, store.frozen().is_some());
    locks
}

/// Resizes the window when the view changes, and the view when the window does.
pub(super) struct Sizer {
    view_size: Vec2,
    window_size: Vec2,
    must_ask: bool,
    answer_due: Option<f64>,
}

impl Sizer {
    /// For a window that was opened at the view's size.
    pub(super) fn new(view: &View) -> Self {
        Self { view_size: view.size, window_size: view.size, must_ask: false, answer_due: None }
    }

    pub(super) fn follow(&mut self, context: &Context, window_size: Vec2, view: &mut View) {
        let now = context.input(|input| input.time);
        let agreed = (window_size - view.size).length() < 1.0;
        if view.size != self.view_size {
            self.must_ask |= !agreed;
        } else if !self.must_ask && self.answer_due.map_or(window_size != self.window_size, |due| now >= due) {
            (view.size, self.answer_due) = (window_size, None);
        }
        (self.view_size, self.window_size) = (view.size, window_size);

        // A new zoom takes effect in the next frame. The window then resizes by itself, unless it is told its size.
        let zooming = context.zoom_factor() != view.fitted_zoom();
        if zooming {
            context.set_zoom_factor(view.fitted_zoom());
        }
        if self.must_ask {
            context.send_viewport_cmd(ViewportCommand::InnerSize(view.size / context.zoom_factor()));
            self.answer_due = Some(now + ANSWER_SECONDS);
        } else if agreed {
            self.answer_due = None;
        }
        self.must_ask = zooming;
        if let Some(due) = self.answer_due {
            context.request_repaint_after_secs((due - now).max(0.0) as f32);
        }
    }
}
