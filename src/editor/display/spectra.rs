//! The input and its hits, the noise, the target, the output and the tracked sines. Each has a shape of its own as well as a colour.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke};

use super::axis;
use crate::editor::plotting::{approach, paint_wash, place};
use crate::editor::theme;
use crate::engine::RouteSource;
use crate::engine::snapshot::{CURVE_POINTS, ShownSine, Snapshot};

const RISE_SECONDS: f32 = 0.02;
const FALL_SECONDS: f32 = 0.12;
const FLASH_SECONDS: f32 = 0.18;
/// A curve lower than this share of the plot is not drawn.
const FLOOR: f32 = 0.004;

fn across(point: usize) -> f32 {
    point as f32 / (CURVE_POINTS - 1) as f32
}

/// A spectrum as heights from 0 to 1, which rise quickly and fall slowly.
pub(super) struct SpectrumLine([f32; CURVE_POINTS]);

impl Default for SpectrumLine {
    fn default() -> Self {
        Self([0.0; CURVE_POINTS])
    }
}

impl SpectrumLine {
    pub(super) fn follow(&mut self, levels_db: Option<&[f32; CURVE_POINTS]>, seconds: f32) {
        let rise = approach(seconds, RISE_SECONDS);
        let fall = approach(seconds, FALL_SECONDS);
        for (point, height) in self.0.iter_mut().enumerate() {
            let goal = levels_db.map_or(0.0, |levels| axis::up(levels[point], across(point)));
            *height += (goal - *height) * if goal > *height { rise } else { fall };
            if goal == 0.0 && *height < FLOOR {
                *height = 0.0;
            }
        }
    }

    pub(super) fn is_visible(&self) -> bool {
        self.0.iter().any(|&height| height > 0.0)
    }

    /// The stretches of the curve that stand above the floor.
    fn stretches(&self, plot: Rect) -> Vec<Vec<Pos2>> {
        let points: Vec<_> = (0..CURVE_POINTS).map(|point| place(plot, across(point), self.0[point])).collect();
        let stretches = points.chunk_by(|a, b| a.y.min(b.y) < plot.bottom());
        stretches.filter(|stretch| stretch.len() > 1).map(<[Pos2]>::to_vec).collect()
    }

    /// An outline over a wash that fades towards the floor.
    pub(super) fn paint_filled(&self, painter: &Painter, plot: Rect, wash: Color32, outline: Stroke) {
        for stretch in self.stretches(plot) {
            paint_wash(painter, &stretch, plot.bottom(), |point| {
                let height = (plot.bottom() - point.y) / plot.height();
                [0.25 + 0.75 * height, 0.25].map(|strength| wash.gamma_multiply(strength))
            });
            painter.line(stretch, outline);
        }
    }

    pub(super) fn paint_line(&self, painter: &Painter, plot: Rect, stroke: Stroke) {
        painter.extend(self.stretches(plot).into_iter().map(|stretch| Shape::line(stretch, stroke)));
    }

    pub(super) fn paint_dashed(&self, painter: &Painter, plot: Rect, stroke: Stroke) {
        for stretch in self.stretches(plot) {
            painter.extend(Shape::dashed_line(&stretch, stroke, 5.0, 3.0));
        }
    }
}

/// At each hit, the input's spectrum lights up, and fades.
#[derive(Default)]
pub(super) struct HitFlash {
    /// The engine's count of hits, when it was last seen.
    hits: Option<u32>,
    brightness: f32,
    spectrum: SpectrumLine,
}

impl HitFlash {
    pub(super) fn follow(&mut self, snapshot: Option<&Snapshot>, seconds: f32) {
        self.brightness = (self.brightness - seconds / FLASH_SECONDS).max(0.0);
        let Some(now) = snapshot else { return };
        if self.hits.replace(now.sources.hits).is_some_and(|known| now.sources.hits > known) {
            (self.brightness, self.spectrum) = (1.0, SpectrumLine::default());
        }
        // A hit is reported before the spectrum shows all of it, so the flash holds the peak of the next spectra.
        if self.is_visible() {
            for (point, height) in self.spectrum.0.iter_mut().enumerate() {
                *height = height.max(axis::up(now.input_db[point], across(point)));
            }
        }
    }

    pub(super) fn is_visible(&self) -> bool {
        self.brightness > 0.0
    }

    pub(super) fn paint(&self, painter: &Painter, plot: Rect, strength: f32) {
        if self.is_visible() {
            let colour = theme::source(RouteSource::Hit).gamma_multiply(self.brightness * strength);
            self.spectrum.paint_filled(painter, plot, colour.gamma_multiply(0.35), Stroke::new(1.0, colour));
        }
    }
}

/// Each sine is a pin whose head stands at its level.
pub(super) fn paint_sines(painter: &Painter, plot: Rect, sines: &[ShownSine], strength: f32) {
    let mut stems = Mesh::default();
    let mut heads = Vec::with_capacity(sines.len());
    for sine in sines {
        let across = axis::across(sine.hz);
        let up = axis::up(20.0 * sine.amplitude.log10(), across);
        if up > FLOOR && (0.0 < across && across < 1.0) {
            let head = place(plot, across, up);
            let colour = theme::SINES.gamma_multiply(strength * (0.25 + 1.3 * up).min(1.0));
            let stem = Rect::from_x_y_ranges(head.x - 0.5..=head.x + 0.5, head.y..=plot.bottom());
            stems.add_colored_rect(stem, colour.gamma_multiply(0.55));
            stems.vertices.iter_mut().rev().take(2).for_each(|foot| foot.color = Color32::TRANSPARENT);
            heads.push(Shape::circle_filled(head, 1.2 + 2.4 * up, colour));
        }
    }
    painter.add(stems);
    painter.extend(heads);
}
