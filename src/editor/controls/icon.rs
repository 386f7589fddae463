//! Small line drawings, which stay sharp at any zoom.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::editor::theme;

#[derive(Clone, Copy)]
pub(in crate::editor) enum Icon {
    Previous,
    Next,
    Open,
    Undo,
    Redo,
    Close,
    Pencil,
    Locked,
    Unlocked,
    /// Whether it is filled.
    Star(bool),
}

impl Icon {
    pub(in crate::editor) fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let mirror = if matches!(self, Self::Next | Self::Redo) { vec2(-1.0, 1.0) } else { Vec2::splat(1.0) };
        let line = |points: &[Vec2]| {
            painter.line(points.iter().map(|&point| centre + point * mirror).collect(), Stroke::new(1.5, colour));
        };
        match self {
            Self::Previous | Self::Next => line(&[vec2(2.0, -4.5), vec2(-2.5, 0.0), vec2(2.0, 4.5)]),
            Self::Open => line(&[vec2(-3.5, -1.5), vec2(0.0, 2.0), vec2(3.5, -1.5)]),
            Self::Undo | Self::Redo => {
                let bend = (0..=8).map(|step| vec2(2.0, 1.5) + 4.0 * Vec2::angled(PI * (step as f32 / 8.0 - 0.5)));
                line(&[vec2(-5.5, -2.5)].into_iter().chain(bend).chain([vec2(-2.0, 5.5)]).collect::<Vec<_>>());
                line(&[vec2(-2.5, -6.0), vec2(-6.0, -2.5), vec2(-2.5, 1.0)]);
            }
            Self::Pencil => {
                let corners = [(-4.5, 4.5), (-3.8, 1.2), (2.2, -4.8), (4.8, -2.2), (-1.2, 3.8), (-4.5, 4.5)];
                line(&corners.map(Vec2::from));
            }
            Self::Locked | Self::Unlocked => {
                painter.rect_filled(Rect::from_center_size(centre + vec2(0.0, 2.5), vec2(10.0, 7.0)), 1.5, colour);
                let middle = vec2(if matches!(self, Self::Locked) { 0.0 } else { 5.5 }, -3.5);
                let bow = (0..=8).map(|step| middle + 2.8 * Vec2::angled(PI * (1.0 + step as f32 / 8.0)));
                let [left, right] = [-2.8, 2.8].map(|x| middle + vec2(x, 2.5));
                line(&[left].into_iter().chain(bow).chain([right]).collect::<Vec<_>>());
            }
            Self::Star(is_filled) => {
                let radius = |corner: u8| if corner.is_multiple_of(2) { 6.0 } else { 2.7 };
                let at = |corner| centre + radius(corner) * Vec2::angled(PI * (f32::from(corner) / 5.0 - 0.5));
                let colour = if is_filled { theme::SWARM } else { colour.gamma_multiply(0.5) };
                if is_filled {
                    let ray = |tip: u8| vec![centre, at(2 * tip + 9), at(2 * tip), at(2 * tip + 1)];
                    painter.extend((0..5).map(|tip| Shape::convex_polygon(ray(tip), colour, Stroke::NONE)));
                }
                painter.add(Shape::closed_line((0..10).map(at).collect(), Stroke::new(1.0, colour)));
            }
            Self::Close => {
                line(&[vec2(-4.0, -4.0), vec2(4.0, 4.0)]);
                line(&[vec2(-4.0, 4.0), vec2(4.0, -4.0)]);
            }
        }
    }
}
