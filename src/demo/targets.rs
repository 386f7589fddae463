//! The built-in target sounds. Presets and projects hold only their names, so each must keep its character.

use std::sync::{Arc, OnceLock};

use super::{beat, bells, chords, phrase, talk};
use crate::engine::Sound;

const RATE_HZ: f64 = 48_000.0;
const MAKERS: [fn(f64) -> Vec<f32>; 5] = [talk::talk, phrase, chords::chords, bells::bells, beat];

pub(crate) const TARGET_NAMES: [&str; MAKERS.len()] = ["Talk", "Singer", "Chords", "Bells", "Beat"];

/// By its name in any letter case. The first call for each takes some tens of milliseconds.
pub(crate) fn target(name: &str) -> Option<Arc<Sound>> {
    static MADE: [OnceLock<Option<Arc<Sound>>>; MAKERS.len()] = [const { OnceLock::new() }; MAKERS.len()];
    let index = TARGET_NAMES.iter().position(|known| known.eq_ignore_ascii_case(name.trim()))?;
    let make = || {
        let mut sound = Sound::new(RATE_HZ, &[MAKERS[index](RATE_HZ)]).ok()?;
        sound.stands_in_for_keys = TARGET_NAMES[index] == "Chords";
        Some(Arc::new(sound))
    };
    MADE[index].get_or_init(make).clone()
}
