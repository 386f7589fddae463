//! The preset file: a version, a few words about the sound, the parameters, the routes and the stored sounds.

use std::path::Path;

use toml::de::DeTable;

use super::entries::{TomlEntry, flatten};
use super::preset::{Preset, VERSION};
use super::routing::{self, RoutingTable};
use super::{StoredSound, TRIM_KEYS, frozen, parse_seconds, repair};
use crate::demo::TARGET_NAMES;
use crate::engine::settings::{Kind, Routing};
use crate::engine::{Param, SettingsError};
use crate::files::{Fault, Result};

/// Far more than there are parameters. Finding the nearest name for each of millions would take minutes.
const MAX_ENTRIES: usize = 1000;
pub(super) const SAMPLES_KEY: &str = "samples";
/// The frozen sound's table and key, and the first version that has them.
const FROZEN_HEADING: &str = "frozen";
const FROZEN_KEY: &str = "spectrum";
const FROZEN_VERSION: u32 = 3;

pub(super) fn write(preset: &Preset) -> String {
    let mut text = format!("version = {}\n", preset.version.unwrap_or(1));
    let sound = preset.sound_name().unwrap_or_default();
    let words = [("name", &*preset.name), ("category", &preset.category), ("description", &preset.description)];
    for (key, words) in words.into_iter().chain([("sound", sound)]).filter(|(_, words)| !words.is_empty()) {
        text += &format!("{key} = {}\n", toml::Value::from(words));
    }
    for (key, seconds) in TRIM_KEYS.into_iter().zip(preset.trim) {
        text.extend(seconds.map(|seconds| format!("{key} = {seconds}\n")));
    }
    text += "\n[parameters]\n";
    for &(param, value) in &preset.values {
        let quote = if param.spec().variants().is_empty() { "" } else { "\"" };
        text += &format!("{} = {quote}{}{quote}\n", param.id(), param.spec().format(value));
    }
    text += &routing::write(&preset.routing);
    if let Some(numbers) = preset.frozen_numbers() {
        text += &format!("\n[{FROZEN_HEADING}]\n{FROZEN_KEY} = \"{}\"\n", frozen::pack(numbers));
    }
    if let Some(samples) = preset.stored_sound().and_then(StoredSound::packed_samples) {
        text += &format!("\n[recording]\n{SAMPLES_KEY} = \"{samples}\"\n");
    }
    text
}

fn version(text: &str) -> Result<u32, String> {
    match text.trim().replace(',', ".").parse::<f64>() {
        Ok(version) if (1..=VERSION).any(|known| version == f64::from(known)) => Ok(version as u32),
        Ok(version) if version > f64::from(VERSION) => {
            Err(format!("this preset has version {version}, and needs a newer Sineswarm"))
        }
        _ => Err(format!("`version` cannot be {text:?}: it takes 1 to {VERSION}")),
    }
}

/// Adds one parameter, and returns a warning if it was ignored or clamped.
fn add_value(preset: &mut Preset, entry: &TomlEntry) -> Result<Option<String>, String> {
    let param = match Param::from_id(&entry.key) {
        Ok(param) => param,
        Err(unknown) => return Ok(Some(format!("{unknown} It was ignored"))),
    };
    if preset.values.iter().any(|(other, _)| *other == param) {
        return Err(format!("`{}` is given twice", param.id()));
    }
    let spec = param.spec();
    let text = entry.text().ok_or_else(|| format!("`{}` takes {}", spec.id, spec.describe_range()))?;
    let (value, warning) = match param.parse(&text) {
        Ok(value) => (value, None),
        Err(wild @ SettingsError::OutOfRange { value, .. }) if !matches!(spec.kind, Kind::Choice(_)) => {
            (spec.snap(value), Some(format!("{wild}, so {} was used", spec.display(spec.snap(value)))))
        }
        Err(unreadable) => return Err(unreadable.to_string()),
    };
    preset.values.push((param, value));
    Ok(warning)
}

/// A file of an older version keeps its meaning, but its writer most likely wanted a route.
fn add_value_under_newer_heading(preset: &mut Preset, entry: &TomlEntry) -> Result<Option<String>, String> {
    let heading = entry.headings.join(".");
    let hint = format!(
        "`[{heading}]` needs `version = {}`, so `{}` was read as a parameter",
        routing::FIRST_VERSION,
        entry.key
    );
    match add_value(preset, entry) {
        Ok(None) => Ok(Some(hint)),
        Ok(Some(warning)) => Ok(Some(format!("{hint}: {warning}"))),
        Err(cause) => Err(format!("{hint}: {cause}")),
    }
}

