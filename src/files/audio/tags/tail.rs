//! Keeps a loop's tempo true when a tail makes it longer. A DAW takes the tempo from its beats and its length.

use super::Tags;
use super::fields::{ACID_IS_ONE_SHOT, APPLE_BEATS_AT, BEATS, LENGTH_MS};
use crate::files::audio::bytes::{big, little};
use crate::files::audio::chunks::find;

const ACID_BEATS_AT: usize = 12;
const ACID_STRETCHES: u8 = 4;
/// A tail that is this close to a whole number of beats counts as one, since it is typed in rounded seconds.
const TOLERANCE_SECONDS: f64 = 0.001;
/// What programs call a length in beats.
const BEAT_COUNTS: [&str; 4] = [BEATS, "BEATCOUNT", "BEAT COUNT", "NUMBEATS"];

/// The beats that fill a sound and its tail, if they are a whole number.
fn beats_with_tail(beats: u64, sound_seconds: Option<f64>, tail_seconds: f64) -> Option<u32> {
    let beat_seconds = sound_seconds? / beats as f64;
    let added = (tail_seconds / beat_seconds).round();
    let is_whole = (added * beat_seconds - tail_seconds).abs() <= TOLERANCE_SECONDS;
    u32::try_from(beats.saturating_add(added as u64)).ok().filter(|_| is_whole)
}

impl Tags {
    /// For the same sound with a tail. A loop that its beats no longer fill becomes a plain sound with a tempo.
    pub(crate) fn with_tail(mut self, tail_seconds: f64, sound_seconds: Option<f64>) -> Self {
        if tail_seconds == 0.0 {
            return self;
        }
        let longer = |beats| beats_with_tail(beats, sound_seconds, tail_seconds);
        self.edit_texts(|name, value| match name {
            LENGTH_MS => None,
            _ if BEAT_COUNTS.contains(&name) => longer(value.trim().parse().ok()?).map(|beats| beats.to_string()),
            _ => Some(value.to_owned()),
        });

        for acid in self.wav.iter_mut().filter(|chunk| &chunk.id == b"acid" && chunk.body.len() >= ACID_BEATS_AT + 4) {
            let old = little(&acid.body, ACID_BEATS_AT, 4);
            let new = longer(old);
            acid.body[ACID_BEATS_AT..][..4].copy_from_slice(&new.unwrap_or(0).to_le_bytes());
            if old > 0 && new.is_none() {
                acid.body[0] = acid.body[0] & !ACID_STRETCHES | ACID_IS_ONE_SHOT;
            }
        }

        if let Some(apple) = find(&self.aiff, b"basc") {
            match longer(big(apple, APPLE_BEATS_AT, 4)) {
                Some(beats) => {
                    let chunks = self.aiff.iter_mut().filter(|chunk| &chunk.id == b"basc");
                    let fields = chunks.filter_map(|chunk| chunk.body.get_mut(APPLE_BEATS_AT..APPLE_BEATS_AT + 4));
                    fields.for_each(|field| field.copy_from_slice(&beats.to_be_bytes()));
                }
                // An Apple Loop has no field for its tempo. Chunks that are made anew from the comments state it in ID3.
                None => self.aiff.clear(),
            }
        }
        self
    }
}
