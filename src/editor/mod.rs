//! The editor: a header, the display, and the control panel.
//!
//! It reaches the parameters through a [`Host`], the audio through a [`Feed`] and the target sound through a `Store`.

pub(crate) mod benchmark;
mod browser;
mod control_panel;
pub(crate) mod controls;
mod dimming;
mod display;
mod edits;
mod feed;
mod first_frame;
mod header;
mod history;
mod host;
mod keys;
mod layer_meter;
pub(crate) mod locator;
mod locks;
mod macros;
mod motion;
mod mutate;
mod native;
mod notice;
mod output;
mod overlap;
mod pages;
mod panics;
mod pending_sound;
mod piano;
mod picker;
mod plotting;
mod pointer;
mod recovery;
mod route_edits;
mod shared;
mod shown_route;
mod source_controls;
mod tabs;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod theme;
pub(crate) mod view;
mod waveform;
mod window;

use std::mem;
use std::sync::Arc;

use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use crate::presets::Folder;
use crate::store::lock;
use browser::Browser;
use control_panel::ControlPanel;
use display::Display;
use edits::Edits;
use feed::FeedReader;
pub(crate) use feed::{Feed, Tap};
pub(crate) use first_frame::FirstFrame;
pub(crate) use host::Host;
pub(crate) use keys::{KeyRouter, OfferedKeys};
pub(crate) use native::NativeWindow;
#[cfg(windows)]
pub(crate) use native::WindowGuard;
pub(crate) use notice::Notice;
pub(crate) use panics::caught;
pub(crate) use recovery::Supervisor;
pub(crate) use shared::Shared;
use view::{SMALLEST_POINTS, View};
pub(crate) use window::Window;

/// With no frame for this long, the audio is silent or has stopped. Large blocks come almost this far apart.
const STALE_SECONDS: f64 = 0.3;
/// After a pause, the display moves on by no more than this.
const LONGEST_STEP_SECONDS: f64 = 0.25;

/// Exists for as long as its window is open.
pub(crate) struct Editor {
    shared: Arc<Shared>,
    edits: Edits,
    feed_reader: FeedReader,
    browser: Browser,
    display: Display,
    control_panel: ControlPanel,
    pub(crate) notice: Option<Notice>,
    drawn_at: f64,
    heard_at: f64,
}

impl Editor {
    pub(crate) fn new(host: Box<dyn Host>, shared: Arc<Shared>, feed: Arc<Feed>, presets: Option<Folder>) -> Self {
        let mut control_panel = ControlPanel::default();
        // The picker comes first: while it is locked, a sound that has just finished is being added to the history.
        control_panel.picker = mem::take(&mut lock(&shared.picker));
        let memory = mem::take(&mut *lock(&shared.memory));
        Self {
            edits: Edits::new(host.into(), shared.store.clone(), memory),
            shared,
            feed_reader: FeedReader::new(feed),
            browser: Browser::new(presets),
            display: Display::default(),
            control_panel,
            notice: None,
            drawn_at: 0.0,
            heard_at: f64::NEG_INFINITY,
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, rect: Rect) {
        ui.ctx().plugin_or_default::<pointer::Pacer>();
        // A host may save its project from inside a gesture, so the view is not kept locked.
        let before = self.shared.view().clone();
        let mut view = before.clone();
        let now = ui.input(|input| input.time);
        let seconds = (now - mem::replace(&mut self.drawn_at, now)).clamp(0.0, LONGEST_STEP_SECONDS) as f32;
        if self.feed_reader.poll() {
            self.heard_at = now;
        }
        let snapshot = self.feed_reader.snapshot().filter(|_| now - self.heard_at < STALE_SECONDS);
        self.display.follow(snapshot, self.feed_reader.output_db(), self.feed_reader.take_peaks(), seconds);
        self.edits.start_frame(now, snapshot);
        self.control_panel.traces.follow(self.edits.sources, snapshot.map(|now| now.sources), seconds);
        self.edits.preset.clone_from(&view.preset);
        self.edits.locks = view.locks;
        self.control_panel.layer_meter.follow(snapshot, seconds);
        self.control_panel.piano.follow(snapshot);
        self.control_panel.picker.follow(ui, snapshot, &mut self.edits, &mut self.notice);
        self.notice = self.shared.take_notice().or(self.edits.notice.take()).or(self.notice.take());

        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + header::HEIGHT);
        let preset_bar = header::show(ui, top, &mut self.edits, &mut view);
        self.browser.show_bar(ui, preset_bar, &mut self.edits, &mut self.notice);
        let is_browsing = self.browser.is_open();
        let panel_height = control_panel::height(if is_browsing { Some(pages::MACROS_PAGE) } else { view.page });
        let (middle, bottom) = rest.split_top_bottom_at_y(rect.bottom() - panel_height);
        self.display.latency_ms = self.feed_reader.latency_ms();
        if let Some(offer) = self.display.show(ui, middle, &mut self.edits, snapshot) {
            self.control_panel.picker.take(offer, ui, &mut self.edits);
        }
        self.notice.take_if(|notice| notice.show(ui, middle));
        if is_browsing {
            self.browser.show_catalogue(ui, bottom, &mut self.edits, &mut self.notice);
        } else {
            self.control_panel.show(ui, bottom, &mut self.edits, &mut view.page);
        }
        resize_grip(ui, rect, &mut view);

        view.preset.clone_from(&self.edits.preset);
        view.locks = self.edits.locks;
        let is_key_pressed = self.control_panel.piano.finish_frame(now, &self.shared.store);
        let unfinished = self.edits.finish_frame()
            || is_key_pressed
            || self.edits.notice.is_some()
            || self.control_panel.traces.is_moving();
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
        self.shared.store.editor_keys.let_go();
        if caught(|| self.edits.release_all()).is_none() {
            self.edits.abandon_gestures();
        }
        *lock(&self.shared.memory) = mem::take(&mut self.edits.memory);
        *lock(&self.shared.picker) = mem::take(&mut self.control_panel.picker);
        self.shared.await_pending_sound(self.edits.host());
    }
}

/// Some hosts give a plugin's window no border to drag.
fn resize_grip(ui: &Ui, window: Rect, view: &mut View) {
    let rect = Rect::from_min_max(window.max - Vec2::splat(20.0), window.max);
    let response = ui.interact(rect, ui.scope_id().with("resize"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, (window.max.to_vec2(), view.zoom)));
    }
    if let Some((start, chosen_zoom)) = ui.data(|data| data.get_temp::<(Vec2, f32)>(response.id)) {
        if let Some(by) = response.total_drag_delta() {
            // The drag is in points, so the zoom must not grow with the room until it is over.
            view.zoom = view.fitted_zoom();
            view.size = ((start + by).max(SMALLEST_POINTS) * view.zoom).round();
        }
        if response.drag_stopped() {
            view.zoom = chosen_zoom;
        }
    }
    let stroke = Stroke::new(1.2, if response.hovered() { theme::TEXT } else { theme::FAINT });
    for length in [4.0, 9.0] {
        let corner = rect.max - Vec2::splat(5.0);
        ui.painter().line_segment([corner - vec2(length, 0.0), corner - vec2(0.0, length)], stroke);
    }
    response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}
