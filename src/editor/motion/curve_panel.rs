//! The curve's part of the page Modulate: its drawing, its rate, its starting shapes and its grid.

use egui::{Popup, Rect, Ui, vec2};

use super::curve_pad;
use super::traces::Traces;
use crate::editor::controls::button::Button;
use crate::editor::controls::{self, choice};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::settings::SHAPES;
use crate::engine::{Param, RouteSource};

const SIDE_WIDTH: f32 = 92.0;
const RATE_HEIGHT: f32 = 52.0;
const BUTTON_HEIGHT: f32 = 26.0;
/// The grid's columns. At 0 there is no grid.
const GRIDS: [u8; 8] = [0, 4, 6, 8, 12, 16, 24, 32];

pub(super) fn show(ui: &mut Ui, panel: Rect, edits: &mut Edits, traces: &Traces) {
    let (pad, side) = panel.split_left_right_at_x(panel.right() - SIDE_WIDTH);
    let playhead = traces.playing.map(|now| now.curve_cycles.rem_euclid(1.0) as f32);
    curve_pad::show(ui, pad.with_max_y(pad.bottom() - 4.0), edits, playhead);
    let side = side.with_min_x(side.left() + 6.0);
    controls::parameter(ui, side.with_max_y(side.top() + RATE_HEIGHT), edits, Param::CurveRate);
    let button = |down: f32| {
        Rect::from_center_size(
            side.center_top() + vec2(0.0, RATE_HEIGHT + down),
            vec2(side.width() - 6.0, BUTTON_HEIGHT),
        )
    };
    shapes_menu(ui, button(32.0), edits);
    grid_menu(ui, button(68.0), &mut edits.memory.grid_columns);
}

fn shapes_menu(ui: &Ui, rect: Rect, edits: &mut Edits) {
    let help = "Starts the curve again from a shape, at the rate that suits it.";
    Popup::menu(&Button::text("Shapes").help(help).show(ui, rect)).gap(4.0).show(|ui| {
        for shape in &SHAPES {
            let text = choice::title(shape.id);
            let name = format!("Shape: {text}");
            let button = Button::text(&text).named(&name);
            let is_drawn = edits.routing.curve == shape.curve();
            if button.lit(is_drawn, theme::source(RouteSource::Curve)).show_as_row(ui, SIDE_WIDTH).clicked() {
                edits.set_curve(shape.curve());
                edits.set(Param::CurveRate, shape.rate());
            }
        }
    });
}

fn grid_menu(ui: &Ui, rect: Rect, columns: &mut u8) {
    let text = |columns: u8| if columns == 0 { "No grid".to_owned() } else { format!("Grid of {columns}") };
    let help = "Sets the grid that the points snap to. Hold Shift to leave it.";
    Popup::menu(&Button::text(&text(*columns)).named("Grid").help(help).show(ui, rect)).gap(4.0).show(|ui| {
        for grid in GRIDS {
            let text = text(grid);
            if Button::text(&text)
                .lit(grid == *columns, theme::source(RouteSource::Curve))
                .show_as_row(ui, SIDE_WIDTH)
                .clicked()
            {
                *columns = grid;
            }
        }
    });
}
