//! Checks an Ogg stream's pages, since the decoding library passes over a damaged or missing one without a word.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::{Arc, OnceLock};

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::files::audio::bytes::{after, little};
use crate::files::audio::input::Input;
use crate::files::audio::{CUT_SHORT, DAMAGED, LOST_START};

const MARK: &[u8] = b"OggS\0";
const HEAD_BYTES: usize = 27;
/// A page has up to 255 segments, each with a byte for its length and up to 255 of data.
pub(super) const MAX_PAGE_BYTES: usize = HEAD_BYTES + 255 * 256;
const IS_FIRST: u8 = 2;
const IS_LAST: u8 = 4;

/// The first fault in the pages that have been read.
pub(super) type Damage = Arc<OnceLock<&'static str>>;

/// Passes the input on unchanged.
pub(super) struct Checker {
    input: Input,
    unchecked: Vec<u8>,
    /// The number that the next page should have, for each stream that has not ended.
    due: HashMap<u32, u64>,
    was_first: bool,
    is_past_headers: bool,
    damage: Damage,
}

/// The page that begins here, if all of it has come.
pub(super) fn page(bytes: &[u8]) -> Option<&[u8]> {
    bytes.strip_prefix(MARK)?;
    let segments = bytes.get(HEAD_BYTES..HEAD_BYTES + usize::from(*bytes.get(HEAD_BYTES - 1)?))?;
    bytes.get(..HEAD_BYTES + segments.iter().map(|&length| 1 + usize::from(length)).sum::<usize>())
}

pub(super) fn body(page: &[u8]) -> &[u8] {
    after(page, HEAD_BYTES + little(page, HEAD_BYTES - 1, 1) as usize)
}

/// The number that tells a page's stream from the others in the file.
pub(super) fn serial(page: &[u8]) -> u32 {
    little(page, 14, 4) as u32
}

/// The same page as a part of another stream. A damaged page stays damaged.
pub(super) fn with_serial(old: &[u8], serial: u32) -> Vec<u8> {
    let mut page = old.to_vec();
    page[14..18].copy_from_slice(&serial.to_le_bytes());
    if is_whole(old) {
        let sum = checksum(&page);
        page[22..26].copy_from_slice(&sum.to_le_bytes());
    }
    page
}

fn checksum(page: &[u8]) -> u32 {
    let mut sum = Crc32::new(0);
    [&page[..22], &[0; 4], &page[26..]].into_iter().for_each(|bytes| sum.process_buf_bytes(bytes));
    sum.crc()
}

fn is_whole(page: &[u8]) -> bool {
    u64::from(checksum(page)) == little(page, 22, 4)
}

impl Checker {
    pub(super) fn new(input: Input, damage: Damage) -> Self {
        Self { input, unchecked: Vec::new(), due: HashMap::new(), was_first: true, is_past_headers: false, damage }
    }

    fn fault(&mut self, page: &[u8]) -> Option<&'static str> {
        let flags = page[5];
        let stream = serial(page);
        let number = little(page, 18, 4);
        let is_first = flags & IS_FIRST != 0;
        // Streams that play together begin together, and those of a joined file after these have ended.
        let is_cut = is_first && !self.was_first && !self.due.is_empty();
        let is_in_turn = self.due.remove(&stream) == Some(number) || is_first;
        self.due.extend((flags & IS_LAST == 0).then_some((stream, number + 1)));
        self.was_first = is_first;
        // A recording of a broadcast has its headers, whose time is 0, and then begins anywhere.
        let gap = if self.is_past_headers { DAMAGED } else { LOST_START };
        self.is_past_headers |= little(page, 6, 8) != 0;
        [(!is_whole(page), DAMAGED), (!is_in_turn, gap), (is_cut, CUT_SHORT)].into_iter().find(|it| it.0).map(|it| it.1)
    }

    fn check(&mut self) {
        let mut bytes = std::mem::take(&mut self.unchecked);
        let mut at = 0;
        while at + MARK.len() <= bytes.len() {
            if !bytes[at..].starts_with(MARK) {
                at += 1;
                continue;
            }
            let Some(page) = page(&bytes[at..]) else { break };
            if let Some(fault) = self.fault(page) {
                self.damage.get_or_init(|| fault);
            }
            at += page.len();
        }
        bytes.drain(..at);
        self.unchecked = bytes;
    }
}

impl Read for Checker {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(into)?;
        if self.damage.get().is_none() {
            self.unchecked.extend(&into[..count]);
            self.check();
        }
        Ok(count)
    }
}
