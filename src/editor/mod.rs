//! The editor: a header, the display, and a deck of controls.
//!
//! It reaches the parameters through a [`Host`] and the audio through a [`Feed`], and knows nothing else of either.

pub(crate) mod benchmark;
mod browser;
pub(crate) mod controls;
mod deck;
mod display;
mod edits;
mod feed;
mod first_frame;
mod header;
mod history;
mod host;
mod library;
mod notice;
mod overlap;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod theme;
pub(crate) mod view;
mod window;

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use crate::engine::Param;
use crate::engine::snapshot::Snapshot;
use crate::presets::Folder;
use browser::Browser;
use deck::{Deck, Readings};
use display::Display;
use edits::Edits;
use feed::Watcher;
pub(crate) use feed::{Feed, Tap};
pub(crate) use first_frame::FirstFrame;
use history::Memory;
pub(crate) use host::Host;
pub(crate) use notice::Notice;
use view::{SMALLEST_POINTS, View};
pub(crate) use window::Window;

/// With no frame for this long, the audio is silent or has stopped. Large blocks come almost this far apart.
const STALE_SECONDS: f64 = 0.3;
/// After a pause, the display moves on by no more than this.
const LONGEST_STEP_SECONDS: f64 = 0.25;

/// What outlasts the window. The audio thread never touches it.
#[derive(Default)]
pub(crate) struct Shared {
    view: Mutex<View>,
    memory: Mutex<Memory>,
}

impl Shared {
    pub(crate) fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Exists for as long as its window is open.
pub(crate) struct Editor {
    shared: Arc<Shared>,
    edits: Edits,
    watcher: Watcher,
    browser: Browser,
    display: Display,
    deck: Deck,
    pub(crate) notice: Option<Notice>,
    drawn_at: f64,
    heard_at: f64,
}

impl Editor {
    pub(crate) fn new(host: Box<dyn Host>, shared: Arc<Shared>, feed: Arc<Feed>, presets: Option<Folder>) -> Self {
        let memory = mem::take(&mut *shared.memory());
        Self {
            shared,
            edits: Edits::new(host, memory),
            watcher: Watcher::new(feed),
            browser: Browser::new(presets),
            display: Display::default(),
            deck: Deck::default(),
            notice: None,
            drawn_at: 0.0,
            heard_at: f64::NEG_INFINITY,
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, rect: Rect) {
        // A host may save its project from inside a gesture, so the view is not kept locked.
        let before = self.shared.view().clone();
        let mut view = before.clone();
        let now = ui.input(|input| input.time);
        let seconds = (now - mem::replace(&mut self.drawn_at, now)).clamp(0.0, LONGEST_STEP_SECONDS) as f32;
        if self.watcher.poll() {
            self.heard_at = now;
        }
        let snapshot = self.watcher.snapshot().filter(|_| now - self.heard_at < STALE_SECONDS);
        self.display.follow(snapshot, self.watcher.take_peaks(), seconds);
        self.edits.start_frame(now);
        self.edits.preset.clone_from(&view.preset);

        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + header::HEIGHT);
        let (middle, bottom) = rest.split_top_bottom_at_y(rect.bottom() - deck::height(view.page));
        let preset_bar = header::show(ui, top, &mut self.edits, &mut view);
        self.browser.show(ui, preset_bar, &mut self.edits, &mut self.notice);
        self.display.show(ui, middle, &mut self.edits, snapshot);
        self.notice.take_if(|notice| notice.show(ui, middle));
        let readings = Readings { moved: moved_forces(&self.edits, snapshot), latency_ms: self.watcher.latency_ms() };
        self.deck.show(ui, bottom, &mut self.edits, &mut view.page, &readings);
        resize_grip(ui, rect, &mut view);

        view.preset.clone_from(&self.edits.preset);
        let unfinished = self.edits.finish_frame();
        if unfinished || view != before || snapshot.is_some() || self.display.is_moving() {
            // While audio flows its frames set the pace. This is for when they stop.
            ui.ctx().request_repaint_after_secs(ui.input(|input| input.predicted_dt) + 1.0 / 60.0);
        }
        if view != before {
            *self.shared.view() = view;
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.edits.release_all();
        *self.shared.memory() = mem::take(&mut self.edits.memory);
    }
}

/// Attraction and repulsion in percent, where the LFO or the envelope plays them.
fn moved_forces(edits: &Edits, snapshot: Option<&Snapshot>) -> [Option<f32>; 2] {
    let is_played =
        |depths: [Param; 2]| depths.iter().any(|&depth| edits.modulated(depth).unwrap_or(edits.value(depth)) != 0.0);
    [
        snapshot.filter(|_| is_played([Param::LfoAttraction, Param::EnvAttraction])).map(|now| 100.0 * now.attraction),
        snapshot.filter(|_| is_played([Param::LfoRepulsion, Param::EnvRepulsion])).map(|now| 100.0 * now.repulsion),
    ]
}

/// Some hosts give a plugin's window no border to drag.
fn resize_grip(ui: &Ui, window: Rect, view: &mut View) {
    let rect = Rect::from_min_max(window.max - Vec2::splat(20.0), window.max);
    let response = ui.interact(rect, ui.scope_id().with("resize"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, window.max.to_vec2()));
    }
    if let Some((start, by)) = ui.data(|data| data.get_temp::<Vec2>(response.id)).zip(response.total_drag_delta()) {
        view.zoom = view.fitted_zoom();
        view.size = ((start + by).max(SMALLEST_POINTS) * view.zoom).round();
    }
    let stroke = Stroke::new(1.2, if response.hovered() { theme::TEXT } else { theme::FAINT });
    for length in [4.0, 9.0] {
        let corner = rect.max - Vec2::splat(5.0);
        ui.painter().line_segment([corner - vec2(length, 0.0), corner - vec2(0.0, length)], stroke);
    }
    response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}
