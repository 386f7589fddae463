//! A knob's right-click menu.

use std::sync::Mutex;

use egui::{Popup, PopupCloseBehavior, Response, Ui};

use super::button::Button;
use super::{assign, readout};
use crate::editor::edits::Edits;
use crate::engine::Param;
use crate::store::lock;

const WIDTH: f32 = 150.0;

/// Shared by all instances. The system's clipboard can be read only by a key, in a text field.
static COPIED: Mutex<Option<(Param, f32)>> = Mutex::new(None);

/// Returns whether the user wants to type a value.
pub(super) fn show(knob: &Response, edits: &mut Edits, param: Param) -> bool {
    // It stays open while a route is made and its depth is set.
    let menu = Popup::context_menu(knob).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let types = value_rows(ui, edits, param);
        if param.is_continuous() {
            assign::sources(ui, edits, param);
        }
        types
    });
    menu.is_some_and(|menu| menu.inner)
}

/// The routes alone, for a control that is no knob.
pub(in crate::editor) fn show_routes(control: &Response, edits: &mut Edits, param: Param) {
    Popup::context_menu(control)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| assign::sources(ui, edits, param));
}

fn value_rows(ui: &mut Ui, edits: &mut Edits, param: Param) -> bool {
    let spec = param.spec();
    let types = Button::text("Type a value").show_as_row(ui, WIDTH).clicked();
    let reset = format!("Reset to {}", readout::text(spec, spec.default));
    let resets = Button::text(&reset).named("Reset").show_as_row(ui, WIDTH).clicked();
    let copies = Button::text("Copy").show_as_row(ui, WIDTH).clicked();
    if copies {
        *lock(&COPIED) = Some((param, edits.value(param)));
        ui.ctx().copy_text(spec.display(edits.value(param)));
    }
    let copied = *lock(&COPIED);
    let (min, max) = spec.range();
    let fitting = copied.filter(|(from, value)| from.spec().unit() == spec.unit() && (min..=max).contains(value));
    let paste =
        copied.map_or("Paste".to_owned(), |(from, value)| format!("Paste {}", readout::text(from.spec(), value)));
    let pastes = Button::text(&paste).named("Paste").enabled(fitting.is_some()).show_as_row(ui, WIDTH).clicked();
    if let Some(value) = resets.then_some(spec.default).or(fitting.filter(|_| pastes).map(|(_, value)| value)) {
        edits.set(param, value);
    }
    if types || resets || copies || pastes {
        ui.close();
    }
    types
}
