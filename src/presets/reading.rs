//! Reads a preset's file. A sound's samples are one long line at its end, which the parser is spared.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use super::packed::Flaw;
use super::preset::Preset;
use super::{StoredSound, format, repair};
use crate::files::{self, Fault, Result};

const LIMIT_MIB: u64 = 1;
/// The longest sound takes 7.4 MiB more.
const LIMIT_WITH_SOUND_MIB: u64 = 9;
/// The first format with sounds.
const SOUND_VERSION: u32 = 2;
/// The file name and text of each preset in assets/presets, sorted by file name.
pub(super) const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

impl Preset {
    /// In the order of their file names.
    pub(crate) fn built_in() -> &'static [Self] {
        // A test sees to it that none fails to parse.
        static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
            let parsed = BUILT_IN.iter().filter_map(|(file, text)| format::parse(Path::new(file), text).ok());
            parsed.map(with_built_in_sound).collect()
        });
        &PRESETS
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        let (mut preset, encoding) = parse_file(path, |text, may_hold_sound| of_text(path, text, may_hold_sound))?;
        preset.warnings.extend(encoding);
        Ok(preset)
    }
}

/// The value, if this is the line of samples.
fn samples_in(line: &str) -> Option<&str> {
    let value = line.trim_start().strip_prefix(format::SAMPLES_KEY)?.trim_start().strip_prefix('=')?;
    Some(value.trim().trim_matches(['"', '\'']))
}

/// The lines before the samples, if this is a regular file that has some.
fn head(path: &Path) -> Option<String> {
    let file = path.is_file().then(|| File::open(path).ok())??;
    let mut reader = BufReader::new(file.take(LIMIT_MIB << 20));
    let mut bytes = Vec::new();
    loop {
        let start = bytes.len();
        reader.read_until(b'\n', &mut bytes).ok().filter(|&count| count > 0)?;
        if samples_in(&String::from_utf8_lossy(&bytes[start..bytes.len().min(start + 64)])).is_some() {
            bytes.truncate(start);
            return String::from_utf8(bytes).ok();
        }
    }
}

/// Where the line of samples lies, without its end.
pub(super) fn samples_line(text: &str) -> Option<Range<usize>> {
    let mut start = 0;
    text.split('\n').find_map(|line| {
        let range = start..start + line.len();
        start = range.end + 1;
        samples_in(line).map(|_| range)
    })
}

/// `parse` gets the text, and whether it may hold a sound. A warning about the encoding may come back too.
pub(super) fn parse_file<T>(path: &Path, parse: impl FnOnce(&str, bool) -> Result<T>) -> Result<(T, Option<Fault>)> {
    // A pipe can be read only once.
    let may_hold_sound = !path.is_file() || head(path).is_some();
    let limit_mib = if may_hold_sound { LIMIT_WITH_SOUND_MIB } else { LIMIT_MIB };
    files::parse_text(path, "a preset", limit_mib, |text| parse(text, may_hold_sound))
}

pub(super) fn of_text(path: &Path, text: &str, may_hold_sound: bool) -> Result<Preset> {
    let parse = |text: &str| {
        if text.len() as u64 > LIMIT_MIB << 20 && may_hold_sound {
            return Err(Fault::in_file(path, format_args!("is too large: a preset may have at most {LIMIT_MIB} MiB")));
        }
        format::parse(path, text)
    };
    let Some(line) = samples_line(text) else { return parse(text).map(with_built_in_sound) };
    let mut preset = parse(&[&text[..line.start], &text[line.end..]].concat())?;
    if preset.version < Some(SOUND_VERSION) {
        return parse(text).map(with_built_in_sound);
    }
    let name = preset.named_sound.take().map_or_else(|| preset.name.clone(), |(name, _)| name);
    let sound = StoredSound::unpacked(&name, samples_in(&text[line.clone()]).unwrap_or_default());
    let fault = |flaw| Fault::on_line(path, repair::line_at(text, line.start), format_args!("the sound is {flaw}"));
    match sound {
        Ok(sound) => Ok(with_trim(Preset { sound: Some(sound), ..preset })),
        // An older release wrote the sound this way. The file is not damaged, so the rest of the preset loads.
        Err(flaw @ Flaw::TooLoud) => {
            preset.warnings.push(Fault::new(format_args!("{}. It was ignored", fault(flaw))));
            (preset.trim, preset.trim_warning) = Default::default();
            Ok(preset)
        }
        Err(flaw) => Err(fault(flaw)),
    }
}

/// As `Preset::load`, but leaves a sound's samples unread, so that a folder of them is listed at once.
pub(super) fn skim(path: &Path) -> Result<Preset> {
    let skimmed = head(path).and_then(|head| format::parse(path, &head).ok());
    skimmed.filter(|preset| preset.version >= Some(SOUND_VERSION)).map_or_else(|| Preset::load(path), Ok)
}

/// Without samples, the sound that a preset names must be built in.
pub(super) fn with_built_in_sound(mut preset: Preset) -> Preset {
    if let Some((name, unknown)) = preset.named_sound.take() {
        preset.sound = StoredSound::built_in(&name);
        preset.warnings.extend(preset.sound.is_none().then_some(unknown));
    }
    with_trim(preset)
}

fn with_trim(mut preset: Preset) -> Preset {
    if let Some(warning) = preset.trim_warning.take() {
        match preset.sound.as_ref().and_then(|sound| sound.trimmed(preset.trim)) {
            Some(sound) => preset.sound = Some(sound),
            None => preset.warnings.push(warning),
        }
        preset.trim = preset.sound.as_ref().map(StoredSound::trim).unwrap_or_default();
    }
    preset
}
