//! The open preset browser: a search, the filters, the presets that pass them, and the macros to try a preset with.

use egui::{Align2, Id, Key, Modifiers, Rect, Response, ScrollArea, Stroke, TextEdit, Ui, UiBuilder, vec2};

use super::filters::Filter;
use super::footer::{Footer, Question};
use super::library::{Entry, Library};
use crate::editor::controls::button::Button;
use crate::editor::controls::icon::Icon;
use crate::editor::controls::prompt;
use crate::editor::edits::Edits;
use crate::editor::notice::Notice;
use crate::editor::{macros, theme};

const MARGIN: f32 = 12.0;
const GAP: f32 = 8.0;
const BAR_HEIGHT: f32 = 28.0;
const SHELVES_WIDTH: f32 = 236.0;
const MACROS_WIDTH: f32 = 172.0;
const LEAST_ROW_WIDTH: f32 = 190.0;
const ROW_HEIGHT: f32 = 24.0;
const ICON_WIDTH: f32 = 22.0;

#[derive(Default)]
pub(super) struct Catalogue {
    search: String,
    filter: Filter,
    pub(super) footer: Footer,
    has_taken_focus: bool,
    /// What the list showed in the last frame, and the preset that was loaded then.
    last_view: Option<(String, Filter, Option<usize>)>,
}

/// What the user has done in the list, each with the index of its preset.
#[derive(Default)]
struct ListActions {
    hovered: Option<usize>,
    chosen: Option<usize>,
    starred: Option<usize>,
}

impl Catalogue {
    /// The indices of the presets on show. The best matches of a search come first.
    fn found(&self, library: &Library) -> Vec<usize> {
        let entries = library.entries.iter().enumerate().filter(|(_, entry)| self.filter.holds(entry));
        let mut found: Vec<_> = entries.filter_map(|(index, entry)| Some((entry.rank(&self.search)?, index))).collect();
        found.sort_unstable();
        found.into_iter().map(|(_, index)| index).collect()
    }

    /// Loads the next or the previous of the presets on show.
    pub(super) fn step(&self, forwards: bool, library: &mut Library, edits: &mut Edits) -> Option<Notice> {
        library.step(forwards, &self.found(library), edits)
    }

