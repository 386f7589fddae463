//! The presets: the bar in the header, and the catalogue that takes the control panel's place while it is open.

mod catalogue;
mod filters;
mod footer;
mod library;
mod saving;

use egui::{Align2, Key, Popup, Rect, Ui, vec2};

use super::controls;
use super::controls::button::Button;
use super::controls::icon::Icon;
use super::edits::Edits;
use super::mutate::Mutator;
use super::notice::Notice;
use super::{keys, theme};
use crate::presets::Folder;
use catalogue::Catalogue;
use library::Library;
use saving::Saving;

pub(super) const BAR_WIDTH: f32 = 390.0;
const NAME_WIDTH: f32 = 240.0;
const ARROW_WIDTH: f32 = 30.0;

pub(super) struct Browser {
    library: Library,
    catalogue: Option<Catalogue>,
    saving: Saving,
    had_popup: bool,
    pub(super) mutator: Mutator,
}

impl Browser {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        Self {
            library: Library::new(folder),
            catalogue: None,
            saving: Saving::default(),
            had_popup: false,
            mutator: Mutator::default(),
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.catalogue.is_some()
    }

    /// The name between its arrows, and then the locks, Save and Mutate.
    pub(super) fn show_bar(&mut self, ui: &Ui, bar: Rect, edits: &mut Edits, notice: &mut Option<Notice>) {
        // Noted before Escape can close a popup of this bar, so that the same press does not close the catalogue too.
        self.had_popup = Popup::is_any_open(ui.ctx());
        let (rect, rest) = bar.split_left_right_at_x(bar.left() + NAME_WIDTH);
        ui.painter().rect_filled(rect, 7, theme::BACKDROP);
        let inner = rect.shrink(2.0);
        let (previous, middle) = inner.split_left_right_at_x(inner.left() + ARROW_WIDTH);
        let (middle, next) = middle.split_left_right_at_x(inner.right() - ARROW_WIDTH);
        for (rect, icon, name, forwards) in
            [(previous, Icon::Previous, "Previous preset", false), (next, Icon::Next, "Next preset", true)]
        {
            if Button::icon(icon, name).help(name).show(ui, rect).clicked() {
                self.library.refresh();
                *notice = match &mut self.catalogue {
                    Some(catalogue) => catalogue.step(forwards, &mut self.library, edits),
                    None => self.library.step(forwards, &Vec::from_iter(0..self.library.entries.len()), edits),
                };
            }
        }

        let opener = Button::text("").named("Browse presets").flat().lit(self.is_open(), theme::SWARM);
        if opener.help("Opens and closes the presets.").show(ui, middle).clicked() {
            self.library.refresh();
            self.catalogue = (!self.is_open()).then(Catalogue::default);
            ui.ctx().request_repaint();
        }
        let (name, changed) = self.library.title(edits);
        let title = if changed { format!("{name} *") } else { name };
        let painter = ui.painter();
        let font = theme::strong(13.0);
        controls::fitted_text(painter, middle.shrink(6.0), Align2::CENTER_CENTER, &title, font, theme::TEXT);

        let place =
            |left: f32, width: f32| Rect::from_min_size(rest.min + vec2(left, 2.0), vec2(width, inner.height()));
        if let Some(lock) = edits.locks.show(ui, place(6.0, 28.0)) {
            edits.toggle_lock(lock);
        }
        self.saving.show(ui, place(38.0, 48.0), &mut self.library, edits);
        self.mutator.show(ui, place(88.0, 62.0), edits);
    }

    /// Does nothing while it is closed.
    pub(super) fn show_catalogue(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, notice: &mut Option<Notice>) {
        let Some(catalogue) = &mut self.catalogue else { return };
        keys::claim_escape(ui.ctx());
        let is_escaped =
            !self.had_popup && ui.input(|input| input.key_pressed(Key::Escape)) && !catalogue.footer.cancel();
        if catalogue.show(ui, rect, &mut self.library, edits, notice) || is_escaped {
            self.catalogue = None;
            ui.ctx().request_repaint();
        }
    }
}
