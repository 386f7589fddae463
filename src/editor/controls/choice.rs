//! Controls for parameters with named values: a switch, a short list, or a menu.

use egui::{Align2, Popup, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::button::Button;
use super::icon::Icon;
use super::{help, label, mouse};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::settings::{Kind, Param};
use label::CAPTION_HEIGHT;

/// With more variants than this, they go into a menu.
pub(in crate::editor) const LONGEST_LIST: usize = 3;
const ROW_HEIGHT: f32 = 19.0;
const MENU_ROWS: usize = 8;

pub(in crate::editor) fn show(ui: &mut Ui, cell: Rect, edits: &mut Edits, param: Param) {
    // A choice cannot be modulated. It accepts a dropped source only to tell the user so.
    super::route_row::take_drop(ui, cell, edits, param);
    let (top, body) = cell.split_top_bottom_at_y(cell.top() + CAPTION_HEIGHT);
    show_name(ui, top, edits, param, ui.rect_contains_pointer(cell));
    let body =
        Rect::from_center_size(body.center(), vec2((width(param) + 12.0).min(body.width() - 6.0), body.height()));
    match param.spec().kind {
        Kind::Choice(ids) if ids.len() <= LONGEST_LIST => list(ui, body, edits, param),
        Kind::Choice(_) => menu(ui, body, edits, param),
        _ => switch(ui, body, edits, param),
    }
}

/// On one line: its name, and then a button for each variant.
pub(in crate::editor) fn show_inline(ui: &Ui, line: Rect, edits: &mut Edits, param: Param) {
    let (name, well) =
        line.split_left_right_at_x(line.left() + label::LETTER_WIDTH * (param.spec().name.len() + 2) as f32);
    show_name(ui, name, edits, param, ui.rect_contains_pointer(line));
    let size = vec2(well.width() / param.spec().variants().len() as f32, well.height());
    ui.painter().rect_filled(well, 5, theme::WELL);
    buttons(ui, edits, param, |index| Rect::from_min_size(well.min + vec2(size.x * index, 0.0), size));
}

/// A click on the control itself chooses, so the double click for the default goes to its name.
fn show_name(ui: &Ui, rect: Rect, edits: &mut Edits, param: Param, is_lit: bool) {
    let name = ui.interact(rect, ui.scope_id().with((param, "name")), Sense::CLICK);
    name.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{} name", param.spec().name)));
    mouse::reset_on_double_click(&name, edits, param);
    help::explain(&name, edits, param);
    label::caption(ui, rect, param.spec().name, is_lit);
}

/// The width that the control's longest variant needs.
pub(in crate::editor) fn width(param: Param) -> f32 {
    let ids = param.spec().variants();
    let letters = ids.iter().map(|id| id.len()).max().unwrap_or(0);
    label::LETTER_WIDTH * letters as f32 + if ids.len() > LONGEST_LIST { 36.0 } else { 16.0 }
}

/// A variant's ID as a word on a button.
pub(in crate::editor) fn title(id: &str) -> String {
    match id.split_at_checked(1) {
        _ if id == "ifft" => "IFFT".to_owned(),
        // This way of colliding has nothing to do with the Scatter button.
        _ if id == "scatter" => "Throw".to_owned(),
        Some((first, rest)) => first.to_uppercase() + &rest.replace('_', " "),
        None => String::new(),
    }
}

fn variant_name(param: Param, id: &str) -> String {
    format!("{}: {}", param.spec().name, title(id))
}

fn mark_modulation(ui: &Ui, rect: Rect) {
    ui.painter().rect_stroke(rect, rect.height() / 4.0, Stroke::new(1.0, theme::TEXT), StrokeKind::Inside);
}

fn list(ui: &Ui, body: Rect, edits: &mut Edits, param: Param) {
    let ids = param.spec().variants();
    let well = Rect::from_center_size(body.center(), vec2(body.width(), ROW_HEIGHT * ids.len() as f32 + 4.0));
    ui.painter().rect_filled(well, 6, theme::PANEL);
    let size = vec2(well.width() - 4.0, ROW_HEIGHT);
    buttons(ui, edits, param, |index| Rect::from_min_size(well.min + vec2(2.0, 2.0 + ROW_HEIGHT * index), size));
}

fn buttons(ui: &Ui, edits: &mut Edits, param: Param, place: impl Fn(f32) -> Rect) {
    for (index, id) in param.spec().variants().iter().enumerate() {
        let value = index as f32;
        let row = place(index as f32);
        let text = title(id);
        let name = variant_name(param, id);
        let button = Button::text(&text).named(&name).flat().lit(edits.value(param) == value, theme::accent(param));
        let response = button.show(ui, row);
        help::explain(&response, edits, param);
        if response.clicked() {
            edits.set(param, value);
        }
        mouse::wheel(ui, &response, edits, param);
        if edits.modulated(param) == Some(value) {
            mark_modulation(ui, row);
        }
    }
}

fn menu(ui: &Ui, body: Rect, edits: &mut Edits, param: Param) {
    let spec = param.spec();
    let rect = Rect::from_center_size(body.center(), vec2(body.width(), 26.0));
    let response = plain_control(ui, rect, edits, param, Role::ComboBox);
    ui.painter().rect_filled(rect, 6, if response.hovered() { theme::LINE } else { theme::RAISED });
    let (text_rect, arrow) = rect.split_left_right_at_x(rect.right() - 20.0);
    let text = title(&spec.format(edits.value(param)));
    let text_rect = text_rect.with_min_x(rect.left() + 9.0);
    label::fitted_text(ui.painter(), text_rect, Align2::LEFT_CENTER, &text, theme::font(12.0), theme::TEXT);
    Icon::Open.paint(ui.painter(), arrow.center() - vec2(2.0, 0.0), theme::accent(param));
    if edits.modulated(param).is_some() {
        mark_modulation(ui, rect);
    }
    let rows = spec.variants().len().div_ceil(spec.variants().len().div_ceil(MENU_ROWS));
    Popup::menu(&response).gap(4.0).show(|ui| {
        ui.horizontal_top(|ui| {
            for (column, ids) in spec.variants().chunks(rows).enumerate() {
                ui.vertical(|ui| {
                    for (row, id) in ids.iter().enumerate() {
                        let value = (column * rows + row) as f32;
                        let text = title(id);
                        let name = variant_name(param, id);
                        let button =
                            Button::text(&text).named(&name).lit(edits.value(param) == value, theme::accent(param));
                        if button.show_as_row(ui, width(param)).clicked() {
                            edits.set(param, value);
                        }
                    }
                });
            }
        });
    });
}

fn switch(ui: &Ui, body: Rect, edits: &mut Edits, param: Param) {
    let response = plain_control(ui, body, edits, param, Role::CheckBox);
    if response.clicked() {
        edits.set(param, 1.0 - edits.value(param));
    }
    let on = ui.ctx().animate_bool_responsive(response.id, edits.value(param) > 0.5);
    let track = Rect::from_center_size(body.center() - vec2(0.0, 8.0), vec2(38.0, 20.0));
    let painter = ui.painter();
    painter.rect_filled(track, 10, theme::LINE.lerp_to_gamma(theme::accent(param), on));
    let thumb = pos2(egui::lerp(track.left() + 10.0..=track.right() - 10.0, on), track.center().y);
    let resting = if response.hovered() { theme::TEXT } else { theme::MUTED };
    painter.circle_filled(thumb, 7.0, resting.lerp_to_gamma(theme::BACKDROP, on));
    let text = title(&param.spec().format(edits.value(param)));
    painter.text(body.center_bottom() - vec2(0.0, 9.0), Align2::CENTER_CENTER, text, theme::font(12.0), theme::TEXT);
    if edits.modulated(param).is_some() {
        mark_modulation(ui, track.expand(3.0));
    }
}

fn plain_control(ui: &Ui, rect: Rect, edits: &mut Edits, param: Param, role: Role) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(param), Sense::click());
    mouse::wheel(ui, &response, edits, param);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(title(&param.spec().format(edits.value(param)))),
        ..WidgetInfo::labeled(role, true, param.spec().name)
    });
    help::explain(&response, edits, param);
    response
}
