//! Menus that make routes by clicks: from one source to any knob, or from any source to one knob.

use egui::{Align2, Rect, RectAlign, RichText, Ui, vec2};

use super::button::Button;
use super::{prompt, route_row};
use crate::editor::edits::Edits;
use crate::editor::pages::{MAIN_ROW, PAGES, params_in};
use crate::editor::shown_route::ShownRoute;
use crate::editor::theme;
use crate::engine::{Param, RouteSource};

/// Room for three routes. More are scrolled to.
const LIST_HEIGHT: f32 = 66.0;

/// Which end of a route a menu lets the user choose.
#[derive(Clone, Copy)]
enum End {
    CaptureSource,
    Control,
}

impl End {
    fn name(self, edits: &Edits, source: RouteSource, param: Param) -> String {
        match self {
            Self::CaptureSource => edits.routing.name(source),
            Self::Control => edits.name_of(param),
        }
        .to_owned()
    }
}

/// Opens a menu of the knobs that `source` can move, in the order of their pages.
pub(in crate::editor) fn button(ui: &Ui, rect: Rect, text: &str, edits: &mut Edits, source: RouteSource) {
    let name = format!("Assign {}", source.name());
    let response = Button::text(text).named(&name).help("Chooses the controls that this moves.").show(ui, rect);
    prompt::popup(&response).align(RectAlign::TOP).show(|ui| {
        let rows = [MAIN_ROW].into_iter().chain(PAGES.iter().map(|page| page.row));
        let params = rows.flat_map(params_in).filter(|param| param.is_continuous());
        let choices: Vec<_> = params.map(|param| (source, param)).collect();
        let routes = edits.routes().into_iter().filter(|route| route.source == source).collect();
        heading(ui, &format!("{} moves", edits.routing.name(source)));
        show(ui, edits, End::Control, &choices, routes);
    });
}

/// The part of a knob's menu that lists the sources.
pub(super) fn sources(ui: &mut Ui, edits: &mut Edits, param: Param) {
    let choices: Vec<_> = RouteSource::ALL.iter().map(|&source| (source, param)).collect();
    ui.add_space(6.0);
    heading(ui, "Move it with");
    show(ui, edits, End::CaptureSource, &choices, edits.routes_to(param));
}

fn heading(ui: &mut Ui, text: &str) {
    ui.horizontal(|ui| {
        ui.add_space(8.0);
        ui.label(RichText::new(text).color(theme::FAINT));
    });
}

/// A click on a choice makes its route or removes it. The `routes` that exist are listed underneath, with their depths.
fn show(ui: &mut Ui, edits: &mut Edits, end: End, choices: &[(RouteSource, Param)], routes: Vec<ShownRoute>) {
    let (rows, width, nothing) = match end {
        End::CaptureSource => (4, 104.0, "No routes to this control"),
        End::Control => (8, 122.0, "Click a control, and set its depth here"),
    };
    let grid = ui.horizontal_top(|ui| {
        for column in choices.chunks(rows) {
            ui.vertical(|ui| {
                for &(source, param) in column {
                    let route = routes.iter().find(|route| (route.source, route.param) == (source, param));
                    let (name, help) = match end {
                        End::CaptureSource => (format!("Move with {}", source.name()), source.help()),
                        End::Control => (format!("Move {}", param.spec().name), param.spec().help),
                    };
                    let text = end.name(edits, source, param);
                    let button = Button::text(&text).named(&name).help(help);
                    if button.lit(route.is_some(), theme::source(source)).show_as_row(ui, width).clicked() {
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
    let (_, list) = ui.allocate_space(vec2(grid.response.rect.width(), LIST_HEIGHT));
    ui.painter().rect_filled(list, 5, theme::WELL);
    if routes.is_empty() {
        ui.painter().text(list.center(), Align2::CENTER_CENTER, nothing, theme::font(12.0), theme::FAINT);
    }
    let list = Rect::from_center_size(list.center(), vec2(list.width().min(320.0), LIST_HEIGHT));
    route_row::show_list(ui, list, edits, &routes, |edits, route| end.name(edits, route.source, route.param));
}
