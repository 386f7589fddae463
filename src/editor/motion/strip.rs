//! The row of sources, which is on show above the pages. Each draws itself live, and can be dragged onto a knob.

use egui::{Align2, CursorIcon, Id, LayerId, Order, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::traces::{Traces, paint_filled};
use crate::editor::edits::Edits;
use crate::editor::{controls, theme};
use crate::engine::RouteSource;

pub(in crate::editor) const HEIGHT: f32 = 30.0;
const TITLE_WIDTH: f32 = 56.0;
const MOST_CHIP_WIDTH: f32 = 104.0;
/// A chip is too narrow for more of a source's history.
const TRACE_SHARE: f32 = 0.5;

/// Returns the source that was clicked, to see its controls.
pub(in crate::editor) fn show(
    ui: &Ui,
    rect: Rect,
    edits: &mut Edits,
    traces: &Traces,
    is_page_open: bool,
) -> Option<RouteSource> {
    let count = RouteSource::ALL.len() as f32;
    let width = ((rect.width() - TITLE_WIDTH) / count).min(MOST_CHIP_WIDTH);
    let left = rect.center().x + (TITLE_WIDTH - width * count) / 2.0;
    ui.painter().text(
        pos2(left - 6.0, rect.center().y),
        Align2::RIGHT_CENTER,
        "Sources",
        theme::font(11.5),
        theme::FAINT,
    );
    let routes = edits.routes();
    let mut clicked = None;
    for (&source, index) in RouteSource::ALL.iter().zip(0u8..) {
        let centre = pos2(left + width * (f32::from(index) + 0.5), rect.center().y).round();
        let chip = Rect::from_center_size(centre, vec2(width - 4.0, 22.0));
        let response = ui.interact(chip, ui.scope_id().with((source, "chip")), Sense::click_and_drag());
        let is_shown = is_page_open && edits.memory.source == source;
        response
            .widget_info(|| WidgetInfo::selected(Role::Button, true, is_shown, format!("{} source", source.name())));
        if response.drag_started_by(egui::PointerButton::Primary) {
            egui::DragAndDrop::set_payload(ui.ctx(), source);
        }
        if response.clicked() {
            clicked = Some(source);
        }

        let colour = theme::source(source);
        let is_used = routes.iter().any(|route| route.source == source);
        let painter = ui.painter();
        painter.rect_filled(chip, 5, if response.hovered() { theme::LINE } else { theme::RAISED });
        let field = chip.shrink2(vec2(3.0, 2.0));
        let wash = colour.gamma_multiply(if is_used { 0.42 } else { 0.2 });
        paint_filled(painter, traces.line(source, field, TRACE_SHARE), field.bottom(), wash, Stroke::NONE);
        let underline = Stroke::new(1.5, colour.gamma_multiply(if is_used { 1.0 } else { 0.35 }));
        painter.hline(field.x_range(), chip.bottom() - 1.0, underline);
        if is_shown {
            painter.rect_stroke(chip, 5, Stroke::new(1.0, colour), StrokeKind::Inside);
        }
        let ink = if is_used || is_shown || response.hovered() { theme::TEXT } else { theme::MUTED };
        controls::fitted_text(
            painter,
            field,
            Align2::CENTER_CENTER,
            edits.routing.name(source),
            theme::font(11.5),
            ink,
        );
        let help = format!("{} Drag it onto a knob, or click to see it.", source.help());
        controls::tooltip(&response.on_hover_cursor(CursorIcon::Grab), &help, None);
    }
    edits.memory.source = clicked.filter(|source| source.knob().is_none()).unwrap_or(edits.memory.source);
    clicked
}

/// The label that follows the pointer while a source is dragged.
pub(in crate::editor) fn paint_dragged(ui: &Ui, edits: &Edits) {
    let Some((source, pointer)) =
        egui::DragAndDrop::payload::<RouteSource>(ui.ctx()).zip(ui.ctx().pointer_latest_pos())
    else {
        return;
    };
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("dragged source")));
    let galley = painter.layout_no_wrap(edits.routing.name(*source).to_owned(), theme::strong(11.5), theme::BACKDROP);
    let text = Rect::from_min_size(pointer + vec2(18.0, 12.0), galley.size());
    painter.rect_filled(text.expand2(vec2(7.0, 3.0)), 5, theme::source(*source));
    painter.galley(text.min, galley, theme::BACKDROP);
}
