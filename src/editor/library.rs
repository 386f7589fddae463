//! The presets on offer, and loading, saving, renaming and deleting them.

use std::path::{Path, PathBuf};

use super::edits::Edits;
use super::notice::Notice;
use crate::files::Fault;
use crate::presets::{DEFAULT_NAME, Folder, Preset, loose};

pub(super) struct Entry {
    pub(super) name: String,
    /// `None` for a built-in preset.
    pub(super) path: Option<PathBuf>,
    /// Without the samples of its sound.
    pub(super) preset: Result<Preset, Fault>,
    /// Whether it is the user's, and has the name of a built-in one.
    pub(super) hides: bool,
}

impl Entry {
    /// Whether each word is somewhere in its name, its category or its description.
    pub(super) fn matches(&self, search: &str) -> bool {
        let about = self.preset.as_ref().map_or(["", ""], |preset| [&preset.category, &preset.description]);
        let text = [&self.name, about[0], about[1]].join(" ").to_lowercase();
        search.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
}

pub(super) fn is_built_in(name: &str) -> bool {
    let names = Preset::built_in().iter().map(|preset| preset.name.as_str());
    names.chain([DEFAULT_NAME]).any(|known| loose(known) == loose(name))
}

pub(super) struct Library {
    pub(super) folder: Option<Folder>,
    /// Default and the built-in presets, then the user's.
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
        let built_in = [Preset::factory()].into_iter().chain(Preset::built_in().iter().cloned());
        let own = self.folder.iter().flat_map(Folder::presets).map(|(path, preset)| (Some(path), preset));
        let entry = |(path, preset): (Option<PathBuf>, Result<Preset, Fault>)| {
            let file_name =
                || path.as_deref().and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy().into();
            let name = preset.as_ref().map_or_else(|_| file_name(), |preset| preset.name.clone());
            Entry { hides: path.is_some() && is_built_in(&name), name, path, preset }
        };
        self.entries = built_in.map(|preset| (None, Ok(preset))).chain(own).map(entry).collect();
    }

    /// No name is the built-in Default.
    pub(super) fn position(&self, name: &str) -> Option<usize> {
        let matches = |index: &usize| self.entries.get(*index).is_some_and(|entry| entry.name == name);
        let named = Some(self.last_loaded).filter(matches).or_else(|| (0..self.entries.len()).rfind(matches));
        if name.is_empty() { Some(0) } else { named }
    }

    /// The name of the sound, and whether it has been changed since it was loaded.
    pub(super) fn title(&self, edits: &Edits) -> (String, bool) {
        let Some(entry) = self.position(&edits.preset).map(|index| &self.entries[index]) else {
            return (edits.preset.clone(), false);
        };
        let settings = edits.lasting_settings();
        let (sound, known) = (edits.store.target(), edits.memory.preset_sound.as_ref());
        let is_other_take = known.is_some_and(|(preset, known)| *preset == edits.preset && *known != sound);
        let frozen = edits.frozen();
        let differs = |preset: &Preset| {
            Edits::lasting(preset.applied_while_playing(&settings)) != settings
                || preset.frozen_numbers().zip(frozen.as_deref()).is_some_and(|(saved, held)| saved != held)
                || preset
                    .sound_name()
                    .is_some_and(|name| name != sound.name() || is_other_take || preset.trim() != sound.trim())
        };
        (entry.name.clone(), entry.preset.as_ref().is_ok_and(differs))
    }

    /// A damaged preset changes nothing.
    pub(super) fn load(&mut self, index: usize, edits: &mut Edits) -> Result<Option<Notice>, Fault> {
        let entry = &self.entries[index];
        let preset = entry.path.as_deref().map_or_else(|| entry.preset.clone(), Preset::load)?;
        self.last_loaded = index;
        edits.load(if index == 0 { "" } else { &preset.name }, &preset);
        Ok(preset.warnings.first().map(Notice::warning))
    }

    /// Loads the next or the previous preset that is not damaged, going round at the ends.
    pub(super) fn step(&mut self, forwards: bool, edits: &mut Edits) -> Option<Notice> {
        self.refresh();
        let (count, from) = (self.entries.len(), self.position(&edits.preset).unwrap_or(0));
        let mut onwards = (1..=count).map(|steps| (from + if forwards { steps } else { count - steps }) % count);
        onwards.find_map(|index| self.load(index, edits).ok())?
    }

    pub(super) fn would_replace(&self, name: &str) -> bool {
        self.folder.as_ref().is_some_and(|folder| folder.path_of(name).exists())
    }

    /// A name that is still free, so that saving needs no keyboard and replaces nothing.
    pub(super) fn suggest_name(&self, current: &str) -> String {
        let stem =
            current.rsplit_once(' ').filter(|(_, last)| last.parse::<u32>().is_ok()).map_or(current, |(stem, _)| stem);
        let stem = if stem.is_empty() || stem == DEFAULT_NAME { "My preset" } else { stem };
        let mut names = (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem} {number}") });
        names.find(|name| self.position(name).is_none() && !self.would_replace(name)).unwrap_or_default()
    }

    fn folder(&self) -> Result<&Folder, Fault> {
        let no_folder = || Fault::new("this system has no folder for your presets; name one in SINESWARM_PRESETS");
        self.folder.as_ref().ok_or_else(no_folder)
    }

    pub(super) fn save(&mut self, name: &str, edits: &mut Edits) -> Result<(), Fault> {
        let preset =
            Preset::of(name, &edits.lasting_settings(), Some(edits.store.target())).with_frozen(edits.frozen());
        let path = self.folder()?.save(&preset)?;
        self.refresh();
        self.last_loaded =
            self.entries.iter().position(|entry| entry.path.as_ref() == Some(&path)).unwrap_or(usize::MAX);
        edits.memory.preset_sound = preset.stored_sound().map(|sound| (preset.name.clone(), sound.clone()));
        edits.preset = preset.name;
        Ok(())
    }

    pub(super) fn rename(&mut self, path: &Path, name: &str, edits: &mut Edits) -> Result<(), Fault> {
        let current = self.position(&edits.preset).and_then(|index| self.entries[index].path.clone());
        self.folder()?.rename(path, name)?;
        if current.as_deref() == Some(path) {
            (edits.preset, self.last_loaded) = (name.trim().to_owned(), usize::MAX);
        }
        self.refresh();
        Ok(())
    }

    pub(super) fn delete(&mut self, path: &Path) -> Result<(), Fault> {
        let deleted = self.folder()?.delete(path);
        self.refresh();
        deleted
    }
}
