//! Buttons and menu rows.

use egui::{Align2, Color32, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::icon::Icon;
use super::label;
use crate::editor::theme;

#[must_use]
pub(crate) struct Button<'a> {
    text: &'a str,
    /// What screen readers and tests call it.
    name: &'a str,
    help: Option<&'a str>,
    icon: Option<Icon>,
    lit: Option<Color32>,
    enabled: bool,
    flat: bool,
    align: Align2,
    text_size: f32,
}

impl<'a> Button<'a> {
    pub(crate) fn text(text: &'a str) -> Self {
        let help = None;
        let icon = None;
        let lit = None;
        let align = Align2::CENTER_CENTER;
        Self { text, name: text, help, icon, lit, enabled: true, flat: false, align, text_size: 12.0 }
    }

    pub(in crate::editor) fn icon(icon: Icon, name: &'a str) -> Self {
        Self { icon: Some(icon), ..Self::text("").named(name).flat() }
    }

    /// With an icon before the text of a row.
    pub(in crate::editor) fn after(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    pub(crate) fn named(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    pub(crate) fn help(self, help: &'a str) -> Self {
        Self { help: Some(help), ..self }
    }

    pub(crate) fn lit(self, on: bool, colour: Color32) -> Self {
        Self { lit: on.then_some(colour), ..self }
    }

    pub(crate) fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    /// Without a plate of its own, and tinted rather than filled when lit.
    pub(crate) fn flat(self) -> Self {
        Self { flat: true, ..self }
    }

    pub(crate) fn small(self) -> Self {
        Self { text_size: 10.0, ..self }
    }

    pub(crate) fn row(self) -> Self {
        Self { align: Align2::LEFT_CENTER, text_size: 12.5, ..self.flat() }
    }

    /// As the next row of a menu.
    pub(crate) fn show_as_row(self, ui: &mut Ui, width: f32) -> Response {
        let (id, rect) = ui.allocate_space(vec2(width, 24.0));
        self.row().show_as(ui, rect, id)
    }

    pub(crate) fn show(self, ui: &Ui, rect: Rect) -> Response {
        let id = ui.scope_id().with(self.name);
        self.show_as(ui, rect, id)
    }

    /// Shows it under an ID of its own, for when two buttons may have the same name.
    pub(crate) fn show_as(self, ui: &Ui, rect: Rect, id: egui::Id) -> Response {
        let response = ui.interact(rect, id, if self.enabled { Sense::click() } else { Sense::hover() });
        response.widget_info(|| WidgetInfo::selected(Role::Button, self.enabled, self.lit.is_some(), self.name));
        let hovered = self.enabled && (response.hovered() || response.has_focus());
        let (plate, ink) = match (self.lit, self.flat, hovered) {
            (Some(colour), true, _) => (colour.gamma_multiply(0.17), colour.lerp_to_gamma(theme::TEXT, 0.3)),
            (Some(colour), false, _) => (colour, theme::BACKDROP),
            (None, true, true) => (theme::RAISED, theme::TEXT),
            (None, true, false) => (Color32::TRANSPARENT, theme::MUTED),
            (None, false, true) => (theme::LINE, theme::TEXT),
            (None, false, false) => (theme::RAISED, theme::MUTED),
        };
        let ink = if self.enabled { ink } else { ink.gamma_multiply(0.35) };
        ui.painter().rect_filled(rect, (rect.height() / 4.0).min(6.0), plate);
        if let Some(icon) = self.icon.filter(|_| self.text.is_empty()) {
            icon.paint(ui.painter(), rect.center(), ink);
        } else {
            let font = if self.lit.is_some() { theme::strong } else { theme::font }(self.text_size);
            let inner = rect.shrink2(vec2(2.0, 0.0));
            let indent = if self.icon.is_some() { 28.0 } else { 8.0 };
            let inner = if self.align == Align2::LEFT_CENTER { inner.with_min_x(rect.left() + indent) } else { inner };
            self.icon.inspect(|icon| icon.paint(ui.painter(), rect.left_center() + vec2(14.0, 0.0), ink));
            label::fitted_text(ui.painter(), inner, self.align, self.text, font, ink);
        }
        match self.help {
            Some(help) if !help.is_empty() => response.on_hover_text(help),
            _ => response,
        }
    }
}

/// Call it before a button is shown over the display. A press on the button would otherwise also start a drag in what
/// lies under it, and play the magnet.
pub(in crate::editor) fn shield(ui: &Ui, rect: Rect, name: &str) {
    ui.interact(rect, ui.scope_id().with((name, "shield")), Sense::CLICK | Sense::DRAG);
}
