//! The controls under the display: the main row, one page, and a bar of tabs and buttons to play.

use egui::{Rect, Stroke, Ui, vec2};

use super::controls::button::Button;
use super::controls::pad::Pad;
use super::controls::{self, choice};
use super::edits::Edits;
use super::layer_meter::LayerMeter;
use super::locks::Lock;
use super::motion::{self, Traces, strip};
use super::overlap::OverlapView;
use super::pages::{MACROS_PAGE, MAIN_ROW, MOTION_PAGE, PAGES, PageCell, Row};
use super::piano::Piano;
use super::picker::Picker;
use super::{macros, tabs, theme};
use crate::engine::{Param, dissolve};

const MAIN_HEIGHT: f32 = 144.0;
const PAGE_HEIGHT: f32 = 108.0;
const BAR_HEIGHT: f32 = 36.0;
const MARGIN: f32 = 12.0;
const SECTION_GAP: f32 = 16.0;
/// Cells share a row's spare room equally, up to this much each.
const MOST_SLACK: f32 = 46.0;
const KNOB_WIDTH: f32 = 66.0;
const PLAY_BUTTONS_WIDTH: f32 = 174.0;
/// Scatter stays on this long after a click, so that it is seen and every host hears of it.
const SCATTER_SECONDS: f64 = 0.2;

pub(super) fn height(page: Option<usize>) -> f32 {
    let page_height = |page| if page == MOTION_PAGE { motion::PAGE_HEIGHT } else { PAGE_HEIGHT };
    MAIN_HEIGHT + page.map_or(0.0, |page| strip::HEIGHT + page_height(page)) + BAR_HEIGHT
}

#[derive(Default)]
pub(super) struct ControlPanel {
    pad: Pad,
    overlap: OverlapView,
    pub(super) layer_meter: LayerMeter,
    pub(super) piano: Piano,
    pub(super) picker: Picker,
    pub(super) traces: Traces,
}

impl ControlPanel {
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, page: &mut Option<usize>) {
        let (main, rest) = rect.split_top_bottom_at_y(rect.top() + MAIN_HEIGHT);
        let (drawer, bar) = rest.split_top_bottom_at_y(rect.bottom() - BAR_HEIGHT);
        controls::gradient(ui.painter(), main, theme::PANEL.lerp_to_gamma(theme::RAISED, 0.4), theme::PANEL);
        ui.painter().rect_filled(rest, 0, theme::WELL);
        ui.painter().hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));

        self.row(ui, main.shrink2(vec2(MARGIN, 10.0)), edits, MAIN_ROW);
        if let Some(open) = page {
            self.page(ui, drawer, edits, open);
        }
        tabs::show(ui, bar.with_min_x(bar.left() + MARGIN).with_max_x(bar.right() - PLAY_BUTTONS_WIDTH), edits, page);
        show_play_buttons(ui, bar, edits);
        strip::paint_dragged(ui, edits);
    }

    /// Every page but the first has the row of sources above it, to drag onto its knobs.
    fn page(&mut self, ui: &mut Ui, drawer: Rect, edits: &mut Edits, open: &mut usize) {
        let inside = |rect: Rect| rect.shrink2(vec2(MARGIN, 4.0)).with_min_y(rect.top() + 10.0);
        if *open == MACROS_PAGE {
            return macros::show_page(ui, inside(drawer), edits);
        }
        let (sources, rest) = drawer.split_top_bottom_at_y(drawer.top() + strip::HEIGHT);
        ui.painter().rect_filled(sources, 0, theme::PANEL);
        if *open == MOTION_PAGE {
            motion::show(ui, inside(rest), edits, &self.traces);
        } else if let Some(page) = PAGES.get(*open) {
            self.row(ui, inside(rest), edits, page.row);
        }
        let sources = sources.shrink2(vec2(MARGIN, 0.0)).translate(vec2(0.0, -2.0));
        if let Some(source) = strip::show(ui, sources, edits, &self.traces, *open == MOTION_PAGE) {
            *open = if source.knob().is_some() { MACROS_PAGE } else { MOTION_PAGE };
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
                self.cell(ui, Rect::from_x_y_ranges(x.round()..=right.round(), rect.y_range()), edits, cell);
                x = right;
            }
        }
    }

    fn cell(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, cell: PageCell) {
        let inner = rect.shrink2(vec2(6.0, 0.0));
        let has_effect = |param| edits.remedy(param).is_none();
        let is_awake = match cell {
            // A parameter's control dims itself. The picker stays lit, since users choose a target before they use it.
            PageCell::Control(_) | PageCell::TargetPicker | PageCell::LayerMeter | PageCell::Piano => true,
            PageCell::ForcePad => {
                has_effect(Param::Attraction)
                    || has_effect(Param::Repulsion)
                    || dissolve::amount(&edits.routed) > 0.0 && has_effect(Param::Dissolve)
            }
            PageCell::SwarmFade => has_effect(Param::Swarm),
            PageCell::OverlapPlot => has_effect(Param::Window),
        };
        controls::dimmed_unless(is_awake, ui, |ui| match cell {
            PageCell::Control(param) => controls::parameter(ui, rect, edits, param),
            PageCell::ForcePad => self.pad.show(ui, inner, edits),
            PageCell::TargetPicker => self.picker.show(ui, inner, edits),
            PageCell::SwarmFade => controls::fade::show(ui, rect, edits),
            PageCell::Piano => self.piano.show(ui, inner, edits),
            PageCell::OverlapPlot => self.overlap.show(ui, inner, &edits.settings()),
            PageCell::LayerMeter => self.layer_meter.show(ui, inner, edits.value(Param::Partials)),
        });
    }
}

fn least_width(cell: PageCell) -> f32 {
    match cell {
        PageCell::Control(param) if controls::knob::is_large(param) => 92.0,
        PageCell::Control(param) => (controls::LETTER_WIDTH * param.spec().name.len() as f32 + 8.0)
            .max(choice::width(param) + 8.0)
            .max(KNOB_WIDTH),
        PageCell::ForcePad => 128.0,
        PageCell::TargetPicker => 204.0,
        PageCell::SwarmFade => 180.0,
        PageCell::OverlapPlot => 330.0,
        PageCell::LayerMeter => 290.0,
        PageCell::Piano => 340.0,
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
            edits.set_lock(Lock::Frozen, edits.value(param) > 0.5);
        } else if param == Param::Scatter && (is_pressed || response.clicked()) {
            edits.play(param, 1.0, Some(0.0), SCATTER_SECONDS);
        }
    }
}
