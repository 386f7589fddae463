//! The frozen sound as presets and projects keep it: the numbers of `Frozen::to_numbers`, packed as text.

use super::packed::{self, Flaw};
use crate::engine::Frozen;

/// Several times what the most sines and bands take.
const MAX_BYTES: usize = 1 << 20;

pub(crate) fn pack(numbers: &[f32]) -> String {
    packed::pack(numbers.iter().flat_map(|number| number.to_le_bytes()).collect())
}

pub(crate) fn unpack(text: &str) -> Result<Frozen, Flaw> {
    let bytes = packed::unpack(text, MAX_BYTES)?;
    let numbers: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    Frozen::from_numbers(&numbers).ok_or(Flaw::Damaged)
}
