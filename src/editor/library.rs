//! The presets on offer, and loading and saving them.

use std::path::PathBuf;

use super::edits::Edits;
use super::notice::Notice;
use crate::engine::Settings;
use crate::files::Fault;
use crate::presets::{Folder, Preset};

pub(super) struct Entry {
    pub(super) name: String,
    /// `None` for a built-in preset.
    pub(super) path: Option<PathBuf>,
    pub(super) preset: Result<Preset, Fault>,
}

pub(super) struct Library {
    pub(super) folder: Option<Folder>,
    /// The built-in presets, then the user's.
    pub(super) entries: Vec<Entry>,
    /// Tells a built-in preset from one of the user's that has its name.
    last_loaded: usize,
}

impl Library {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        let mut library = Self { folder, entries: Vec::new(), last_loaded: usize::MAX };
        library.refresh();
        library
    }

    /// Reads the user's folder again: another instance may have saved into it.
    pub(super) fn refresh(&mut self) {
        let built_in = Preset::built_in().iter().map(|preset| (None, Ok(preset.clone())));
        let own = self.folder.iter().flat_map(Folder::presets).map(|(path, preset)| (Some(path), preset));
        let entry = |(path, preset): (Option<PathBuf>, Result<Preset, Fault>)| {
            let file_name =
                || path.as_deref().and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy().into();
            Entry { name: preset.as_ref().map_or_else(|_| file_name(), |preset| preset.name.clone()), path, preset }
        };
        self.entries = built_in.chain(own).map(entry).collect();
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        let matches = |index: &usize| self.entries.get(*index).is_some_and(|entry| entry.name == name);
        Some(self.last_loaded).filter(matches).or_else(|| (0..self.entries.len()).rfind(matches))
    }

    /// The name of the sound, and whether it has been changed since it was loaded.
    pub(super) fn title(&self, edits: &Edits) -> (String, bool) {
        let settings = edits.settings();
        let changed_from = |preset: &Preset| preset.applied_to(&settings) != settings;
        if edits.preset.is_empty() {
            return ("Default".to_owned(), changed_from(&Preset::default()));
        }
        let preset = self.position(&edits.preset).and_then(|index| self.entries[index].preset.as_ref().ok());
        (edits.preset.clone(), preset.is_some_and(changed_from))
    }

    /// A damaged preset changes nothing.
    pub(super) fn load(&mut self, index: usize, edits: &mut Edits) -> Option<Notice> {
        match &self.entries.get(index)?.preset {
            Ok(preset) => {
                self.last_loaded = index;
                edits.load(&preset.name, &preset.applied_to(&edits.settings()));
                preset.warnings.first().map(Notice::warning)
            }
            Err(fault) => Some(Notice::error(fault)),
        }
    }

    /// Loads the next or the previous preset that is not damaged, going round at the ends.
    pub(super) fn step(&mut self, forwards: bool, edits: &mut Edits) -> Option<Notice> {
        self.refresh();
        let count = self.entries.len();
        let from = self.position(&edits.preset).unwrap_or(if forwards { count.checked_sub(1)? } else { 0 });
        let mut onwards = (1..=count).map(|steps| (from + if forwards { steps } else { count - steps }) % count);
        self.load(onwards.find(|&index| self.entries[index].preset.is_ok())?, edits)
    }

    pub(super) fn would_replace(&self, name: &str) -> bool {
        self.folder.as_ref().is_some_and(|folder| folder.path_of(name).exists())
    }

    /// A name that is still free, so that saving needs no keyboard and replaces nothing.
    pub(super) fn suggest_name(&self, current: &str) -> String {
        let stem =
            current.rsplit_once(' ').filter(|(_, last)| last.parse::<u32>().is_ok()).map_or(current, |(stem, _)| stem);
        let stem = if stem.is_empty() { "My preset" } else { stem };
        let mut names = (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem} {number}") });
        names.find(|name| self.position(name).is_none() && !self.would_replace(name)).unwrap_or_default()
    }

    pub(super) fn save(&mut self, name: &str, settings: &Settings) -> Result<(), Fault> {
        let no_folder = || Fault::new("this system has no folder for your presets; name one in SINESWARM_PRESETS");
        let path = self.folder.as_ref().ok_or_else(no_folder)?.save(name, settings)?;
        self.refresh();
        self.last_loaded =
            self.entries.iter().position(|entry| entry.path.as_ref() == Some(&path)).unwrap_or(usize::MAX);
        Ok(())
    }
}
