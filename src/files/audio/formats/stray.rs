//! Tells whether more audio follows the end that a header states: a second file, or samples that it leaves out.

use std::io;

use super::signature::{STRAY_BYTES, Signature, tag_bytes};
use crate::files::audio::chunks::Dialect;
use crate::files::audio::input::Input;

/// Padding should be zeros, and is not always.
const MAX_PADDING_BYTES: u64 = 8;

/// Reads on from the end of the audio, past chunks, tags and zeros.
pub(super) fn follows(input: &mut Input, dialect: &Dialect) -> io::Result<bool> {
    // The bytes that belong to nothing, and those of them that are not zero.
    let mut loose = 0;
    let mut junk = 0;
    while junk <= MAX_PADDING_BYTES || loose < STRAY_BYTES as u64 {
        let start = input.position();
        let file_bytes = input.length().unwrap_or(u64::MAX);
        let bytes = input.peek(STRAY_BYTES)?;
        if bytes.is_empty() || Signature::of(bytes).is_some() {
            return Ok(!bytes.is_empty());
        }
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count() as u64;
        // The file may be cut short in a chunk that it is known to have.
        let is_named = bytes.first_chunk().is_some_and(dialect.is_wanted);
        // Samples can look like the head of a chunk, but seldom of one that fits the file.
        let known = tag_bytes(bytes).map(|length| length as u64).or_else(|| dialect.other_chunk_bytes(bytes));
        let known = known.filter(|&length| is_named || length <= file_bytes.saturating_sub(start));
        let is_known = (input.skip(known.unwrap_or(zeros.max(1)))? || is_named) && known.is_some();
        if !is_known {
            let passed = input.position() - start;
            (loose, junk) = (loose + passed, junk + passed.saturating_sub(zeros));
        }
    }
    Ok(true)
}
