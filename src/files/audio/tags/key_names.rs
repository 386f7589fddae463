//! Transposes the name of a musical key, in the notation that it came in.

const SHARP_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const FLAT_NAMES: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];
const MODES: [&str; 6] = ["", "m", "min", "minor", "maj", "major"];
/// ID3's word for a sound that is in no key.
const OFF_KEY: &str = "o";

/// As in `F#m` or `Bb major`.
fn by_letter(name: &str, semitones: i32) -> Option<String> {
    let (letter, rest) = name.split_at_checked(1)?;
    let natural = SHARP_NAMES.iter().position(|known| known.eq_ignore_ascii_case(letter))? as i32;
    let (accidental, names, mode) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(mode), _) => (1, SHARP_NAMES, mode),
        (_, Some(mode)) => (-1, FLAT_NAMES, mode),
        _ => (0, SHARP_NAMES, rest),
    };
    let note = names[(natural + accidental + semitones).rem_euclid(12) as usize];
    // Some programs write a minor key in lower case.
    let note = if letter == letter.to_lowercase() { note.to_lowercase() } else { note.to_owned() };
    MODES.contains(&mode.trim().to_lowercase().as_str()).then(|| note + mode)
}

/// As in Camelot's `8A` or Open Key's `1m`, which count round the circle of fifths. A semitone is seven fifths.
fn by_number(name: &str, semitones: i32) -> Option<String> {
    let digits = name.strip_suffix(['A', 'B', 'a', 'b', 'd', 'm'])?;
    let place: i32 = digits.parse().ok().filter(|place| (1..=12).contains(place))?;
    Some(format!("{}{}", (place - 1 + 7 * semitones).rem_euclid(12) + 1, &name[digits.len()..]))
}

/// `None` if the notation is not known, so that the name cannot be kept true.
pub(super) fn transposed(name: &str, semitones: i32) -> Option<String> {
    if semitones % 12 == 0 || name == OFF_KEY {
        return Some(name.to_owned());
    }
    let name = name.trim_end_matches('\0').trim();
    by_letter(name, semitones).or_else(|| by_number(name, semitones))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_keeps_its_notation_and_its_mode() {
        for (old, semitones, new) in [
            ("Am", 5, "Dm"),
            ("B", 2, "C#"),
            ("Bb major", -2, "Ab major"),
            ("F♯min", -7, "Bmin"),
            ("bb", 3, "db"),
            ("8A", 5, "7A"),
            ("12B", 1, "7B"),
            ("1m", -5, "2m"),
            ("o", 3, "o"),
            ("la mineur", -12, "la mineur"),
        ] {
            assert_eq!(transposed(old, semitones).as_deref(), Some(new), "{old}");
        }
        for unknown in ["", "Dance", "13A", "ハ長調", "Am/C"] {
            assert_eq!(transposed(unknown, 1), None, "{unknown}");
        }
    }
}
