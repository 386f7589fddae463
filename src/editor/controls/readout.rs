//! A parameter's value as text. A click lets the user type another.

use egui::{Align2, CursorIcon, Key, Rect, Role, Sense, TextEdit, Tooltip, Ui, WidgetInfo};

use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::Param;

#[derive(Clone, Default)]
struct Typing {
    text: String,
    /// Why the text was refused. The field stays open, so that it can be mended.
    problem: Option<String>,
}

pub(super) fn text(param: Param, value: f32) -> String {
    param.spec().display(value).replace('-', "−").replace("inf", "∞")
}

/// From the next frame.
pub(super) fn start_typing(ui: &Ui, edits: &Edits, param: Param) {
    let typing = Typing { text: param.spec().display(edits.value(param)), problem: None };
    ui.data_mut(|data| data.insert_temp(ui.scope_id().with((param, "value")), typing));
    ui.ctx().request_repaint();
}

pub(super) fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits, param: Param) {
    let id = ui.scope_id().with((param, "value"));
    let field_id = id.with("field");
    let name = format!("{} value", param.spec().name);
    let shown = param.spec().display(edits.value(param));
    let rect = rect.shrink2(egui::vec2((rect.width() / 2.0 - 36.0).max(1.0), 0.0));

    let Some(mut typing) = ui.data_mut(|data| data.remove_temp::<Typing>(id)) else {
        let response = ui.interact(rect, id, Sense::click());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(shown.clone()),
            ..WidgetInfo::labeled(Role::Button, true, &name)
        });
        if response.hovered() {
            ui.painter().rect_filled(rect, 4, theme::RAISED);
        }
        let text = text(param, edits.value(param));
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, text, theme::font(12.0), theme::TEXT);
        if response.on_hover_cursor(CursorIcon::Text).on_hover_text("Click to type a value.").clicked() {
            start_typing(ui, edits, param);
        }
        return;
    };

    super::prompt::focus(ui.ctx(), field_id, &typing.text);
    let field = TextEdit::singleline(&mut typing.text).id(field_id).font(theme::font(12.0)).margin(1);
    let response = ui.place(rect, field.align(Align2::CENTER_CENTER)).accessible_name(name);
    let (enter, escape) = ui.input(|input| (input.key_pressed(Key::Enter), input.key_pressed(Key::Escape)));
    if response.changed() {
        typing.problem = None;
    }
    if escape || enter || response.lost_focus() || response.clicked_elsewhere() {
        ui.ctx().request_repaint();
        // The text shown is rounded, so leaving it as it was must not move the value.
        if escape || typing.text == shown {
            return;
        }
        match param.parse(&typing.text) {
            Ok(value) => return edits.set(param, value),
            Err(_) if !enter => return,
            Err(_) => typing.problem = Some(format!("{} takes {}.", param.spec().name, param.spec().describe_range())),
        }
    }
    if let Some(problem) = &typing.problem {
        Tooltip::for_widget(&response).show(|ui| ui.colored_label(theme::ALERT, problem));
    }
    ui.data_mut(|data| data.insert_temp(id, typing));
}
