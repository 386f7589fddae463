//! The chunks in which AIFF holds its markers, loops, tempo and tags.

use super::fields::{
    APPLE_BEATS_AT, IXML, LOOP_LENGTH, LOOP_START, Marker, ROOT_CENTS, ROOT_KEY, TEMPO, scaled, tempo_text,
};
use super::{Tags, pitch};
use crate::files::audio::bytes::{big, part, text};
use crate::files::audio::chunks::{Chunk, find};

/// Those that stay true of processed audio. The last three are an Apple Loop's beats, categories and transients.
pub(in crate::files::audio) const AIFF_CHUNKS: [&[u8; 4]; 13] = [
    b"MARK", b"INST", b"COMT", b"NAME", b"AUTH", b"(c) ", b"ANNO", b"ID3 ", b"id3 ", b"iXML", b"basc", b"cate", b"trns",
];

const TEXTS: [(&[u8; 4], &str); 4] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT"), (b"ANNO", "COMMENT")];

/// Where each marker lies in its chunk: an ID, a frame, and a name with its length in front.
fn marker_places(body: &[u8]) -> Vec<usize> {
    let next = |&at: &usize| Some(at + (7 + big(body, at + 6, 1) as usize).next_multiple_of(2));
    std::iter::successors(Some(2), next).take(big(body, 0, 2) as usize).take_while(|at| at + 6 < body.len()).collect()
}

pub(super) fn marker_frame(chunks: &[Chunk], id: u64) -> Option<u64> {
    let marks = find(chunks, b"MARK")?;
    marker_places(marks).into_iter().find(|&at| big(marks, at, 2) == id).map(|at| big(marks, at + 2, 4))
}

/// Moves a chunk's positions, or returns false if it must go.
pub(super) fn stretch(chunk: &mut Chunk, factor: f64) -> bool {
    match &chunk.id {
        b"MARK" => {
            for at in marker_places(&chunk.body) {
                let frame = u32::try_from(scaled(big(&chunk.body, at + 2, 4), factor)).unwrap_or(u32::MAX);
                chunk.body[at + 2..at + 6].copy_from_slice(&frame.to_be_bytes());
            }
        }
        b"iXML" => super::wav_stretch::chunk(chunk, factor),
        _ => {}
    }
    &chunk.id != b"trns"
}

impl Tags {
    pub(in crate::files::audio) fn of_aiff(mut chunks: Vec<Chunk>, rate_hz: u32, frames: u64) -> Self {
        chunks.retain(|chunk| AIFF_CHUNKS.contains(&&chunk.id));
        let mut tags = Self::default();
        let marks = find(&chunks, b"MARK").unwrap_or_default();
        let mut places = marker_places(marks);
        if let Some(instrument) = find(&chunks, b"INST") {
            tags.add_root(pitch::of_instrument(instrument));
            // A loop runs from one marker to another.
            let ends =
                [10, 12].map(|end| places.iter().copied().find(|&at| big(marks, at, 2) == big(instrument, end, 2)));
            if let (1.., [Some(start), Some(end)]) = (big(instrument, 8, 2), ends) {
                tags.add_loop(big(marks, start + 2, 4)..big(marks, end + 2, 4));
                places.retain(|&at| at != start && at != end);
            }
        }
        let name = |at: usize| text(part(marks, at + 7, marks[at + 6].into()));
        tags.add_markers(places.iter().map(|&at| Marker { frame: big(marks, at + 2, 4), name: name(at) }), rate_hz);
        let beats = big(find(&chunks, b"basc").unwrap_or_default(), APPLE_BEATS_AT, 4);
        if beats > 0 && frames > 0 {
            tags.add(TEMPO, tempo_text(60.0 * beats as f64 * f64::from(rate_hz) / frames as f64));
        }
        tags.add(IXML, text(find(&chunks, b"iXML").unwrap_or_default()));
        tags.add_id3(find(&chunks, b"ID3 ").or(find(&chunks, b"id3 ")).unwrap_or_default(), rate_hz);
        TEXTS.iter().for_each(|(id, name)| tags.add(name, text(find(&chunks, id).unwrap_or_default())));
        Self { aiff: chunks, ..tags }
    }

    /// The chunks for an AIFF file. It has no place of its own for a time stamp, which goes into the ID3 tag.
    pub(in crate::files::audio) fn aiff_chunks(&self, rate_hz: u32) -> Vec<Chunk> {
        if !self.aiff.is_empty() {
            return self.aiff.clone();
        }
        let texts = TEXTS.iter().filter_map(|(id, name)| Some(Chunk::new(id, self.get(name)?)));
        let (mut chunks, mut markers): (Vec<_>, _) = (texts.collect(), self.markers(rate_hz));
        let root = self.root_pitch();
        let mut sustain = [0; 3];
        if let Some(frames) = self.first_loop() {
            let ends = [(frames.start, "Loop start"), (frames.end, "Loop end")];
            markers.extend(ends.map(|(frame, name)| Marker { frame, name: name.into() }));
            sustain = [1, markers.len() as u16 - 1, markers.len() as u16];
        }
        if !markers.is_empty() {
            let mut body = (markers.len() as u16).to_be_bytes().to_vec();
            for (id, Marker { frame, name }) in (1u16..).zip(&markers) {
                let name = &name[..name.floor_char_boundary(255)];
                body.extend(id.to_be_bytes());
                body.extend(u32::try_from(*frame).unwrap_or(u32::MAX).to_be_bytes());
                body.push(name.len() as u8);
                body.extend(name.bytes());
                body.resize(body.len().next_multiple_of(2), 0);
            }
            chunks.push(Chunk::new(b"MARK", body));
        }
        if root.is_some() || sustain[0] != 0 {
            let (key, cents) = pitch::key_and_cents(root.unwrap_or(60.0));
            // Every key and velocity plays it, in tune and at its own level.
            let range = [key, cents.wrapping_neg() as u8, 0, 127, 1, 127, 0, 0];
            chunks.push(Chunk::new(b"INST", [&range, sustain.map(u16::to_be_bytes).as_flattened(), &[0; 6]].concat()));
        }
        chunks.extend(self.get(IXML).map(|xml| Chunk::new(b"iXML", xml)));
        let id3 = self.id3(|name| [IXML, ROOT_KEY, ROOT_CENTS, LOOP_START, LOOP_LENGTH].contains(&name));
        chunks.extend(id3.map(|tag| Chunk::new(b"ID3 ", tag)));
        chunks
    }
}
