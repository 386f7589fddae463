//! Saved state: the framework's JSON, with a format version and the stored sounds among its fields.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use super::control::restored;
use crate::engine::{Frozen, Param};
use crate::presets::packed::{self, Flaw};
use crate::presets::{StoredSound, TRIM_KEYS, parse_seconds};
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
/// Several times what the most sines and bands take.
const MAX_FROZEN_BYTES: usize = 1 << 20;

type Fields = BTreeMap<String, String>;

pub(super) fn save(store: &Store, is_frozen: bool) -> Fields {
    let target = store.target();
    let bytes = |numbers: Vec<f32>| numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    let frozen = store.frozen().filter(|_| is_frozen).map(bytes).map(packed::pack);
    let sounds = SOUND_FIELDS.into_iter().zip([Some(target.name().to_owned()), target.packed_samples(), frozen]);
    let trim = TRIM_KEYS.into_iter().zip(target.trim().map(|seconds| seconds.map(|seconds| seconds.to_string())));
    let fields = sounds.chain(trim).chain([(FORMAT_FIELD, Some(FORMAT.to_string()))]);
    fields.filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

/// Takes the fields that `make_whole` has left, and returns whether it let the state pass.
pub(super) fn load(store: &Store, fields: &Fields) -> bool {
    let Some((target, frozen)) = sounds(fields).ok().filter(|_| fields.contains_key(FORMAT_FIELD)) else {
        return false;
    };
    store.set_target(target);
    store.set_frozen(frozen);
    true
}

/// A built-in sound of a later release is taken as the default one.
fn sounds(fields: &Fields) -> Result<(StoredSound, Option<Frozen>), Flaw> {
    let [name, samples, frozen] = SOUND_FIELDS.map(|field| fields.get(field).map(String::as_str));
    let target = match samples {
        Some(samples) => StoredSound::unpacked(name.unwrap_or_default(), samples)?,
        None => name.and_then(StoredSound::built_in).unwrap_or_default(),
    };
    // A start and an end that make no sense must not cost the user the project.
    let target = target.trimmed(TRIM_KEYS.map(|key| parse_seconds(fields.get(key)?))).unwrap_or(target);
    let unpacked = |text| {
        let bytes = packed::unpack(text, MAX_FROZEN_BYTES)?;
        let numbers: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Frozen::from_numbers(&numbers).ok_or(Flaw::Damaged)
    };
    Ok((target, frozen.map(unpacked).transpose()?))
}

/// Gives every parameter a legal value, since the framework would leave a missing one as it happens to be.
/// A damaged state is emptied, so that it changes nothing.
///
/// Of a newer format, what this release knows is loaded: a project that half opens beats one that does not.
pub(super) fn make_whole(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    let Ok(format) = state.fields.entry(FORMAT_FIELD.to_owned()).or_insert_with(|| 1.to_string()).parse::<u32>() else {
        return state.fields.clear();
    };
    if format < SOUND_FORMAT || sounds(&state.fields).is_err() {
        if (SOUND_FORMAT..=FORMAT).contains(&format) {
            return state.fields.clear();
        }
        state.fields.retain(|name, _| !SOUND_FIELDS.iter().chain(&TRIM_KEYS).any(|field| field == name));
    }
    for &param in Param::ALL {
        let unnamed = ParamValue::String(param.spec().format(param.default_in(format)));
        state.params.insert(param.id().into(), restored(param, Some(saved.get(param.id()).unwrap_or(&unnamed))));
    }
}
