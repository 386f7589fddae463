//! The groups that the catalogue offers: every preset, the favourites, the user's own, and each category.

use egui::{Rect, ScrollArea, Ui, UiBuilder};

use super::library::{Entry, Library};
use crate::editor::controls::button::Button;
use crate::editor::theme;

#[derive(Clone, Default, PartialEq)]
pub(super) enum Filter {
    #[default]
    All,
    Favourites,
    Own,
    Category(String),
}

impl Filter {
    fn name(&self) -> &str {
        match self {
            Self::All => "All",
            Self::Favourites => "Favourites",
            Self::Own => "Yours",
            Self::Category(name) => name,
        }
    }

    pub(super) fn holds(&self, entry: &Entry) -> bool {
        match self {
            Self::All => true,
            Self::Favourites => entry.is_favourite,
            Self::Own => entry.path.is_some(),
            Self::Category(name) => entry.category().to_lowercase() == name.to_lowercase(),
        }
    }

    /// What to say when it is empty.
    pub(super) fn advice(&self) -> &'static str {
        match self {
            Self::Favourites => "Click the star beside a preset to keep it here.",
            Self::Own => "Click Save, at the top, to keep a sound here.",
            _ => "No preset matches.",
        }
    }

    /// In two columns. Returns the filter that the user has clicked.
    pub(super) fn show_all(&self, ui: &mut Ui, rect: Rect, library: &Library) -> Option<Self> {
        let mut filters = vec![Self::All, Self::Favourites, Self::Own];
        for entry in library.entries.iter().filter(|entry| !entry.category().is_empty()) {
            if !filters[3..].iter().any(|filter| filter.holds(entry)) {
                filters.push(Self::Category(entry.category().to_owned()));
            }
        }
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect));
        let mut clicked = None;
        ScrollArea::vertical().id_salt("filters").max_height(rect.height()).auto_shrink(false).show(&mut ui, |ui| {
            let width = ui.available_width() / 2.0 - ui.spacing().item_spacing.x;
            ui.horizontal_top(|ui| {
                for column in filters.chunks(filters.len().div_ceil(2)) {
                    ui.vertical(|ui| {
                        for filter in column {
                            let name = format!("Show {}", filter.name());
                            let button = Button::text(filter.name()).named(&name).lit(filter == self, theme::NEUTRAL);
                            if button.show_as_row(ui, width).clicked() {
                                clicked = Some(filter.clone());
                            }
                        }
                    });
                }
            });
        });
        clicked
    }
}
