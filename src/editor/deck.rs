//! The controls under the display: the main row, the sources, one page, and a bar of tabs and buttons to play.

use egui::{Align2, Rect, Stroke, Ui, vec2};

use super::controls::button::Button;
use super::controls::pad::Pad;
use super::controls::{self, choice};
use super::edits::Edits;
use super::layer_meter::LayerMeter;
use super::motion::{self, Traces, strip};
use super::overlap::Overlap;
use super::pages::{Cell, MAIN_ROW, MOTION_PAGE, PAGES, Row};
use super::piano::Piano;
use super::picker::Picker;
use super::theme;
use crate::engine::{Param, RouteSource, dissolve};

const MAIN_HEIGHT: f32 = 132.0;
const PAGE_HEIGHT: f32 = 100.0;
const BAR_HEIGHT: f32 = 36.0;
const MARGIN: f32 = 12.0;
const SECTION_GAP: f32 = 16.0;
/// Cells share a row's spare room equally, up to this much each.
const MOST_SLACK: f32 = 46.0;
const KNOB_WIDTH: f32 = 66.0;
const TAB_WIDTH: f32 = 80.0;
/// Scatter stays on this long after a click, so that it is seen and every host hears of it.
const SCATTER_SECONDS: f64 = 0.2;

pub(super) fn height(page: Option<usize>) -> f32 {
    let page_height = page.map_or(0.0, |page| if page == MOTION_PAGE { motion::PAGE_HEIGHT } else { PAGE_HEIGHT });
    MAIN_HEIGHT + strip::HEIGHT + page_height + BAR_HEIGHT
}

#[derive(Default)]
pub(super) struct Deck {
    pad: Pad,
    overlap: Overlap,
    pub(super) layer_meter: LayerMeter,
    pub(super) piano: Piano,
    pub(super) picker: Picker,
    pub(super) traces: Traces,
    pub(super) latency_ms: Option<f32>,
}

impl Deck {
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, page: &mut Option<usize>) {
        let (main, rest) = rect.split_top_bottom_at_y(rect.top() + MAIN_HEIGHT);
        let (sources, rest) = rest.split_top_bottom_at_y(rest.top() + strip::HEIGHT);
        let (drawer, bar) = rest.split_top_bottom_at_y(rect.bottom() - BAR_HEIGHT);
        controls::gradient(ui.painter(), main, theme::PANEL.lerp_to_gamma(theme::RAISED, 0.4), theme::PANEL);
        ui.painter().rect_filled(sources, 0, theme::PANEL);
        ui.painter().rect_filled(rest, 0, theme::WELL);
        ui.painter().hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));

        self.row(ui, main.shrink2(vec2(MARGIN, 10.0)), edits, MAIN_ROW);
        let drawer = drawer.shrink2(vec2(MARGIN, 4.0)).with_min_y(drawer.top() + 10.0);
        let shows_motion = *page == Some(MOTION_PAGE);
        if shows_motion {
            motion::show(ui, drawer, edits, &self.traces);
        } else if let Some(page) = page.and_then(|index| PAGES.get(index)) {
            self.row(ui, drawer, edits, page.row);
        }
        let sources = sources.shrink2(vec2(MARGIN, 0.0)).translate(vec2(0.0, -2.0));
        if strip::show(ui, sources, edits, &self.traces, shows_motion) {
            *page = Some(MOTION_PAGE);
        }
        show_tabs(ui, bar, page);
        show_play_buttons(ui, bar, edits);
        if let Some(latency_ms) = self.latency_ms {
            let at = bar.left_center() + vec2(MARGIN + 6.0, 0.0);
            let text = format!("Latency {latency_ms:.1} ms");
            ui.painter().text(at, Align2::LEFT_CENTER, text, theme::font(11.5), theme::FAINT);
        }
    }

    fn row(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, row: Row) {
        let cells = || row.iter().copied().flatten().copied();
        let needed = cells().map(least_width).sum::<f32>();
        let count = cells().count() as f32;
        let spare = rect.width() - needed - SECTION_GAP * (row.len() - 1) as f32;
        let slack = (spare / count).min(MOST_SLACK);
        let mut x = rect.left() + (spare - slack * count) / 2.0;
        for (index, section) in row.iter().enumerate() {
            if index > 0 {
                ui.painter().vline(x + SECTION_GAP / 2.0, rect.y_range().shrink(6.0), Stroke::new(1.0, theme::LINE));
                x += SECTION_GAP;
            }
            for &cell in *section {
                let right = x + least_width(cell) + slack;
                // A long name takes room, but makes its knob no larger.
                let is_knob = matches!(cell, Cell::Control(param) if param.spec().variants().is_empty());
                let inset = if is_knob { (least_width(cell) - KNOB_WIDTH) / 2.0 } else { 0.0 };
                let across = (x + inset).round()..=(right - inset).round();
                self.cell(ui, Rect::from_x_y_ranges(across, rect.y_range()), edits, cell);
                x = right;
            }
        }
    }

    fn cell(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, cell: Cell) {
        let inner = rect.shrink2(vec2(6.0, 0.0));
        let has_effect = |param| edits.remedy(param).is_none();
        let is_awake = match cell {
            // A parameter's control dims itself.
            Cell::Control(_) | Cell::LayerMeter | Cell::Piano => true,
            Cell::ForcePad => {
                has_effect(Param::Attraction)
                    || has_effect(Param::Repulsion)
                    || dissolve::amount(&edits.routed) > 0.0 && has_effect(Param::Dissolve)
            }
            Cell::TargetSound => self.picker.is_busy() || Picker::remedy(edits).is_none(),
            Cell::OverlapPlot => has_effect(Param::Window),
        };
        controls::dimmed_unless(is_awake, ui, |ui| match cell {
            Cell::Control(param) => controls::parameter(ui, rect, edits, param),
            Cell::ForcePad => self.pad.show(ui, inner, edits),
            Cell::TargetSound => self.picker.show(ui, inner, edits),
            Cell::Piano => self.piano.show(ui, inner, edits),
            Cell::OverlapPlot => self.overlap.show(ui, inner, &edits.settings()),
            Cell::LayerMeter => self.layer_meter.show(ui, inner, edits.value(Param::Partials)),
        });
    }
}

