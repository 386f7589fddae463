//! The Mutate button. It tries a step on the demo's sounds, on a thread of its own, and takes it as one edit.

use std::hash::{BuildHasher, RandomState};

use egui::{Rect, Ui};

use super::controls::button::Button;
use super::dimming;
use super::edits::Edits;
use super::notice::Notice;
use super::theme;
use crate::engine::{Frozen, Param, Settings};
use crate::presets::mutation::{self, Mutation, Start};
use crate::store::Job;

const HELP: &str = "Moves the sound a little towards another preset, at the same level and on the same notes. \
                    Undo takes it back.";
const POLL_SECONDS: f32 = 0.03;

/// A step that is being worked out, with the settings, the preset and the side of A/B that it starts from.
struct Pending {
    job: Job<Option<Mutation>>,
    from: Settings,
    preset: String,
    on_b: bool,
}

#[derive(Default)]
pub(super) struct Mutator {
    pending: Option<Pending>,
}

impl Mutator {
    #[cfg(test)]
    pub(super) fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits) {
        let button = Button::text("Mutate").flat().lit(self.pending.is_some(), theme::SWARM).help(HELP);
        if button.show(ui, rect).clicked() && self.pending.is_none() {
            self.pending = Some(start(edits));
        }
        let Some(pending) = &mut self.pending else { return };
        let Some(outcome) = pending.job.outcome() else { return ui.ctx().request_repaint_after_secs(POLL_SECONDS) };
        edits.notice = match outcome {
            // The user has changed the preset or the A/B side since, so the mutation no longer applies.
            Ok(_) if edits.preset != pending.preset || edits.memory.on_b != pending.on_b => None,
            Ok(Some(Mutation { settings, towards })) => {
                for &param in Param::ALL.iter().filter(|&&param| settings.get(param) != pending.from.get(param)) {
                    edits.set(param, settings.get(param));
                }
                Some(Notice::remark(format_args!("Moved a little towards {towards}.")))
            }
            Ok(None) => Some(Notice::remark("Mutate found no step that changes this sound and keeps its level.")),
            Err(fault) => Some(Notice::error(fault)),
        };
        self.pending = None;
    }
}

fn start(edits: &Edits) -> Pending {
    let from = edits.lasting_settings();
    let preset = edits.preset.clone();
    let locks = edits.locks;
    let settings = from.clone();
    let name = preset.clone();
    let target = edits.store.target();
    let frozen = edits.frozen();
    let job = Job::start(move || {
        let frozen = frozen.as_deref().and_then(Frozen::from_numbers);
        let start = Start { settings: &settings, preset: &name, target: target.sound(), frozen: frozen.as_ref() };
        let remedies = dimming::remedies(&settings);
        let is_heard = |param: Param| remedies[param as usize].is_none();
        let seed = RandomState::new().hash_one(0);
        Ok(mutation::step(&start, seed, |wanted| locks.keep(wanted, &settings), is_heard))
    });
    Pending { job, from, preset, on_b: edits.memory.on_b }
}
