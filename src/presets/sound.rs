//! The target sound as presets and projects keep it: a built-in one by its name, and any other by its samples.

use std::sync::Arc;

use super::packed::{self, Flaw};
use crate::demo;
use crate::engine::{Sound, SoundError};
use crate::math::LOUDEST_SAMPLE;

/// Faster sounds are brought down to this before they are stored, which bounds their size.
pub(crate) const HIGHEST_RATE_HZ: u32 = 48_000;
/// The rate in Hz, the number of channels and the worth of one step, in four bytes each.
const HEADER_BYTES: usize = 12;
const MAX_BYTES: usize = HEADER_BYTES + Sound::MAX_SECONDS as usize * HIGHEST_RATE_HZ as usize * 2 * size_of::<i16>();
const MAX_NAME_LETTERS: usize = 200;

/// The names under which presets and projects keep the start and the end of the loop.
pub(crate) const TRIM_KEYS: [&str; 2] = ["sound_start", "sound_end"];

/// The start and the end of the part that loops, in seconds. Each is `None` while it lies at the sound's own.
pub(crate) type Trim = [Option<f64>; 2];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StoredSound {
    name: String,
    /// `None` for a built-in sound.
    samples: Option<Samples>,
    trim: Trim,
}

#[derive(Clone, Debug)]
struct Samples(Arc<Sound>);

impl PartialEq for Samples {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Default for StoredSound {
    fn default() -> Self {
        Self { name: demo::TARGET_NAMES[0].to_owned(), samples: None, trim: Trim::default() }
    }
}

/// A time as presets and projects write it. A decimal comma and the unit are allowed.
pub(crate) fn parse_seconds(text: &str) -> Option<f64> {
    let number = text.trim().trim_end_matches('s').trim_end().replace(',', ".");
    number.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0)
}

impl StoredSound {
    /// By its name in any letter case.
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        let name = demo::TARGET_NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(name.trim()))?;
        Some(Self { name: name.to_owned(), ..Self::default() })
    }

    pub(crate) fn own(name: &str, sound: Sound) -> Self {
        Self { name: Self::shown_name(name), samples: Some(Samples(Arc::new(sound))), trim: Trim::default() }
    }

    /// One line of limited length, which stays the same when it is saved and loaded.
    pub(crate) fn shown_name(name: &str) -> String {
        let name: String = name.trim().chars().filter(|letter| !letter.is_control()).take(MAX_NAME_LETTERS).collect();
        name.trim().to_owned()
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.samples.is_none()
    }

    /// Whether the two differ at most in their start and end.
    pub(crate) fn is_same_recording(&self, other: &Self) -> bool {
        self.name == other.name && self.samples == other.samples
    }

    pub(crate) fn trim(&self) -> Trim {
        self.trim
    }

    /// `None` unless something of the sound lies between the two. An end beyond the sound is its own end.
    pub(crate) fn trimmed(&self, [start, end]: Trim) -> Option<Self> {
        if start.or(end).is_none() {
            return Some(Self { trim: Trim::default(), ..self.clone() });
        }
        let seconds = self.whole()?.seconds();
        // Microseconds name a frame at any rate that is stored.
        let rounded = |seconds: f64| (seconds * 1e6).round() / 1e6;
        let trim =
            [start.map(rounded).filter(|&start| start > 0.0), end.map(rounded).filter(|&end| end < rounded(seconds))];
        (trim[0].unwrap_or(0.0) < trim[1].unwrap_or(seconds)).then(|| Self { trim, ..self.clone() })
    }

    /// Without its start and end. A built-in sound is synthesised when it is first asked for.
    pub(crate) fn whole(&self) -> Option<Arc<Sound>> {
        self.samples.as_ref().map(|samples| samples.0.clone()).or_else(|| demo::target(&self.name))
    }

    /// As it is played.
    pub(crate) fn sound(&self) -> Option<Arc<Sound>> {
        let whole = self.whole()?;
        let [start, end] = self.trim.map(|seconds| seconds.map(|seconds| (seconds * whole.rate_hz()).round() as usize));
        Some(match start.or(end) {
            Some(_) => Arc::new(whole.trimmed(start.unwrap_or(0)..end.unwrap_or(whole.frames()))),
            None => whole,
        })
    }

    /// The header and then one channel after the other, all little-endian. A built-in sound has none.
    pub(crate) fn packed_samples(&self) -> Option<String> {
        let Samples(sound) = self.samples.as_ref()?;
        let (step, channels) = sound.steps();
        let mut bytes = [sound.rate_hz() as u32, channels.len() as u32, step.to_bits()].map(u32::to_le_bytes).concat();
        channels.iter().for_each(|samples| bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes())));
        Some(packed::pack(bytes))
    }

    pub(crate) fn unpacked(name: &str, samples: &str) -> Result<Self, Flaw> {
        let bytes = packed::unpack(samples, MAX_BYTES)?;
        let (header, samples) = bytes.split_at_checked(HEADER_BYTES).ok_or(Flaw::Damaged)?;
        let [rate_hz, count, step] = [0, 1, 2].map(|word| u32::from_le_bytes(header.as_chunks().0[word]));
        let samples = samples.as_chunks::<2>().0;
        let step = f32::from_bits(step);
        let frames = samples.len().checked_div(count as usize).filter(|&frames| frames > 0).ok_or(Flaw::Damaged)?;
        if frames as f64 > Sound::MAX_SECONDS * f64::from(rate_hz) {
            return Err(Flaw::TooLong);
        }
        if count > 2 || !(0.0..f32::INFINITY).contains(&step) {
            return Err(Flaw::Damaged);
        }
        let channels = samples.chunks(frames).map(|pairs| pairs.iter().copied().map(i16::from_le_bytes).collect());
        match Sound::from_steps(rate_hz.into(), step, channels.collect()) {
            Ok(sound) => Ok(Self::own(name, sound)),
            Err(SoundError::Silent) if step * f32::from(i16::MAX) > LOUDEST_SAMPLE => Err(Flaw::TooLoud),
            Err(_) => Err(Flaw::Damaged),
        }
    }
}
