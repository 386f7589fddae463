//! What the sources have done in the last seconds.

use std::collections::VecDeque;

use egui::{Color32, Painter, Pos2, Rect, Stroke};

use crate::editor::plotting::{paint_wash, place};
use crate::engine::RouteSource;
use crate::engine::modulation::Sources;
use crate::engine::settings::SourceValues;

const POINTS: usize = 120;
const POINT_SECONDS: f32 = 1.0 / 60.0;

#[derive(Default)]
pub(in crate::editor) struct Traces {
    /// The oldest first.
    history: VecDeque<SourceValues>,
    unrecorded_seconds: f32,
    /// The sources as the engine last reported them, while audio flows.
    pub(super) playing: Option<Sources>,
}

impl Traces {
    /// `values` are the sources as the editor shows them, after another `seconds`.
    pub(in crate::editor) fn follow(&mut self, values: SourceValues, playing: Option<Sources>, seconds: f32) {
        self.playing = playing;
        self.unrecorded_seconds += seconds;
        let due = (self.unrecorded_seconds / POINT_SECONDS) as usize;
        self.unrecorded_seconds -= due as f32 * POINT_SECONDS;
        self.history.drain(..due.min(self.history.len()));
        self.history.resize(POINTS, values);
    }

    pub(in crate::editor) fn is_moving(&self) -> bool {
        self.history.iter().any(|values| Some(values) != self.history.back())
    }

    /// The newest value is at the right. Only the last `share` of the history is drawn.
    pub(super) fn line(&self, source: RouteSource, rect: Rect, share: f32) -> Vec<Pos2> {
        let count = (share * self.history.len() as f32) as usize;
        let shown = self.history.iter().skip(self.history.len() - count).enumerate();
        shown
            .map(|(index, values)| place(rect, index as f32 / (count - 1) as f32, values[source] - source.span()[0]))
            .collect()
    }
}

/// A line that runs from left to right, with a wash under it down to `bottom`.
pub(super) fn paint_filled(painter: &Painter, line: Vec<Pos2>, bottom: f32, wash: Color32, stroke: Stroke) {
    paint_wash(painter, &line, bottom, |_| [wash, wash.gamma_multiply(0.4)]);
    // One path would have spikes at the corners of a step.
    if !stroke.is_empty() {
        line.array_windows().filter(|[from, to]| from != to).for_each(|&ends| _ = painter.line_segment(ends, stroke));
    }
}
