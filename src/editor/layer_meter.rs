//! How many sines are tracked, and how the power divides among the layers: what Sensitivity is set by.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{plotting, theme};
use crate::engine::snapshot::Snapshot;

/// Slow enough to read, and to take in both a drum's hit and its ring.
const LAG_SECONDS: f32 = 0.7;
/// -100 dBFS.
const SILENT_POWER: f32 = 1e-10;

#[derive(Default)]
pub(super) struct LayerMeter {
    /// The number of sines, and the power of the sines, the noise and the transients. `None` in silence.
    means: Option<[f32; 4]>,
}

impl LayerMeter {
    pub(super) fn follow(&mut self, snapshot: Option<&Snapshot>, seconds: f32) {
        self.means = snapshot.map(|now| {
            let [sines, noise, transients] = now.layer_powers;
            let fresh = [now.tracked as f32, sines, noise, transients];
            let means = self.means.unwrap_or(fresh);
            let share = super::plotting::approach(seconds, LAG_SECONDS);
            std::array::from_fn(|index| egui::lerp(means[index]..=fresh[index], share))
        });
    }

    pub(super) fn show(&self, ui: &Ui, rect: Rect, most_sines: f32) {
        let painter = ui.painter();
        plotting::paint_frame(painter, rect);
        let [tracked, powers @ ..] = self.means.unwrap_or_default();
        let total = powers.iter().sum::<f32>().max(SILENT_POWER);
        let layer = |name, colour, power: f32| (name, colour, power / total, format!("{:.1}%", 100.0 * power / total));
        let rows = [
            ("Sines tracked", theme::NEUTRAL, tracked / most_sines, format!("{tracked:.0} of {most_sines}")),
            layer("Sines' power", theme::SINES, powers[0]),
            layer("Noise's power", theme::NOISE, powers[1]),
            layer("Transients' power", theme::TRANSIENTS, powers[2]),
        ];
        let inner = rect.shrink2(vec2(10.0, 6.0));
        for (index, (name, colour, share, reading)) in rows.into_iter().enumerate() {
            let y = inner.top() + inner.height() * (index as f32 + 0.5) / 4.0;
            let reading = if self.means.is_some() { reading } else { "–".to_owned() };
            let bar = Rect::from_x_y_ranges(inner.left() + 108.0..=inner.right() - 72.0, y - 3.0..=y + 3.0);
            painter.rect_filled(bar, 3, theme::RAISED);
            painter.rect_filled(bar.with_max_x(bar.left() + share.min(1.0) * bar.width()), 3, colour);
            painter.text(pos2(inner.left(), y), Align2::LEFT_CENTER, name, theme::font(11.5), theme::MUTED);
            painter.text(pos2(inner.right(), y), Align2::RIGHT_CENTER, &reading, theme::font(11.5), theme::TEXT);
            let row = Rect::from_x_y_ranges(inner.x_range(), y - 9.0..=y + 9.0);
            let response = ui.interact(row, ui.scope_id().with(name), Sense::hover());
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name}: {reading}")));
            response.on_hover_text(
                "As the input is analysed. Raise Sensitivity until the notes have left the noise, and no further.",
            );
        }
    }
}