fn is_frozen_table(entry: &TomlEntry) -> bool {
    matches!(&entry.headings[..], [heading] if heading.eq_ignore_ascii_case(FROZEN_HEADING))
}

/// `path` is for messages, and names a preset that does not name itself.
pub(super) fn parse(path: &Path, text: &str) -> Result<Preset> {
    let text = repair::into_toml(text).map_err(|(line, cause)| Fault::on_line(path, line, cause))?;
    let table = DeTable::parse(&text).map_err(|error| Fault::in_file(path, error.message()))?;
    let entries = flatten(table.get_ref());
    if entries.len() > MAX_ENTRIES {
        return Err(Fault::in_file(path, format_args!("is too large: a preset may have {MAX_ENTRIES} entries")));
    }

    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let mut preset = Preset { name, ..Preset::default() };
    let mut routes = routing::RoutingReader::default();
    for entry in &entries {
        let fault = |cause| Fault::on_line(path, repair::line_at(&text, entry.offset), cause);
        let words = entry.text().unwrap_or_default().trim().to_owned();
        match (entry.key.to_lowercase().as_str(), entry.headings.is_empty()) {
            ("version", true) => preset.version = Some(version(&words).map_err(fault)?),
            ("sound", _) => {
                let known = TARGET_NAMES.join(", ");
                let unknown = fault(format!("there is no built-in sound {words:?}, only {known}. It was ignored"));
                preset.named_sound = Some((words, unknown));
            }
            (key, _) if TRIM_KEYS.contains(&key) => {
                let unreadable = || fault(format!("`{key}` cannot be {words:?}: it takes seconds, from 0 up"));
                let seconds = parse_seconds(&words).ok_or_else(unreadable)?;
                if preset.trim[usize::from(key == TRIM_KEYS[1])].replace(seconds).is_some() {
                    return Err(fault(format!("`{key}` is given twice")));
                }
                preset.trim_warning = Some(fault(
                    "`sound_start` and `sound_end` leave nothing of a sound to play. They were ignored".into(),
                ));
            }
            (FROZEN_KEY, _)
                if preset.version.is_none_or(|version| version >= FROZEN_VERSION) && is_frozen_table(entry) =>
            {
                let sound = frozen::unpack(&words).map_err(|flaw| fault(format!("the frozen sound is {flaw}")))?;
                preset.frozen = Some(sound.to_numbers());
            }
            ("name", _) if words.is_empty() => {}
            ("name", _) => preset.name = words,
            ("category", _) => preset.category = words,
            ("description", _) => preset.description = words,
            _ => {
                let is_old = preset.version.is_some_and(|version| version < routing::FIRST_VERSION);
                // A file with no version may be as old, and a plain parameter is no route.
                let may_be_old =
                    preset.version.is_none() && entry.headings.len() == 1 && Param::from_id(&entry.key).is_ok();
                let outcome = match RoutingTable::of(entry) {
                    Some(table) if is_old || may_be_old && table == RoutingTable::Routes => {
                        add_value_under_newer_heading(&mut preset, entry)
                    }
                    Some(table) => routes.add(table, entry),
                    // Other tables only group parameters, so any heading will do, or none.
                    None => add_value(&mut preset, entry)
                        .map(|warning| routing::doubt(entry).filter(|_| !is_old).or(warning)),
                };
                preset.warnings.extend(outcome.map_err(fault)?.map(fault));
            }
        }
    }
    preset.routing = routes.routing;
    if preset.values.iter().all(|(param, _)| *param != Param::CurveRate) {
        preset.values.extend(routes.shape_rate.map(|rate| (Param::CurveRate, rate)));
    }
    if preset.frozen.is_some() && !preset.values.contains(&(Param::Freeze, 1.0)) {
        preset.frozen = None;
        preset.warnings.push(Fault::in_file(path, "its frozen sound was ignored, since it does not turn `freeze` on"));
    }
    if preset.values.is_empty() && preset.version.is_none() && preset.routing == Routing::default() {
        let cause = || Fault::on_line(path, 1, "this is not a preset: it has no `version` and no parameter");
        let hint = preset.warnings.first().map(|first| Fault::new(format!("{first}, which leaves no parameter")));
        return Err(hint.unwrap_or_else(cause));
    }
    Ok(preset)
}
