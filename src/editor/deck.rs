//! The controls under the display: the main row, and the pages that hold the rest.

use egui::{Align2, Color32, Rangef, Rect, Stroke, Ui, pos2, vec2};

use super::controls::button::Button;
use super::controls::pad::Pad;
use super::controls::{self, choice, knob};
use super::edits::Edits;
use super::overlap::Overlap;
use super::theme;
use crate::engine::settings::{Group, Param};

const MAIN_HEIGHT: f32 = 132.0;
const PAGE_HEIGHT: f32 = 96.0;
const TABS_HEIGHT: f32 = 34.0;
const MARGIN: f32 = 14.0;
const SECTION_GAP: f32 = 18.0;
/// The pad and the overlap plot, in knob widths.
const PAD_CELLS: f32 = 1.9;
const PLOT_CELLS: f32 = 2.6;
const WIDEST_CELL: f32 = 124.0;

const LAYERS: [Param; 3] = [Param::Sines, Param::Noise, Param::Transients];
const FORCES: [Param; 4] = [Param::Swarm, Param::Attraction, Param::Repulsion, Param::Resistance];
const BLEND: [Param; 3] = [Param::Morph, Param::Mix, Param::Output];

pub(super) struct Page {
    pub(super) name: &'static str,
    groups: &'static [Group],
    colour: Color32,
}

pub(super) const PAGES: [Page; 5] = [
    Page { name: "Flight", groups: &[Group::Swarm], colour: theme::SWARM },
    Page { name: "Motion", groups: &[Group::Motion, Group::Morph], colour: theme::SWARM },
    Page { name: "Tone", groups: &[Group::Sines], colour: theme::SINES },
    Page { name: "Breath", groups: &[Group::Noise], colour: theme::NOISE },
    Page { name: "Analysis", groups: &[Group::Analysis, Group::Mix], colour: theme::NEUTRAL },
];

impl Page {
    /// Whatever its groups declare that has no place elsewhere, so a new parameter appears by itself.
    pub(super) fn params(&self) -> Vec<Param> {
        let placed = [&LAYERS[..], &FORCES, &BLEND, &[Param::Bypass, Param::Solo]].concat();
        let members = |group: Group| Param::ALL.iter().copied().filter(move |param| param.spec().group == group);
        self.groups.iter().flat_map(|&group| members(group)).filter(|param| !placed.contains(param)).collect()
    }
}

pub(super) fn height(page: Option<usize>) -> f32 {
    MAIN_HEIGHT + TABS_HEIGHT + if page.is_some() { PAGE_HEIGHT } else { 0.0 }
}

/// What the deck shows of the running engine.
pub(super) struct Readings {
    /// Attraction and repulsion in percent, if the LFO or the envelope is moving them.
    pub(super) moved: [Option<f32>; 2],
    pub(super) latency_ms: Option<f32>,
}

#[derive(Default)]
pub(super) struct Deck {
    pad: Pad,
    overlap: Overlap,
}

impl Deck {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        edits: &mut Edits,
        page: &mut Option<usize>,
        now: &Readings,
    ) {
        let (main, rest) = rect.split_top_bottom_at_y(rect.top() + MAIN_HEIGHT);
        let (drawer, tabs) = rest.split_top_bottom_at_y(rect.bottom() - TABS_HEIGHT);
        controls::gradient(ui.painter(), main, theme::PANEL.lerp_to_gamma(theme::RAISED, 0.4), theme::PANEL);
        ui.painter().rect_filled(rest, 0, theme::WELL);
        ui.painter().hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));

        self.main_row(ui, main.shrink2(vec2(MARGIN, 10.0)), edits, now.moved);
        if let Some(page) = page.and_then(|index| PAGES.get(index)) {
            self.page(ui, drawer.shrink2(vec2(MARGIN, 0.0)).with_min_y(drawer.top() + 10.0), edits, page);
        }
        show_tabs(ui, tabs, page);
        if let Some(latency_ms) = now.latency_ms {
            let (at, text) = (tabs.left_center() + vec2(MARGIN + 4.0, 0.0), format!("Latency {latency_ms:.1} ms"));
            ui.painter().text(at, Align2::LEFT_CENTER, text, theme::font(11.5), theme::FAINT);
        }
    }

    fn main_row(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, moved: [Option<f32>; 2]) {
        let cells = (LAYERS.len() + FORCES.len() + BLEND.len()) as f32 + PAD_CELLS;
        let mut row = Row::centred(rect, cells, 2.0 * SECTION_GAP);
        for param in LAYERS {
            knob::show(ui, row.take(1.0), edits, param, None);
        }
        row.divide(ui);
        for (param, moved) in FORCES.into_iter().zip([None, moved[0], moved[1], None]) {
            knob::show(ui, row.take(1.0), edits, param, moved);
        }
        self.pad.show(ui, row.take(PAD_CELLS).shrink2(vec2(6.0, 0.0)), edits, moved);
        row.divide(ui);
        for param in BLEND {
            knob::show(ui, row.take(1.0), edits, param, None);
        }
    }

    fn page(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, page: &Page) {
        let (params, has_plot) = (page.params(), page.groups.contains(&Group::Noise));
        let mut row = Row::centred(rect, params.len() as f32 + if has_plot { PLOT_CELLS } else { 0.0 }, 0.0);
        for param in params {
            let cell = row.take(1.0).with_max_y(rect.bottom() - 2.0);
            if param.spec().variants().is_empty() {
                knob::show(ui, cell, edits, param, None);
            } else {
                choice::show(ui, cell, edits, param);
            }
        }
        if has_plot {
            self.overlap.show(ui, row.take(PLOT_CELLS).shrink2(vec2(6.0, 1.0)), &edits.settings());
        }
    }
}

fn show_tabs(ui: &Ui, rect: Rect, open: &mut Option<usize>) {
    const TAB_WIDTH: f32 = 88.0;
    for (index, page) in PAGES.iter().enumerate() {
        let centre = rect.center() + vec2(TAB_WIDTH * (index as f32 - (PAGES.len() - 1) as f32 / 2.0), 0.0);
        let is_open = *open == Some(index);
        let name = format!("{} page", page.name);
        let help = if is_open { "Folds these controls away, for a larger display." } else { "" };
        let tab = Button::text(page.name).named(&name).flat().lit(is_open, page.colour).help(help);
        if tab.show(ui, Rect::from_center_size(centre, vec2(TAB_WIDTH - 4.0, 22.0))).clicked() {
            *open = (!is_open).then_some(index);
        }
    }
}

/// Hands out cells from left to right.
struct Row {
    x: f32,
    y: Rangef,
    cell_width: f32,
}

impl Row {
    fn centred(rect: Rect, cells: f32, gaps: f32) -> Self {
        let cell_width = ((rect.width() - gaps) / cells).min(WIDEST_CELL);
        Self { x: rect.center().x - (cell_width * cells + gaps) / 2.0, y: rect.y_range(), cell_width }
    }

    fn take(&mut self, cells: f32) -> Rect {
        let left = self.x;
        self.x += cells * self.cell_width;
        Rect::from_min_max(pos2(left.round(), self.y.min), pos2(self.x.round(), self.y.max))
    }

    fn divide(&mut self, ui: &Ui) {
        ui.painter().vline(self.x + SECTION_GAP / 2.0, self.y.shrink(6.0), Stroke::new(1.0, theme::LINE));
        self.x += SECTION_GAP;
    }
}
