//! What presets and Mutate must leave as the user has it, and the menu that chooses this.

use egui::{Rect, RichText, Ui};

use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::prompt;
use super::theme;
use crate::engine::{Param, Settings};

const MENU_WIDTH: f32 = 190.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lock {
    Target,
    Key,
    Range,
    Mix,
    Frozen,
}

impl Lock {
    pub(super) const ALL: [Self; 5] = [Self::Target, Self::Key, Self::Range, Self::Mix, Self::Frozen];

    /// Its name in saved projects, and its name on the screen.
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Target => ["target", "Target"],
            Self::Key => ["key", "Key, scale and tuning"],
            Self::Range => ["range", "Range"],
            Self::Mix => ["mix", "Mix"],
            Self::Frozen => ["frozen", "Frozen sound"],
        }
    }

    pub(super) fn name(self) -> &'static str {
        self.names()[1]
    }

    fn params(self) -> &'static [Param] {
        match self {
            Self::Target => &[Param::Target, Param::TargetBeats],
            Self::Key => &[Param::Key, Param::Scale, Param::Tuning],
            Self::Range => &Param::RANGE,
            Self::Mix => &[Param::Mix],
            Self::Frozen => &[Param::Freeze],
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Locks([bool; Lock::ALL.len()]);

impl Locks {
    pub(super) fn has(self, lock: Lock) -> bool {
        self.0[lock as usize]
    }

    pub(super) fn set(&mut self, lock: Lock, is_locked: bool) {
        self.0[lock as usize] = is_locked;
    }

    fn closed(self) -> impl Iterator<Item = Lock> {
        Lock::ALL.into_iter().filter(move |&lock| self.has(lock))
    }

    /// The locks that have something to keep: while Freeze is off, there is no frozen sound.
    pub(super) fn holding(mut self, current: &Settings) -> Self {
        self.set(Lock::Frozen, self.has(Lock::Frozen) && current.is_on(Param::Freeze));
        self
    }

    /// `wanted`, with each locked parameter as `current` has it.
    pub(super) fn keep(self, mut wanted: Settings, current: &Settings) -> Settings {
        for &param in self.holding(current).closed().flat_map(Lock::params) {
            wanted.set_clamped(param, current.get(param));
        }
        wanted
    }

    pub(super) fn to_text(self) -> String {
        self.closed().map(|lock| lock.names()[0]).collect::<Vec<_>>().join(" ")
    }

    /// A word that names no lock may be a later release's, and is ignored.
    pub(super) fn from_text(text: &str) -> Self {
        Self(Lock::ALL.map(|lock| text.split_whitespace().any(|word| word == lock.names()[0])))
    }

    /// A padlock that opens the menu. Returns the lock that the user has clicked.
    pub(super) fn show(self, ui: &Ui, rect: Rect) -> Option<Lock> {
        let names: Vec<_> = self.closed().map(Lock::name).collect();
        let help = match &names[..] {
            [] => "Locks what presets and Mutate must leave alone.".to_owned(),
            names => format!("Presets and Mutate leave what is locked alone.\nLocked: {}.", names.join("; ")),
        };
        let icon = |is_locked| if is_locked { Icon::Locked } else { Icon::Unlocked };
        let has_any = !names.is_empty();
        let button = Button::icon(icon(has_any), "Locks").lit(has_any, theme::SWARM).help(&help).show(ui, rect);
        let mut clicked = None;
        prompt::popup(&button).show(|ui| {
            ui.label(RichText::new("Keep when a preset loads").color(theme::FAINT));
            ui.add_space(4.0);
            for lock in Lock::ALL {
                let name = format!("Lock {}", lock.name());
                let is_locked = self.has(lock);
                let row = Button::text(lock.name()).named(&name).after(icon(is_locked)).lit(is_locked, theme::SWARM);
                clicked = row.show_as_row(ui, MENU_WIDTH).clicked().then_some(lock).or(clicked);
            }
        });
        clicked
    }
}