fn least_width(cell: Cell) -> f32 {
    match cell {
        Cell::Control(param) => (controls::LETTER_WIDTH * param.spec().name.len() as f32 + 8.0)
            .max(choice::width(param) + 8.0)
            .max(KNOB_WIDTH),
        Cell::ForcePad => 140.0,
        Cell::TargetSound => 220.0,
        Cell::OverlapPlot => 230.0,
        Cell::LayerMeter => 340.0,
        Cell::Piano => 250.0,
    }
}

/// A source that is dragged over a tab opens its page.
fn show_tabs(ui: &Ui, bar: Rect, open: &mut Option<usize>) {
    for (index, page) in PAGES.iter().enumerate() {
        let centre = bar.center() + vec2(TAB_WIDTH * (index as f32 - (PAGES.len() - 1) as f32 / 2.0), 0.0);
        let is_open = *open == Some(index);
        let name = format!("{} page", page.name);
        let help = if is_open { "Folds these controls away, for a larger display." } else { "" };
        let tab = Button::text(page.name).named(&name).flat().lit(is_open, page.colour).help(help);
        let response = tab.show(ui, Rect::from_center_size(centre, vec2(TAB_WIDTH - 4.0, 24.0)));
        if response.clicked() {
            *open = (!is_open).then_some(index);
        } else if response.dnd_hover_payload::<RouteSource>().is_some() {
            *open = Some(index);
        }
    }
}

/// Freeze latches, and Scatter springs back.
fn show_play_buttons(ui: &mut Ui, bar: Rect, edits: &mut Edits) {
    for (param, from_right) in [(Param::Freeze, 136.0), (Param::Scatter, 62.0)] {
        let rect = Rect::from_center_size(bar.right_center() - vec2(from_right, 0.0), vec2(68.0, 24.0));
        let is_on = edits.heard_now(param) > 0.5;
        let button = Button::text(param.spec().name).lit(is_on, theme::accent(param));
        let response = controls::dimmed_unless(edits.remedy(param).is_none(), ui, |ui| button.show(ui, rect));
        controls::explain(&response, edits, param);
        let is_pressed = response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
        if param == Param::Freeze && response.clicked() {
            edits.set(param, 1.0 - edits.value(param));
        } else if param == Param::Scatter && (is_pressed || response.clicked()) {
            edits.play(param, 1.0, Some(0.0), SCATTER_SECONDS);
        }
    }
}
