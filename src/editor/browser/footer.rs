//! The line under the catalogue. It describes a preset, or asks before one is renamed, deleted or replaced.

use std::path::PathBuf;

use egui::{Align2, Id, Key, Rect, TextEdit, Ui, vec2};

use super::library::{Entry, Library, PresetInfo};
use crate::editor::controls::button::Button;
use crate::editor::controls::{self, prompt};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::presets::DEFAULT_NAME;

pub(super) enum Question {
    Rename { path: PathBuf, name: String },
    Delete { path: PathBuf, name: String },
    ReplaceDefault,
}

#[derive(Default)]
pub(super) struct Footer {
    question: Option<Question>,
    /// Why the last rename, deletion or replacement failed.
    problem: Option<String>,
}

impl Footer {
    pub(super) fn ask(&mut self, question: Question) {
        *self = Self { question: Some(question), problem: None };
    }

    /// Returns whether a question was open.
    pub(super) fn cancel(&mut self) -> bool {
        std::mem::take(self).question.is_some()
    }

    pub(super) fn save_default(&mut self, library: &mut Library, edits: &mut Edits) {
        if library.would_replace(DEFAULT_NAME) {
            self.ask(Question::ReplaceDefault);
        } else {
            self.problem = library.save(&PresetInfo::of_default(), edits).err().map(|fault| fault.to_string());
        }
    }

    /// `described` is the index of the preset to describe while nothing is asked.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        described: Option<usize>,
        library: &mut Library,
        edits: &mut Edits,
    ) {
        ui.painter().rect_filled(rect, 6, theme::WELL);
        let say = |ui: &Ui, left: f32, right: f32, words: &str, colour| {
            let rect = Rect::from_x_y_ranges(rect.left() + left..=rect.right() - right, rect.y_range());
            controls::fitted_text(ui.painter(), rect, Align2::LEFT_CENTER, words, theme::font(12.0), colour);
        };
        let problem = self.problem.as_deref();
        let Some(question) = &mut self.question else {
            let words = describe(described.map(|index| &library.entries[index]), library);
            return say(ui, 8.0, 8.0, problem.unwrap_or(&words), problem.map_or(theme::MUTED, |_| theme::ALERT));
        };
        let (action, colour, entered) = match question {
            Question::Rename { name, .. } => {
                let id = Id::unique("New name");
                prompt::focus(ui.ctx(), id, name);
                let field = TextEdit::singleline(name).id(id).margin(vec2(8.0, 6.0));
                ui.place(rect.with_max_x(rect.left() + 260.0), field).accessible_name("New name");
                say(
                    ui,
                    270.0,
                    170.0,
                    problem.unwrap_or("Type its new name."),
                    problem.map_or(theme::MUTED, |_| theme::ALERT),
                );
                ("Rename", theme::SWARM, ui.input(|input| input.key_pressed(Key::Enter)))
            }
            Question::Delete { name, .. } => {
                say(ui, 8.0, 170.0, &format!("Delete {name}? This cannot be undone."), theme::TEXT);
                ("Delete", theme::ALERT, false)
            }
            Question::ReplaceDefault => {
                say(ui, 8.0, 170.0, "You already have a default. Replace it with this sound?", theme::TEXT);
                ("Replace", theme::SWARM, false)
            }
        };
        let place =
            |from_right: f32| Rect::from_center_size(rect.right_center() - vec2(from_right, 0.0), vec2(76.0, 24.0));
        if Button::text(action).lit(true, colour).show(ui, place(120.0)).clicked() || entered {
            let done = match question {
                Question::Rename { path, name } => library.rename(path, name, edits),
                Question::Delete { path, .. } => library.delete(path),
                Question::ReplaceDefault => library.save(&PresetInfo::of_default(), edits),
            };
            // A name that was refused can be mended.
            self.question.take_if(|question| done.is_ok() || !matches!(question, Question::Rename { .. }));
            self.problem = done.err().map(|fault| fault.to_string());
        }
        if Button::text("Cancel").show(ui, place(40.0)).clicked() {
            self.cancel();
        }
    }
}

fn describe(entry: Option<&Entry>, library: &Library) -> String {
    match entry.map(|entry| (entry, &entry.preset)) {
        Some((_, Err(_))) => "This file is damaged. Click it to see where.".to_owned(),
        Some((entry, _)) if entry.hides && entry.name == DEFAULT_NAME => {
            "New instances start from this. Delete it to go back to the built-in Default.".to_owned()
        }
        Some((entry, _)) if entry.hides => {
            "This hides the built-in preset of the same name: asked for by name, the command takes yours.".to_owned()
        }
        Some((_, Ok(preset))) if !preset.description.is_empty() => match preset.category.as_str() {
            "" => preset.description.clone(),
            category => format!("{category}: {}", preset.description),
        },
        _ => library.folder.iter().map(|folder| format!("Yours are kept in {}", folder.path().display())).collect(),
    }
}
