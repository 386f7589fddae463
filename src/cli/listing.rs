//! The lists of parameters and presets, for people and for programs.

use serde_json::{Value, json};

use crate::engine::Param;
use crate::engine::settings::{Group, Spec};
use crate::files::Fault;
use crate::presets::{Folder, Preset};

fn specs(group: Group) -> impl Iterator<Item = &'static Spec> {
    Param::ALL.iter().map(|param| param.spec()).filter(move |spec| spec.group == group)
}

pub(super) fn parameters() -> String {
    let entry = |spec: &Spec| {
        let range = spec.describe_range();
        let default = spec.format(spec.default);
        format!("  {:<16}{range} (default {default})\n  {:<16}{}\n", spec.id, "", spec.help)
    };
    let section = |&group: &Group| format!("{}\n{}", group.name(), specs(group).map(entry).collect::<String>());
    Group::ALL.iter().map(section).collect::<Vec<_>>().join("\n")
}

pub(super) fn parameters_json() -> String {
    let entry = |param: &Param| {
        let spec = param.spec();
        // Variants and minus infinity are strings, as `--set` takes them.
        let value =
            |value| serde_json::from_str(&spec.format(value)).unwrap_or_else(|_| Value::from(spec.format(value)));
        let mut entry = json!({
            "id": spec.id,
            "name": spec.name,
            "group": spec.group.name(),
            "default": value(spec.default),
            "automatable": *param != Param::Resolution,
            "routable": param.is_continuous(),
            "help": spec.help,
        });
        if spec.variants().is_empty() {
            entry["min"] = value(spec.range().0);
            entry["max"] = value(spec.range().1);
            entry["unit"] = spec.unit().symbol().into();
        } else {
            entry["variants"] = spec.variants().into();
        }
        entry
    };
    format!("{:#}\n", Param::ALL.iter().map(entry).collect::<Value>())
}

/// The list, and what is wrong with the user's files that are not in it.
pub(super) fn presets(folder: Option<&Folder>) -> (String, Vec<Fault>) {
    let row = |preset: &Preset| {
        let line = format!("  {:<24} {:<16} {}", preset.name, preset.category, preset.description);
        line.trim_end().replace(char::is_control, " ") + "\n"
    };
    let mut text = format!("Built in\n{}", Preset::built_in().iter().map(row).collect::<String>());
    let mut faults = Vec::new();
    if let Some(folder) = folder {
        text += &format!("\nYours, in {}\n", folder.path().display());
        for (_, read) in folder.presets() {
            match read {
                Ok(preset) => text += &row(&preset),
                Err(fault) => faults.push(fault),
            }
        }
    }
    (text, faults)
}

#[cfg(test)]
mod tests {
    use super::*;

    const UPDATE: &str = "UPDATE_DOCS=1 cargo test --lib manual";

    fn manual_page() -> String {
        let mut page = format!(
            "# Parameters\n\n<!-- Generated from the declaration by `{UPDATE}`. -->\n\n\
             The ID is the name for `--set`, automation files and presets, where a value is written in the unit\n\
             shown: `attraction=75`, `noise=-6`, `sines=-inf`, `window=hann`, `freeze=on`. A frequency from 20 Hz\n\
             up may be a note, as in `range_low=D3`, where A4 is 440 Hz and middle C is C4. Everything can be\n\
             automated except `resolution`, which changes the latency. A [route](guide.md#routes) can move every number\n\
             except `offsets`, `seed` and `target_beats`.\n"
        );
        for &group in Group::ALL {
            page += &format!("\n## {}\n\n| ID | Values | Default | What it does |\n|---|---|---|---|\n", group.name());
            for spec in specs(group) {
                let range = spec.describe_range();
                let default = spec.format(spec.default);
                page += &format!("| `{}` | {range} | {default} | {} |\n", spec.id, spec.help);
            }
        }
        page
    }

    #[test]
    fn the_manual_lists_the_parameters_as_declared() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/parameters.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, manual_page()).unwrap();
        }
        let page = std::fs::read_to_string(path).unwrap().replace('\r', "");
        assert!(page == manual_page(), "docs/parameters.md is out of date: run `{UPDATE}`");
    }
}
