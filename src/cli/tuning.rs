//! How far a render moves the input's notes, so that the root key and the musical key in its tags can follow.

use std::path::Path;

use super::audio::Tags;
use super::midi::MidiCue;
use super::timeline::Timeline;
use crate::engine::Param;
use crate::files::Fault;

#[derive(Clone, Copy, Default)]
pub(super) struct Transposition {
    pub(super) semitones: f64,
    /// Why the change of pitch cannot be given as one interval, if it cannot.
    doubt: Option<&'static str>,
}

impl Transposition {
    fn unknown(cause: &'static str) -> Self {
        Self { semitones: 0.0, doubt: Some(cause) }
    }

    /// Of the processed sound alone, which is what the stems hold.
    pub(super) fn of_wet(timeline: &Timeline, has_sidechain: bool) -> Self {
        let Some(semitones) = timeline.steady(Param::Pitch) else {
            return Self::unknown("`pitch` is automated or routed");
        };
        let is_up = |param| timeline.steady(param) != Some(0.0);
        let has_target = has_sidechain || timeline.target.is_some();
        let has_notes = timeline.cues.iter().any(|(_, cue)| matches!(cue, MidiCue::Note(_)));
        let doubts = [
            (is_up(Param::Shift), "`shift` moves each partial by another interval"),
            (is_up(Param::Snap), "`snap` moves the notes to a scale"),
            (is_up(Param::Morph) && has_target, "`morph` moves the notes to the target's"),
            (is_up(Param::Transition) && has_target, "`transition` moves the notes to the target's"),
            (is_up(Param::Notes) && has_notes, "`notes` moves the swarm to the MIDI file's notes"),
        ];
        Self {
            semitones: semitones.into(),
            doubt: doubts.into_iter().find_map(|(holds, cause)| holds.then_some(cause)),
        }
    }

    /// Of the output, where the untouched input may sound beside the processed sound or in its place.
    pub(super) fn with_dry(self, timeline: &Timeline) -> Self {
        let is_soloed = timeline.steady(Param::Solo).is_some_and(|solo| Param::Solo.parse("off") != Ok(solo));
        let mix_percent = if is_soloed { Some(100.0) } else { timeline.steady(Param::Mix) };
        match (timeline.steady(Param::Bypass), mix_percent) {
            (Some(1.0), _) | (_, Some(0.0)) => Self::default(),
            _ if self.semitones == 0.0 => self,
            (None, _) => Self::unknown("`bypass` is automated, so `pitch` moves only a part of the sound"),
            (_, mix) if mix != Some(100.0) => Self::unknown("`mix` blends two pitches"),
            _ if timeline.has_range() && !is_soloed => Self::unknown("`pitch` moves only what lies in the range"),
            _ => self,
        }
    }

    /// Says so if the key in the input's `tags` cannot be made true of the output.
    pub(super) fn warning(self, tags: &Tags, output: &Path) -> Option<Fault> {
        let message = match self.doubt {
            Some(cause) if tags.has_key() => {
                let done = if self.semitones == 0.0 { "is still the input's" } else { "follows only `pitch`" };
                format!("the key in its tags {done} and may be wrong, since {cause}")
            }
            _ if tags.root_overflows(self.semitones) => {
                "its root key would lie outside the MIDI keys, and is named in the nearest octave that fits".into()
            }
            _ => return None,
        };
        Some(Fault::in_file(output, message))
    }
}
