//! The editor's own controls.

pub(super) mod assign;
pub(crate) mod button;
pub(super) mod choice;
mod dial;
pub(super) mod fade;
mod help;
pub(super) mod icon;
pub(super) mod knob;
mod label;
pub(super) mod menu;
mod mouse;
pub(super) mod pad;
mod paint;
pub(crate) mod prompt;
pub(super) mod readout;
mod rings;
pub(super) mod route_row;

use egui::{Rect, Ui};

use super::edits::Edits;
use crate::engine::Param;
pub(super) use help::{explain, tooltip};
pub(crate) use label::fitted_text;
pub(super) use label::{CAPTION_HEIGHT, LETTER_WIDTH, caption, tag};
pub(super) use mouse::{drag, drag_and_release, press, reset_on_double_click, slide, travel_of, wheel};
pub(super) use paint::{dimmed_unless, gradient, halo};

/// A parameter's own control, dimmed if it has no effect.
pub(super) fn parameter(ui: &mut Ui, cell: Rect, edits: &mut Edits, param: Param) {
    let show = if param.spec().variants().is_empty() { knob::show } else { choice::show };
    dimmed_unless(edits.remedy(param).is_none(), ui, |ui| show(ui, cell, edits, param));
}
