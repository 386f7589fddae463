//! A knob's right-click menu.

use std::sync::Mutex;

use egui::{Align2, Popup, PopupCloseBehavior, Response, RichText, Ui, Vec2, vec2};

use super::button::Button;
use super::{readout, route_row};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::{Param, RouteSource};
use crate::store::lock;

const WIDTH: f32 = 150.0;
const SOURCE_WIDTH: f32 = 104.0;
const SOURCE_ROWS: usize = 4;
/// Room for three routes. More are scrolled to.
const ROUTES_SIZE: Vec2 = vec2(320.0, 66.0);

/// Shared by all instances. The system's clipboard can be read only by a key, in a text field.
static COPIED: Mutex<Option<(Param, f32)>> = Mutex::new(None);

/// Returns whether the user wants to type a value.
pub(super) fn show(knob: &Response, edits: &mut Edits, param: Param) -> bool {
    // It stays open while a route is made and its depth is set.
    let menu = Popup::context_menu(knob).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let types = value_rows(ui, edits, param);
        if param.is_continuous() {
            route_rows(ui, edits, param);
        }
        types
    });
    menu.is_some_and(|menu| menu.inner)
}

/// The routes alone, for a control that is no knob.
pub(in crate::editor) fn show_routes(control: &Response, edits: &mut Edits, param: Param) {
    Popup::context_menu(control)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| route_rows(ui, edits, param));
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

fn route_rows(ui: &mut Ui, edits: &mut Edits, param: Param) {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.add_space(8.0);
        ui.label(RichText::new("Move it with").color(theme::FAINT));
    });
    let routes = edits.routes_to(param);
    ui.horizontal_top(|ui| {
        for column in RouteSource::ALL.chunks(SOURCE_ROWS) {
            ui.vertical(|ui| {
                for &source in column {
                    let route = routes.iter().find(|route| route.source == source);
                    let name = format!("Move with {}", source.name());
                    let button = Button::text(edits.routing.name(source)).named(&name).help(source.help());
                    if button.lit(route.is_some(), theme::source(source)).show_as_row(ui, SOURCE_WIDTH).clicked() {
                        match route {
                            Some(&route) => edits.remove_route(route),
                            None => edits.add_route(source, param),
                        }
                    }
                }
            });
        }
    });
    // A menu that grew with its routes would move from under the pointer.
    let (_, list) = ui.allocate_space(ROUTES_SIZE);
    ui.painter().rect_filled(list, 5, theme::WELL);
    if routes.is_empty() {
        ui.painter().text(
            list.center(),
            Align2::CENTER_CENTER,
            "No routes to this control",
            theme::font(12.0),
            theme::FAINT,
        );
    }
    route_row::show_list(ui, list, edits, &routes, |edits, route| edits.routing.name(route.source).to_owned());
}