    /// Returns whether Close was clicked.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        library: &mut Library,
        edits: &mut Edits,
        notice: &mut Option<Notice>,
    ) -> bool {
        ui.painter().rect_filled(rect, 0, theme::PANEL);
        ui.painter().hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));
        let inner = rect.shrink2(vec2(MARGIN, 10.0));
        let top = inner.with_max_y(inner.top() + BAR_HEIGHT);
        // The grip that resizes the window lies in the corner.
        let footer = inner.with_min_y(inner.bottom() - BAR_HEIGHT).with_max_x(inner.right() - MARGIN);
        let body = inner.with_min_y(top.bottom() + GAP).with_max_y(footer.top() - GAP);
        let (filters, rest) = body.split_left_right_at_x(body.left() + SHELVES_WIDTH);
        let (list, knobs) = rest.split_left_right_at_x(rest.right() - MACROS_WIDTH);

        let is_entered = self.search(ui, top.with_max_x(top.left() + SHELVES_WIDTH - GAP), library, edits, notice);
        let is_closed = Button::text("Close").named("Close presets").show(ui, top.with_min_x(top.right() - 64.0));
        let default = Button::text("Save as my default").flat().help("Makes new instances start with this sound.");
        if default.show(ui, top.with_max_x(top.right() - 72.0).with_min_x(top.right() - 212.0)).clicked() {
            self.footer.save_default(library, edits);
        }
        if let Some(filter) = self.filter.show_all(ui, filters, library) {
            (self.filter, self.search) = (filter, String::new());
        }

        let found = self.found(library);
        let current = library.position(&edits.preset);
        let actions = self.list(ui, list.with_max_x(list.right() - GAP), library, &found, current);
        macros::show_knobs(ui, knobs, edits);
        self.footer.show(ui, footer, actions.hovered.or(current), library, edits);
        if let Some(Err(fault)) = actions.starred.map(|index| library.toggle_favourite(index)) {
            *notice = Some(Notice::error(fault));
        }
        if let Some(index) = actions.chosen.or(found.first().copied().filter(|_| is_entered)) {
            self.footer.cancel();
            *notice = library.load(index, edits).unwrap_or_else(|fault| Some(Notice::error(fault)));
        }
        is_closed.clicked()
    }

    /// It takes the keyboard when the catalogue opens. Returns whether Enter was pressed in it.
    fn search(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        library: &mut Library,
        edits: &mut Edits,
        notice: &mut Option<Notice>,
    ) -> bool {
        let id = Id::unique("Search presets");
        if !self.has_taken_focus {
            prompt::focus(ui.ctx(), id, &self.search);
        }
        let has_focus = ui.memory(|memory| memory.has_focus(id));
        for (key, forwards) in [(Key::ArrowUp, false), (Key::ArrowDown, true)] {
            if has_focus && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)) {
                *notice = self.step(forwards, library, edits);
            }
        }
        let field = TextEdit::singleline(&mut self.search).id(id).hint_text("Search").margin(vec2(8.0, 6.0));
        let field = ui.place(rect, field).accessible_name("Search presets");
        // The click that opened the catalogue takes the focus away again in its own frame.
        self.has_taken_focus |= field.has_focus();
        if field.gained_focus() {
            self.footer.cancel();
        }
        if field.changed() {
            self.filter = Filter::All;
        }
        field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn list(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        library: &Library,
        found: &[usize],
        current: Option<usize>,
    ) -> ListActions {
        ui.painter().rect_filled(rect, 6, theme::WELL);
        if found.is_empty() {
            ui.painter().text(
                rect.center(),
                Align2::CENTER_CENTER,
                self.filter.advice(),
                theme::font(12.5),
                theme::MUTED,
            );
        }
        let view = (self.search.clone(), self.filter.clone(), current);
        let is_new_view = self.last_view.replace(view.clone()) != Some(view);
        let in_sight = current.filter(|index| found.contains(index)).or(found.first().copied());
        let rect = rect.shrink(4.0);
        let mut actions = ListActions::default();
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect));
        let scroll = ScrollArea::vertical().id_salt("presets").max_height(rect.height()).auto_shrink(false);
        scroll.animated(false).show(&mut ui, |ui| {
            let columns = (rect.width() / LEAST_ROW_WIDTH).max(1.0) as usize;
            for indices in found.chunks(columns) {
                let (_, line) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
                let size = vec2(line.width() / columns as f32, ROW_HEIGHT);
                for (&index, column) in indices.iter().zip(0u8..) {
                    let place = Rect::from_min_size(line.min + vec2(size.x * f32::from(column), 0.0), size);
                    let (row, star) = self.row(ui, place, index, &library.entries[index], current == Some(index));
                    actions.hovered = row.hovered().then_some(index).or(actions.hovered);
                    actions.chosen = row.clicked().then_some(index).or(actions.chosen);
                    actions.starred = star.clicked().then_some(index).or(actions.starred);
                    if is_new_view && in_sight == Some(index) {
                        ui.scroll_to_rect(place, None);
                    }
                }
            }
        });
        actions
    }

    /// Returns the responses of its name and its star. The user's own also have buttons to rename and delete them.
    fn row(&mut self, ui: &Ui, rect: Rect, index: usize, entry: &Entry, is_current: bool) -> (Response, Response) {
        let id = ui.scope_id().with(index);
        let (star, mut rect) = rect.with_max_x(rect.right() - 4.0).split_left_right_at_x(rect.left() + ICON_WIDTH);
        let icon = Icon::Star(entry.is_favourite);
        let name = format!("Favourite {}", entry.name);
        let star = Button::icon(icon, &name).help("Favourite").show_as(ui, star, id.with("star"));
        if let Some(path) = &entry.path {
            let mut is_clicked = |icon, verb: &str, is_enabled| {
                let name = format!("{verb} {}", entry.name);
                let place = rect.with_min_x(rect.right() - ICON_WIDTH);
                rect.max.x = place.left();
                Button::icon(icon, &name).help(verb).enabled(is_enabled).show_as(ui, place, id.with(verb)).clicked()
            };
            if is_clicked(Icon::Close, "Delete", true) {
                self.footer.ask(Question::Delete { path: path.clone(), name: entry.name.clone() });
            }
            if is_clicked(Icon::Pencil, "Rename", entry.preset.is_ok()) {
                self.footer.ask(Question::Rename { path: path.clone(), name: entry.name.clone() });
            }
        }
        let text = if entry.hides { format!("{} (hides built-in)", entry.name) } else { entry.name.clone() };
        let name = format!("Preset {}", entry.name);
        let button = Button::text(&text);
        let button =
            if entry.preset.is_ok() { button.lit(is_current, theme::SWARM) } else { button.lit(true, theme::ALERT) };
        (button.named(&name).row().show_as(ui, rect, id), star)
    }
}
