//! Saved state: the framework's JSON, with a format version, the stored sounds and the routes among its fields.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use super::control::restored;
use super::saved_routing;
use crate::engine::Param;
use crate::presets::{StoredSound, TRIM_KEYS, frozen, parse_seconds};
use crate::store::Store;

/// Raise this when a saved value changes its meaning, and convert the older ones in `make_whole`.
const FORMAT: u32 = 3;
/// The first format that holds sounds.
const SOUND_FORMAT: u32 = 2;
const FORMAT_FIELD: &str = "format";
/// The target's name, its samples unless it is built in, and what `freeze` holds.
const SOUND_FIELDS: [&str; 3] = ["sound", "sound_samples", "frozen"];
/// The longest sound takes under 8 MiB. The guards refuse a larger state before it is read.
pub(super) const MAX_BYTES: u64 = 16 << 20;
/// Saved once a key has been played, so that the built-in chords no longer stand in for keys.
const KEYS_FIELD: &str = "keys_played";

type Fields = BTreeMap<String, String>;

pub(super) fn save(store: &Store, is_frozen: bool) -> Fields {
    let (target, samples) = store.packed_target();
    let frozen = store.frozen().filter(|_| is_frozen).as_deref().map(frozen::pack);
    let samples = samples.as_deref().map(str::to_owned);
    let sounds = SOUND_FIELDS.into_iter().zip([Some(target.name().to_owned()), samples, frozen]);
    let trim = TRIM_KEYS.into_iter().zip(target.trim().map(|seconds| seconds.map(|seconds| seconds.to_string())));
    let keys_played = store.has_played_keys.load(Relaxed).then(|| "yes".to_owned());
    let fields = sounds.chain(trim).chain([(KEYS_FIELD, keys_played), (FORMAT_FIELD, Some(FORMAT.to_string()))]);
    let mut fields = fields.filter_map(|(name, text)| Some((name.to_owned(), text?))).collect();
    saved_routing::save(&store.routing(), &mut fields);
    fields
}

/// Takes the fields that `make_whole` has left. `None` if it has refused the state, and otherwise a sentence for the
/// user on each sound or route that is missing, which must not cost them the rest of the project.
pub(super) fn load(store: &Store, fields: &Fields) -> Option<Vec<String>> {
    let format: u32 = fields.get(FORMAT_FIELD)?.parse().ok()?;
    let [name, samples, frozen] = SOUND_FIELDS.map(|field| fields.get(field).map(String::as_str));
    let name = name.unwrap_or_default();
    let mut missing = Vec::new();

    // A built-in sound of a later release is taken as the default one.
    let built_in = || Ok(StoredSound::built_in(name).unwrap_or_default());
    store.set_target(match samples.map_or_else(built_in, |samples| StoredSound::unpacked(name, samples)) {
        // A start and an end that make no sense are left out.
        Ok(target) => target.trimmed(TRIM_KEYS.map(|key| parse_seconds(fields.get(key)?))).unwrap_or(target),
        Err(flaw) => {
            let name = StoredSound::shown_name(name);
            let stand_in = StoredSound::default();
            missing.push(format!("The target sound \"{name}\" is {flaw}, so {} takes its place.", stand_in.name()));
            stand_in
        }
    });
    store.set_frozen(frozen.map(frozen::unpack).transpose().unwrap_or_else(|flaw| {
        missing.push(format!("The frozen sound is {flaw}, so Freeze holds the next sound."));
        None
    }));
    store.has_played_keys.store(fields.contains_key(KEYS_FIELD), Relaxed);
    let has_routing = format >= saved_routing::FIRST_FORMAT;
    store.set_routing(if has_routing { saved_routing::load(fields, &mut missing) } else { Default::default() });
    Some(missing)
}

/// Gives every parameter a legal value, since the framework would leave a missing one as it happens to be.
/// A state whose format cannot be read is emptied, so that it changes nothing.
///
/// Of a newer format, what this release knows is loaded: a project that half opens beats one that does not.
pub(super) fn make_whole(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    let Ok(format) = state.fields.entry(FORMAT_FIELD.to_owned()).or_insert_with(|| 1.to_string()).parse::<u32>() else {
        return state.fields.clear();
    };
    if format < SOUND_FORMAT {
        state.fields.retain(|name, _| !SOUND_FIELDS.iter().chain(&TRIM_KEYS).any(|field| field == name));
    }
    for &param in Param::ALL {
        let unnamed = ParamValue::String(param.spec().format(param.default_in(format)));
        state.params.insert(param.id().into(), restored(param, Some(saved.get(param.id()).unwrap_or(&unnamed))));
    }
}
