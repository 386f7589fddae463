//! Small line drawings, which stay sharp at any zoom.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Stroke, Vec2, vec2};

#[derive(Clone, Copy)]
pub(in crate::editor) enum Icon {
    Previous,
    Next,
    Open,
    Undo,
    Redo,
    Close,
    Pencil,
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
            Self::Close => {
                line(&[vec2(-4.0, -4.0), vec2(4.0, 4.0)]);
                line(&[vec2(-4.0, 4.0), vec2(4.0, -4.0)]);
            }
        }
    }
}
