//! The root key, its fine tuning and the musical key, and how they move when the sound is transposed.
//!
//! A pitch is a MIDI key with a fraction: 57.25 is 25 cents above A3.

use super::fields::{KEY, ROOT_CENTS, ROOT_KEY};
use super::{Tags, key_names};
use crate::files::audio::bytes::{big, little};
use crate::files::audio::chunks::Chunk;

const HIGHEST_KEY: u8 = 127;
/// Programs write 0 where they know no root key.
const ROOT_KEYS: std::ops::RangeInclusive<u64> = 1..=HIGHEST_KEY as u64;
/// What programs call the musical key.
const KEY_NAMES: [&str; 4] = [KEY, "INITIAL KEY", "KEY", "KEY SIGNATURE"];
const ACID_HAS_ROOT: u8 = 2;
/// The `smpl` chunk counts in parts of a semitone this fine.
const STEPS_PER_SEMITONE: f64 = (1u64 << 32) as f64;

/// The nearest key, and the cents by which the pitch lies above it.
pub(super) fn key_and_cents(pitch: f64) -> (u8, i8) {
    let key = pitch.round().clamp(0.0, HIGHEST_KEY.into());
    (key as u8, (100.0 * (pitch - key)).round() as i8)
}

/// As `smpl` states a pitch: the key under it, and a fraction that only goes up.
pub(super) fn key_and_fraction(pitch: f64) -> [u32; 2] {
    [pitch as u32, (pitch.fract() * STEPS_PER_SEMITONE) as u32]
}

pub(super) fn of_sampler(body: &[u8]) -> f64 {
    little(body, 12, 4) as f64 + little(body, 16, 4) as f64 / STEPS_PER_SEMITONE
}

/// WAV's `inst` and AIFF's `INST` begin alike. Their cents are the correction to play with, so a sharp sound has less.
pub(super) fn of_instrument(body: &[u8]) -> f64 {
    little(body, 0, 1) as f64 - f64::from(little(body, 1, 1) as i8) / 100.0
}

/// A pitch that would leave the keyboard comes back by octaves, which keeps it in tune.
fn moved(pitch: f64, semitones: f64) -> f64 {
    let pitch = pitch + semitones;
    let octaves = |beyond: f64| (beyond.max(0.0) / 12.0).ceil();
    pitch + 12.0 * (octaves(*ROOT_KEYS.start() as f64 - pitch) - octaves(pitch - f64::from(HIGHEST_KEY)))
}

/// The root key that a chunk states, if it does.
fn root_key(Chunk { id, body }: &Chunk) -> Option<u64> {
    let key = match id {
        b"smpl" if body.len() >= 20 => little(body, 12, 4),
        b"inst" | b"INST" if body.len() >= 5 => body[0].into(),
        b"acid" if body.len() >= 6 && body[0] & ACID_HAS_ROOT != 0 => little(body, 4, 2),
        b"basc" if body.len() >= 10 => big(body, 8, 2),
        _ => return None,
    };
    Some(key).filter(|key| ROOT_KEYS.contains(key))
}

/// `zone_at` is the place of the lowest and the highest key that play the sound. They move with the root.
fn transpose_instrument(body: &mut [u8], zone_at: usize, semitones: f64) {
    let (key, cents) = key_and_cents(moved(of_instrument(body), semitones));
    let keys_moved = i16::from(key) - i16::from(body[0]);
    body[0] = key;
    body[1] = cents.wrapping_neg() as u8;
    // A zone that reaches an end of the keyboard still does.
    for edge in body[zone_at..][..2].iter_mut().filter(|edge| (1..HIGHEST_KEY).contains(*edge)) {
        *edge = (i16::from(*edge) + keys_moved).clamp(0, HIGHEST_KEY.into()) as u8;
    }
}

fn transpose_chunk(chunk: &mut Chunk, semitones: f64) {
    let Some(old_key) = root_key(chunk) else { return };
    let new_key = moved(old_key as f64, semitones.round()) as u16;
    let body = &mut chunk.body;
    match &chunk.id {
        b"smpl" => {
            let fields = key_and_fraction(moved(of_sampler(body), semitones));
            body[12..20].copy_from_slice(fields.map(u32::to_le_bytes).as_flattened());
        }
        b"inst" => transpose_instrument(body, 3, semitones),
        b"INST" => transpose_instrument(body, 2, semitones),
        b"acid" => body[4..6].copy_from_slice(&new_key.to_le_bytes()),
        // An Apple Loop's note names only its musical key, so it stays in its octave.
        b"basc" => body[8..10].copy_from_slice(&(old_key as u16 / 12 * 12 + new_key % 12).to_be_bytes()),
        _ => {}
    }
}

impl Tags {
    pub(super) fn add_root(&mut self, pitch: f64) {
        if self.get(ROOT_KEY).is_none() {
            let (key, cents) = key_and_cents(pitch);
            self.add(ROOT_KEY, key);
            self.add_cents(cents);
        }
    }

    fn add_cents(&mut self, cents: i8) {
        if cents != 0 {
            self.add(ROOT_CENTS, cents);
        }
    }

    pub(super) fn root_pitch(&self) -> Option<f64> {
        let cents: i8 = self.get(ROOT_CENTS).and_then(|cents| cents.trim().parse().ok()).unwrap_or(0);
        Some(self.number(ROOT_KEY)?.min(HIGHEST_KEY.into()) as f64 + f64::from(cents) / 100.0)
    }

    fn known_root_pitch(&self) -> Option<f64> {
        self.root_pitch().filter(|_| self.number(ROOT_KEY).is_some_and(|key| ROOT_KEYS.contains(&key)))
    }

    /// Whether a root key or a musical key is stated.
    pub(crate) fn has_key(&self) -> bool {
        self.known_root_pitch().is_some()
            || self.wav.iter().chain(&self.aiff).any(|chunk| root_key(chunk).is_some())
            || KEY_NAMES.iter().any(|name| self.get(name).is_some())
    }

    /// Whether the root key would leave the keyboard, so that `transposed` must name it in another octave.
    pub(crate) fn root_overflows(&self, semitones: f64) -> bool {
        semitones != 0.0 && self.known_root_pitch().is_some_and(|pitch| moved(pitch, semitones) != pitch + semitones)
    }

    /// For the same sound, this much higher.
    pub(crate) fn transposed(mut self, semitones: f64) -> Self {
        if semitones == 0.0 {
            return self;
        }
        let root = self.known_root_pitch().map(|pitch| key_and_cents(moved(pitch, semitones)));
        self.edit_texts(|name, value| match (name, root) {
            (ROOT_KEY, Some((key, _))) => Some(key.to_string()),
            (ROOT_CENTS, Some((_, cents))) => (cents != 0).then(|| cents.to_string()),
            (ROOT_KEY, None) if value.trim().parse::<u64>().is_err() => None,
            _ if KEY_NAMES.contains(&name) => key_names::transposed(value, semitones.round() as i32),
            _ => Some(value.to_owned()),
        });
        self.add_cents(root.map_or(0, |(_, cents)| cents));
        self.wav.iter_mut().chain(&mut self.aiff).for_each(|chunk| transpose_chunk(chunk, semitones));
        self
    }
}
