//! The two edges between which the swarm may fly.

use egui::{Align2, Color32, CursorIcon, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::axis;
use crate::editor::edits::Edits;
use crate::editor::{controls, theme};
use crate::engine::Param;

const GRIP_WIDTH: f32 = 14.0;

pub(super) fn show(ui: &Ui, plot: Rect, edits: &mut Edits) {
    for (param, other, outwards) in [(Param::Low, Param::High, -1.0), (Param::High, Param::Low, 1.0)] {
        let x_of = |hz: f32| axis::place(plot, axis::across(hz), 0.0).x;
        // Each grip lies mostly outside its edge, so both can still be had when the edges meet.
        let middle = x_of(edits.value(param)) + outwards * 3.0;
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
        let hz = edits.value(param);
        let name = param.spec().name;
        response.widget_info(|| WidgetInfo::slider(true, hz.into(), format!("{name} edge")));

        let painter = ui.painter();
        let x = x_of(hz);
        let lit = response.hovered() || dragged.is_some();
        let outside = if outwards < 0.0 { plot.with_max_x(x) } else { plot.with_min_x(x) };
        painter.rect_filled(outside, 0, Color32::from_black_alpha(95));
        painter.vline(x, plot.y_range(), Stroke::new(1.0, theme::SWARM.gamma_multiply(if lit { 0.9 } else { 0.3 })));
        if let Some(moved) = edits.modulated(param) {
            painter.vline(x_of(moved), plot.y_range(), Stroke::new(1.0, theme::TEXT.gamma_multiply(0.6)));
        }
        let handle = Rect::from_center_size(pos2(x, plot.center().y), vec2(7.0, 34.0));
        painter.rect_filled(handle, 4, theme::SWARM.lerp_to_gamma(theme::BACKDROP, if lit { 0.0 } else { 0.25 }));
        painter.vline(x, handle.y_range().shrink(10.0), Stroke::new(1.0, theme::BACKDROP));
        if lit {
            let (side, align) =
                if x < plot.center().x { (1.0, Align2::LEFT_CENTER) } else { (-1.0, Align2::RIGHT_CENTER) };
            let text = format!("{name}  {}  {}", axis::hz_text(hz), axis::note_name(hz));
            super::tag(painter, handle.center() + vec2(side * 18.0, 0.0), align, &text, theme::SWARM);
        }
        let remedy = edits.remedy(param).map_or(String::new(), |remedy| format!(" No effect now: {remedy}."));
        response
            .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text(param.spec().help.to_owned() + &remedy);
    }
}
