//! Fields of binary headers. What lies past the end reads as zeros, so a short header cannot cause a panic.

/// The little-endian number in `bytes[at..at + width]`.
pub(super) fn little(bytes: &[u8], at: usize, width: usize) -> u64 {
    part(bytes, at, width).iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// The big-endian number in `bytes[at..at + width]`.
pub(super) fn big(bytes: &[u8], at: usize, width: usize) -> u64 {
    let field = part(bytes, at, width);
    (0..width).fold(0, |sum, index| sum << 8 | u64::from(field.get(index).copied().unwrap_or(0)))
}

/// As much of `bytes[at..at + width]` as there is.
pub(super) fn part(bytes: &[u8], at: usize, width: usize) -> &[u8] {
    let rest = after(bytes, at);
    &rest[..width.min(rest.len())]
}

pub(super) fn after(bytes: &[u8], at: usize) -> &[u8] {
    bytes.get(at..).unwrap_or_default()
}

/// Text up to its first zero, as UTF-8 or else as Latin-1.
pub(super) fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), str::to_owned)
}
