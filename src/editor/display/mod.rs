//! The display: what the engine hears, and where the swarm flies.

mod axis;
mod held_keys;
mod hints;
mod legend;
mod magnet;
mod meters;
pub(super) mod particles;
mod range;
mod scale;
mod spectra;
mod swarm_limits;

use egui::{Align2, Color32, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::edits::Edits;
use super::picker::Offer;
use super::{controls, theme};
use crate::engine::settings::{Param, Solo};
use crate::engine::snapshot::{CURVE_POINTS, Snapshot};
pub(super) use axis::key_name;
use hints::Hints;
use meters::Meters;
use particles::Particles;
use spectra::{HitFlash, SpectrumLine};

/// What cannot be heard is still drawn, this faintly.
const GHOST: f32 = 0.4;

#[derive(Default)]
pub(super) struct Display {
    input: SpectrumLine,
    noise: SpectrumLine,
    target: SpectrumLine,
    output: SpectrumLine,
    hit: HitFlash,
    particles: Particles,
    meters: Meters,
    hints: Hints,
    pub(super) latency_ms: Option<f32>,
}

impl Display {
    /// Moves everything on by `seconds`. Without a snapshot, it all fades away.
    pub(super) fn follow(
        &mut self,
        snapshot: Option<&Snapshot>,
        output_db: &[f32; CURVE_POINTS],
        peaks: [f32; 4],
        seconds: f32,
    ) {
        self.input.follow(snapshot.map(|now| &now.input_db), seconds);
        self.noise.follow(snapshot.map(|now| &now.noise_db), seconds);
        self.target.follow(snapshot.map(|now| &now.sidechain_db), seconds);
        self.output.follow(snapshot.map(|_| output_db), seconds);
        self.hit.follow(snapshot, seconds);
        self.particles.follow(snapshot, seconds);
        self.meters.follow(peaks, seconds);
        self.hints.follow(snapshot, seconds);
    }

    pub(super) fn is_moving(&self) -> bool {
        [&self.input, &self.noise, &self.target, &self.output].iter().any(|curve| curve.is_visible())
            || self.particles.is_visible()
            || self.meters.is_visible()
            || self.hit.is_visible()
            || self.hints.is_waiting()
    }

    /// Returns the offer of a target that the user has taken.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        edits: &mut Edits,
        snapshot: Option<&Snapshot>,
    ) -> Option<Offer> {
        let plot = Rect::from_min_max(rect.min + vec2(18.0, 34.0), rect.max - vec2(meters::WIDTH + 42.0, 37.0));
        let painter = ui.painter_at(rect);
        controls::gradient(&painter, rect, theme::BACKDROP, Color32::from_rgb(14, 18, 33));
        let tuning = edits.routed.tuning();
        axis::paint(&painter, plot, tuning);

        let scale = scale::ShownScale::of(edits, snapshot);
        scale.iter().for_each(|scale| scale.paint_rails(&painter, plot));
        let [sines, noise, swarm] = presence(edits);
        let inside = painter.with_clip_rect(plot.expand(2.0));
        let outline = Stroke::new(1.0, theme::NEUTRAL.gamma_multiply(0.5));
        self.input.paint_filled(&inside, plot, Color32::from_rgba_unmultiplied(96, 124, 200, 84), outline);
        let gone = edits.routed.share(Param::Transition).max(edits.routed.share(Param::Dissolve));
        self.hit.paint(&inside, plot, egui::lerp(1.0..=GHOST, gone));
        let outline = Stroke::new(1.6, theme::NOISE.gamma_multiply(noise));
        self.noise.paint_filled(&inside, plot, theme::NOISE.gamma_multiply(0.3 * noise), outline);
        self.target.paint_dashed(&inside, plot, Stroke::new(1.4, theme::TARGET));
        self.particles.paint(&inside, plot, swarm);
        spectra::paint_sines(&inside, plot, snapshot.map_or(&[], |now| &now.sines), sines);
        self.output.paint_line(&inside, plot, Stroke::new(1.1, theme::OUTPUT.gamma_multiply(0.8)));
        scale.iter().for_each(|scale| scale.paint_keys(&painter, plot));
        held_keys::paint(&painter, plot, snapshot.map_or(&[], |now| &now.keys));

        let response = ui.interact(plot, ui.scope_id().with("display"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Spectrum"));
        let top_row = Rect::from_x_y_ranges(plot.x_range(), rect.top()..=plot.top());
        legend::paint(&painter, top_row, scale.as_ref().map(|scale| scale.name.as_str()));
        if let Some(pointer) = response.hover_pos() {
            let hz = axis::hz_at((pointer.x - plot.left()) / plot.width());
            let text = format!("{}   {}", axis::hz_text(hz), axis::note_name(hz, tuning));
            painter.vline(pointer.x, plot.y_range(), Stroke::new(1.0, theme::TEXT.gamma_multiply(0.15)));
            painter.text(top_row.right_center(), Align2::RIGHT_CENTER, text, theme::font(12.0), theme::TEXT);
        } else if let Some(latency_ms) = self.latency_ms {
            let text = format!("Latency {latency_ms:.1} ms");
            painter.text(top_row.right_center(), Align2::RIGHT_CENTER, text, theme::font(11.5), theme::FAINT);
        }
        swarm_limits::paint(&painter, plot, edits);
        range::show(ui, plot, edits);
        magnet::show(ui, plot, &response, edits);
        self.meters.show(ui, Rect::from_x_y_ranges(rect.right() - meters::WIDTH - 8.0..=rect.right(), plot.y_range()));
        self.hints.show(ui, plot, edits, snapshot, !self.is_moving())
    }
}

/// How strongly to draw the sines, the noise and the swarm: the more of one is heard, the brighter it is.
fn presence(edits: &Edits) -> [f32; 3] {
    let solo = Solo::from(edits.value(Param::Solo));
    let fade = edits.dissolved.share(Param::Swarm);
    let level = |param| (controls::travel_of(edits, param) * 1.6).min(1.0) * (2.0 - 2.0 * fade).min(1.0);
    [(Solo::Sines, level(Param::Sines)), (Solo::Noise, level(Param::Noise)), (Solo::Swarm, (2.0 * fade).min(1.0))].map(
        |(layer, heard)| match solo {
            Solo::Off => egui::lerp(GHOST..=1.0, heard),
            _ if solo == layer => 1.0,
            _ => GHOST,
        },
    )
}
