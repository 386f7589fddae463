//! The bytes of a file or a pipe, with a look ahead.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use crate::files::standard;

const PIECE_BYTES: usize = 1 << 16;

pub(super) struct Input {
    file: File,
    /// Where in the file position 0 lies.
    origin: u64,
    /// A pipe has none.
    file_bytes: Option<u64>,
    position: u64,
    buffer: Vec<u8>,
    /// How much of the buffer lies before the position.
    used: usize,
}

impl Input {
    pub(super) fn new(mut file: File) -> io::Result<Self> {
        let file_bytes = standard::length_on_disk(&file);
        let origin = if file_bytes.is_some() { file.stream_position()? } else { 0 };
        Ok(Self { file, origin, file_bytes, position: 0, buffer: Vec::new(), used: 0 })
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// The file's length. A pipe has none, and cannot seek.
    pub(super) fn length(&self) -> Option<u64> {
        self.file_bytes.map(|bytes| bytes.saturating_sub(self.origin))
    }

    /// The next `count` bytes, or fewer at the end. They stay unread.
    pub(super) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.used < count {
            self.buffer.drain(..std::mem::take(&mut self.used));
            let held = self.buffer.len();
            if let Some(length) = self.length() {
                if self.position.saturating_add(held as u64) > length {
                    break;
                }
                self.file.seek(SeekFrom::Start(self.origin + self.position + held as u64))?;
            }
            self.buffer.resize(held + PIECE_BYTES, 0);
            let got = self.file.read(&mut self.buffer[held..]);
            self.buffer.truncate(held + *got.as_ref().unwrap_or(&0));
            match got {
                Ok(0) => break,
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
        Ok(super::bytes::part(&self.buffer, self.used, count))
    }

    /// Passes over `count` bytes, and tells whether they were all there.
    pub(super) fn skip(&mut self, count: u64) -> io::Result<bool> {
        if count <= (self.buffer.len() - self.used) as u64 {
            (self.used, self.position) = (self.used + count as usize, self.position + count);
            return Ok(true);
        }
        let Some(length) = self.length() else {
            return Ok(io::copy(&mut self.by_ref().take(count), &mut io::sink())? == count);
        };
        let wanted = self.position.saturating_add(count);
        self.seek(SeekFrom::Start(wanted.min(length)))?;
        Ok(wanted <= length)
    }

    /// Makes this place position 0, so that what lay before it is out of a decoder's sight.
    pub(super) fn begin_here(&mut self) {
        self.origin += std::mem::take(&mut self.position);
    }

    /// Makes this place the end of a file, for a decoder that goes by its length.
    pub(super) fn end_here(&mut self) {
        self.file_bytes = self.file_bytes.map(|_| self.origin + self.position);
    }

    /// The rest as a file, for formats that cannot be read in one pass. A pipe's goes to a temporary one.
    pub(super) fn into_file(mut self) -> io::Result<Self> {
        if self.file_bytes.is_some() {
            return Ok(self);
        }
        Self::temporary(|file| io::copy(&mut self, file).map(drop))
    }

    /// What `fill` writes, in a temporary file.
    pub(super) fn temporary(fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<Self> {
        let no_file = |error: io::Error| io::Error::other(format!("it needs a temporary file: {error}"));
        let mut writer = BufWriter::new(tempfile::tempfile().map_err(no_file)?);
        fill(&mut writer)?;
        let mut file = writer.into_inner()?;
        file.rewind()?;
        Self::new(file)
    }

    /// A second reader of the same file, from position 0. A pipe has none.
    pub(super) fn again(&self) -> Option<Self> {
        let file = self.file_bytes.and_then(|_| self.file.try_clone().ok())?;
        Some(Self { file, position: 0, buffer: Vec::new(), used: 0, ..*self })
    }
}

impl Read for Input {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let held = self.buffer.len() - self.used;
        let bytes = self.peek(into.len().min(if held > 0 { held } else { PIECE_BYTES }))?;
        let count = bytes.len();
        into[..count].copy_from_slice(bytes);
        self.skip(count as u64).map(|_| count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let length = self.length().ok_or(io::ErrorKind::NotSeekable)?;
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => length.checked_add_signed(offset),
        };
        (self.position, self.used) = (position.ok_or(io::ErrorKind::InvalidInput)?, 0);
        self.buffer.clear();
        Ok(self.position)
    }
}

impl MediaSource for Input {
    fn is_seekable(&self) -> bool {
        self.file_bytes.is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length()
    }
}
