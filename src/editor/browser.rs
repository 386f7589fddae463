//! The preset bar: previous, next, the browser and saving.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, RectAlign, Response, RichText, ScrollArea, Ui, vec2};

use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::{self, prompt};
use super::edits::Edits;
use super::library::Library;
use super::notice::Notice;
use super::theme;
use crate::presets::Folder;

const ARROW_WIDTH: f32 = 30.0;
const SAVE_WIDTH: f32 = 52.0;
const COLUMN_WIDTH: f32 = 132.0;
const COLUMN_HEIGHT: f32 = 184.0;
const OWN: &str = "Yours";

pub(super) struct Browser {
    library: Library,
    typed_name: String,
}

impl Browser {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        Self { library: Library::new(folder), typed_name: String::new() }
    }

    /// `rect` holds the arrows and the name. The button for saving stands to its right.
    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits, notice: &mut Option<Notice>) {
        ui.painter().rect_filled(rect, 7, theme::BACKDROP);
        let inner = rect.shrink(2.0);
        let (previous, rest) = inner.split_left_right_at_x(inner.left() + ARROW_WIDTH);
        let (middle, next) = rest.split_left_right_at_x(inner.right() - ARROW_WIDTH);
        for (rect, icon, name, forwards) in
            [(previous, Icon::Previous, "Previous preset", false), (next, Icon::Next, "Next preset", true)]
        {
            if Button::icon(icon, name).help(name).show(ui, rect).clicked() {
                *notice = self.library.step(forwards, edits);
            }
        }

        let opener = Button::text("").named("Browse presets").flat().show(ui, middle);
        let (name, changed) = self.library.title(edits);
        let title = if changed { format!("{name} *") } else { name };
        controls::fitted_text(
            ui.painter(),
            middle.shrink(6.0),
            Align2::CENTER_CENTER,
            &title,
            theme::strong(13.0),
            theme::TEXT,
        );
        if opener.clicked() {
            self.library.refresh();
        }
        // It stays open, so that one preset after another can be tried.
        let popup = Popup::menu(&opener).align(RectAlign::BOTTOM).align_alternatives(&[]).gap(8.0);
        popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| self.list(ui, edits, notice));

        let save = Rect::from_min_size(rect.right_top() + vec2(6.0, 2.0), vec2(SAVE_WIDTH, inner.height()));
        let save = Button::text("Save")
            .named("Save preset")
            .flat()
            .help("Keeps this sound as a preset of your own.")
            .show(ui, save);
        self.ask_to_save(&save, edits, notice);
    }

    fn list(&mut self, ui: &mut Ui, edits: &mut Edits, notice: &mut Option<Notice>) {
        let entries = &self.library.entries;
        let column_of = |index: usize| match (&entries[index].path, &entries[index].preset) {
            (None, Ok(preset)) => preset.category.as_str(),
            _ => OWN,
        };
        let mut columns: Vec<_> = (0..entries.len()).map(column_of).chain([OWN]).collect();
        columns.dedup();
        let current = self.library.position(&edits.preset);
        let (mut chosen, mut described) = (None, current);

        ui.horizontal_top(|ui| {
            for &column in &columns {
                ui.vertical(|ui| {
                    let (_, heading) = ui.allocate_space(vec2(COLUMN_WIDTH, 24.0));
                    let at = heading.left_center() + vec2(8.0, 0.0);
                    ui.painter().text(
                        at,
                        Align2::LEFT_CENTER,
                        column.to_uppercase(),
                        theme::strong(10.5),
                        theme::FAINT,
                    );
                    let scroll = ScrollArea::vertical().id_salt(column).max_height(COLUMN_HEIGHT);
                    scroll.min_scrolled_height(COLUMN_HEIGHT).show(ui, |ui| {
                        for index in (0..entries.len()).filter(|&index| column_of(index) == column) {
                            let entry = &entries[index];
                            let (name, row) = (format!("Preset {}", entry.name), Button::text(&entry.name));
                            let row = match entry.preset {
                                Ok(_) => row.lit(current == Some(index), theme::SWARM),
                                Err(_) => row.lit(true, theme::ALERT),
                            };
                            let response = row.named(&name).show_as_row(ui, COLUMN_WIDTH);
                            described = response.hovered().then_some(index).or(described);
                            chosen = response.clicked().then_some(index).or(chosen);
                        }
                    });
                });
            }
        });

        ui.add_space(6.0);
        let (_, footer) = ui.allocate_space(vec2(ui.min_rect().width(), 28.0));
        ui.painter().rect_filled(footer, 6, theme::WELL);
        let folder =
            self.library.folder.as_ref().map(|folder| format!("Yours are kept in {}", folder.path().display()));
        let words = match described.map(|index| &entries[index].preset) {
            Some(Ok(preset)) if !preset.description.is_empty() => preset.description.clone(),
            Some(Err(_)) => "This file is damaged. Click it to see where.".to_owned(),
            _ => folder.unwrap_or_default(),
        };
        let footer = footer.shrink2(vec2(8.0, 0.0));
        controls::fitted_text(ui.painter(), footer, Align2::LEFT_CENTER, &words, theme::font(12.0), theme::MUTED);

        if let Some(index) = chosen {
            *notice = self.library.load(index, edits);
            if notice.is_some() {
                ui.close();
            }
        }
    }

    fn ask_to_save(&mut self, button: &Response, edits: &mut Edits, notice: &mut Option<Notice>) {
        if button.clicked() {
            self.library.refresh();
            self.typed_name = self.library.suggest_name(&edits.preset);
        }
        prompt::popup(button).show(|ui| {
            let replaces = self.library.would_replace(&self.typed_name);
            let action = if replaces { "Replace" } else { "Save" };
            if prompt::show(ui, "Preset name", &mut self.typed_name, action, button.clicked()) {
                match self.library.save(&self.typed_name, &edits.settings()) {
                    Ok(()) => (edits.preset, *notice) = (self.typed_name.trim().to_owned(), None),
                    Err(fault) => *notice = Some(Notice::error(fault)),
                }
            }
            if replaces {
                ui.add_space(4.0);
                ui.label(RichText::new("You already have a preset of this name.").color(theme::SWARM));
            }
        });
    }
}
