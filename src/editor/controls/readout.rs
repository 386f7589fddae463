//! A value as text. A click lets the user type another.

use egui::{Align2, CursorIcon, Id, Key, Rect, Role, Sense, TextEdit, Tooltip, Ui, WidgetInfo};

use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::settings::{Kind, Param, Spec};
use crate::math::Tuning;

#[derive(Clone, Default)]
struct Typing {
    text: String,
    /// Why the text was refused. The field stays open, so that it can be mended.
    problem: Option<String>,
}

pub(super) fn text(spec: &Spec, value: f32) -> String {
    spec.display(value).replace('-', "−").replace("inf", "∞")
}

pub(in crate::editor) struct ValueField<'a> {
    pub(super) id: Id,
    /// The name of the control that it belongs to.
    pub(super) name: &'a str,
    pub(super) spec: &'a Spec,
    pub(super) value: f32,
    /// For a frequency that is typed as a note.
    pub(super) tuning: Tuning,
}

impl<'a> ValueField<'a> {
    pub(in crate::editor) fn of(ui: &Ui, name: &'a str, edits: &Edits, param: Param) -> Self {
        let id = ui.scope_id().with((name, "value"));
        let tuning = edits.routed.tuning();
        Self { id, name, spec: param.spec(), value: edits.value(param), tuning }
    }

    /// Opens the text field in the next frame.
    pub(super) fn start_typing(&self, ui: &Ui) {
        let typing = Typing { text: self.spec.display(self.value), problem: None };
        ui.data_mut(|data| data.insert_temp(self.id, typing));
        ui.ctx().request_repaint();
    }

    /// Returns a legal value that has been typed.
    pub(in crate::editor) fn show(&self, ui: &mut Ui, rect: Rect) -> Option<f32> {
        let Self { id, spec, value, .. } = *self;
        let field_id = id.with("field");
        let name = format!("{} value", self.name);
        let shown = spec.display(value);
        let notes = if spec.kind == Kind::Frequency { ", or a note such as A3" } else { "" };

        let Some(mut typing) = ui.data_mut(|data| data.remove_temp::<Typing>(id)) else {
            let response = ui.interact(rect, id, Sense::click());
            response.widget_info(|| WidgetInfo {
                current_text_value: Some(shown.clone()),
                ..WidgetInfo::labeled(Role::Button, true, &name)
            });
            if response.hovered() {
                ui.painter().rect_filled(rect, 4, theme::RAISED);
            }
            ui.painter().text(rect.center(), Align2::CENTER_CENTER, text(spec, value), theme::font(12.0), theme::TEXT);
            let help = format!("Click to type a value{notes}.");
            if response.on_hover_cursor(CursorIcon::Text).on_hover_text(help).clicked() {
                self.start_typing(ui);
            }
            return None;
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
                return None;
            }
            let (min, max) = spec.range();
            let typed = spec.parse_tuned(&typing.text, self.tuning).filter(|typed| (min..=max).contains(typed));
            if typed.is_some() || !enter {
                return typed;
            }
            typing.problem = Some(format!("{} takes {}{notes}.", spec.name, spec.describe_range()));
        }
        if let Some(problem) = &typing.problem {
            Tooltip::for_widget(&response).show(|ui| ui.colored_label(theme::ALERT, problem));
        }
        ui.data_mut(|data| data.insert_temp(id, typing));
        None
    }
}
