//! The key to the display, with each layer's shape as well as its colour.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, vec2};

use crate::editor::{controls, theme};
use crate::engine::RouteSource;

type Symbol = fn(&Painter, Pos2, Color32);

pub(super) fn paint(painter: &Painter, row: Rect, scale: Option<&str>) {
    let entries: [(&str, Color32, Symbol); 7] = [
        ("Swarm", theme::SWARM, sparks),
        ("Sines", theme::SINES, pin),
        ("Noise", theme::NOISE, line),
        ("Hits", theme::source(RouteSource::Hit), flash),
        ("Input", theme::NEUTRAL, peak),
        ("Output", theme::OUTPUT, zigzag),
        ("Target", theme::TARGET, dashes),
    ];
    let mut at = row.left_center() + vec2(8.0, 0.0);
    for (name, colour, symbol) in entries.into_iter().chain(scale.map(|name| (name, theme::SCALE, keys as Symbol))) {
        symbol(painter, at, colour);
        at.x = painter.text(at + vec2(13.0, 0.0), Align2::LEFT_CENTER, name, theme::font(11.5), theme::MUTED).right()
            + 26.0;
    }
}

fn sparks(painter: &Painter, at: Pos2, colour: Color32) {
    controls::halo(painter, at, 10.0, theme::glow(colour, 0.3));
    for (offset, radius) in [(vec2(-4.0, 2.5), 1.3), (vec2(0.5, -2.5), 1.9), (vec2(4.0, 3.0), 1.5)] {
        painter.circle_filled(at + offset, radius, colour);
    }
}

fn pin(painter: &Painter, at: Pos2, colour: Color32) {
    painter.line_segment([at - vec2(0.0, 3.0), at + vec2(0.0, 6.0)], Stroke::new(1.0, colour));
    painter.circle_filled(at - vec2(0.0, 3.0), 2.5, colour);
}

fn line(painter: &Painter, at: Pos2, colour: Color32) {
    painter.line_segment([at - vec2(7.0, 0.0), at + vec2(7.0, 0.0)], Stroke::new(2.0, colour));
}

fn zigzag(painter: &Painter, at: Pos2, colour: Color32) {
    let corners = [vec2(-7.0, 3.0), vec2(-2.5, -3.5), vec2(2.0, 3.0), vec2(7.0, -1.0)];
    painter.line(corners.map(|corner| at + corner).to_vec(), Stroke::new(1.4, colour));
}

fn flash(painter: &Painter, at: Pos2, colour: Color32) {
    controls::gradient(painter, Rect::from_center_size(at, vec2(11.0, 10.0)), colour, colour.gamma_multiply(0.15));
}

fn peak(painter: &Painter, at: Pos2, colour: Color32) {
    let corners = vec![at + vec2(-6.0, 4.5), at + vec2(0.0, -4.5), at + vec2(6.0, 4.5)];
    painter.add(Shape::convex_polygon(
        corners,
        colour.gamma_multiply(0.2),
        Stroke::new(1.0, colour.gamma_multiply(0.6)),
    ));
}

fn keys(painter: &Painter, at: Pos2, colour: Color32) {
    for (x, colour) in [(-5.0, colour), (0.0, theme::LINE), (5.0, colour)] {
        painter.rect_filled(Rect::from_center_size(at + vec2(x, 0.0), vec2(4.0, 9.0)), 0, colour);
    }
}

fn dashes(painter: &Painter, at: Pos2, colour: Color32) {
    painter.extend(Shape::dashed_line(&[at - vec2(7.0, 0.0), at + vec2(7.0, 0.0)], Stroke::new(2.0, colour), 5.5, 3.0));
}
