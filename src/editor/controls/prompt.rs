//! A popup that asks for one line of text.

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Id, Key, Popup, PopupCloseBehavior, RectAlign, Response, RichText, TextEdit, Ui, vec2};

use super::button::Button;
use crate::editor::theme;

pub(crate) fn popup(button: &Response) -> Popup<'static> {
    Popup::menu(button).align(RectAlign::BOTTOM).gap(8.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside)
}

/// Returns whether the text was confirmed, which closes the popup.
pub(crate) fn show(ui: &mut Ui, question: &str, text: &mut String, action: &str, just_opened: bool) -> bool {
    let id = Id::unique(question);
    focus(ui.ctx(), id, text);
    ui.label(RichText::new(question).color(theme::MUTED));
    ui.add_space(4.0);
    let row = ui.horizontal(|ui| {
        let field = TextEdit::singleline(text).id(id).desired_width(260.0).margin(vec2(8.0, 6.0));
        let field = ui.add(field).accessible_name(format!("{question} field"));
        let ready = !text.trim().is_empty();
        let (_, rect) = ui.allocate_space(vec2(72.0, field.rect.height()));
        let clicked = Button::text(action).lit(ready, theme::SWARM).enabled(ready).show(ui, rect).clicked();
        clicked || (ready && !just_opened && ui.input(|input| input.key_pressed(Key::Enter)))
    });
    if row.inner {
        ui.close();
    }
    row.inner
}

/// Gives a field the keyboard with its text selected, so that typing replaces it. Call it before showing the field.
pub(in crate::editor) fn focus(context: &Context, field: Id, text: &str) {
    if context.memory(|memory| memory.has_focus(field)) {
        return;
    }
    context.memory_mut(|memory| memory.request_focus(field));
    let mut state = TextEdit::load_state(context, field).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(context, field);
}
