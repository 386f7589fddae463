//! The large picture of a source: one cycle of the LFO, or the last seconds of any other.

use egui::{Align2, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::traces::{Traces, paint_filled};
use crate::editor::edits::Edits;
use crate::editor::plotting::{paint_frame, place};
use crate::editor::{controls, theme};
use crate::engine::RouteSource;
use crate::engine::modulation::Lfo;

const LFO_POINTS: u16 = 160;
const HELP_HEIGHT: f32 = 20.0;

/// Where a source is in its cycle, and how high, both from 0 to 1.
pub(super) fn paint_playhead(painter: &Painter, field: Rect, across: f32, up: f32) {
    let at = place(field, across, up);
    painter.vline(at.x, field.y_range(), Stroke::new(1.0, theme::TEXT.gamma_multiply(0.3)));
    painter.circle_filled(at, 3.0, theme::TEXT);
}

pub(super) fn show(ui: &Ui, rect: Rect, edits: &Edits, traces: &Traces, source: RouteSource) {
    let response = ui.interact(rect, ui.scope_id().with("source plot"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{} plot", source.name())));
    let painter = ui.painter();
    paint_frame(painter, rect);
    let inner = rect.shrink2(vec2(10.0, 6.0));
    let (help, field) = inner.split_top_bottom_at_y(inner.top() + HELP_HEIGHT);
    controls::fitted_text(painter, help, Align2::LEFT_TOP, source.help(), theme::font(11.0), theme::FAINT);

    let cycles = traces.playing.map(|now| now.lfo_cycles);
    let line = if source == RouteSource::Lfo {
        let lfo = Lfo::new(|param| edits.dissolved.get(param));
        let start = cycles.unwrap_or(0.0).floor();
        let acrosses = (0..LFO_POINTS).map(|point| f32::from(point) / f32::from(LFO_POINTS));
        acrosses.map(|across| place(field, across, lfo.value_at(start + f64::from(across)) + 0.5)).collect()
    } else {
        traces.line(source, field, 1.0)
    };
    let colour = theme::source(source);
    paint_filled(painter, line, field.bottom(), colour.gamma_multiply(0.22), Stroke::new(1.6, colour));
    if let (RouteSource::Lfo, Some(cycles)) = (source, cycles) {
        paint_playhead(painter, field, cycles.rem_euclid(1.0) as f32, edits.sources[source] + 0.5);
    }
}
