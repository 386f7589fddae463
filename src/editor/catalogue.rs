//! The open preset browser: a search, a column for each category, and a footer that describes or asks.

use std::path::PathBuf;

use egui::{Align2, Id, Key, Rect, Response, ScrollArea, TextEdit, Ui, vec2};

use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::{self, prompt};
use super::edits::Edits;
use super::library::{Entry, Library};
use super::notice::Notice;
use super::theme;
use crate::presets::DEFAULT_NAME;

const OWN: &str = "Yours";
const OWN_WIDTH: f32 = 226.0;
/// The other columns share this, so that all fit the smallest window.
const BUILT_IN_WIDTH: f32 = 664.0;
const ROW_HEIGHT: f32 = 24.0;
const MOST_ROWS: usize = 14;
const BAR_HEIGHT: f32 = 28.0;
const HIDES: &str = "hides built-in";

/// What the footer asks before anything is lost.
enum Question {
    Rename { path: PathBuf, name: String },
    Delete { path: PathBuf, name: String },
    ReplaceDefault,
}

#[derive(Default)]
pub(super) struct Catalogue {
    search: String,
    question: Option<Question>,
    /// Why the last answer came to nothing.
    problem: Option<String>,
}

fn column_of(entry: &Entry) -> &str {
    match (&entry.path, &entry.preset) {
        (None, Ok(preset)) => &preset.category,
        _ => OWN,
    }
}

impl Catalogue {
    pub(super) fn show(&mut self, ui: &mut Ui, library: &mut Library, edits: &mut Edits, notice: &mut Option<Notice>) {
        let mut columns = Vec::new();
        for column in library.entries.iter().map(column_of).chain([OWN]) {
            columns.extend((!columns.contains(&column)).then_some(column));
        }
        let gap = ui.spacing().item_spacing;
        let width = BUILT_IN_WIDTH / (columns.len() - 1) as f32 - gap.x;
        let rows = |column: &&str| library.entries.iter().filter(|entry| column_of(entry) == *column).count();
        let height = columns.iter().map(rows).max().unwrap_or(0).min(MOST_ROWS) as f32 * (ROW_HEIGHT + gap.y);

        let (_, top) = ui.allocate_space(vec2(BUILT_IN_WIDTH + OWN_WIDTH, BAR_HEIGHT));
        let (submitted, makes_default) = self.top_bar(ui, top);
        let found = || library.entries.iter().enumerate().filter(|(_, entry)| entry.matches(&self.search));
        let current = library.position(&edits.preset);
        let (mut chosen, mut described) = (found().next().filter(|_| submitted).map(|(index, _)| index), current);
        let mut question = None;
        ui.horizontal_top(|ui| {
            for column in columns {
                ui.vertical(|ui| {
                    let width = if column == OWN { OWN_WIDTH } else { width };
                    let at = ui.allocate_space(vec2(width, 28.0)).1.left_center() + vec2(8.0, 2.0);
                    ui.painter().text(
                        at,
                        Align2::LEFT_CENTER,
                        column.to_uppercase(),
                        theme::strong(10.5),
                        theme::FAINT,
                    );
                    let scroll = ScrollArea::vertical().id_salt(column).max_width(width).max_height(height);
                    scroll.min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
                        for (index, entry) in found().filter(|(_, entry)| column_of(entry) == column) {
                            let response = row(ui, entry, current == Some(index), &mut question);
                            described = response.hovered().then_some(index).or(described);
                            chosen = response.clicked().then_some(index).or(chosen);
                        }
                    });
                });
            }
        });
        let words = match described.map(|index| &library.entries[index]) {
            _ if found().next().is_none() => "No preset matches.".to_owned(),
            entry => describe(entry, library),
        };

        if makes_default && library.would_replace(DEFAULT_NAME) {
            question = Some(Question::ReplaceDefault);
        } else if makes_default {
            self.problem = library.save(DEFAULT_NAME, edits).err().map(|fault| fault.to_string());
        }
        if question.is_some() || chosen.is_some() {
            (self.question, self.problem) = (question, None);
        }
        ui.add_space(6.0);
        let (_, footer) = ui.allocate_space(top.size());
        self.footer(ui, footer, &words, library, edits);
        if let Some(index) = chosen {
            *notice = library.load(index, edits).unwrap_or_else(|fault| Some(Notice::error(fault)));
            if notice.is_some() {
                ui.close();
            }
        }
    }

    /// Returns whether the search was confirmed, and whether the default is to be saved.
    fn top_bar(&mut self, ui: &mut Ui, rect: Rect) -> (bool, bool) {
        let field = TextEdit::singleline(&mut self.search).hint_text("Search").margin(vec2(8.0, 6.0));
        let field = ui.place(rect.with_max_x(rect.left() + 260.0), field).accessible_name("Search presets");
        if field.gained_focus() {
            self.question = None;
        }
        let button = Button::text("Save as my default").help("Makes new instances start with this sound.");
        let makes_default = button.show(ui, rect.with_min_x(rect.right() - 140.0)).clicked();
        (field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)), makes_default)
    }

    fn footer(&mut self, ui: &mut Ui, rect: Rect, words: &str, library: &mut Library, edits: &mut Edits) {
        ui.painter().rect_filled(rect, 6, theme::WELL);
        let say = |ui: &Ui, left: f32, right: f32, words: &str, colour| {
            let rect = Rect::from_x_y_ranges(rect.left() + left..=rect.right() - right, rect.y_range());
            controls::fitted_text(ui.painter(), rect, Align2::LEFT_CENTER, words, theme::font(12.0), colour);
        };
        let problem = self.problem.as_deref();
        let Some(question) = &mut self.question else {
            return say(ui, 8.0, 8.0, problem.unwrap_or(words), problem.map_or(theme::MUTED, |_| theme::ALERT));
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
                Question::ReplaceDefault => library.save(DEFAULT_NAME, edits),
            };
            // A name that was refused can be mended.
            self.question.take_if(|question| done.is_ok() || !matches!(question, Question::Rename { .. }));
            self.problem = done.err().map(|fault| fault.to_string());
        }
        if Button::text("Cancel").show(ui, place(40.0)).clicked() {
            (self.question, self.problem) = (None, None);
        }
    }
}

