//! A knob with its name above and its value below.

use std::f32::consts::PI;

use egui::{Color32, CursorIcon, Painter, Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::button::Button;
use super::{CAPTION_HEIGHT, menu, readout};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::settings::{Kind, Param, Solo};

/// Points of dragging that cover the whole travel.
const DRAG_POINTS: f32 = 220.0;
const READOUT_HEIGHT: f32 = 18.0;
const SOLO_SIZE: Vec2 = vec2(24.0, 15.0);

/// `moved` is where Dissolve, the LFO and the envelope have taken the value.
pub(in crate::editor) fn show(ui: &mut Ui, cell: Rect, edits: &mut Edits, param: Param, moved: Option<f32>) {
    let spec = param.spec();
    let room = cell.height() - CAPTION_HEIGHT - READOUT_HEIGHT;
    let radius = (room / 2.0 - 4.0).min(cell.width() / 2.0 - 6.0);
    let centre = pos2(cell.center().x, cell.top() + CAPTION_HEIGHT + room / 2.0 - 1.0);
    let (body, value_row) = cell.split_top_bottom_at_y(cell.bottom() - READOUT_HEIGHT);
    let solo_rect = Rect::from_center_size(pos2(centre.x, body.bottom() - SOLO_SIZE.y / 2.0), SOLO_SIZE);
    let layer = layer_of(param);
    let grip = if layer.is_some() { body.with_max_y(solo_rect.top()) } else { body };

    let response = ui.interact(grip, ui.scope_id().with(param), Sense::click_and_drag());
    let start = Vec2::splat(super::travel_of(edits, param));
    let dragged = super::drag(ui, &response, start, |by| Vec2::splat((by.x - by.y) / DRAG_POINTS));
    if let Some(travel) = dragged {
        super::slide(edits, param, travel.x);
    }
    super::reset_on_double_click(&response, edits, param);
    super::wheel(ui, &response, edits, param);
    response.widget_info(|| WidgetInfo::slider(true, edits.value(param).into(), spec.name));

    let lit = response.hovered() || dragged.is_some();
    let solo: Solo = edits.value(Param::Solo).into();
    let dial = Dial { centre, radius, colour: theme::accent(param) };
    let origin = match spec.kind {
        Kind::Linear { min, .. } if min < 0.0 => spec.travel_of(0.0),
        _ => 0.0,
    };
    dial.paint(ui.painter(), origin, super::travel_of(edits, param), lit);
    if let Some(value) = moved.or(edits.modulated(param)) {
        dial.paint_modulation(ui.painter(), super::travel_of(edits, param), spec.travel_of(value));
    }
    super::caption(ui, cell, spec.name, lit);
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    super::explain(&response, edits, param);
    readout::show(ui, value_row, edits, param);
    if menu::show(&response, edits, param) {
        readout::start_typing(ui, edits, param);
    }

    if let Some(layer) = layer {
        let name = format!("Solo {}", spec.name);
        let button = Button::text("S").named(&name).small().lit(solo == layer, theme::accent(param));
        let response = super::dimmed_unless(edits.remedy(Param::Solo).is_none(), ui, |ui| button.show(ui, solo_rect));
        super::explain(&response, edits, Param::Solo);
        if response.clicked() {
            edits.set(Param::Solo, f32::from(if solo == layer { Solo::Off } else { layer } as u8));
        }
    }
}

fn layer_of(param: Param) -> Option<Solo> {
    match param {
        Param::Sines => Some(Solo::Sines),
        Param::Noise => Some(Solo::Noise),
        Param::Transients => Some(Solo::Transients),
        Param::Swarm => Some(Solo::Swarm),
        _ => None,
    }
}

struct Dial {
    centre: Pos2,
    radius: f32,
    colour: Color32,
}

impl Dial {
    fn at(&self, travel: f32, radius: f32) -> Pos2 {
        self.centre + radius * Vec2::angled(PI * (0.75 + 1.5 * travel))
    }

    fn arc(&self, painter: &Painter, [from, to]: [f32; 2], radius: f32, stroke: Stroke) {
        let pieces = ((to - from).abs() * 48.0).ceil() as usize;
        if pieces > 0 {
            let point = |piece| self.at(egui::lerp(from..=to, piece as f32 / pieces as f32), radius);
            painter.line((0..=pieces).map(point).collect(), stroke);
        }
    }

    fn ring_width(&self) -> f32 {
        (self.radius * 0.115).clamp(2.5, 4.0)
    }

    fn paint(&self, painter: &Painter, origin: f32, travel: f32, lit: bool) {
        let width = self.ring_width();
        let colour = self.colour;
        let ring = self.radius - width / 2.0;
        self.arc(painter, [0.0, 1.0], ring, Stroke::new(width, theme::LINE));
        for end in [0.0, 1.0] {
            painter.circle_filled(self.at(end, ring), width / 2.0, theme::LINE);
        }
        for spread in [3.0, 6.0] {
            let light = theme::glow(colour, if lit { 0.11 } else { 0.05 });
            self.arc(painter, [origin, travel], ring, Stroke::new(width + spread, light));
        }
        self.arc(painter, [origin, travel], ring, Stroke::new(width, colour));
        for end in [origin, travel] {
            painter.circle_filled(self.at(end, ring), width / 2.0, colour);
        }

        let cap = self.radius * 0.68;
        super::halo(painter, self.centre + vec2(0.0, cap * 0.25), cap * 1.35, Color32::BLACK);
        let top = theme::LINE.lerp_to_gamma(theme::FAINT, if lit { 0.35 } else { 0.18 });
        let shade = |direction: Vec2| top.lerp_to_gamma(theme::PANEL, 0.45 + 0.45 * direction.y);
        super::disc(painter, self.centre, cap, shade(Vec2::ZERO), shade);
        painter.circle_stroke(self.centre, cap - 0.5, Stroke::new(1.0, theme::LINE));
        let pointer = [self.at(travel, cap * 0.42), self.at(travel, cap * 0.84)];
        painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));
        for end in pointer {
            painter.circle_filled(end, 1.0, theme::TEXT);
        }
    }

    fn paint_modulation(&self, painter: &Painter, travel: f32, moved: f32) {
        let ring = self.radius - self.ring_width() / 2.0;
        self.arc(painter, [travel, moved], ring, Stroke::new(1.5, theme::TEXT));
        painter.circle(self.at(moved, ring), 3.2, theme::TEXT, Stroke::new(1.0, theme::BACKDROP));
    }
}
