//! Lines over the display that say why a control does nothing, and offer the remedy where a click can give it.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::editor::controls::button::{Button, shield};
use crate::editor::edits::Edits;
use crate::editor::picker::Offer;
use crate::editor::{controls, theme};
use crate::engine::settings::{Param, RouteSource, Scale, TargetSource};
use crate::engine::snapshot::Snapshot;

/// A sidechain or a keyboard may rest this long before the display says that nothing arrives.
const PATIENCE_SECONDS: f32 = 2.0;
const ROW_HEIGHT: f32 = 28.0;

#[derive(Default)]
pub(super) struct Hints {
    /// The time left until the display says that nothing arrives: for the sidechain, and for notes.
    patience_seconds: [f32; 2],
}

impl Hints {
    pub(super) fn follow(&mut self, snapshot: Option<&Snapshot>, seconds: f32) {
        let arriving = snapshot.map_or([false; 2], |now| [now.sidechain_sounds, !now.keys.is_empty()]);
        for (patience, arrives) in self.patience_seconds.iter_mut().zip(arriving) {
            *patience = if arrives { PATIENCE_SECONDS } else { (*patience - seconds).max(0.0) };
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.patience_seconds != [0.0; 2]
    }

    /// Returns the offer that the user has taken.
    pub(super) fn show(
        &self,
        ui: &Ui,
        plot: Rect,
        edits: &Edits,
        snapshot: Option<&Snapshot>,
        is_empty: bool,
    ) -> Option<Offer> {
        let settings = &edits.heard;
        let [no_sidechain, no_notes] = self.patience_seconds.map(|patience| patience == 0.0);
        let is_up = |param| settings.span(param)[1] > 0.0 && edits.remedy(param).is_none();
        let is_sidechain = settings.choice::<TargetSource>(Param::Target) == TargetSource::Sidechain;
        let snaps_to_keys = is_up(Param::Snap) && settings.choice::<Scale>(Param::Scale) == Scale::Held;
        let is_transition_idle = is_up(Param::Transition) && is_sidechain && !edits.has_sidechain;
        let needs_target = [Param::Transition, Param::Morph, Param::Timbre].into_iter().any(is_up)
            || settings.routing.uses(RouteSource::TargetEnvelope);
        let lacks_target = is_transition_idle || needs_target && is_sidechain && no_sidechain;
        let is_gated = is_up(Param::KeyGate) && snapshot.is_none_or(|now| now.waits_for_keys);
        let turns_idle_macro = RouteSource::MACROS
            .into_iter()
            .zip(Param::MACROS)
            .any(|(source, knob)| edits.is_held(knob) && edits.value(knob) > 0.0 && !settings.routing.uses(source));
        let hints = [
            (is_up(Param::Bypass), "Bypassed: you hear the untouched sound.", theme::NEUTRAL),
            (turns_idle_macro, "This macro moves nothing yet. Click Assign beside it.", theme::NEUTRAL),
            (
                is_up(Param::Transition) && snapshot.is_some_and(|now| now.is_target_resting),
                "The target sound rests while the song is stopped and the track is silent.",
                theme::TARGET,
            ),
            (
                is_gated && no_notes,
                "Key gate is on, so the effect is silent until you play: by MIDI, or on the page Play keys.",
                theme::SWARM,
            ),
            (is_up(Param::Notes) && no_notes && !is_gated, "Notes is up, but no MIDI notes arrive.", theme::SWARM),
            (snaps_to_keys && no_notes, "Scale is on Held, but no MIDI notes arrive.", theme::SCALE),
            (
                lacks_target,
                match is_transition_idle {
                    true => "Transition does nothing without a target. Route a track to the sidechain, or:",
                    false => "The target is silent: nothing arrives on the sidechain. Route a track to it, or:",
                },
                theme::TARGET,
            ),
        ];
        let mut at = plot.center_top() + vec2(0.0, 16.0);
        for (_, text, colour) in hints.into_iter().filter(|hint| hint.0) {
            let rect = controls::tag(ui.painter(), at, Align2::CENTER_CENTER, text, colour);
            let response = ui.interact(rect, ui.scope_id().with(text), Sense::hover());
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
            at.y += ROW_HEIGHT;
        }
        let mut taken = None;
        if lacks_target {
            let sound = edits.store.target();
            let stored = if sound.is_built_in() { "Use a built-in sound" } else { "Use your stored sound" };
            for (offer, text, x) in [(Offer::StoredSound, stored, -80.0), (Offer::File, "Open a file…", 80.0)] {
                let place = Rect::from_center_size(at + vec2(x, 2.0), vec2(152.0, 24.0));
                shield(ui, place, text);
                taken =
                    Button::text(text).lit(true, theme::TARGET).show(ui, place).clicked().then_some(offer).or(taken);
            }
            at.y += ROW_HEIGHT;
        }

        let at = pos2(at.x, (plot.center().y - 12.0).max(at.y + 8.0));
        if is_empty && at.y + 36.0 < plot.bottom() {
            ui.painter().text(at, Align2::CENTER_CENTER, "Play something", theme::strong(18.0), theme::MUTED);
            let text = "The swarm gathers on the notes of whatever it hears.";
            ui.painter().text(at + vec2(0.0, 24.0), Align2::CENTER_CENTER, text, theme::font(12.5), theme::FAINT);
        }
        taken
    }
}
