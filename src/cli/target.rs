//! The sound that `--target` names.

use std::path::Path;
use std::sync::Arc;

use super::audio::Excerpt;
use super::input;
use crate::demo;
use crate::engine::Sound;
use crate::files::{Fault, Result, standard};

/// Whether `wanted` is taken for the name of a built-in sound. A file of that name comes first.
pub(super) fn means_built_in(wanted: &Path) -> bool {
    let is_file = standard::is_meant_by(wanted) || (wanted.exists() && !wanted.is_dir());
    !is_file && wanted.extension().is_none() && wanted.components().count() <= 1
}

/// Takes a file, or the name of a built-in sound.
pub(super) fn find(wanted: &Path, warnings: &mut Vec<Fault>) -> Result<Arc<Sound>> {
    if means_built_in(wanted) {
        let name = wanted.to_string_lossy();
        let names = demo::TARGET_NAMES.join(", ").to_lowercase();
        let unknown = || Fault::new(format!("--target cannot be {name:?}: it takes an audio file, or one of {names}"));
        return demo::target(&name).ok_or_else(unknown);
    }
    let reader = input::open(wanted)?;
    let path = reader.path().to_owned();
    let excerpt = Excerpt::of(reader, Sound::MAX_SECONDS)?;
    let cut = || Fault::in_file(&path, format_args!("only its first {} seconds are the target", Sound::MAX_SECONDS));
    warnings.extend(excerpt.warning.into_iter().chain(excerpt.was_cut.then(cut)));
    Sound::new(excerpt.rate_hz.into(), &excerpt.channels).map(Arc::new).map_err(|cause| Fault::in_file(&path, cause))
}
