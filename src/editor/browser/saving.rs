//! The Save button, and its form: a name, a category and a description.

use egui::{Id, Key, Rect, RichText, TextEdit, Ui, vec2};

use super::library::{self, Library, PresetInfo};
use crate::editor::controls::button::Button;
use crate::editor::controls::prompt;
use crate::editor::edits::Edits;
use crate::editor::notice::Notice;
use crate::editor::theme;
use crate::engine::settings::{Param, TargetSource};

const WIDTH: f32 = 420.0;
const CHIPS_IN_A_ROW: usize = 4;
const MOST_CATEGORY_LETTERS: usize = 24;
const MOST_DESCRIPTION_LETTERS: usize = 140;

#[derive(Default)]
pub(super) struct Saving {
    words: PresetInfo,
}

impl Saving {
    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, library: &mut Library, edits: &mut Edits) {
        let help = "Keeps this sound as a preset of your own.";
        let button = Button::text("Save").named("Save preset").flat().help(help).show(ui, rect);
        if button.clicked() {
            library.refresh();
            self.words = library.suggest_info(&edits.preset);
        }
        prompt::popup(&button).show(|ui| {
            if self.form(ui, library, button.clicked()) {
                let saved = library.save(&self.words, edits);
                let has_sound = TargetSource::from(edits.value(Param::Target)) == TargetSource::Sound;
                let remark = if has_sound { "Saved, with its target sound." } else { "Saved." };
                edits.notice = Some(saved.map_or_else(Notice::error, |()| Notice::remark(remark)));
                ui.close();
            }
        });
    }

    /// Returns whether the user has confirmed it.
    fn form(&mut self, ui: &mut Ui, library: &Library, has_just_opened: bool) -> bool {
        let PresetInfo { name, category, description } = &mut self.words;
        // The keyboard stays in the form for as long as that is open, or a space would start the song.
        if !ui.ctx().text_edit_focused() {
            prompt::focus(ui.ctx(), Id::unique("Preset name"), name);
        }
        field(ui, "Preset name", name, usize::MAX);
        field(ui, "Category", category, MOST_CATEGORY_LETTERS);
        for row in library::built_in_categories().chunks(CHIPS_IN_A_ROW) {
            ui.horizontal(|ui| {
                for known in row {
                    let label = format!("Category: {known}");
                    let chip = Button::text(known).named(&label).lit(category == known, theme::SWARM);
                    if chip.show_as_row(ui, (WIDTH + 4.0) / CHIPS_IN_A_ROW as f32 - 4.0).clicked() {
                        *category = if category == known { "" } else { known }.to_owned();
                    }
                }
            });
        }
        field(ui, "Description", description, MOST_DESCRIPTION_LETTERS);

        ui.add_space(6.0);
        let replaces = library.would_replace(name);
        let is_ready = !name.trim().is_empty();
        let (_, row) = ui.allocate_space(vec2(WIDTH, 26.0));
        let warning = match (replaces, library::is_built_in(name)) {
            (true, _) => "You already have a preset of this name.",
            (_, true) => "This will hide the built-in preset of this name.",
            _ => "",
        };
        ui.painter().text(row.left_center(), egui::Align2::LEFT_CENTER, warning, theme::font(12.0), theme::SWARM);
        let action = Button::text(if replaces { "Replace" } else { "Save" }).lit(is_ready, theme::SWARM);
        let is_entered = !has_just_opened && ui.input(|input| input.key_pressed(Key::Enter));
        action.enabled(is_ready).show(ui, row.with_min_x(row.right() - 76.0)).clicked() || is_ready && is_entered
    }
}

fn field(ui: &mut Ui, label: &str, text: &mut String, most_letters: usize) {
    ui.add_space(4.0);
    ui.label(RichText::new(label).color(theme::MUTED));
    let field = TextEdit::singleline(text).id(Id::unique(label)).char_limit(most_letters).margin(vec2(8.0, 6.0));
    ui.add(field.desired_width(WIDTH)).accessible_name(format!("{label} field"));
}
