//! The range: two handles, with the untouched sound outside them shaded.

use egui::{Align2, Color32, CursorIcon, Painter, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::axis;
use crate::editor::edits::Edits;
use crate::editor::{controls, theme};
use crate::engine::Param;
use crate::math::ordered;

const GRIP_WIDTH: f32 = 14.0;
/// A shaded part that is narrower than this has no room for its label.
const LABEL_WIDTH: f32 = 84.0;

pub(super) fn show(ui: &Ui, plot: Rect, edits: &mut Edits) {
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
        for (route, row) in edits.routes_to(param).into_iter().zip(0u8..) {
            let y = handle.bottom() + 8.0 + 5.0 * f32::from(row);
            let [from, to] = edits.travels(route).map(|travel| pos2(plot.left() + travel * plot.width(), y));
            painter.line_segment([from, to], Stroke::new(2.0, theme::source(route.source)));
            painter.circle_filled(to, 2.8, theme::source(route.source));
        }
        if lit {
            let (side, align) =
                if x < plot.center().x { (1.0, Align2::LEFT_CENTER) } else { (-1.0, Align2::RIGHT_CENTER) };
            let text = format!("{name}  {}  {}", axis::hz_text(hz), axis::note_name(hz, edits.routed.tuning()));
            super::tag(painter, handle.center() + vec2(side * 18.0, 0.0), align, &text, theme::NEUTRAL);
        }
        let remedy = edits.remedy(param).map_or(String::new(), |remedy| format!(" No effect now: {remedy}."));
        response
            .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text(param.spec().help.to_owned() + &remedy);
    }
}

/// The engine takes the edges in either order, and so does this.
fn shade_outside(painter: &Painter, plot: Rect, edits: &Edits) {
    let [left, right] =
        ordered(Param::RANGE.map(|edge| axis::x_at(plot, edits.moved(edge).unwrap_or(edits.value(edge)))));
    for outside in [plot.with_max_x(left), plot.with_min_x(right)] {
        painter.rect_filled(outside, 0, Color32::from_rgba_unmultiplied(120, 128, 150, 44));
        if outside.width() > LABEL_WIDTH {
            let at = outside.center_bottom() - vec2(0.0, 52.0);
            painter.text(at, Align2::CENTER_CENTER, "Untouched", theme::font(12.0), theme::TEXT);
        }
    }
}
