//! Gives a preset's text another name. Its comments, and lines that this release cannot use, stay as they are.

use std::path::Path;

use super::preset::{NO_NAME, Preset};
use super::reading;
use crate::files::{Fault, Result};

fn is_name_line(line: &str) -> bool {
    let key = line.trim_start().split(['=', ':', ';', '\t', ',']).next().unwrap_or_default();
    key.trim().trim_matches(['"', '\'']).eq_ignore_ascii_case("name")
}

/// The comment that ends a line of TOML, with the space before it. A `#` in the name is none.
fn comment(line: &str) -> &str {
    let start = line.match_indices('#').find(|(at, _)| line[..*at].parse::<toml::Table>().is_ok());
    start.map_or("", |(at, _)| line[line[..at].trim_end().len()..].trim_end())
}

fn with_name(text: &str, name: &str) -> String {
    let name_line = |old: &str| format!("name = {}{}\n", toml::Value::from(name), comment(old));
    // A new name line goes after the others, since the first may be a title, but before the samples, where listing
    // stops.
    let head_end = reading::samples_line(text).map_or(text.len(), |line| line.start);
    let (head, samples) = text.split_at(head_end);
    let lines = head.split_inclusive('\n');
    if lines.clone().any(is_name_line) {
        let head: String = lines.map(|line| if is_name_line(line) { name_line(line) } else { line.into() }).collect();
        return head + samples;
    }
    [head, if head.ends_with('\n') { "" } else { "\n" }, &name_line(""), samples].concat()
}

/// The text of the preset in this file, under another name.
pub(super) fn renamed(path: &Path, name: &str) -> Result<String> {
    if name.is_empty() {
        return Err(Fault::new(NO_NAME));
    }
    let bare = |preset| Preset { warnings: Vec::new(), ..preset };
    let rename = |text: &str, may_hold_sound| {
        let wanted = Preset { name: name.to_owned(), ..bare(reading::of_text(path, text, may_hold_sound)?) };
        let text = with_name(text, name);
        let is_whole = reading::of_text(path, &text, may_hold_sound).is_ok_and(|preset| bare(preset) == wanted);
        let fault = || Fault::in_file(path, "its name is not on a line of its own; change it in a text editor");
        is_whole.then_some(text).ok_or_else(fault)
    };
    Ok(reading::parse_file(path, rename)?.0)
}
