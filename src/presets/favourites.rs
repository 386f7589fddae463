//! The names of the presets that the user has starred, one to a line in a text file beside their presets.

use super::Folder;
use super::preset::loose;
use crate::files::{self, Result};

const FILE_NAME: &str = "favourites.txt";

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Favourites(Vec<String>);

impl Favourites {
    pub(crate) fn read(folder: &Folder) -> Result<Self> {
        let path = folder.path().join(FILE_NAME);
        if !path.is_file() {
            return Ok(Self::default());
        }
        let names =
            |text: &str| Ok(text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect());
        Ok(Self(files::parse_text(&path, "a list of favourites", 1, names)?.0))
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|known| is_same(known, name))
    }

    /// The file is read again first, since another instance may have changed it. One that cannot be read is left as it is.
    pub(crate) fn set(folder: &Folder, name: &str, is_favourite: bool) -> Result<Self> {
        let mut favourites = Self::read(folder)?;
        if favourites.has(name) != is_favourite {
            favourites.0.retain(|known| !is_same(known, name));
            favourites.0.extend(is_favourite.then(|| one_line(name)));
            let text: String = favourites.0.iter().map(|name| format!("{name}\n")).collect();
            folder.write_file(folder.path().join(FILE_NAME), &text)?;
        }
        Ok(favourites)
    }
}

fn one_line(name: &str) -> String {
    name.replace(|letter: char| letter.is_control() || letter.is_whitespace(), " ")
}

fn is_same(known: &str, name: &str) -> bool {
    loose(&one_line(known)) == loose(&one_line(name))
}
