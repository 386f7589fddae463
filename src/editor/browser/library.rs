//! The presets on offer, and loading, saving, renaming and deleting them.

use std::path::{Path, PathBuf};

use crate::editor::edits::Edits;
use crate::editor::notice::Notice;
use crate::files::Fault;
use crate::presets::{DEFAULT_NAME, Favourites, Folder, Preset, loose};

pub(super) struct Entry {
    pub(super) name: String,
    /// `None` for a built-in preset.
    pub(super) path: Option<PathBuf>,
    /// Without the samples of its sound.
    pub(super) preset: Result<Preset, Fault>,
    /// Whether it is the user's, and has the name of a built-in one.
    pub(super) hides: bool,
    pub(super) is_favourite: bool,
}

impl Entry {
    pub(super) fn category(&self) -> &str {
        self.preset.as_ref().map_or("", |preset| &preset.category)
    }

    /// How well a search fits: 0 if it is the name, 1 if the name has all its words, 2 if that takes the category too,
    /// and 3 if it takes the description. `None` if a word is in none of them.
    pub(super) fn rank(&self, search: &str) -> Option<usize> {
        let parts =
            [self.name.as_str(), self.category(), self.preset.as_ref().map_or("", |preset| &preset.description)];
        let search = search.to_lowercase();
        if loose(&search) == loose(&self.name) {
            return Some(0);
        }
        (1..=parts.len()).find(|&count| {
            let text = parts[..count].join(" ").to_lowercase();
            search.split_whitespace().all(|word| text.contains(word))
        })
    }
}

/// What the user writes about a preset.
#[derive(Default)]
pub(super) struct PresetInfo {
    pub(super) name: String,
    pub(super) category: String,
    pub(super) description: String,
}

impl PresetInfo {
    pub(super) fn of_default() -> Self {
        Self { name: DEFAULT_NAME.to_owned(), ..Self::default() }
    }
}

