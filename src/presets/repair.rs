//! Makes TOML of what people type into a preset: `Noise = -6,5 dB`, `window = hann`, a title on top.

use toml::de::DeTable;

use crate::engine::{Param, Route};

/// Each repair parses the text again, so their number and the text's size are bounded together.
const MAX_BYTES_PARSED: usize = 8 << 20;

/// The line, counted from 1, that holds a byte.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A heading of words, such as `[routes.mod wheel]` or `[Routes: Hit]`. A line of a list is none.
fn repaired_heading(line: &str) -> Option<String> {
    let words = line.split('#').next()?.trim_end().strip_prefix('[')?.strip_suffix(']')?;
    let quoted = |name: &str| {
        let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || " _-".contains(letter));
        (is_plain && name.trim().starts_with(char::is_alphabetic)).then(|| format!("\"{}\"", name.trim()))
    };
    Some(format!("[{}]", words.split(['.', ':']).map(quoted).collect::<Option<Vec<_>>>()?.join(".")))
}

/// The same line as TOML, if its meaning is plain.
fn repaired(line: &str, is_first: bool) -> Option<String> {
    let line = line.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, ';' | ','));
    if line.is_empty() {
        return Some(String::new());
    }
    if line.starts_with('[') {
        return repaired_heading(line);
    }
    let is_key = |key: &str| {
        Param::from_id(key).is_ok()
            || ["version", "name", "category", "description", "sound", "shape", "points"]
                .contains(&&*key.trim().to_lowercase())
    };
    let spaced = |(key, value): &(&str, &str)| {
        Param::from_id(key).is_ok_and(|param| param.parse(value).is_ok() || Route::DEPTH.parse(value).is_some())
    };
    let pair = (line.split_once('='))
        .or_else(|| line.split_once([':', ';', '\t', ',']).filter(|(key, _)| is_key(key)))
        .or_else(|| line.split_once(' ').filter(spaced));
    let Some((key, value)) = pair else { return is_first.then(String::new) };

    let key = toml::Value::from(key.trim().trim_matches('"'));
    let value = value.trim();
    // An unclosed quote or a missing value is what a damaged file looks like, so neither is mended.
    if value.is_empty() || value.starts_with(['"', '\'', '[', '{', '=']) {
        return Some(format!("{key} = {value}"));
    }
    // Straight after the name of a note, the sign is a sharp and not a remark.
    let is_sharp =
        |at: usize| matches!(value[..at].trim_start_matches(['“', '„', '‘']).as_bytes(), [b'a'..=b'g' | b'A'..=b'G']);
    let end = value.match_indices('#').map(|(at, _)| at).find(|&at| !is_sharp(at)).unwrap_or(value.len());
    let bare = value[..end].trim_matches([' ', '\t', ';', '“', '”', '„', '‘', '’']);
    Some(format!("{key} = {}", toml::Value::from(bare)))
}

/// Valid TOML comes back unchanged. Lines keep their numbers, and an error gives the line and the cause.
pub(super) fn into_toml(text: &str) -> Result<String, (usize, String)> {
    let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
    let first = lines.iter().position(|line| !line.trim().is_empty() && !line.trim().starts_with('#'));
    let mut mended = Vec::new();
    let mut bytes_parsed = 0;
    loop {
        let text = lines.join("\n");
        let Err(error) = DeTable::parse(&text).map(drop) else { return Ok(text) };
        let index = line_at(&text, error.span().map_or(0, |span| span.start)) - 1;
        bytes_parsed += text.len();
        match repaired(&lines[index], first == Some(index)) {
            Some(line) if !mended.contains(&index) && bytes_parsed < MAX_BYTES_PARSED => lines[index] = line,
            _ => return Err((index + 1, format!("{}; a line reads like `attraction = 75`", error.message()))),
        }
        mended.push(index);
    }
}
