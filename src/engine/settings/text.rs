//! Parameter IDs and values as people type and read them.

use super::Param;
use super::declaration::KEYS;
use super::spec::{Kind, Spec, Unit};
use crate::math::Tuning;

/// Lower case, with the spaces and hyphens that people type for underscores.
pub(crate) fn canonical(text: &str) -> String {
    text.trim().to_lowercase().replace([' ', '-'], "_")
}

/// The index of the entry that has this ID or this name. The error holds the index of the most similar ID.
pub(super) fn position(text: &str, entries: impl Iterator<Item = [&'static str; 2]> + Clone) -> Result<usize, usize> {
    let wanted = canonical(text);
    entries.clone().position(|[id, name]| id == wanted || canonical(name) == wanted).ok_or_else(|| {
        let likenesses = entries.map(|[id, _]| strsim::jaro_winkler(&wanted, id)).enumerate();
        likenesses.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    })
}

/// A letter and perhaps a sharp or a flat, as semitones from C. C flat is -1.
fn parse_semitones(word: &str) -> Option<i32> {
    let (letter, sign) = word.split_at_checked(1)?;
    let natural = "c d ef g a b".find(letter)? as i32;
    let step = match sign.trim_start_matches('_') {
        "" => 0,
        "#" | "♯" | "sharp" => 1,
        "b" | "♭" | "flat" => -1,
        _ => return None,
    };
    Some(natural + step)
}

/// A note with its octave, such as A3 or F#2, as a MIDI key. Middle C is C4.
fn parse_note(text: &str) -> Option<f32> {
    let word = text.to_lowercase().replace(' ', "");
    let name = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let octave: u8 = word[name.len()..].parse().ok()?;
    Some((parse_semitones(name)? + 12 * (i32::from(octave) + 1)) as f32)
}

impl Spec {
    /// Reads a value in any letter case, with or without its unit. The range is not checked.
    pub(crate) fn parse(&self, text: &str) -> Option<f32> {
        self.parse_tuned(text, Tuning { a4_hz: Param::Tuning.spec().default })
    }

    /// `tuning` is for a frequency that is given as a note.
    pub(crate) fn parse_tuned(&self, text: &str, tuning: Tuning) -> Option<f32> {
        let word = canonical(text);
        match self.kind {
            Kind::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            KEYS => parse_semitones(&word).map(|semitones| semitones.rem_euclid(12) as f32),
            Kind::Frequency => self.parse_number(text).or_else(|| Some(tuning.key_hz(parse_note(text.trim())?))),
            Kind::Choice(ids) => ids.iter().position(|id| *id == word).map(|index| index as f32),
            _ => self.parse_number(text),
        }
    }

    fn parse_number(&self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase().replace('−', "-").replace('∞', "inf");
        let suffixes: &[(&str, f32)] = match self.unit() {
            Unit::None => &[],
            Unit::Percent => &[("%", 1.0), ("percent", 1.0)],
            Unit::Decibels => &[("db", 1.0)],
            Unit::Semitones => &[("semitones", 1.0), ("semitone", 1.0), ("st", 1.0), ("cents", 0.01), ("ct", 0.01)],
            Unit::Hertz => &[("khz", 1000.0), ("k", 1000.0), ("hz", 1.0)],
            Unit::Milliseconds => &[("ms", 1.0), ("s", 1000.0)],
            Unit::Degrees => &[("°", 1.0), ("degrees", 1.0), ("deg", 1.0)],
        };
        let (digits, scale) = suffixes
            .iter()
            .find_map(|&(suffix, scale)| Some((text.strip_suffix(suffix)?.trim_end(), scale)))
            .unwrap_or((&text, 1.0));
        // "1,500" could be one and a half or fifteen hundred, so it is neither.
        let grouped = digits.split_once(',').is_some_and(|(whole, rest)| {
            rest.len() == 3 && !whole.trim_start_matches(['+', '-', '0']).is_empty() && self.range().1 >= 1000.0
        });
        let value: f32 = digits.replace(',', ".").parse().ok()?;
        (!grouped && !value.is_nan()).then_some(value * scale)
    }

    /// A value as the command line and presets take it: exact, and without its unit.
    pub(crate) fn format(&self, value: f32) -> String {
        self.variants().get(value as usize).map_or_else(|| value.to_string(), |id| (*id).to_owned())
    }

    /// A value with its unit, to the precision that a control shows.
    pub(crate) fn display(&self, value: f32) -> String {
        let rounded = |scale: f32| (value * scale).round() / scale + 0.0;
        match self.unit() {
            Unit::None => self.format(value),
            Unit::Percent => format!("{}%", rounded(10.0)),
            Unit::Decibels => format!("{:.1} dB", rounded(10.0)),
            Unit::Semitones => format!("{:.2} st", rounded(100.0)),
            Unit::Milliseconds => format!("{} ms", rounded(if value < 100.0 { 10.0 } else { 1.0 })),
            Unit::Degrees => format!("{}°", rounded(10.0)),
            Unit::Hertz if self.kind == Kind::Rate => {
                format!("{} Hz", rounded(if value < 1.0 { 1000.0 } else { 100.0 }))
            }
            Unit::Hertz => {
                format!("{} Hz", rounded(if value.abs() < 100.0 || self.range().1 < 1000.0 { 10.0 } else { 1.0 }))
            }
        }
    }

    /// Why it is not continuous, to follow "it".
    pub(super) fn describe_steps(&self) -> &'static str {
        match self.kind {
            Kind::Switch => "is a switch",
            Kind::Choice(_) => "is a choice",
            _ => "goes in whole steps",
        }
    }

    /// The legal values, in words.
    pub(crate) fn describe_range(&self) -> String {
        let (min, max) = self.range();
        match (self.variants(), self.unit()) {
            ([], Unit::None | Unit::Percent | Unit::Degrees) => format!("{min} to {max}{}", self.unit().symbol()),
            ([], unit) => format!("{min} to {max} {}", unit.symbol()),
            (ids, _) => ids.join(", "),
        }
    }
}
