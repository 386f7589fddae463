//! A small keyboard that plays the engine by mouse, and lights the keys that are down from any source.

use std::ops::RangeInclusive;

use egui::{Align2, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2};

use super::controls;
use super::display::key_name;
use super::edits::Edits;
use super::theme;
use crate::engine::snapshot::Snapshot;
use crate::engine::{Param, RouteSource};
use crate::math::{PitchClasses, Scale};
use crate::store::{EditorKeys, Store, Velocities};

/// C3 to C5.
const KEYS: RangeInclusive<u8> = 48..=72;
/// A black key's width and length, against a white one's.
const BLACK_SHARES: [f32; 2] = [0.66, 0.6];
/// At the back and at the front of a key.
const VELOCITIES: RangeInclusive<f32> = 40.0..=127.0;
/// A click holds its key this long, so that a host with long blocks hears of it.
const SHORTEST_SECONDS: f64 = 0.12;
const HELP: &str = "Press a key to play it: louder at its front. Right-click or Shift-click keys to hold them as a chord, \
    and again to let them go.";

pub(super) struct Piano {
    latched: Velocities,
    /// The key under the pressed pointer: its velocity, and the time before which it stays down.
    pressed: Option<(u8, u8, f64)>,
    is_touched: bool,
    /// What the engine holds.
    held: Vec<u8>,
}

impl Default for Piano {
    fn default() -> Self {
        Self { latched: EditorKeys::ALL_UP, pressed: None, is_touched: false, held: Vec::new() }
    }
}

fn is_white(key: u8) -> bool {
    Scale::Major.classes(0, PitchClasses::default()).has(key.into())
}

/// The white keys come first, and lie under the black ones.
fn layout(board: Rect) -> Vec<(u8, Rect)> {
    let whites_below = |key: u8| (*KEYS.start()..key).filter(|&key| is_white(key)).count() as f32;
    let width = board.width() / whites_below(KEYS.end() + 1);
    let place = |key: u8| {
        let left = board.left() + width * whites_below(key);
        let half_black = width * BLACK_SHARES[0] / 2.0;
        let (across, length) = if is_white(key) {
            (left..=left + width, 1.0)
        } else {
            (left - half_black..=left + half_black, BLACK_SHARES[1])
        };
        (key, Rect::from_x_y_ranges(across, board.top()..=board.top() + length * board.height()))
    };
    let mut keys: Vec<_> = KEYS.map(place).collect();
    keys.sort_by_key(|&(key, _)| !is_white(key));
    keys
}

/// The key at a point, and the velocity there.
fn struck_at(keys: &[(u8, Rect)], point: Pos2) -> Option<(u8, u8)> {
    let &(key, rect) = keys.iter().rfind(|(_, rect)| rect.contains(point))?;
    Some((key, egui::remap(point.y, rect.y_range(), VELOCITIES) as u8))
}

impl Piano {
    pub(super) fn follow(&mut self, snapshot: Option<&Snapshot>) {
        self.held.clear();
        self.held.extend(snapshot.iter().flat_map(|now| &now.keys).filter(|key| key.is_held).map(|key| key.key));
    }

    /// Call it in every frame, shown or not. Returns whether another frame is needed to lift a key.
    pub(super) fn finish_frame(&mut self, now: f64, store: &Store) -> bool {
        if store.editor_keys.take_let_go() {
            self.latched = EditorKeys::ALL_UP;
        }
        let is_touched = std::mem::take(&mut self.is_touched);
        self.pressed.take_if(|&mut (.., until)| !is_touched && now > until);
        store.editor_keys.set(&self.down());
        self.pressed.is_some()
    }

    fn down(&self) -> Velocities {
        let mut down = self.latched;
        if let Some((key, velocity, _)) = self.pressed {
            down[usize::from(key)] = velocity;
        }
        down
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, edits: &Edits) {
        let board = rect.with_min_y(rect.top() + controls::CAPTION_HEIGHT);
        let keys = layout(board);
        let response = ui.interact(board, ui.scope_id().with("piano"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Keyboard"));
        let (now, is_shifted, is_down) =
            ui.input(|input| (input.time, input.modifiers.shift, input.pointer.primary_down()));
        if let Some((key, velocity)) = response.interact_pointer_pos().and_then(|point| struck_at(&keys, point)) {
            let latched = &mut self.latched[usize::from(key)];
            if response.secondary_clicked() || response.clicked() && (is_shifted || *latched > 0) {
                *latched = if *latched > 0 { 0 } else { velocity };
            } else if !is_shifted && *latched == 0 && (is_down || response.clicked()) {
                self.is_touched = true;
                if self.pressed.is_none_or(|(pressed, ..)| pressed != key) {
                    self.pressed = Some((key, velocity, now + SHORTEST_SECONDS));
                }
            }
        }

        let painter = ui.painter();
        let down = self.down();
        for (key, rect) in keys {
            let colour = match down[usize::from(key)] > 0 || self.held.contains(&key) {
                true => theme::SWARM,
                false if is_white(key) => theme::MUTED,
                false => theme::PANEL,
            };
            painter.rect(rect, 2, colour, Stroke::new(1.0, theme::WELL), StrokeKind::Inside);
            if self.latched[usize::from(key)] > 0 {
                painter.circle_filled(pos2(rect.center().x, rect.bottom() - 7.0), 2.5, theme::WELL);
            } else if key % 12 == 0 {
                let at = pos2(rect.center().x, rect.bottom() - 2.0);
                painter.text(at, Align2::CENTER_BOTTOM, key_name(key.into()), theme::font(9.5), theme::WELL);
            }
        }
        let text = if hears_keys(edits) { "Right-click holds a key" } else { "Raise Notes, or turn Key gate on" };
        controls::caption(ui, rect, text, response.hovered());
        controls::tooltip(&response, HELP, None);
    }
}

fn hears_keys(edits: &Edits) -> bool {
    let settings = &edits.heard;
    [Param::Notes, Param::KeyGate].into_iter().any(|param| settings.span(param)[1] > 0.0)
        || settings.choice::<Scale>(Param::Scale) == Scale::Held
        || settings.routing.uses(RouteSource::Velocity)
}
