//! Reads small files within a limit, and text however an editor or a spreadsheet saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use super::{Fault, Result};

const JAPANESE: &str = "Shift-JIS";
const WESTERN: &str = "Windows-1252";

/// `kind` names the file in the message, as in "a preset".
pub(crate) fn read_bytes(path: &Path, kind: &str, limit_mib: u64) -> Result<Vec<u8>> {
    let fault = |error| Fault::io("read", path, &error);
    let file = File::open(path).map_err(fault)?;
    let limit = limit_mib << 20;
    let mut bytes = Vec::new();
    // A pipe has no length to check first.
    if file.metadata().map_err(fault)?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes).map_err(fault)? as u64 > limit
    {
        return Err(Fault::in_file(path, format_args!("is too large: {kind} may have at most {limit_mib} MiB")));
    }
    Ok(bytes)
}

/// Gives `parse` the file's text, with `\n` line ends and plain spaces.
/// Where the encoding had to be guessed, an error names the guess. So does a warning if that is Shift-JIS.
pub(crate) fn parse_text<T>(
    path: &Path,
    kind: &str,
    limit_mib: u64,
    parse: impl FnOnce(&str) -> Result<T>,
) -> Result<(T, Option<Fault>)> {
    let (text, guess) = decode(read_bytes(path, kind, limit_mib)?);
    let text = plain(&text);
    if let Some(index) = text.split('\n').position(|line| line.contains('\0')) {
        return Err(Fault::on_line(path, index + 1, format_args!("this is not text, as {kind} must be")));
    }
    let note = |guess| format!("is not UTF-8, and was read as {guess}; save it as UTF-8");
    match (parse(&text), guess) {
        (Err(fault), Some(guess)) => Err(Fault::new(format_args!("{fault}. The file {}", note(guess)))),
        (Ok(parsed), Some(JAPANESE)) => Ok((parsed, Some(Fault::in_file(path, note(JAPANESE))))),
        (parsed, _) => Ok((parsed?, None)),
    }
}

/// An accent or a curly quote before a plain letter is valid Shift-JIS too, but Western text has none of these.
fn begins_as_japanese(bytes: &[u8]) -> bool {
    match bytes {
        // Punctuation and katakana.
        [0x81 | 0x83, ..] => true,
        // Hiragana, and kanji whose second byte is no plain letter.
        [0x82..=0x9f, b'\\' | 0x80..=0xff, _] => true,
        // Any kanji before another letter, unless that could be a closing quote.
        [0x88..=0x9f, 0x40..=0xff, 0x81..=0x90 | 0x95..=0x9f] => true,
        _ => false,
    }
}

/// IDs and numbers are ASCII, so a wrong guess can only change a title or a name. But read as a Western code page,
/// the second byte of a Japanese letter can be a backslash, and undo a closing quote.
fn by_code_page(bytes: &[u8]) -> (String, Option<&'static str>) {
    match SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) if bytes.windows(3).any(begins_as_japanese) => (text.into_owned(), Some(JAPANESE)),
        _ => (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), Some(WESTERN)),
    }
}

/// The text, and the name of its encoding if that is a guess.
fn decode(bytes: Vec<u8>) -> (String, Option<&'static str>) {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let utf32 =
        |unit: fn([u8; 4]) -> u32| bytes.as_chunks().0.iter().filter_map(|&four| char::from_u32(unit(four))).collect();
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0xff, 0, 1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, 0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => return String::from_utf8(bytes).map_or_else(|error| by_code_page(error.as_bytes()), |text| (text, None)),
    };
    (text, None)
}

fn plain(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut after_return = false;
    for letter in text.trim_end_matches(['\0', '\x1a']).chars() {
        match letter {
            '\r' => plain.push('\n'),
            '\n' if after_return => {}
            '\u{feff}' | '\u{200b}' => {}
            '\u{a0}' | '\u{202f}' | '\u{2009}' | '\u{3000}' => plain.push(' '),
            _ => plain.push(letter),
        }
        after_return = letter == '\r';
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn japanese_is_told_from_western_code_pages() {
        for words in ["ソ", "表", "ガラス", "きれい", "合唱", "音色", "声", "低音"] {
            let line = format!("name = \"{words}\"\n");
            assert_eq!(decode(SHIFT_JIS.encode(&line).0.to_vec()), (line, Some(JAPANESE)));
        }
        for words in ["Thème", "“Glass” pad", "Bob’s", "Größe", "l’été", "a–b", "“I”m", "Œuvre", "“A”"]
        {
            let line = format!("name = \"{words}\"\n");
            assert_eq!(decode(WINDOWS_1252.encode(&line).0.to_vec()), (line, Some(WESTERN)));
        }
    }
}
