//! The four macros' knobs, each with a pencil that names it.

use egui::{Rect, Ui, Vec2, pos2, vec2};

use crate::editor::controls::button::Button;
use crate::editor::controls::icon::Icon;
use crate::editor::controls::{self, prompt};
use crate::editor::edits::Edits;
use crate::engine::{Param, RouteSource, Settings};

const PENCIL_SIZE: Vec2 = vec2(16.0, 18.0);

pub(super) fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits) {
    let size = rect.size() / 2.0;
    for ((source, knob), index) in RouteSource::MACROS.into_iter().zip(Param::MACROS).zip(0u8..) {
        let cell = Rect::from_min_size(rect.min + size * vec2((index % 2).into(), (index / 2).into()), size);
        controls::parameter(ui, cell, edits, knob);
        let pencil =
            Rect::from_min_size(pos2(cell.right() - PENCIL_SIZE.x, cell.bottom() - PENCIL_SIZE.y), PENCIL_SIZE);
        ask_for_name(ui, pencil, edits, source);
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
