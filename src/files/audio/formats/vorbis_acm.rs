//! Makes a plain Ogg stream of what Windows' Vorbis codec (ACM) puts into a WAV file.
//!
//! Mode 1 stores a whole stream, as in FL Studio's samples. Mode 2 keeps the header pages in the `fmt ` chunk, and
//! mode 3 stores none. Each has a "+" form, which is padded to a steady bit rate with the pages of a second stream.

use std::io::{self, Write};

use super::ogg_pages::{self, MAX_PAGE_BYTES};
use crate::files::audio::bytes::after;
use crate::files::audio::input::Input;

/// Modes 1, 2 and 3, and then their "+" forms. Programs mix them up, so the content decides how a file is read.
pub(super) const TAGS: [u16; 6] = [0x674f, 0x6750, 0x6751, 0x676f, 0x6770, 0x6771];
/// In the `fmt ` chunk, after the usual fields and two version numbers.
const HEADERS_AT: usize = 26;
const PADDING_SERIAL: u32 = u32::MAX;

const NO_PAGES: &str = "the WAV file says that it holds Ogg Vorbis, but its audio does not begin with an Ogg page";
const NO_HEADERS: &str = "it is Vorbis inside WAV without the headers that decoding needs (the Vorbis ACM codec's \
                          mode 3); export it again from the program that made it";

fn begins_vorbis(page: &[u8]) -> bool {
    ogg_pages::body(page).starts_with(b"\x01vorbis")
}

/// The header pages in the `fmt ` chunk. They come from another run of the encoder, so they get the audio's serial.
fn stored_headers(format: &[u8], serial: u32) -> io::Result<Vec<u8>> {
    let stored = after(format, HEADERS_AT);
    let mut headers = Vec::new();
    while let Some(page) = ogg_pages::page(&stored[headers.len()..]) {
        headers.extend(ogg_pages::with_serial(page, serial));
    }
    if begins_vorbis(&headers) { Ok(headers) } else { Err(io::Error::other(NO_HEADERS)) }
}

/// `format` is the body of the `fmt ` chunk.
pub(super) fn plain_ogg(mut audio: Input, format: &[u8]) -> io::Result<Input> {
    let (serial, headers) = loop {
        let page = ogg_pages::page(audio.peek(MAX_PAGE_BYTES)?).ok_or_else(|| io::Error::other(NO_PAGES))?;
        let page_bytes = page.len() as u64;
        match ogg_pages::serial(page) {
            serial if begins_vorbis(page) => break (serial, Vec::new()),
            PADDING_SERIAL => audio.skip(page_bytes)?,
            serial => break (serial, stored_headers(format, serial)?),
        };
    };
    let is_padding = |page: &[u8]| serial != PADDING_SERIAL && ogg_pages::serial(page) == PADDING_SERIAL;
    Input::temporary(|file| {
        file.write_all(&headers)?;
        while let bytes @ [_, ..] = audio.peek(MAX_PAGE_BYTES)? {
            // What is not a page stays, so that the damage is found and told as in any Ogg file.
            let page = ogg_pages::page(bytes);
            let next_mark = || (1..bytes.len()).find(|&at| bytes[at] == b'O').unwrap_or(bytes.len());
            let piece = page.unwrap_or_else(|| &bytes[..next_mark()]);
            if !page.is_some_and(is_padding) {
                file.write_all(piece)?;
            }
            let piece_bytes = piece.len() as u64;
            audio.skip(piece_bytes)?;
        }
        Ok(())
    })
}
