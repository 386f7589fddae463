//! The four macros: on their page, each has a knob, a list of what it moves, and buttons to assign and to name it.

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};

use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::{self, assign, prompt};
use super::edits::Edits;
use super::theme;
use crate::engine::{Param, RouteSource, Settings};

const MOST_WIDTH: f32 = 280.0;
const KNOB_WIDTH: f32 = 96.0;
const LINE_HEIGHT: f32 = 17.0;
const MOST_LINES: usize = 4;
const BUTTON_HEIGHT: f32 = 24.0;

fn macros() -> impl Iterator<Item = (f32, RouteSource, Param)> {
    let numbered = RouteSource::MACROS.into_iter().zip(Param::MACROS).zip(0u8..);
    numbered.map(|((source, knob), index)| (index.into(), source, knob))
}

pub(super) fn show_page(ui: &mut Ui, page: Rect, edits: &mut Edits) {
    let width = (page.width() / 4.0).min(MOST_WIDTH);
    for (index, source, knob) in macros() {
        let left = (page.center().x + width * (index - 2.0)).round();
        let cell = Rect::from_x_y_ranges(left..=left + width, page.y_range().shrink(4.0));
        if index > 0.0 {
            ui.painter().vline(left, cell.y_range().shrink(6.0), Stroke::new(1.0, theme::LINE));
        }
        let (knob_cell, side) = cell.shrink2(vec2(6.0, 0.0)).split_left_right_at_x(left + 6.0 + KNOB_WIDTH);
        let (list, buttons) = side.with_min_x(side.left() + 4.0).split_top_bottom_at_y(side.bottom() - BUTTON_HEIGHT);
        let moved = moved_by(source, edits);
        // A macro with no routes stays lit, since it offers to be assigned.
        let is_awake = moved.is_empty() || edits.remedy(knob).is_none();
        controls::dimmed_unless(is_awake, ui, |ui| controls::knob::show(ui, knob_cell, edits, knob));
        paint_list(ui, list, &moved);
        let (assigner, rest) = buttons.split_left_right_at_x(buttons.left() + 72.0);
        assign::button(ui, assigner, "Assign…", edits, source);
        ask_for_name(ui, rest.with_min_x(rest.left() + 4.0).with_max_x(rest.left() + 28.0), edits, source);
    }
}

/// The knobs alone, two by two.
pub(super) fn show_knobs(ui: &mut Ui, rect: Rect, edits: &mut Edits) {
    let size = rect.size() / 2.0;
    for (index, _, knob) in macros() {
        let cell = Rect::from_min_size(rect.min + size * vec2(index % 2.0, (index / 2.0).floor()), size);
        controls::parameter(ui, cell.shrink2(vec2(0.0, 4.0)), edits, knob);
    }
}

/// The name of each control that a macro moves, after an arrow that shows which way.
fn moved_by(source: RouteSource, edits: &Edits) -> Vec<String> {
    let routes = edits.routes().into_iter().filter(|route| route.source == source);
    let arrow = |route| if edits.depth_percent(route) < 0.0 { '↓' } else { '↑' };
    routes.map(|route| format!("{} {}", arrow(route), edits.name_of(route.param))).collect()
}

fn paint_list(ui: &Ui, rect: Rect, moved: &[String]) {
    let mut lines = moved.to_vec();
    if moved.is_empty() {
        lines.push("Not assigned".to_owned());
    } else if moved.len() > MOST_LINES {
        lines.truncate(MOST_LINES - 1);
        lines.push(format!("and {} more", moved.len() - lines.len()));
    }
    let top = rect.center().y - LINE_HEIGHT * lines.len() as f32 / 2.0;
    for (line, row) in lines.iter().zip(0u8..) {
        let at = pos2(rect.left(), top + LINE_HEIGHT * f32::from(row));
        let place = Rect::from_min_size(at, vec2(rect.width(), LINE_HEIGHT));
        controls::fitted_text(ui.painter(), place, Align2::LEFT_CENTER, line, theme::font(11.5), theme::MUTED);
    }
}

fn ask_for_name(ui: &Ui, pencil: Rect, edits: &mut Edits, source: RouteSource) {
    let label = format!("Name {}", source.name());
    let button = Button::icon(Icon::Pencil, &label).help("Names this macro.").show(ui, pencil);
    let id = button.id.with("typed");
    prompt::popup(&button).show(|ui| {
        let typed = ui.data_mut(|data| data.remove_temp::<String>(id)).filter(|_| !button.clicked());
        let mut typed = typed.unwrap_or_else(|| edits.routing.name(source).to_owned());
        if prompt::show(ui, &format!("Name of {}", source.name()), &mut typed, "Rename", button.clicked()) {
            edits.rename_macro(source, &typed);
        }
        let typed: String = typed.chars().take(Settings::MAX_MACRO_NAME_CHARS).collect();
        ui.data_mut(|data| data.insert_temp(id, typed));
    });
}
