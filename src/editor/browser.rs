//! The preset bar: previous, next, the browser and saving.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, RectAlign, Response, RichText, Ui, vec2};

use super::catalogue::Catalogue;
use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::{self, prompt};
use super::edits::Edits;
use super::library::{self, Library};
use super::notice::Notice;
use super::theme;
use crate::presets::Folder;

const ARROW_WIDTH: f32 = 30.0;
const SAVE_WIDTH: f32 = 52.0;

pub(super) struct Browser {
    library: Library,
    catalogue: Catalogue,
    typed_name: String,
}

impl Browser {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        Self { library: Library::new(folder), catalogue: Catalogue::default(), typed_name: String::new() }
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
            self.catalogue = Catalogue::default();
        }
        // It stays open, so that one preset after another can be tried.
        let popup = Popup::menu(&opener).align(RectAlign::BOTTOM).align_alternatives(&[]).gap(8.0);
        let popup = popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.show(|ui| self.catalogue.show(ui, &mut self.library, edits, notice));

        let save = Rect::from_min_size(rect.right_top() + vec2(6.0, 2.0), vec2(SAVE_WIDTH, inner.height()));
        let save = Button::text("Save")
            .named("Save preset")
            .flat()
            .help("Keeps this sound as a preset of your own.")
            .show(ui, save);
        self.ask_to_save(&save, edits, notice);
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
                *notice = self.library.save(&self.typed_name, edits).err().map(Notice::error);
            }
            if replaces || library::is_built_in(&self.typed_name) {
                let warning = if replaces {
                    "You already have a preset of this name."
                } else {
                    "This will hide the built-in preset of this name."
                };
                ui.add_space(4.0);
                ui.label(RichText::new(warning).color(theme::SWARM));
            }
        });
    }
}
