//! Peak meters for the input and the output, each with a clip mark that stays until it is clicked.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::axis;
use crate::editor::{controls, theme};

const FALL_DB_PER_SECOND: f32 = 40.0;
const FLOOR_DB: f32 = -90.0;
const BAR_WIDTH: f32 = 5.0;
const PAIR_WIDTH: f32 = 26.0;
pub(super) const WIDTH: f32 = 2.0 * PAIR_WIDTH;

pub(super) struct Meters {
    levels_db: [f32; 4],
    clipped: [bool; 2],
}

impl Default for Meters {
    fn default() -> Self {
        Self { levels_db: [FLOOR_DB; 4], clipped: [false; 2] }
    }
}

impl Meters {
    pub(super) fn follow(&mut self, peaks: [f32; 4], seconds: f32) {
        for (bar, (level_db, peak)) in self.levels_db.iter_mut().zip(peaks).enumerate() {
            *level_db = (*level_db - FALL_DB_PER_SECOND * seconds).max(20.0 * peak.log10()).clamp(FLOOR_DB, 0.0);
            self.clipped[bar / 2] |= peak > 1.0;
        }
    }

    pub(super) fn is_visible(&self) -> bool {
        self.levels_db.iter().any(|&level_db| level_db > FLOOR_DB)
    }

    /// The bars fill `rect`, with the clip marks above it and the names below.
    pub(super) fn show(&mut self, ui: &Ui, rect: Rect) {
        for (pair, (short, name)) in [("In", "Input"), ("Out", "Output")].into_iter().enumerate() {
            let x = rect.left() + PAIR_WIDTH * (pair as f32 + 0.5);
            let area = Rect::from_x_y_ranges(x - PAIR_WIDTH / 2.0..=x + PAIR_WIDTH / 2.0, rect.y_range().expand(20.0));
            let response = ui.interact(area, ui.scope_id().with((name, "meter")), Sense::click());
            self.clipped[pair] &= !response.clicked();
            let clipped = self.clipped[pair];
            let label = format!("{name} meter{}", if clipped { ", clipped" } else { "" });
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
            let advice = if clipped && pair == 1 {
                " Noise peaks higher than a tone that is as loud: turn Output down."
            } else {
                ""
            };
            response
                .on_hover_text(format!("{name} peaks; the mark on top lights above 0 dB, until you click it.{advice}"));

            let painter = ui.painter();
            for (side, left) in [x - BAR_WIDTH - 1.0, x + 1.0].into_iter().enumerate() {
                let bar = Rect::from_x_y_ranges(left..=left + BAR_WIDTH, rect.y_range());
                let up = axis::meter_up(self.levels_db[2 * pair + side]);
                let colour = [theme::NEUTRAL, theme::SWARM][pair];
                painter.rect_filled(bar, 1, theme::RAISED.gamma_multiply(0.8));
                let filled = bar.with_min_y(bar.bottom() - up * bar.height());
                controls::gradient(painter, filled, colour, colour.gamma_multiply(0.25));
            }
            let mark = Rect::from_center_size(pos2(x, rect.top() - 7.0), vec2(2.0 * BAR_WIDTH + 2.0, 7.0));
            painter.rect_filled(mark, 2, if clipped { theme::ALERT } else { theme::RAISED });
            let (text, colour) = if clipped { ("Clip", theme::ALERT) } else { (short, theme::MUTED) };
            painter.text(pos2(x, rect.bottom() + 11.0), Align2::CENTER_CENTER, text, theme::font(10.5), colour);
        }
    }
}
