//! The drawing of the curve, whose points and bends the mouse moves.

use egui::{CursorIcon, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::plot;
use super::traces::paint_filled;
use crate::editor::edits::Edits;
use crate::editor::notice::Notice;
use crate::editor::plotting::{paint_frame, place};
use crate::editor::{controls, theme};
use crate::engine::{Curve, CurvePoint, RouteSource};

const MARGIN: f32 = 10.0;
const GRAB_POINTS: f32 = 8.0;
const GRID_ROWS: u8 = 8;
/// A line that is shorter than this across, or flatter than the second, has no room for the handle of its bend.
const LEAST_BENT_SIZE: Vec2 = vec2(14.0, 6.0);
const PIECES_PER_LINE: u8 = 24;
const HELP: &str = "Click to add a point, and drag to move it. Drag a hollow dot to bend its line. \
    Right-click or double-click removes a point or a bend.";

/// Each has the index of a point. A bend is that of the line after it.
#[derive(Clone, Copy, PartialEq)]
enum CurveHandle {
    Point(usize),
    Bend(usize),
}

/// What the button holds, and how far from the pointer that lay at the press.
#[derive(Clone, Copy)]
struct Grip {
    handle: CurveHandle,
    offset: Vec2,
    /// The press has made the point, so it is not the second half of a double click on it.
    is_new: bool,
}

struct CurvePad {
    field: Rect,
    /// 0 for no grid.
    grid_columns: u8,
}

pub(super) fn show(ui: &Ui, rect: Rect, edits: &mut Edits, playhead: Option<f32>) {
    let response = ui.interact(rect, ui.scope_id().with("curve"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Curve drawing"));
    let pad = CurvePad { field: rect.shrink(MARGIN), grid_columns: edits.memory.grid_columns };
    let held = pad.work(ui, &response, edits);
    let curve = &edits.routing.curve;
    let lit = held.or_else(|| pad.handle_near(curve, response.hover_pos()?).map(|(handle, _)| handle));

    let painter = ui.painter_at(rect);
    paint_frame(&painter, rect);
    pad.paint_grid(&painter);
    pad.paint_curve(&painter, curve, lit);
    if let Some(time) = playhead {
        plot::paint_playhead(&painter, pad.field, time, curve.level_at(time));
    }
    let cursor = if lit.is_some() { CursorIcon::Grab } else { CursorIcon::Crosshair };
    controls::tooltip(&response.on_hover_cursor(cursor), HELP, None);
}

impl CurvePad {
    /// Returns the handle that is held.
    fn work(&self, ui: &Ui, response: &Response, edits: &mut Edits) -> Option<CurveHandle> {
        let is_down = response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
        let snaps = !ui.input(|input| input.modifiers.shift);
        // The last grip is kept after its release, for the sake of a double click.
        let (last, was_down) = ui.data(|data| data.get_temp::<(Option<Grip>, bool)>(response.id)).unwrap_or_default();
        let mut grip = last;
        if !was_down && (is_down || response.clicked()) {
            grip = controls::press(ui, response).and_then(|press| self.take_hold(press, snaps, edits));
            ui.data_mut(|data| data.insert_temp(response.id.with("was new"), last.is_some_and(|last| last.is_new)));
        }
        ui.data_mut(|data| data.insert_temp(response.id, (grip, is_down)));

        let pointer = ui.ctx().pointer_latest_pos()?;
        let follows_new_point = ui.data(|data| data.get_temp(response.id.with("was new"))).unwrap_or(false);
        let is_double = (response.double_clicked() || response.triple_clicked()) && !follows_new_point;
        if response.secondary_clicked() || is_double {
            if let Some((handle, _)) = self.handle_near(&edits.routing.curve, pointer) {
                change(edits, |points| clear(points, handle));
            }
            return None;
        }
        let Grip { handle, offset, .. } = grip.filter(|_| is_down || response.drag_stopped() && was_down)?;
        edits.hold_routing(0.0);
        // A mere press leaves a point where it is, off the grid too.
        if ui.input(|input| input.pointer.press_origin()) != Some(pointer) {
            self.drag(handle, pointer + offset, snaps, edits);
        }
        Some(handle)
    }

    /// Takes the handle under a press, or else makes a point there.
    fn take_hold(&self, press: Pos2, snaps: bool, edits: &mut Edits) -> Option<Grip> {
        if let Some((handle, at)) = self.handle_near(&edits.routing.curve, press) {
            return Some(Grip { handle, offset: at - press, is_new: false });
        }
        let points = edits.routing.curve.points();
        if points.len() == Curve::MAX_POINTS {
            let text =
                format!("The curve may have at most {} points. Right-click one to remove it.", Curve::MAX_POINTS);
            edits.notice = Some(Notice::warning(text));
            return None;
        }
        let point = self.point_at(press, snaps);
        // Where points share a time, the new one goes on the side that the press was on.
        let is_late = self.point_at(press, false).time >= point.time && point.time < 1.0 || point.time == 0.0;
        let index = points.partition_point(|other| other.time < point.time || is_late && other.time == point.time);
        change(edits, |points| points.insert(index, point));
        Some(Grip { handle: CurveHandle::Point(index), offset: Vec2::ZERO, is_new: true })
    }

    /// A point stays between its neighbours.
    fn drag(&self, handle: CurveHandle, to: Pos2, snaps: bool, edits: &mut Edits) {
        let (CurveHandle::Point(index) | CurveHandle::Bend(index)) = handle;
        // An undo or a preset may have shortened the curve under the pointer.
        if index >= edits.routing.curve.points().len() {
            return;
        }
        let [from, next] = edits.routing.curve.line(index);
        change(edits, |points| match handle {
            CurveHandle::Point(_) => {
                let CurvePoint { time, level, .. } = self.point_at(to, snaps);
                let earliest = index.checked_sub(1).map_or(0.0, |before| points[before].time);
                points[index] = CurvePoint { time: time.max(earliest).min(next.time), level, ..from };
            }
            CurveHandle::Bend(_) => {
                let bend =
                    CurvePoint::bend_for((self.point_at(to, false).level - from.level) / (next.level - from.level));
                points[index].bend = (100.0 * bend).round() / 100.0 + 0.0;
            }
        });
    }

    fn point_at(&self, at: Pos2, snaps: bool) -> CurvePoint {
        let shares =
            [(at.x - self.field.left()) / self.field.width(), (self.field.bottom() - at.y) / self.field.height()];
        let steps =
            if snaps && self.grid_columns > 0 { [self.grid_columns, GRID_ROWS].map(f32::from) } else { [1000.0; 2] };
        let [time, level] = [0, 1].map(|axis| (shares[axis].clamp(0.0, 1.0) * steps[axis]).round() / steps[axis]);
        CurvePoint::new(time, level, 0.0)
    }

    fn handles<'a>(&'a self, curve: &'a Curve) -> impl Iterator<Item = (CurveHandle, Pos2)> + 'a {
        (0..curve.points().len()).flat_map(move |index| {
            let [from, to] = curve.line(index);
            let size = vec2(to.time - from.time, (to.level - from.level).abs()) * self.field.size();
            let middle_level = egui::lerp(from.level..=to.level, from.progress(0.5));
            let middle = place(self.field, ((from.time + to.time) / 2.0).fract(), middle_level);
            let bend = (size.x >= LEAST_BENT_SIZE.x && size.y >= LEAST_BENT_SIZE.y)
                .then_some((CurveHandle::Bend(index), middle));
            [(CurveHandle::Point(index), place(self.field, from.time, from.level))].into_iter().chain(bend)
        })
    }

    fn handle_near(&self, curve: &Curve, pointer: Pos2) -> Option<(CurveHandle, Pos2)> {
        let near = self.handles(curve).filter(|(_, at)| at.distance(pointer) < GRAB_POINTS);
        near.min_by(|a, b| a.1.distance(pointer).total_cmp(&b.1.distance(pointer)))
    }

    fn paint_grid(&self, painter: &Painter) {
        let stroke = |is_strong: bool| Stroke::new(1.0, theme::LINE.gamma_multiply(if is_strong { 0.9 } else { 0.4 }));
        for column in (0..=self.grid_columns).filter(|_| self.grid_columns > 0) {
            let x = place(self.field, f32::from(column) / f32::from(self.grid_columns), 0.0).x;
            painter.vline(x, self.field.y_range(), stroke((4 * column).is_multiple_of(self.grid_columns)));
        }
        for row in (0..=GRID_ROWS).filter(|_| self.grid_columns > 0) {
            let y = place(self.field, 0.0, f32::from(row) / f32::from(GRID_ROWS)).y;
            painter.hline(self.field.x_range(), y, stroke(row.is_multiple_of(4)));
        }
    }

    fn paint_curve(&self, painter: &Painter, curve: &Curve, lit: Option<CurveHandle>) {
        let last = curve.points().len() - 1;
        // The line from the last point to the first is seen at both ends.
        let lines = [(last, -1.0)].into_iter().chain((0..=last).map(|index| (index, 0.0)));
        let line = lines.flat_map(|(index, cycles)| {
            let [from, to] = curve.line(index);
            let pieces = if from.bend == 0.0 { 1 } else { PIECES_PER_LINE };
            (0..=pieces).map(move |piece| {
                let share = f32::from(piece) / f32::from(pieces);
                let level = egui::lerp(from.level..=to.level, from.progress(share));
                place(self.field, egui::lerp(from.time..=to.time, share) + cycles, level)
            })
        });
        let colour = theme::source(RouteSource::Curve);
        let inside = painter.with_clip_rect(self.field.expand(1.0));
        paint_filled(
            &inside,
            line.collect(),
            self.field.bottom(),
            colour.gamma_multiply(0.22),
            Stroke::new(1.6, colour),
        );
        for (handle, at) in self.handles(curve) {
            let growth = if lit == Some(handle) { 1.5 } else { 0.0 };
            match handle {
                CurveHandle::Point(_) => painter.circle_filled(at, 3.8 + growth, colour),
                CurveHandle::Bend(_) => painter.circle(at, 2.8 + growth, theme::BACKDROP, Stroke::new(1.2, colour)),
            };
        }
    }
}

/// Removes a point, or straightens a line.
fn clear(points: &mut Vec<CurvePoint>, handle: CurveHandle) {
    match handle {
        CurveHandle::Point(index) => _ = points.remove(index),
        CurveHandle::Bend(index) => points[index].bend = 0.0,
    }
}

/// A change that would leave no legal curve, such as the removal of the last point, is not made.
fn change(edits: &mut Edits, change: impl FnOnce(&mut Vec<CurvePoint>)) {
    let mut points = edits.routing.curve.points().to_vec();
    change(&mut points);
    if let Ok(curve) = Curve::new(&points) {
        edits.set_curve(curve);
    }
}
