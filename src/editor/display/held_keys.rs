//! The keys that sound, each as a named mark at its pitch on the floor of the display.

use egui::{Align2, Painter, Rect, Shape, Stroke, pos2};

use super::axis;
use crate::editor::theme;
use crate::engine::snapshot::ShownKey;

const MARK_SIZE: f32 = 9.0;
const NAME_WIDTH: f32 = 26.0;
const NAME_HEIGHT: f32 = 14.0;

/// A key that rings on fades with its release, and has no name.
pub(super) fn paint(painter: &Painter, plot: Rect, keys: &[ShownKey]) {
    let mut keys = keys.to_vec();
    keys.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    // Names that would touch go into rows. This is where each row's last one lies.
    let mut rows_x: Vec<f32> = Vec::new();
    for ShownKey { key, hz, gain, is_held } in keys {
        let (x, y) = (axis::x_at(plot, hz), plot.bottom());
        let colour = theme::TEXT.gamma_multiply(if is_held { 1.0 } else { 0.6 * gain.min(1.0).cbrt() });
        let corners = vec![pos2(x, y - MARK_SIZE), pos2(x + MARK_SIZE / 2.0, y), pos2(x - MARK_SIZE / 2.0, y)];
        painter.add(Shape::convex_polygon(corners, colour, Stroke::new(1.0, theme::BACKDROP.gamma_multiply(0.5))));
        if is_held {
            let row = rows_x.iter().position(|last_x| x - last_x > NAME_WIDTH).unwrap_or(rows_x.len());
            rows_x.resize(rows_x.len().max(row + 1), x);
            rows_x[row] = x;
            let at = pos2(x, y - MARK_SIZE - NAME_HEIGHT * (row as f32 + 0.6));
            let plate = Rect::from_center_size(at, egui::vec2(NAME_WIDTH - 1.0, NAME_HEIGHT - 1.0));
            painter.rect_filled(plate, 3, theme::PANEL.gamma_multiply(0.85));
            painter.text(at, Align2::CENTER_CENTER, axis::key_name(key.into()), theme::font(10.5), theme::TEXT);
        }
    }
}
