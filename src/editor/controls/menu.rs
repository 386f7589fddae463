//! A knob's right-click menu.

use std::sync::Mutex;

use egui::{Popup, Response};

use super::button::Button;
use crate::editor::edits::Edits;
use crate::engine::Param;
use crate::store::lock;

const WIDTH: f32 = 150.0;

/// Shared by all instances. The system's clipboard can be read only by a key, in a text field.
static COPIED: Mutex<Option<(Param, f32)>> = Mutex::new(None);

/// Returns whether the user wants to type a value.
pub(super) fn show(knob: &Response, edits: &mut Edits, param: Param) -> bool {
    let menu = Popup::context_menu(knob).show(|ui| {
        let (spec, copied) = (param.spec(), &mut *lock(&COPIED));
        let types = Button::text("Type a value").show_as_row(ui, WIDTH).clicked();
        let reset = format!("Reset to {}", super::readout::text(param, spec.default));
        let resets = Button::text(&reset).named("Reset").show_as_row(ui, WIDTH).clicked();
        if Button::text("Copy").show_as_row(ui, WIDTH).clicked() {
            *copied = Some((param, edits.value(param)));
            ui.ctx().copy_text(spec.display(edits.value(param)));
        }
        let (min, max) = spec.range();
        let fitting = copied.filter(|(from, value)| from.spec().unit() == spec.unit() && (min..=max).contains(value));
        let paste =
            copied.map_or("Paste".to_owned(), |(from, value)| format!("Paste {}", super::readout::text(from, value)));
        let pastes = Button::text(&paste).named("Paste").enabled(fitting.is_some()).show_as_row(ui, WIDTH).clicked();
        (types, resets.then_some(spec.default).or(fitting.filter(|_| pastes).map(|(_, value)| value)))
    });
    let (types, value) = menu.map_or((false, None), |menu| menu.inner);
    if let Some(value) = value {
        edits.set(param, value);
    }
    types
}
