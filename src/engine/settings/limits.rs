//! The sizes that keep the settings off the heap. The public constants and the errors' messages both come from here.

pub(super) const MAX_ROUTES: usize = 32;
pub(super) const MAX_MACRO_NAME_CHARS: usize = 20;
pub(super) const MAX_CURVE_POINTS: usize = 64;
