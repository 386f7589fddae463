//! What the editor's plots have in common: the frame, places in it, the wash under a line, and smoothing.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind, pos2};

use super::theme;

pub(super) fn paint_frame(painter: &Painter, rect: Rect) {
    painter.rect(rect, 8, theme::BACKDROP, Stroke::new(1.0, theme::LINE), StrokeKind::Inside);
}

/// A place in a plot, from shares of its width and of its height above the bottom.
pub(super) fn place(plot: Rect, across: f32, up: f32) -> Pos2 {
    pos2(plot.left() + across * plot.width(), plot.bottom() - up * plot.height())
}

/// Fills from a line that runs from left to right down to `bottom`. `colours` gives a point's, and that under it.
pub(super) fn paint_wash(painter: &Painter, line: &[Pos2], bottom: f32, colours: impl Fn(Pos2) -> [Color32; 2]) {
    let mut mesh = Mesh::default();
    for (index, &point) in (0u32..).step_by(2).zip(line) {
        let [on_line, at_bottom] = colours(point);
        mesh.colored_vertex(point, on_line);
        mesh.colored_vertex(pos2(point.x, bottom), at_bottom);
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index + 1, index);
        }
    }
    painter.add(mesh);
}

/// The share of the way that a lag of `lag_seconds` covers in `seconds`.
pub(super) fn approach(seconds: f32, lag_seconds: f32) -> f32 {
    1.0 - (-seconds / lag_seconds).exp()
}
