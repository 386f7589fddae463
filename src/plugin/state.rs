//! Saved state: the framework's JSON, with a format version of our own among its fields.

use nice_plug::prelude::PluginState;

use super::control::restored;
use crate::engine::Param;

pub(super) const FORMAT_FIELD: &str = "format";
/// Raise this when a saved value changes its meaning, and convert the older ones in `make_whole`.
pub(super) const FORMAT: u32 = 1;

/// Gives every parameter a legal value, since the framework would leave a missing one as it happens to be.
///
/// Of a newer format, what this release knows is loaded: a project that half opens beats one that does not.
pub(super) fn make_whole(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    let damaged = state.fields.get(FORMAT_FIELD).is_some_and(|format| format.parse::<u32>().is_err());
    if damaged {
        state.fields.clear();
    } else {
        state.params =
            Param::ALL.iter().map(|&param| (param.id().into(), restored(param, saved.get(param.id())))).collect();
    }
}