/// The user's own have buttons to rename and delete them.
fn row(ui: &mut Ui, entry: &Entry, is_current: bool, question: &mut Option<Question>) -> Response {
    let (id, mut rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    if let Some(path) = &entry.path {
        let mut is_clicked = |icon, verb: &str, is_enabled| {
            let (name, place) = (format!("{verb} {}", entry.name), rect.with_min_x(rect.right() - 22.0));
            rect.max.x = place.left();
            Button::icon(icon, &name).help(verb).enabled(is_enabled).show_as(ui, place, id.with(verb)).clicked()
        };
        if is_clicked(Icon::Close, "Delete", true) {
            *question = Some(Question::Delete { path: path.clone(), name: entry.name.clone() });
        }
        if is_clicked(Icon::Pencil, "Rename", entry.preset.is_ok()) {
            *question = Some(Question::Rename { path: path.clone(), name: entry.name.clone() });
        }
    }
    if entry.hides {
        let at = rect.right_center() - vec2(2.0, 0.0);
        rect.max.x = ui.painter().text(at, Align2::RIGHT_CENTER, HIDES, theme::font(10.0), theme::SWARM).left() - 4.0;
    }
    let (name, button) = (format!("Preset {}", entry.name), Button::text(&entry.name));
    let button =
        if entry.preset.is_ok() { button.lit(is_current, theme::SWARM) } else { button.lit(true, theme::ALERT) };
    button.named(&name).row().show_as(ui, rect, id)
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
        Some((_, Ok(preset))) if !preset.description.is_empty() => preset.description.clone(),
        _ => library.folder.iter().map(|folder| format!("Yours are kept in {}", folder.path().display())).collect(),
    }
}
