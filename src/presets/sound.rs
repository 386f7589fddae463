//! The target sound as presets and projects keep it: a built-in one by its name, and any other by its samples.

use std::sync::Arc;

use super::packed::{self, Flaw};
use crate::demo;
use crate::engine::Sound;

/// Faster sounds are brought down to this before they are stored, which bounds their size.
pub(crate) const HIGHEST_RATE_HZ: u32 = 48_000;
/// The rate in Hz, the number of channels and the worth of one step, in four bytes each.
const HEADER_BYTES: usize = 12;
const MAX_BYTES: usize = HEADER_BYTES + Sound::MAX_SECONDS as usize * HIGHEST_RATE_HZ as usize * 2 * size_of::<i16>();
const MAX_NAME_LETTERS: usize = 200;

#[derive(Clone, Debug)]
pub(crate) enum StoredSound {
    BuiltIn(&'static str),
    Own { name: String, sound: Arc<Sound> },
}

impl Default for StoredSound {
    fn default() -> Self {
        Self::BuiltIn(demo::TARGET_NAMES[0])
    }
}

impl PartialEq for StoredSound {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |one, other| Arc::ptr_eq(one, other) || one == other;
        self.name() == other.name()
            && match (self, other) {
                (Self::BuiltIn(_), Self::BuiltIn(_)) => true,
                (Self::Own { sound: one, .. }, Self::Own { sound: other, .. }) => is_same(one, other),
                _ => false,
            }
    }
}

impl StoredSound {
    /// By its name in any letter case.
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        demo::TARGET_NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(name.trim())).map(Self::BuiltIn)
    }

    pub(crate) fn own(name: &str, sound: Sound) -> Self {
        let name = name.trim().chars().filter(|letter| !letter.is_control()).take(MAX_NAME_LETTERS).collect();
        Self::Own { name, sound: Arc::new(sound) }
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::BuiltIn(name) => name,
            Self::Own { name, .. } => name,
        }
    }

    /// A built-in sound is synthesised when it is first asked for.
    pub(crate) fn sound(&self) -> Option<Arc<Sound>> {
        match self {
            Self::BuiltIn(name) => demo::target(name),
            Self::Own { sound, .. } => Some(sound.clone()),
        }
    }

    /// The header and then one channel after the other, all little-endian. A built-in sound has none.
    pub(crate) fn packed_samples(&self) -> Option<String> {
        let Self::Own { sound, .. } = self else { return None };
        let (step, channels) = sound.steps();
        let mut bytes = [sound.rate_hz() as u32, channels.len() as u32, step.to_bits()].map(u32::to_le_bytes).concat();
        channels.iter().for_each(|samples| bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes())));
        Some(packed::pack(bytes))
    }

    pub(crate) fn unpacked(name: &str, samples: &str) -> Result<Self, Flaw> {
        let bytes = packed::unpack(samples, MAX_BYTES)?;
        let (header, samples) = bytes.split_at_checked(HEADER_BYTES).ok_or(Flaw::Damaged)?;
        let [rate_hz, count, step] = [0, 1, 2].map(|word| u32::from_le_bytes(header.as_chunks().0[word]));
        let (samples, step) = (samples.as_chunks::<2>().0, f32::from_bits(step));
        let frames = samples.len().checked_div(count as usize).filter(|&frames| frames > 0).ok_or(Flaw::Damaged)?;
        if frames as f64 > Sound::MAX_SECONDS * f64::from(rate_hz) {
            return Err(Flaw::TooLong);
        }
        if count > 2 || !(0.0..=1.0).contains(&step) {
            return Err(Flaw::Damaged);
        }
        let channels = samples.chunks(frames).map(|pairs| pairs.iter().copied().map(i16::from_le_bytes).collect());
        let sound = Sound::from_steps(rate_hz.into(), step, channels.collect()).map_err(|_| Flaw::Damaged)?;
        Ok(Self::own(name, sound))
    }
}
