//! WAV, Wave64, AIFF and CAF are all lists of named chunks, of which one holds the audio.

use std::io::{self, Read, Seek, SeekFrom};

use super::bytes::{after, big, little, part};
use super::input::Input;

/// Chunks that would take more than this together are passed over.
const MAX_KEPT_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Chunk {
    pub(super) id: [u8; 4],
    pub(super) body: Vec<u8>,
}

impl Chunk {
    pub(super) fn new(id: &[u8; 4], body: impl Into<Vec<u8>>) -> Self {
        Self { id: *id, body: body.into() }
    }

    /// As WAV holds it, or AIFF with `u32::to_be_bytes`.
    pub(super) fn bytes(&self, length: fn(u32) -> [u8; 4]) -> Vec<u8> {
        [&self.id[..], &length(self.body.len() as u32), &self.body, &[0][..self.body.len() % 2]].concat()
    }
}

/// The body of the first chunk of that name.
pub(super) fn find<'a>(chunks: &'a [Chunk], id: &[u8; 4]) -> Option<&'a [u8]> {
    chunks.iter().find(|chunk| &chunk.id == id).map(|chunk| &chunk.body[..])
}

/// How one format lays out its chunks.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) name: &'static str,
    pub(super) big_endian: bool,
    /// 16 in Wave64, whose lengths count the chunk's head too.
    pub(super) id_bytes: usize,
    pub(super) length_bytes: usize,
    pub(super) alignment: u64,
    pub(super) audio_id: &'static [u8; 4],
    pub(super) is_wanted: fn(&[u8; 4]) -> bool,
}

impl Dialect {
    pub(super) fn number(&self, bytes: &[u8], at: usize, width: usize) -> u64 {
        if self.big_endian { big(bytes, at, width) } else { little(bytes, at, width) }
    }

    /// The whole length of the chunk that begins here, if one may that does not hold audio.
    pub(super) fn other_chunk_bytes(&self, bytes: &[u8]) -> Option<u64> {
        let head = bytes.get(..self.id_bytes + self.length_bytes).filter(|head| !head.starts_with(self.audio_id))?;
        let length = self.number(head, self.id_bytes, self.length_bytes);
        if self.id_bytes == 16 {
            return (head[0] != 0 && length >= head.len() as u64).then_some(length);
        }
        let is_name = head[0] != b' ' && head[..4].iter().all(|byte| (b' '..=b'~').contains(byte));
        is_name.then(|| length.saturating_add(head.len() as u64))
    }

    /// Collects the wanted chunks up to the audio, and gives the length that the audio's chunk declares.
    pub(super) fn read_to_audio(&self, input: &mut Input, chunks: &mut Vec<Chunk>) -> io::Result<u64> {
        let early_end = || io::Error::other(format!("the {} file ends before its audio begins", self.name));
        self.walk(input, chunks)?.ok_or_else(early_end)
    }

    /// Collects those after the audio too, and comes back. A pipe cannot show them in time.
    pub(super) fn read_past_audio(&self, input: &mut Input, length: u64, chunks: &mut Vec<Chunk>) -> io::Result<()> {
        let start = input.position();
        if input.length().is_some() {
            input.skip(length)?;
            self.skip_padding(input, length)?;
            self.walk(input, chunks)?;
            input.seek(SeekFrom::Start(start))?;
        }
        Ok(())
    }

    fn walk(&self, input: &mut Input, chunks: &mut Vec<Chunk>) -> io::Result<Option<u64>> {
        let head_bytes = self.id_bytes + self.length_bytes;
        let mut room = MAX_KEPT_BYTES;
        loop {
            let head = input.peek(head_bytes)?;
            let Some(&id) = head.first_chunk().filter(|_| head.len() == head_bytes) else { return Ok(None) };
            let own_bytes = if self.id_bytes == 16 { head_bytes as u64 } else { 0 };
            let length = self.number(head, self.id_bytes, self.length_bytes).saturating_sub(own_bytes);
            input.skip(head_bytes as u64)?;
            if &id == self.audio_id {
                return Ok(Some(length));
            }
            let cost = length.saturating_add(size_of::<Chunk>() as u64);
            if (self.is_wanted)(&id) && cost <= room {
                let mut body = Vec::new();
                if (input.by_ref().take(length).read_to_end(&mut body)? as u64) < length {
                    return Ok(None);
                }
                room -= cost;
                chunks.push(Chunk { id, body });
            } else if !input.skip(length)? {
                return Ok(None);
            }
            self.skip_padding(input, length)?;
        }
    }

    fn skip_padding(&self, input: &mut Input, length: u64) -> io::Result<()> {
        // An odd chunk should be followed by a pad byte, but some programs leave it out.
        let next = input.peek(5)?;
        let begins_a_name = next.first().is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'(');
        if self.alignment != 2 || !begins_a_name || matches!(after(next, 1), b"data" | b"fmt " | b"SSND" | b"COMM") {
            input.skip(length.wrapping_neg() % self.alignment)?;
        }
        Ok(())
    }
}

/// The names and the places of the bodies of little-endian chunks in memory, from `at` on.
pub(super) fn places(bytes: &[u8], mut at: usize) -> Vec<([u8; 4], std::ops::Range<usize>)> {
    let mut places = Vec::new();
    while let Some(&id) = after(bytes, at).first_chunk().filter(|_| at + 8 <= bytes.len()) {
        let end = at + 8 + part(bytes, at + 8, little(bytes, at + 4, 4) as usize).len();
        places.push((id, at + 8..end));
        at = end + usize::from(bytes.get(end) == Some(&0));
    }
    places
}
