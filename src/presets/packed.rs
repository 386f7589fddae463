//! Bytes as text that a preset or a project can hold: Base64, with a hash at the end that shows any damage.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

const HASH_BYTES: usize = 8;

/// What is wrong with packed text. It completes "the sound is …".
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("damaged")]
    Damaged,
    #[error("too long")]
    TooLong,
    /// Release 2 stored a sound in 16 bits under any peak, which could round all the rest to silence.
    #[error("empty but for samples too loud to play")]
    TooLoud,
}

/// FNV-1a, which unlike the standard library's hash will never change.
pub(super) fn hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

pub(crate) fn pack(mut bytes: Vec<u8>) -> String {
    bytes.extend(hash(&bytes).to_le_bytes());
    STANDARD.encode(bytes)
}

/// Text that would give more than `max_bytes` is not even looked at.
pub(crate) fn unpack(text: &str, max_bytes: usize) -> Result<Vec<u8>, Flaw> {
    if text.len() > (max_bytes + HASH_BYTES).div_ceil(3) * 4 {
        return Err(Flaw::TooLong);
    }
    let mut bytes = STANDARD.decode(text).map_err(|_| Flaw::Damaged)?;
    let tail = bytes.split_off(bytes.len().checked_sub(HASH_BYTES).ok_or(Flaw::Damaged)?);
    if tail == hash(&bytes).to_le_bytes() { Ok(bytes) } else { Err(Flaw::Damaged) }
}
