//! The XY pad: attraction to the right, repulsion upwards.

use std::collections::VecDeque;

use egui::{Align2, CursorIcon, Painter, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::{help, mouse, paint};
use crate::editor::edits::Edits;
use crate::editor::{plotting, theme};
use crate::engine::Param;

const FORCES: [Param; 2] = [Param::Attraction, Param::Repulsion];
const PUCK_RADIUS: f32 = 6.0;
const TRAIL_FRAMES: usize = 24;

#[derive(Default)]
pub(in crate::editor) struct Pad {
    /// Where modulation has had the forces lately.
    trail: VecDeque<Vec2>,
}

impl Pad {
    pub(in crate::editor) fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits) {
        let field = rect.shrink(PUCK_RADIUS + 3.0);
        let place = |travel: Vec2| field.left_bottom() + travel * field.size() * vec2(1.0, -1.0);
        let to_travel = |by: Vec2| by / field.size() * vec2(1.0, -1.0);
        let forces = |edits: &Edits| Vec2::from(FORCES.map(|param| mouse::travel_of(edits, param)));

        let response = ui.interact(rect, ui.scope_id().with("pad"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Force pad"));
        // The puck jumps to a press, unless the press is on the puck or asks for fine steps.
        let press = mouse::press(ui, &response).filter(|_| !ui.input(|input| input.modifiers.shift));
        let far = press.filter(|press| press.distance(place(forces(edits))) > 2.0 * PUCK_RADIUS);
        let start = far.map_or(forces(edits), |press| to_travel(press - field.left_bottom()));
        let dragged = mouse::drag(ui, &response, start, to_travel);
        for (axis, param) in FORCES.into_iter().enumerate() {
            if let Some(travel) = dragged {
                mouse::slide(edits, param, travel[axis]);
            }
            mouse::reset_on_double_click(&response, edits, param);
        }

        let painter = ui.painter_at(rect);
        paint_field(&painter, rect, field);
        let set = forces(edits);
        let puck = place(forces(edits));
        let guide = Stroke::new(1.0, theme::SWARM.gamma_multiply(0.22));
        painter.hline(rect.x_range(), puck.y, guide);
        painter.vline(puck.x, rect.y_range(), guide);
        paint::halo(&painter, puck, 30.0, theme::glow(theme::SWARM, if response.hovered() { 0.4 } else { 0.28 }));
        painter.circle(puck, PUCK_RADIUS, theme::SWARM, Stroke::new(1.5, theme::BACKDROP));

        match FORCES.map(|force| edits.moved(force).map(|percent| percent / 100.0)) {
            [None, None] => self.trail.clear(),
            [x, y] => self.paint_modulation(&painter, vec2(x.unwrap_or(set.x), y.unwrap_or(set.y)), place),
        }
        let help = "Plays both forces at once; the white ring is where Dissolve or modulation has moved them.";
        help::tooltip(&response.on_hover_cursor(CursorIcon::Crosshair), help, edits.remedy(Param::Attraction));
    }

    fn paint_modulation(&mut self, painter: &Painter, now: Vec2, place: impl Fn(Vec2) -> Pos2) {
        self.trail.truncate(TRAIL_FRAMES - 1);
        self.trail.push_front(now);
        for (age, &travel) in self.trail.iter().enumerate() {
            let life = 1.0 - age as f32 / TRAIL_FRAMES as f32;
            painter.circle_filled(place(travel), 0.6 + 1.4 * life, theme::TEXT.gamma_multiply(0.6 * life));
        }
        painter.circle_stroke(place(now), PUCK_RADIUS - 0.5, Stroke::new(1.5, theme::TEXT));
    }
}

fn paint_field(painter: &Painter, rect: Rect, field: Rect) {
    plotting::paint_frame(painter, rect);
    for (column, row) in (1..8).flat_map(|column| (1..6).map(move |row| (column, row))) {
        painter.circle_filled(field.lerp_inside(vec2(column as f32 / 8.0, row as f32 / 6.0)), 0.9, theme::LINE);
    }
    let font = theme::font(10.5);
    painter.text(rect.left_top() + vec2(8.0, 6.0), Align2::LEFT_TOP, "↑ Repulsion", font.clone(), theme::FAINT);
    painter.text(rect.left_bottom() + vec2(8.0, -6.0), Align2::LEFT_BOTTOM, "Attraction →", font, theme::FAINT);
}
