//! A knob with its name above and its value below.

use egui::{Align2, CursorIcon, Pos2, Rect, Response, Sense, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::button::Button;
use super::dial::Dial;
use super::readout::{self, ValueField};
use super::rings::{self, Rings};
use super::{CAPTION_HEIGHT, help, label, menu, mouse, paint, route_row};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::settings::{Kind, Param, Route, Solo};

/// Points of dragging that cover the whole travel.
pub(super) const DRAG_POINTS: f32 = 220.0;
pub(super) const READOUT_HEIGHT: f32 = 18.0;
pub(super) const SOLO_SIZE: Vec2 = vec2(24.0, 15.0);
const MOST_RADIUS: f32 = 32.0;

/// The two main knobs, Dissolve and Transition, are as large as their cell allows.
pub(in crate::editor) fn is_large(param: Param) -> bool {
    matches!(param, Param::Dissolve | Param::Transition)
}

pub(in crate::editor) fn show(ui: &mut Ui, cell: Rect, edits: &mut Edits, param: Param) {
    let spec = param.spec();
    let room = cell.height() - CAPTION_HEIGHT - READOUT_HEIGHT;
    let radius = (room / 2.0 - 4.0).min(cell.width() / 2.0 - 6.0);
    let radius = if is_large(param) { radius } else { radius.min(MOST_RADIUS) };
    let centre = pos2(cell.center().x, cell.top() + CAPTION_HEIGHT + room / 2.0 - 1.0);
    let (body, value_row) = cell.split_top_bottom_at_y(cell.bottom() - READOUT_HEIGHT);
    let solo_rect = Rect::from_center_size(pos2(centre.x, body.bottom() - SOLO_SIZE.y / 2.0), SOLO_SIZE);
    let grip = if layer_of(param).is_some() { body.with_max_y(solo_rect.top()) } else { body };

    let response = ui.interact(grip, ui.scope_id().with(param), Sense::click_and_drag());
    let mut dial = Dial { centre, radius, colour: theme::accent(param) };
    let rings = Rings::around(&mut dial, edits, param);
    let grabbed = rings.grabbed(ui, &response, &dial);
    if let Some(route) = grabbed {
        rings::work(ui, &response, edits, route, DRAG_POINTS);
    } else {
        work(ui, &response, edits, param, |by| (by.x - by.y) / DRAG_POINTS);
    }
    let dragged_source = route_row::take_drop(ui, cell, edits, param);
    response.widget_info(|| WidgetInfo::slider(true, edits.value(param).into(), spec.name));

    let lit = (response.hovered() || response.is_pointer_button_down_on()) && grabbed.is_none();
    let origin = match spec.kind {
        Kind::Linear { min, .. } if min < 0.0 => spec.travel_of(0.0),
        _ if param == Param::Tuning => spec.travel_of(spec.default),
        _ => 0.0,
    };
    dial.paint(ui.painter(), origin, mouse::travel_of(edits, param), lit);
    rings.paint(ui, &dial, grabbed);
    if let Some(value) = edits.moved(param) {
        dial.paint_modulation(ui.painter(), mouse::travel_of(edits, param), spec.travel_of(value));
    }
    if let Some((source, is_over)) = dragged_source {
        dial.paint_invitation(ui.painter(), theme::source(source), is_over);
    }
    if let Some(route) = grabbed {
        // The ring's source and depth take the place of the knob's name and value.
        let colour = theme::source(route.source);
        label::fitted_caption(ui, cell, edits.routing.name(route.source), colour);
        let depth = readout::text(&Route::DEPTH, edits.depth_percent(route));
        ui.painter().text(value_row.center(), Align2::CENTER_CENTER, depth, theme::font(12.0), colour);
    } else if Param::MACROS.contains(&param) {
        label::fitted_caption(ui, cell, edits.name_of(param), label::caption_colour(lit));
    } else {
        label::caption(ui, cell, spec.name, lit);
    }
    let wants_to_type = menu::show(&response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical), edits, param);
    if grabbed.is_none() {
        show_value(ui, value_row, edits, param, wants_to_type);
    }
    show_solo(ui, solo_rect.center(), edits, param);
}

/// The drag, the double click, the tooltip and the wheel.
pub(super) fn work(ui: &Ui, response: &Response, edits: &mut Edits, param: Param, to_travel: impl Fn(Vec2) -> f32) {
    let start = Vec2::splat(mouse::travel_of(edits, param));
    if let Some(travel) = mouse::drag(ui, response, start, |by| Vec2::splat(to_travel(by))) {
        mouse::slide(edits, param, travel.x);
    }
    mouse::reset_on_double_click(response, edits, param);
    help::explain(response, edits, param);
    mouse::wheel(ui, response, edits, param);
}

pub(super) fn show_value(ui: &mut Ui, row: Rect, edits: &mut Edits, param: Param, wants_to_type: bool) {
    let field = ValueField::of(ui, param.spec().name, edits, param);
    if let Some(typed) = field.show(ui, row.shrink2(vec2((row.width() / 2.0 - 36.0).max(1.0), 0.0))) {
        edits.set(param, typed);
    }
    if wants_to_type {
        field.start_typing(ui);
    }
}

/// The solo button, which only a layer's level has.
pub(super) fn show_solo(ui: &mut Ui, centre: Pos2, edits: &mut Edits, param: Param) {
    let Some(layer) = layer_of(param) else { return };
    let solo: Solo = edits.value(Param::Solo).into();
    let name = format!("Solo {}", param.spec().name);
    let rect = Rect::from_center_size(centre, SOLO_SIZE);
    let button = Button::text("S").named(&name).small().lit(solo == layer, theme::accent(param));
    let response = paint::dimmed_unless(edits.remedy(Param::Solo).is_none(), ui, |ui| button.show(ui, rect));
    help::explain(&response, edits, Param::Solo);
    if response.clicked() {
        edits.set(Param::Solo, f32::from(if solo == layer { Solo::Off } else { layer } as u8));
    }
}

fn layer_of(param: Param) -> Option<Solo> {
    match param {
        Param::Sines => Some(Solo::Sines),
        Param::Noise => Some(Solo::Noise),
        Param::Transients => Some(Solo::Transients),
        Param::Swarm => Some(Solo::Swarm),
        _ => None,
    }
}
