//! Named settings: those built in, and the user's own in a folder of TOML files.

mod entries;
mod favourites;
mod folder;
mod format;
pub(crate) mod frozen;
mod lookup;
pub(crate) mod mutation;
pub(crate) mod packed;
mod preset;
mod reading;
mod renaming;
mod repair;
mod routing;
#[cfg(test)]
mod routing_tests;
mod sound;
#[cfg(test)]
mod sound_tests;
#[cfg(test)]
mod tests;

pub(crate) use favourites::Favourites;
pub(crate) use folder::Folder;
pub(crate) use preset::{DEFAULT_NAME, Preset, loose};
pub(crate) use sound::{HIGHEST_RATE_HZ, StoredSound, TRIM_KEYS, parse_seconds};
