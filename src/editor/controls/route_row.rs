//! A route as a row: its name, its depth as a slider and as text, and a cross that removes it.

use egui::{
    Align2, CursorIcon, DragAndDrop, Painter, Rangef, Rect, Response, ScrollArea, Sense, Stroke, Ui, UiBuilder, Vec2,
    WidgetInfo, pos2, vec2,
};

use super::button::Button;
use super::icon::Icon;
use super::readout::{self, ValueField};
use super::{help, label, mouse};
use crate::editor::edits::Edits;
use crate::editor::shown_route::ShownRoute;
use crate::editor::theme;
use crate::engine::{Param, Route, RouteSource};

const HEIGHT: f32 = 22.0;
pub(in crate::editor) const NAMED_SPACING: f32 = 16.0;
const SLIDER_WIDTH: f32 = 64.0;
const VALUE_WIDTH: f32 = 48.0;
/// The slider is short, so it moves more slowly than the pointer.
const PERCENT_PER_POINT: f32 = 1.0;

/// A sentence on how far the route takes its control.
pub(super) fn describe(edits: &Edits, route: ShownRoute) -> String {
    let spec = route.param.spec();
    let [from, to] = edits.travels(route).map(|travel| readout::text(spec, spec.value_at(travel)));
    format!("{} moves {} from {from} to {to}.", edits.routing.name(route.source), edits.name_of(route.param))
}

/// Lets a drag set a depth, in whole percent, or in tenths while Shift is down.
pub(super) fn drag_depth(
    ui: &Ui,
    response: &Response,
    edits: &mut Edits,
    route: ShownRoute,
    to_percent: impl Fn(Vec2) -> f32,
) {
    let depth_percent = edits.depth_percent(route);
    let start = Vec2::splat(Route::DEPTH.travel_of(depth_percent));
    if let Some(travel) = mouse::drag(ui, response, start, |by| Vec2::splat(to_percent(by) / 200.0)) {
        let wanted = Route::DEPTH.value_at(travel.x);
        let step = mouse::fineness(ui);
        edits.hold_depth(route, 0.0);
        // A mere press leaves a typed depth as it is.
        if (wanted - depth_percent).abs() >= step / 2.0 {
            edits.set_depth(route, (wanted / step).round() * step);
        }
    }
}

/// Makes a route when a source is let go over a control. Returns the source that is being dragged, and whether it is
/// over the control.
pub(in crate::editor) fn take_drop(
    ui: &Ui,
    control: Rect,
    edits: &mut Edits,
    param: Param,
) -> Option<(RouteSource, bool)> {
    let source = *DragAndDrop::payload::<RouteSource>(ui.ctx())?;
    let is_over = ui.rect_contains_pointer(control);
    if is_over && ui.input(|input| input.pointer.any_released()) {
        DragAndDrop::clear_payload(ui.ctx());
        edits.add_route(source, param);
    }
    param.is_continuous().then_some((source, is_over))
}

/// For a control that slides `across`: a line over the travel of each of its routes, the first at `y` and each further
/// one `spacing` from the last. Lines that lie far enough apart have the names of their sources.
pub(in crate::editor) fn paint_spans(
    painter: &Painter,
    across: Rangef,
    [y, spacing]: [f32; 2],
    edits: &Edits,
    param: Param,
) {
    for (route, row) in edits.routes_to(param).into_iter().zip(0u8..) {
        let place = |travel| pos2(egui::lerp(across, travel), y + spacing * f32::from(row));
        let [from, to] = edits.travels(route).map(place);
        painter.line_segment([from, to], Stroke::new(2.0, theme::source(route.source)));
        painter.circle_filled(to, 2.8, theme::source(route.source));
        if spacing.abs() >= NAMED_SPACING {
            let align = if to.x < across.center() { Align2::LEFT_BOTTOM } else { Align2::RIGHT_BOTTOM };
            let name = edits.routing.name(route.source);
            painter.text(to - vec2(0.0, 2.0), align, name, theme::font(10.5), theme::source(route.source));
        }
    }
}

