//! The magnet, played by pressing in the display.

use egui::{Align2, Painter, Pos2, Rect, Response, Stroke, Ui, pos2, vec2};

use super::axis;
use crate::editor::edits::Edits;
use crate::editor::{controls, theme};
use crate::engine::Param;

/// Even the shortest tap is heard.
const LEAST_SECONDS: f64 = 0.06;
const TIP: &str = "Press to gather the swarm here. With Alt or the right button, it flees.";

/// Both parameters go back to where they were, but a magnet that was off is left at its last frequency.
pub(super) fn show(ui: &Ui, plot: Rect, response: &Response, edits: &mut Edits) {
    let is_pressed = response.is_pointer_button_down_on() || response.clicked() || response.secondary_clicked();
    let pointer = response.interact_pointer_pos().filter(|_| is_pressed).map(|pointer| plot.clamp(pointer));
    if let Some(pointer) = pointer {
        let flees =
            response.secondary_clicked() || ui.input(|input| input.modifiers.alt || input.pointer.secondary_down());
        let strength = edits.resting(Param::Magnet);
        let hz = edits.resting(Param::MagnetHz);
        let wanted_hz = axis::hz_at((pointer.x - plot.left()) / plot.width());
        edits.play(Param::MagnetHz, wanted_hz, (strength != 0.0).then_some(hz), LEAST_SECONDS);
        edits.play(Param::Magnet, if flees { -100.0 } else { 100.0 }, Some(strength), LEAST_SECONDS);
    }

    let painter = ui.painter_at(plot);
    let [strength, hz] = [Param::Magnet, Param::MagnetHz].map(|param| edits.heard_now(param));
    if strength != 0.0 {
        let y = pointer.map_or(plot.top() + 0.2 * plot.height(), |pointer| pointer.y);
        paint(&painter, plot, pos2(axis::x_at(plot, hz), y), strength / 100.0);
    }
    let remedy = edits.remedy(Param::Magnet).map(|remedy| format!("The magnet has no effect now: {remedy}."));
    if response.hovered() && pointer.is_none() || pointer.is_some() && remedy.is_some() {
        let at = plot.center_bottom() - vec2(0.0, 26.0);
        let text = remedy.as_deref().unwrap_or(TIP);
        controls::tag(&painter, at, Align2::CENTER_CENTER, text, theme::LINE);
    }
}

/// A ring between arrows that point the way the swarm is sent.
fn paint(painter: &Painter, plot: Rect, centre: Pos2, strength: f32) {
    let colour = if strength > 0.0 { theme::SWARM } else { theme::ALERT };
    let size = strength.abs();
    painter.vline(centre.x, plot.y_range(), Stroke::new(1.0, colour.gamma_multiply(0.25 + 0.35 * size)));
    controls::halo(painter, centre, 24.0 + 40.0 * size, theme::glow(colour, 0.3));
    painter.circle(centre, 7.0, theme::BACKDROP, Stroke::new(2.0, colour));
    for (side, step) in [-1.0, 1.0].into_iter().flat_map(|side| [0.0, 1.0, 2.0].map(|step| (side, step))) {
        let middle = centre + vec2(side * (19.0 + 11.0 * step), 0.0);
        let way = -side * strength.signum();
        let corners = [vec2(-2.5 * way, -5.0), vec2(2.5 * way, 0.0), vec2(-2.5 * way, 5.0)];
        let light = (3.0 * size - step).clamp(0.0, 1.0) * (1.0 - 0.25 * step);
        painter.line(corners.map(|corner| middle + corner).into(), Stroke::new(1.8, colour.gamma_multiply(light)));
    }
}