pub(super) fn built_in_categories() -> Vec<&'static str> {
    let mut categories: Vec<_> = Preset::built_in().iter().map(|preset| preset.category.as_str()).collect();
    categories.dedup();
    categories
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
        // A list that cannot be read is reported when a star is clicked.
        let favourites = self.folder.as_ref().and_then(|folder| Favourites::read(folder).ok()).unwrap_or_default();
        let entry = |(path, preset): (Option<PathBuf>, Result<Preset, Fault>)| {
            let file_name =
                || path.as_deref().and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy().into();
            let name = preset.as_ref().map_or_else(|_| file_name(), |preset| preset.name.clone());
            Entry {
                hides: path.is_some() && is_built_in(&name),
                is_favourite: favourites.has(&name),
                name,
                path,
                preset,
            }
        };
        self.entries = built_in.map(|preset| (None, Ok(preset))).chain(own).map(entry).collect();
    }

    pub(super) fn toggle_favourite(&mut self, index: usize) -> Result<(), Fault> {
        let Some(entry) = self.entries.get(index) else { return Ok(()) };
        let favourites = Favourites::set(self.folder()?, &entry.name, !entry.is_favourite)?;
        self.entries.iter_mut().for_each(|entry| entry.is_favourite = favourites.has(&entry.name));
        Ok(())
    }

    /// The index of the preset with this name. An empty name means the built-in Default.
    pub(super) fn position(&self, name: &str) -> Option<usize> {
        let matches = |index: &usize| self.entries.get(*index).is_some_and(|entry| entry.name == name);
        let named = Some(self.last_loaded).filter(matches).or_else(|| (0..self.entries.len()).rfind(matches));
        if name.is_empty() { Some(0) } else { named }
    }

    /// The name of the sound, and whether it has been changed since it was loaded. A locked control does not count.
    pub(super) fn title(&self, edits: &Edits) -> (String, bool) {
        let Some(entry) = self.position(&edits.preset).map(|index| &self.entries[index]) else {
            return (edits.preset.clone(), false);
        };
        let settings = edits.lasting_settings();
        let sound = edits.store.target();
        let known = edits.memory.preset_sound.as_ref();
        let is_other_take = known.is_some_and(|(preset, known)| *preset == edits.preset && *known != sound);
        let frozen = edits.frozen();
        let differs = |preset: &Preset| {
            Edits::lasting(edits.locks.keep(preset.applied_while_playing(&settings), &settings)) != settings
                || preset.frozen_numbers().zip(frozen.as_deref()).is_some_and(|(saved, held)| saved != held)
                || preset
                    .sound_name()
                    .is_some_and(|name| name != sound.name() || is_other_take || preset.trim() != sound.trim())
        };
        (entry.name.clone(), entry.preset.as_ref().is_ok_and(differs))
    }

    /// A damaged preset changes nothing.
    pub(super) fn load(&mut self, index: usize, edits: &mut Edits) -> Result<Option<Notice>, Fault> {
        let Some(entry) = self.entries.get(index) else { return Ok(None) };
        let preset = entry.path.as_deref().map_or_else(|| entry.preset.clone(), Preset::load)?;
        self.last_loaded = index;
        let kept = edits.load(if index == 0 { "" } else { &preset.name }, &preset).map(|lock| {
            let sound = lock.name().to_lowercase();
            Notice::remark(format_args!("Your {sound} is locked, so it stays. The padlock at the top unlocks it."))
        });
        Ok(preset.warnings.first().map(Notice::warning).or(kept))
    }

    /// Loads the next or the previous of these entries that is not damaged, going round at the ends.
    pub(super) fn step(&mut self, forwards: bool, among: &[usize], edits: &mut Edits) -> Option<Notice> {
        let mut onwards = among.to_vec();
        if !forwards {
            onwards.reverse();
        }
        let current = self.position(&edits.preset).unwrap_or(0);
        let passed = onwards.iter().position(|&index| index == current).map_or(0, |place| place + 1);
        onwards.rotate_left(passed);
        onwards.into_iter().find_map(|index| self.load(index, edits).ok())?
    }

    pub(super) fn would_replace(&self, name: &str) -> bool {
        self.folder.as_ref().is_some_and(|folder| folder.path_of(name).exists())
    }

    /// The present preset's category, and its description if the user wrote it.
    pub(super) fn suggest_info(&self, current: &str) -> PresetInfo {
        let entry = self.position(current).filter(|&index| index > 0).map(|index| &self.entries[index]);
        let own = entry.filter(|entry| entry.path.is_some()).and_then(|entry| entry.preset.as_ref().ok());
        PresetInfo {
            name: self.suggest_name(current),
            category: entry.map_or("", Entry::category).to_owned(),
            description: own.map(|preset| preset.description.clone()).unwrap_or_default(),
        }
    }

    /// A name that is still free, so that saving needs no keyboard and replaces nothing.
    fn suggest_name(&self, current: &str) -> String {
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

    pub(super) fn save(&mut self, words: &PresetInfo, edits: &mut Edits) -> Result<(), Fault> {
        let mut preset =
            Preset::of(&words.name, &edits.lasting_settings(), Some(edits.store.target())).with_frozen(edits.frozen());
        (preset.category, preset.description) = (words.category.trim().into(), words.description.trim().into());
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
        let starred = self.move_star(path, Some(name.trim()));
        if current.as_deref() == Some(path) {
            (edits.preset, self.last_loaded) = (name.trim().to_owned(), usize::MAX);
        }
        self.refresh();
        starred
    }

    pub(super) fn delete(&mut self, path: &Path) -> Result<(), Fault> {
        let deleted = self.folder()?.delete(path).and_then(|()| self.move_star(path, None));
        self.refresh();
        deleted
    }

    /// Moves a renamed preset's star to its new name, or drops a deleted one's. A built-in preset of the old name stays
    /// starred.
    fn move_star(&self, path: &Path, new_name: Option<&str>) -> Result<(), Fault> {
        let starred = self.entries.iter().find(|entry| entry.is_favourite && entry.path.as_deref() == Some(path));
        if let Some(entry) = starred {
            Favourites::set(self.folder()?, &entry.name, entry.hides)?;
            new_name.map(|name| Favourites::set(self.folder()?, name, true)).transpose()?;
        }
        Ok(())
    }
}
