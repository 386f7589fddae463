//! Tooltips, which say what a control does and why it has no effect.

use egui::{RectAlign, Response};

use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::Param;

pub(in crate::editor) fn explain(response: &Response, edits: &Edits, param: Param) {
    tooltip(response, param.spec().help, edits.remedy(param));
}

/// Above the control, where it hides neither the value nor the choices.
pub(in crate::editor) fn tooltip(response: &Response, help: &str, remedy: Option<&str>) {
    let mut tooltip = egui::Tooltip::for_enabled(response);
    tooltip.popup = tooltip.popup.align(RectAlign::TOP).align_alternatives(&[
        RectAlign::TOP_START,
        RectAlign::TOP_END,
        RectAlign::BOTTOM,
    ]);
    tooltip.show(|ui| {
        ui.set_max_width(ui.spacing().tooltip_width);
        ui.label(help);
        if let Some(remedy) = remedy {
            ui.add_space(3.0);
            ui.colored_label(theme::SWARM, format!("No effect now: {remedy}."));
        }
    });
}
