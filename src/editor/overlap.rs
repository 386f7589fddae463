//! The plot of the noise's overlapping windows, and of the ripple that they leave in its power.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::{plotting, theme};
use crate::engine::overlap_plot::OverlapPlot;
use crate::engine::settings::NoiseWindow;
use crate::engine::{Param, Settings};

const HOPS: i32 = 3;
/// The level at the top of the plot. The mean power is 1.
const TOP: f32 = 1.6;
/// Windows are drawn this tall, to stay clear of a flat power line.
const WINDOW_HEIGHT: f32 = 0.8;
/// A smaller ripple is lost in the swings of the noise itself.
const FLUTTER_DB: f32 = 0.5;
const POINTS_PER_WINDOW: usize = 48;
const SHAPED_BY: [Param; 5] = [Param::Window, Param::Compensation, Param::Offsets, Param::OffsetSpacing, Param::Seed];

#[derive(Default)]
pub(super) struct OverlapView {
    made_for: Option<[f32; SHAPED_BY.len()]>,
    plot: OverlapPlot,
}

impl OverlapView {
    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, settings: &Settings) {
        let shape = SHAPED_BY.map(|param| settings.get(param));
        if self.made_for.replace(shape) != Some(shape) {
            self.plot = OverlapPlot::new(settings);
        }
        let painter = ui.painter();
        plotting::paint_frame(painter, rect);
        let field = Rect::from_min_max(rect.min + vec2(8.0, 20.0), rect.max - vec2(8.0, 24.0));
        let place = |hops: f32, level: f32| {
            let height = (level / TOP).clamp(0.0, 1.0) * field.height();
            pos2(field.left() + hops / HOPS as f32 * field.width(), field.bottom() - height)
        };

        let clipped = painter.with_clip_rect(field.expand2(vec2(0.0, 2.0)));
        let tallest = self.plot.windows.iter().flat_map(|(_, window)| window).fold(1.0f32, |a, &b| a.max(b));
        for (group, (delay, window)) in self.plot.windows.iter().enumerate().rev() {
            let stroke = Stroke::new(1.2, theme::NOISE.gamma_multiply(if group == 0 { 1.0 } else { 0.35 }));
            for hop in -2..HOPS {
                let start = hop as f32 + delay;
                let points = window.iter().enumerate().step_by((window.len() / POINTS_PER_WINDOW).max(1));
                let curve = points.map(|(index, level)| {
                    place(start + 2.0 * (index as f32 + 0.5) / window.len() as f32, level * WINDOW_HEIGHT / tallest)
                });
                let ends = [place(start, 0.0), place(start + 2.0, 0.0)];
                clipped.line([ends[0]].into_iter().chain(curve).chain([ends[1]]).collect(), stroke);
            }
        }
        let power = &self.plot.power;
        let repeated = power.iter().cycle().take(power.len() * HOPS as usize + 1).enumerate();
        let curve = repeated.map(|(index, &level)| place(index as f32 / power.len() as f32, level));
        clipped.line(curve.collect(), Stroke::new(1.6, theme::TEXT));

        let (least, most) = power.iter().fold((f32::MAX, 0.0f32), |(least, most), &p| (least.min(p), most.max(p)));
        let ripple_db = (10.0 * (most / least.max(1e-6)).log10()).max(0.0);
        let ripple = format!("Power ripple {ripple_db:.1} dB");
        let heard = match settings.choice(Param::Window) {
            NoiseWindow::Rectangular => "The grains click, which adds hiss to a dark sound.",
            _ if ripple_db >= FLUTTER_DB => "The noise flutters so fast that it buzzes.",
            _ => "The noise is smooth, with no flutter.",
        };
        painter.text(
            rect.center_bottom() - vec2(0.0, 12.0),
            Align2::CENTER_CENTER,
            heard,
            theme::font(12.0),
            theme::TEXT,
        );
        painter.text(rect.left_top() + vec2(9.0, 6.0), Align2::LEFT_TOP, "Windows", theme::font(10.5), theme::NOISE);
        painter.text(rect.right_top() + vec2(-9.0, 6.0), Align2::RIGHT_TOP, &ripple, theme::font(10.5), theme::TEXT);
        let response = ui.interact(rect, ui.scope_id().with("overlap"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, &ripple));
        response
            .on_hover_text("The grains of noise as they overlap: the flatter the white line, the less they flutter.");
    }
}
