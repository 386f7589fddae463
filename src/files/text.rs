//! Reads small files within a limit, and text however an editor or a spreadsheet saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Fault, Result};

/// `kind` names the file in the message, as in "a preset".
pub(crate) fn read_bytes(path: &Path, kind: &str, limit_mib: u64) -> Result<Vec<u8>> {
    let fault = |error| Fault::io("read", path, &error);
    let (file, limit, mut bytes) = (File::open(path).map_err(fault)?, limit_mib << 20, Vec::new());
    // A pipe has no length to check first.
    if file.metadata().map_err(fault)?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes).map_err(fault)? as u64 > limit
    {
        return Err(Fault::in_file(path, format_args!("is too large: {kind} may have at most {limit_mib} MiB")));
    }
    Ok(bytes)
}

/// The file's text, with `\n` line ends and plain spaces.
pub(crate) fn read_text(path: &Path, kind: &str, limit_mib: u64) -> Result<String> {
    let text = decode(read_bytes(path, kind, limit_mib)?);
    match text.split('\n').position(|line| line.contains('\0')) {
        Some(index) => Err(Fault::on_line(path, index + 1, format_args!("this is not text, as {kind} must be"))),
        None => Ok(text),
    }
}

fn decode(bytes: Vec<u8>) -> String {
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
        // IDs and numbers are ASCII, so a wrong guess at a code page can only change a title or a name.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()),
    };
    let (mut plain, mut after_return) = (String::with_capacity(text.len()), false);
    for letter in text.trim_end_matches(['\0', '\x1a']).chars() {
        match letter {
            '\r' => plain.push('\n'),
            '\n' if after_return => {}
            '\u{feff}' | '\u{200b}' => {}
            '\u{a0}' | '\u{202f}' | '\u{2009}' => plain.push(' '),
            _ => plain.push(letter),
        }
        after_return = letter == '\r';
    }
    plain
}
