//! Opens an audio file that the command line names, where `-` is the standard input.

use std::path::Path;

use super::audio::Reader;
use crate::files::{Result, standard};

pub(super) fn open(path: &Path) -> Result<Reader> {
    if standard::is_meant_by(path) { Reader::of_standard_input() } else { Reader::open(path) }
}
