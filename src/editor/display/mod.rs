//! The display: what the engine hears, and where the swarm flies.

mod axis;
mod fence;
mod held_keys;
mod legend;
mod magnet;
mod meters;
pub(super) mod particles;
mod range;
mod scale;
mod spectra;

use egui::{Align2, Color32, Painter, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::edits::Edits;
use super::{controls, theme};
use crate::engine::settings::{Param, RouteSource, Scale, Solo, TargetSource};
use crate::engine::snapshot::Snapshot;
pub(super) use axis::key_name;
use meters::Meters;
use particles::Particles;
use spectra::SpectrumLine;

/// A sidechain or a keyboard may rest this long before the display says that nothing arrives.
const PATIENCE_SECONDS: f32 = 2.0;
/// What cannot be heard is still drawn, this faintly.
const GHOST: f32 = 0.4;

/// The share of the way that a lag of `lag_seconds` covers in `seconds`.
pub(super) fn approach(seconds: f32, lag_seconds: f32) -> f32 {
    1.0 - (-seconds / lag_seconds).exp()
}

#[derive(Default)]
pub(super) struct Display {
    input: SpectrumLine,
    noise: SpectrumLine,
    target: SpectrumLine,
    particles: Particles,
    meters: Meters,
    /// The patience that is left for the sidechain and for notes.
    patience_seconds: [f32; 2],
    /// As the engine last said.
    has_target: bool,
}

impl Display {
    /// Moves everything on by `seconds`. Without a snapshot, it all fades away.
    pub(super) fn follow(&mut self, snapshot: Option<&Snapshot>, peaks: [f32; 4], seconds: f32) {
        self.input.follow(snapshot.map(|now| &now.input_db), seconds);
        self.noise.follow(snapshot.map(|now| &now.noise_db), seconds);
        self.target.follow(snapshot.map(|now| &now.sidechain_db), seconds);
        self.particles.follow(snapshot, seconds);
        self.meters.follow(peaks, seconds);
        self.has_target = snapshot.map_or(self.has_target, |now| now.has_target);
        let arriving = snapshot.map_or([false; 2], |now| [now.sidechain_sounds, !now.keys.is_empty()]);
        for (patience, arrives) in self.patience_seconds.iter_mut().zip(arriving) {
            *patience = if arrives { PATIENCE_SECONDS } else { (*patience - seconds).max(0.0) };
        }
    }

    pub(super) fn is_moving(&self) -> bool {
        [&self.input, &self.noise, &self.target].iter().any(|curve| curve.is_visible())
            || self.particles.is_visible()
            || self.meters.is_visible()
            || self.patience_seconds != [0.0; 2]
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits, snapshot: Option<&Snapshot>) {
        let plot = Rect::from_min_max(rect.min + vec2(18.0, 34.0), rect.max - vec2(meters::WIDTH + 42.0, 37.0));
        let painter = ui.painter_at(rect);
        controls::gradient(&painter, rect, theme::BACKDROP, Color32::from_rgb(14, 18, 33));
        let tuning = edits.routed.tuning();
        axis::paint(&painter, plot, tuning);

        let scale = scale::Shown::of(edits, snapshot);
        scale.iter().for_each(|scale| scale.paint_rails(&painter, plot));
        let [sines, noise, swarm] = presence(edits);
        let inside = painter.with_clip_rect(plot.expand(2.0));
        let outline = Stroke::new(1.0, theme::NEUTRAL.gamma_multiply(0.5));
        self.input.paint_filled(&inside, plot, Color32::from_rgba_unmultiplied(96, 124, 200, 84), outline);
        let outline = Stroke::new(1.6, theme::NOISE.gamma_multiply(noise));
        self.noise.paint_filled(&inside, plot, theme::NOISE.gamma_multiply(0.3 * noise), outline);
        self.target.paint_dashed(&inside, plot, Stroke::new(1.4, theme::TARGET));
        self.particles.paint(&inside, plot, swarm);
        spectra::paint_sines(&inside, plot, snapshot.map_or(&[], |now| &now.sines), sines);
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
        }
        fence::paint(&painter, plot, edits);
        range::show(ui, plot, edits);
        magnet::show(ui, plot, &response, edits);
        self.meters.show(ui, Rect::from_x_y_ranges(rect.right() - meters::WIDTH - 8.0..=rect.right(), plot.y_range()));
        self.show_hints(ui, plot, edits, snapshot);
    }

    fn show_hints(&self, ui: &Ui, plot: Rect, edits: &Edits, snapshot: Option<&Snapshot>) {
        let settings = &edits.heard;
        let [no_sidechain, no_notes] = self.patience_seconds.map(|patience| patience == 0.0);
        let is_up = |param| settings.span(param)[1] > 0.0 && edits.remedy(param).is_none();
        let lacks_target = no_sidechain && settings.choice::<TargetSource>(Param::Target) == TargetSource::Sidechain;
        let snaps_to_keys = is_up(Param::Snap) && settings.choice::<Scale>(Param::Scale) == Scale::Held;
        let has_target = self.has_target || settings.choice::<TargetSource>(Param::Target) == TargetSource::Sound;
        let is_transition_idle = is_up(Param::Transition) && !has_target;
        let needs_target = [Param::Transition, Param::Morph, Param::Timbre].into_iter().any(is_up)
            || settings.routing.uses(RouteSource::TargetEnvelope);
        let is_gated = is_up(Param::KeyGate) && snapshot.is_none_or(|now| now.waits_for_keys);
        let hints = [
            (is_up(Param::Bypass), "Bypassed: you hear the untouched sound.", theme::NEUTRAL),
            (
                is_transition_idle,
                "Transition does nothing without a target. Route a track to the sidechain, or choose a target sound.",
                theme::TARGET,
            ),
            (
                is_up(Param::Transition) && snapshot.is_some_and(|now| now.is_target_resting),
                "The target sound rests while the song is stopped and the track is silent.",
                theme::TARGET,
            ),
            (
                needs_target && lacks_target && !is_transition_idle,
                "The target is silent: nothing arrives on the sidechain. Route a track to it, or choose a target sound.",
                theme::TARGET,
            ),
            (
                is_gated && no_notes,
                "Key gate is on, so the effect is silent until you play: by MIDI, or on the Notes page.",
                theme::SWARM,
            ),
            (is_up(Param::Notes) && no_notes && !is_gated, "Notes is up, but no MIDI notes arrive.", theme::SWARM),
            (snaps_to_keys && no_notes, "Scale is on Held, but no MIDI notes arrive.", theme::SCALE),
        ];
        let hints_bottom = plot.top() + 28.0 * hints.iter().filter(|hint| hint.0).count() as f32;
        for (row, (_, text, colour)) in hints.into_iter().filter(|hint| hint.0).enumerate() {
            let at = plot.center_top() + vec2(0.0, 16.0 + 28.0 * row as f32);
            let rect = tag(ui.painter(), at, Align2::CENTER_CENTER, text, colour);
            let response = ui.interact(rect, ui.scope_id().with(text), Sense::hover());
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
        }
        let at = pos2(plot.center().x, (plot.center().y - 12.0).max(hints_bottom + 24.0));
        if !self.is_moving() && at.y + 36.0 < plot.bottom() {
            ui.painter().text(at, Align2::CENTER_CENTER, "Play something", theme::strong(18.0), theme::MUTED);
            let text = "The swarm gathers on the notes of whatever it hears.";
            ui.painter().text(at + vec2(0.0, 24.0), Align2::CENTER_CENTER, text, theme::font(12.5), theme::FAINT);
        }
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

/// A line of text on a plate, legible over anything.
fn tag(painter: &Painter, at: Pos2, align: Align2, text: &str, colour: Color32) -> Rect {
    let galley = painter.layout_no_wrap(text.to_owned(), theme::font(12.0), theme::TEXT);
    let rect = align.anchor_size(at, galley.size());
    let plate = rect.expand2(vec2(10.0, 4.5));
    painter.rect(plate, 12, theme::PANEL.gamma_multiply(0.92), Stroke::new(1.0, colour), StrokeKind::Inside);
    painter.galley(rect.min, galley, theme::TEXT);
    plate
}
