//! Reading the audio and text that people bring, and writing without losing anything.

pub(crate) mod audio;
mod staged;
pub(crate) mod standard;
mod text;

use std::fmt::Display;
use std::io;
use std::path::Path;

pub(crate) use staged::Staged;
pub(crate) use text::{parse_text, read_bytes};

/// One line that tells the user what is wrong with a file or a value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Fault(String);

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    pub(crate) fn new(message: impl Display) -> Self {
        // File names and quoted text may hold line breaks or terminal codes, and be of any length.
        let line: Vec<char> = message.to_string().replace(char::is_control, " ").chars().collect();
        Self(match line.len() {
            0..=800 => line.iter().collect(),
            length => line[..500].iter().chain(&['…']).chain(&line[length - 200..]).collect(),
        })
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::new(format_args!("{}: {cause}", path.display()))
    }

    /// Lines count from 1.
    pub(crate) fn on_line(path: &Path, line: usize, cause: impl Display) -> Self {
        Self::new(format_args!("{}, line {line}: {cause}", path.display()))
    }

    /// `action` completes "cannot …", as in "read" or "write".
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(format_args!("cannot {action} {}: {cause}", path.display()))
    }
}
