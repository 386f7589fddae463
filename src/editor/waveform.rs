//! The target sound's waveform, with the playing position, and a start and an end to drag.

use egui::{CursorIcon, Mesh, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::edits::Edits;
use super::{controls, theme};
use crate::engine::settings::MAX_TARGET_BEATS;
use crate::engine::{Param, Sound};
use crate::presets::StoredSound;

const NAMES: [&str; 2] = ["Target start", "Target end"];
const HELP: &str = "Drag to choose the part that loops, and double-click to go back. \
                    While the sound is fitted to the song, this catches on its beats, and Target beats follows.";
const COLUMNS: usize = 96;
const GRIP_WIDTH: f32 = 12.0;
/// A handle catches on a beat that is this near, in points.
const CATCH_POINTS: f32 = 4.0;
const SHORTEST_SECONDS: f64 = 0.05;

pub(super) struct WaveformView {
    recording: StoredSound,
    whole_seconds: f64,
    /// From 0 to 1.
    peaks: Vec<f32>,
    /// `target_beats` of the untrimmed sound, which is restored when the trim is removed.
    whole_beats: Option<f32>,
}

impl WaveformView {
    pub(super) fn of(recording: &StoredSound) -> Self {
        let (whole_seconds, peaks) =
            recording.whole().map_or_else(Default::default, |sound| (sound.seconds(), peaks(&sound)));
        Self { recording: recording.clone(), whole_seconds, peaks, whole_beats: None }
    }

    pub(super) fn is_of(&self, sound: &StoredSound) -> bool {
        self.recording.is_same_recording(sound)
    }

    fn edges_seconds(&self, sound: &StoredSound) -> [f64; 2] {
        let [start, end] = sound.trim();
        [start.unwrap_or(0.0), end.unwrap_or(self.whole_seconds)]
    }

    pub(super) fn looped_seconds(&self, sound: &StoredSound) -> f64 {
        let [start, end] = self.edges_seconds(sound);
        end - start
    }

    fn x_at(&self, rect: Rect, seconds: f64) -> f32 {
        rect.left() + rect.width() * (seconds / self.whole_seconds) as f32
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits, playing_seconds: Option<f32>) {
        let sound = edits.store.target();
        if sound.trim() == [None; 2] {
            self.whole_beats = Some(edits.value(Param::TargetBeats)).filter(|&beats| beats > 0.0);
        }
        let handles = [0, 1].map(|side| self.handle(ui, rect, edits, side));
        let painter = ui.painter();
        let edges = handles.map(|handle| self.x_at(rect, handle.seconds));
        let mut bars = Mesh::default();
        for (column, peak) in self.peaks.iter().enumerate() {
            let centre = pos2(rect.left() + rect.width() * (column as f32 + 0.5) / COLUMNS as f32, rect.center().y);
            let size = vec2(0.7 * rect.width() / COLUMNS as f32, (peak * (rect.height() - 2.0)).max(1.0));
            let strength = if (edges[0]..=edges[1]).contains(&centre.x) { 1.0 } else { 0.22 };
            bars.add_colored_rect(Rect::from_center_size(centre, size), theme::TARGET.gamma_multiply(strength));
        }
        painter.add(bars);
        for (x, handle) in edges.into_iter().zip(handles) {
            let colour = if handle.is_lit { theme::TEXT } else { theme::NEUTRAL.gamma_multiply(0.7) };
            painter.vline(x, rect.y_range(), Stroke::new(1.0, colour));
            painter.rect_filled(Rect::from_center_size(pos2(x, rect.center().y), vec2(5.0, 16.0)), 2, colour);
        }
        if let Some(seconds) = playing_seconds {
            let x = self.x_at(rect, seconds.into()).min(rect.right());
            painter.vline(x, rect.y_range(), Stroke::new(1.5, theme::SWARM));
        }
    }

    /// The sound changes when the handle is let go. A loop that changed its length in every frame would stutter.
    fn handle(&self, ui: &Ui, rect: Rect, edits: &mut Edits, side: usize) -> TrimHandle {
        let edges = self.edges_seconds(&edits.store.target());
        // Each grip lies mostly outside its edge, so both can still be had when the edges are close.
        let middle = self.x_at(rect, edges[side]) + [-3.0, 3.0][side];
        let grip = Rect::from_center_size(pos2(middle, rect.center().y), vec2(GRIP_WIDTH, rect.height()));
        let response = ui.interact(grip, ui.scope_id().with(NAMES[side]), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, edges[side], NAMES[side]));
        controls::tooltip(&response, HELP, None);
        let start = Vec2::splat((edges[side] / self.whole_seconds) as f32);
        let dragged = controls::drag_and_release(ui, &response, start, |by| Vec2::splat(by.x / rect.width()));
        let is_reset = response.double_clicked() || response.triple_clicked();
        let travel =
            if is_reset { Some(side as f32) } else { dragged.filter(|&travel| travel != start).map(|travel| travel.x) };
        let mut seconds = edges[side];
        if let Some(travel) = travel {
            let catch_seconds = f64::from(CATCH_POINTS / rect.width()) * self.whole_seconds;
            let (edges, beats) = self.moved(edges, edits.value(Param::TargetBeats), side, travel, catch_seconds);
            seconds = edges[side];
            if !ui.input(|input| input.pointer.primary_down()) {
                self.set(edits, edges, beats);
            }
        }
        let is_lit = response.hovered() || dragged.is_some();
        response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        TrimHandle { seconds, is_lit }
    }

    /// The edges and the beats, once one edge is at this share of the whole. A fitted sound keeps about the speed that
    /// it had.
    fn moved(
        &self,
        mut edges: [f64; 2],
        mut beats: f32,
        side: usize,
        travel: f32,
        catch_seconds: f64,
    ) -> ([f64; 2], f32) {
        let outwards = [-1.0, 1.0][side];
        let mut length = ((f64::from(travel) * self.whole_seconds - edges[1 - side]) * outwards).max(SHORTEST_SECONDS);
        if beats > 0.0 {
            let beat_seconds = (edges[1] - edges[0]) / f64::from(beats);
            beats = (length / beat_seconds).round().clamp(1.0, MAX_TARGET_BEATS as f64) as f32;
            let caught = f64::from(beats) * beat_seconds;
            if (length - caught).abs() < catch_seconds && travel != side as f32 {
                length = caught;
            }
        }
        edges[side] = (edges[1 - side] + outwards * length).clamp(0.0, self.whole_seconds);
        (edges, beats)
    }

    fn set(&self, edits: &mut Edits, edges: [f64; 2], beats: f32) {
        let Some(trimmed) = edits.store.target().trimmed(edges.map(Some)) else { return };
        let whole_beats = self.whole_beats.filter(|_| beats > 0.0 && trimmed.trim() == [None; 2]);
        edits.set(Param::TargetBeats, whole_beats.unwrap_or(beats));
        edits.set_sound(trimmed);
    }
}

#[derive(Clone, Copy)]
struct TrimHandle {
    /// Where it is drawn.
    seconds: f64,
    is_lit: bool,
}

fn peaks(sound: &Sound) -> Vec<f32> {
    let channels = sound.steps().1;
    let peak = |column: usize| {
        let part = |samples: &Vec<i16>| {
            let part = &samples[samples.len() * column / COLUMNS..samples.len() * (column + 1) / COLUMNS];
            part.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0)
        };
        f32::from(channels.iter().map(part).max().unwrap_or(0)) / f32::from(i16::MAX)
    };
    (0..COLUMNS).map(peak).collect()
}
