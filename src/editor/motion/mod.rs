//! The page Modulate: the chosen source with its controls, and the list of routes.

mod curve_pad;
mod curve_panel;
mod plot;
pub(super) mod strip;
mod traces;

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};

use super::controls::{self, assign, route_row};
use super::edits::Edits;
use super::shown_route::ShownRoute;
use super::source_controls::controls_of;
use super::theme;
use crate::engine::{RouteSource, Settings};
pub(super) use traces::Traces;

pub(super) const PAGE_HEIGHT: f32 = 176.0;
const LIST_SHARE: f32 = 0.4;
const MOST_WIDTH: f32 = 1400.0;
const GAP: f32 = 8.0;
/// The height of the other pages' rows.
const ROW_HEIGHT: f32 = 86.0;
const MOST_CELL_WIDTH: f32 = 120.0;

pub(super) fn show(ui: &mut Ui, page: Rect, edits: &mut Edits, traces: &Traces) {
    let page = Rect::from_center_size(page.center(), vec2(page.width().min(MOST_WIDTH), page.height()));
    let (panel, list) = page.split_left_right_at_fraction(1.0 - LIST_SHARE);
    ui.painter().vline(list.left(), page.y_range().shrink(6.0), Stroke::new(1.0, theme::LINE));
    show_source(ui, panel.with_max_x(panel.right() - GAP), edits, traces);
    show_list(ui, list.with_min_x(list.left() + GAP), edits);
}

fn show_source(ui: &mut Ui, panel: Rect, edits: &mut Edits, traces: &Traces) {
    let source = edits.memory.source;
    if source == RouteSource::Curve {
        return curve_panel::show(ui, panel, edits, traces);
    }
    let params = controls_of(source);
    let (screen, row) = panel.split_top_bottom_at_y(panel.bottom() - if params.is_empty() { 4.0 } else { ROW_HEIGHT });
    plot::show(ui, screen.with_max_y(screen.bottom() - 4.0), edits, traces, source);
    let width = (row.width() / params.len().max(1) as f32).min(MOST_CELL_WIDTH);
    let left = row.center().x - width * params.len() as f32 / 2.0;
    for (&param, index) in params.iter().zip(0u8..) {
        let cell =
            Rect::from_min_size(pos2(left + width * f32::from(index), row.top()).round(), vec2(width, ROW_HEIGHT));
        controls::parameter(ui, cell, edits, param);
    }
}

fn show_list(ui: &mut Ui, rect: Rect, edits: &mut Edits) {
    let (top, body) = rect.split_top_bottom_at_y(rect.top() + 28.0);
    let routes = edits.routes();
    let is_full = edits.routing.routes().len() == Settings::MAX_ROUTES;
    let heading = if is_full { "Routes (full)" } else { "Routes" };
    ui.painter().text(top.left_top() + vec2(4.0, 12.0), Align2::LEFT_CENTER, heading, theme::font(12.0), theme::MUTED);
    let source = edits.memory.source;
    let place = top.with_min_x(top.right() - 140.0).with_max_y(top.top() + 24.0);
    assign::button(ui, place, &format!("Assign {}…", source.name()), edits, source);
    if routes.is_empty() {
        let lines = [
            "Nothing is routed yet.",
            "Drag a source from the row above onto any knob,",
            "or click the source and then Assign.",
        ];
        for (line, down) in lines.into_iter().zip([-28.0, -4.0, 12.0]) {
            let colour = if down < -20.0 { theme::MUTED } else { theme::FAINT };
            ui.painter().text(body.center() + vec2(0.0, down), Align2::CENTER_CENTER, line, theme::font(12.0), colour);
        }
    }
    let title = |edits: &Edits, route: ShownRoute| {
        format!("{} → {}", edits.routing.name(route.source), edits.name_of(route.param))
    };
    route_row::show_list(ui, body, edits, &routes, title);
}