/// A list that scrolls, with each row under its `title`. It goes to a route that has just been made.
pub(in crate::editor) fn show_list(
    ui: &mut Ui,
    rect: Rect,
    edits: &mut Edits,
    routes: &[ShownRoute],
    title: impl Fn(&Edits, ShownRoute) -> String,
) {
    let mut ui = ui.new_child(UiBuilder::new().max_rect(rect));
    let newest = edits.memory.newest_route.filter(|route| routes.contains(route));
    let id = ui.scope_id().with("newest route");
    let is_news = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), newest)) != newest;
    ScrollArea::vertical().id_salt("routes").max_height(rect.height()).auto_shrink(false).show(&mut ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for &route in routes {
            let (_, row) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
            if is_news && newest == Some(route) {
                ui.scroll_to_rect(row, None);
            }
            show(ui, row, &title(edits, route), edits, route);
        }
    });
}

fn show(ui: &mut Ui, rect: Rect, title: &str, edits: &mut Edits, route: ShownRoute) {
    let id = ui.scope_id().with((route, "row"));
    let label = route.label();
    let colour = theme::source(route.source);
    let (rest, cross) = rect.split_left_right_at_x(rect.right() - HEIGHT);
    let (rest, value) = rest.split_left_right_at_x(rest.right() - VALUE_WIDTH);
    let (name, slider) = rest.split_left_right_at_x(rest.right() - SLIDER_WIDTH);

    ui.painter().circle_filled(name.left_center() + vec2(7.0, 0.0), 3.0, colour);
    let ink = if edits.remedy(route.param).is_none() { theme::TEXT } else { theme::FAINT };
    let text_rect = Rect::from_x_y_ranges(name.left() + 16.0..=name.right() - 4.0, name.y_range());
    label::fitted_text(ui.painter(), text_rect, Align2::LEFT_CENTER, title, theme::font(12.0), ink);
    let sentence = describe(edits, route);
    help::tooltip(&ui.interact(name, id.with("name"), Sense::hover()), &sentence, edits.remedy(route.param));

    let response = ui.interact(slider, id, Sense::click_and_drag());
    drag_depth(ui, &response, edits, route, |by| PERCENT_PER_POINT * (by.x - by.y));
    let depth_percent = edits.depth_percent(route);
    response.widget_info(|| WidgetInfo::slider(true, depth_percent.into(), format!("{label} depth")));
    paint_slider(ui, slider.shrink2(vec2(5.0, 0.0)), edits, route, response.hovered() || response.dragged());
    if let Some(depth) = route.depth_param {
        take_drop(ui, rect, edits, depth);
    }
    let help = route.depth_param.map_or(Route::DEPTH.help, |depth| depth.spec().help);
    help::tooltip(&response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal), help, None);

    let tuning = edits.routed.tuning();
    let field = ValueField { id: id.with("value"), name: &label, spec: &Route::DEPTH, value: depth_percent, tuning };
    if let Some(typed) = field.show(ui, value.shrink2(vec2(0.0, 2.0))) {
        edits.set_depth(route, typed);
    }
    let remove = format!("Remove {label}");
    if Button::icon(Icon::Close, &remove).help("Removes this route.").show_as(ui, cross, id.with("cross")).clicked() {
        edits.remove_route(route);
    }
}

/// The bright part is how far the source moves the control just now.
fn paint_slider(ui: &Ui, rect: Rect, edits: &Edits, route: ShownRoute, is_lit: bool) {
    let colour = theme::source(route.source);
    let depth_percent = edits.depth_percent(route);
    let at = |percent: f32| pos2(rect.center().x + percent / 200.0 * rect.width(), rect.center().y);
    let bar = |from, to, colour| {
        ui.painter().rect_filled(Rect::from_two_pos(at(from), at(to)).expand2(vec2(0.0, 2.0)), 2, colour);
    };
    bar(-100.0, 100.0, theme::LINE);
    bar(0.0, depth_percent, colour.gamma_multiply(0.4));
    bar(0.0, depth_percent * edits.sources[route.source], colour);
    ui.painter().vline(at(0.0).x, rect.y_range().shrink(6.0), (1.0, theme::FAINT));
    ui.painter().circle_filled(at(depth_percent), if is_lit { 5.0 } else { 4.0 }, colour);
}
