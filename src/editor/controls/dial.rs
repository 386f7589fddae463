//! The picture of a knob.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Stroke, Vec2, vec2};

use super::paint;
use crate::editor::theme;

pub(super) struct Dial {
    pub(super) centre: Pos2,
    pub(super) radius: f32,
    pub(super) colour: Color32,
}

impl Dial {
    pub(super) fn at(&self, travel: f32, radius: f32) -> Pos2 {
        self.centre + radius * Vec2::angled(PI * (0.75 + 1.5 * travel))
    }

    /// The travel at which the knob would point at a place. In the gap at the bottom it is outside 0 to 1.
    pub(super) fn travel_towards(&self, place: Pos2) -> f32 {
        let direction = place - self.centre;
        0.5 + direction.x.atan2(-direction.y) / (1.5 * PI)
    }

    pub(super) fn arc(&self, painter: &Painter, [from, to]: [f32; 2], radius: f32, stroke: Stroke) {
        let pieces = ((to - from).abs() * 48.0).ceil() as usize;
        if pieces > 0 {
            let point = |piece| self.at(egui::lerp(from..=to, piece as f32 / pieces as f32), radius);
            painter.line((0..=pieces).map(point).collect(), stroke);
        }
    }

    fn ring_width(&self) -> f32 {
        (self.radius * 0.115).clamp(2.5, 4.0)
    }

    pub(super) fn paint(&self, painter: &Painter, origin: f32, travel: f32, lit: bool) {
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
        paint::halo(painter, self.centre + vec2(0.0, cap * 0.25), cap * 1.35, Color32::BLACK);
        let top = theme::LINE.lerp_to_gamma(theme::FAINT, if lit { 0.35 } else { 0.18 });
        let shade = |direction: Vec2| top.lerp_to_gamma(theme::PANEL, 0.45 + 0.45 * direction.y);
        paint::disc(painter, self.centre, cap, shade(Vec2::ZERO), shade);
        painter.circle_stroke(self.centre, cap - 0.5, Stroke::new(1.0, theme::LINE));
        let pointer = [self.at(travel, cap * 0.42), self.at(travel, cap * 0.84)];
        painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));
        for end in pointer {
            painter.circle_filled(end, 1.0, theme::TEXT);
        }
    }

    /// While a source is dragged, this shows where it can be let go.
    pub(super) fn paint_invitation(&self, painter: &Painter, colour: Color32, is_under_pointer: bool) {
        let wash = colour.gamma_multiply(if is_under_pointer { 0.35 } else { 0.08 });
        painter.circle(
            self.centre,
            self.radius * 0.68,
            wash,
            Stroke::new(if is_under_pointer { 2.0 } else { 1.0 }, colour),
        );
    }

    pub(super) fn paint_modulation(&self, painter: &Painter, travel: f32, moved: f32) {
        let ring = self.radius - self.ring_width() / 2.0;
        self.arc(painter, [travel, moved], ring, Stroke::new(1.5, theme::TEXT));
        painter.circle(self.at(moved, ring), 3.2, theme::TEXT, Stroke::new(1.0, theme::BACKDROP));
    }
}
