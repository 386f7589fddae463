//! The range: two handles, with the untouched sound outside them shaded.

use egui::{Align2, Color32, CursorIcon, Painter, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::axis;
use crate::editor::controls::readout::ValueField;
use crate::editor::edits::Edits;
use crate::editor::{controls, theme};
use crate::engine::Param;
use crate::math::ordered;

const GRIP_WIDTH: f32 = 14.0;
const LABEL_SIZE: Vec2 = vec2(70.0, 34.0);
/// A shaded part that is narrower than this has no room for its label.
const LABEL_WIDTH: f32 = 84.0;

pub(super) fn show(ui: &mut Ui, plot: Rect, edits: &mut Edits) {
    shade_outside(ui.painter(), plot, edits);
    for (param, other, outwards) in
        [(Param::RangeLow, Param::RangeHigh, -1.0), (Param::RangeHigh, Param::RangeLow, 1.0)]
    {
        // Each grip lies mostly outside its edge, so both can still be had when the edges meet.
        let middle = axis::x_at(plot, edits.value(param)) + outwards * 3.0;
        let grip = Rect::from_x_y_ranges(middle - GRIP_WIDTH / 2.0..=middle + GRIP_WIDTH / 2.0, plot.y_range());
        let response = ui.interact(grip, ui.scope_id().with((param, "edge")), Sense::click_and_drag());
        let start = Vec2::splat(controls::travel_of(edits, param));
        let dragged = controls::drag(ui, &response, start, |by| Vec2::splat(by.x / plot.width()));
        if let Some(travel) = dragged.map(|travel| travel.x) {
            let limit = controls::travel_of(edits, other);
            // An edge stops at the other, unless a knob or automation has already taken it past.
            let crosses = (travel - limit) * outwards < 0.0 && (start.x - limit) * outwards >= 0.0;
            controls::slide(edits, param, if crosses { limit } else { travel });
        }
        controls::reset_on_double_click(&response, edits, param);
        controls::wheel(ui, &response, edits, param);
        let dragged_source = controls::route_row::take_drop(ui, grip, edits, param);
        controls::menu::show_routes(&response, edits, param);
        let hz = edits.value(param);
        let name = param.spec().name;
        response.widget_info(|| WidgetInfo::slider(true, hz.into(), format!("{name} edge")));

        let painter = ui.painter();
        let x = axis::x_at(plot, hz);
        let lit = response.hovered() || dragged.is_some() || dragged_source.is_some_and(|(_, is_over)| is_over);
        painter.vline(x, plot.y_range(), Stroke::new(1.0, theme::NEUTRAL.gamma_multiply(if lit { 0.9 } else { 0.45 })));
        if let Some(moved) = edits.moved(param) {
            painter.vline(axis::x_at(plot, moved), plot.y_range(), Stroke::new(1.0, theme::TEXT.gamma_multiply(0.6)));
        }
        let handle = Rect::from_center_size(pos2(x, plot.center().y), vec2(7.0, 34.0));
        painter.rect_filled(handle, 4, theme::NEUTRAL.lerp_to_gamma(theme::BACKDROP, if lit { 0.0 } else { 0.25 }));
        painter.vline(x, handle.y_range().shrink(10.0), Stroke::new(1.0, theme::BACKDROP));
        if let Some((source, _)) = dragged_source {
            painter.rect_stroke(handle.expand(2.0), 6, Stroke::new(1.5, theme::source(source)), StrokeKind::Outside);
        }
        controls::route_row::paint_spans(
            painter,
            plot.x_range(),
            [handle.bottom() + 16.0, controls::route_row::NAMED_SPACING],
            edits,
            param,
        );
        show_label(ui, plot, edits, param, lit);
        let remedy = edits.remedy(param).map_or(String::new(), |remedy| format!(" No effect now: {remedy}."));
        response
            .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text(format!("{name}: {}{remedy}", param.spec().help));
    }
}

/// At the top of its edge. It lies over the untouched part where that has room, and leaves the effect in view.
fn label_rect(plot: Rect, edits: &Edits, param: Param) -> Rect {
    let x = axis::x_at(plot, edits.value(param));
    let has_room = |width: f32| width > LABEL_SIZE.x + GRIP_WIDTH;
    let is_low = param == Param::RangeLow;
    let is_left = if is_low { has_room(x - plot.left()) } else { !has_room(plot.right() - x) };
    let across = (LABEL_SIZE.x + GRIP_WIDTH) / 2.0 * if is_left { -1.0 } else { 1.0 };
    let rect = Rect::from_center_size(pos2(x + across, plot.top() + LABEL_SIZE.y / 2.0), LABEL_SIZE);
    let is_taken = !is_low && rect.intersects(label_rect(plot, edits, Param::RangeLow));
    rect.translate(vec2(0.0, if is_taken { LABEL_SIZE.y } else { 0.0 }))
}

/// Says what the edge does, or its note while the pointer is on it, and lets the user type its frequency.
fn show_label(ui: &mut Ui, plot: Rect, edits: &mut Edits, param: Param, is_lit: bool) {
    let hz = edits.value(param);
    let is_low = param == Param::RangeLow;
    let label = label_rect(plot, edits, param);
    ui.painter().rect_filled(label, 5, theme::BACKDROP.gamma_multiply(0.7));
    let (words, value) = label.split_top_bottom_at_fraction(0.5);
    let text = match (is_lit, is_low) {
        (true, _) => axis::note_name(hz, edits.routed.tuning()),
        (_, true) => "Effect from".to_owned(),
        (_, false) => "Effect up to".to_owned(),
    };
    ui.painter().text(words.center() + vec2(0.0, 1.0), Align2::CENTER_CENTER, text, theme::font(10.5), theme::MUTED);
    let name = format!("{} edge", param.spec().name);
    controls::button::shield(ui, label, &name);
    if let Some(typed) = ValueField::of(ui, &name, edits, param).show(ui, value) {
        edits.set(param, typed);
    }
}

/// The engine takes the edges in either order, and so does this.
fn shade_outside(painter: &Painter, plot: Rect, edits: &Edits) {
    let [left, right] =
        ordered(Param::RANGE.map(|edge| axis::x_at(plot, edits.moved(edge).unwrap_or(edits.value(edge)))));
    for outside in [plot.with_max_x(left), plot.with_min_x(right)] {
        painter.rect_filled(outside, 0, Color32::from_rgba_unmultiplied(120, 128, 150, 44));
        if outside.width() > LABEL_WIDTH {
            let at = outside.center_bottom() - vec2(0.0, 16.0);
            painter.text(at, Align2::CENTER_CENTER, "Untouched", theme::font(12.0), theme::TEXT);
        }
    }
}
