//! The chunks in which WAV holds its time stamp, markers, loops, tempo and tags.

use super::fields::{IXML, LOOP_LENGTH, LOOP_START, Marker, ROOT_CENTS, ROOT_KEY, TEMPO, TIME_STAMP, tempo_text};
use super::{Tags, pitch};
use crate::files::audio::bytes::{after, little, part, text};
use crate::files::audio::chunks::{Chunk, find, places};

/// The chunks that stay true of processed audio. Peak data, overviews and checksums do not, and unknown chunks may not.
pub(in crate::files::audio) const WAV_CHUNKS: [&[u8; 4]; 14] = [
    b"bext", b"iXML", b"cue ", b"plst", b"smpl", b"inst", b"acid", b"LIST", b"cart", b"axml", b"chna", b"_PMX",
    b"id3 ", b"ID3 ",
];

const INFO: [(&[u8; 4], &str); 11] = [
    (b"INAM", "TITLE"),
    (b"IART", "ARTIST"),
    (b"IPRD", "ALBUM"),
    (b"ICMT", "COMMENT"),
    (b"ICOP", "COPYRIGHT"),
    (b"ICRD", "DATE"),
    (b"IGNR", "GENRE"),
    (b"IPRT", "TRACKNUMBER"),
    (b"ITRK", "TRACKNUMBER"),
    (b"IENG", "ENGINEER"),
    (b"IKEY", "KEYWORDS"),
];

/// The text fields of the broadcast extension (EBU Tech 3285), with their places and widths.
const BROADCAST: [(&str, usize, usize); 5] = [
    ("DESCRIPTION", 0, 256),
    ("ORIGINATOR", 256, 32),
    ("ORIGINATOR_REFERENCE", 288, 32),
    ("ORIGINATION_DATE", 320, 10),
    ("ORIGINATION_TIME", 330, 8),
];
const TIME_STAMP_AT: usize = 338;
const CODING_HISTORY_AT: usize = 602;
const CODING_HISTORY: &str = "CODING_HISTORY";

/// The entries of the lists of one kind.
fn listed<'a>(chunks: &'a [Chunk], kind: &[u8; 4]) -> impl Iterator<Item = ([u8; 4], &'a [u8])> {
    let lists = chunks.iter().filter(move |chunk| &chunk.id == b"LIST" && chunk.body.starts_with(kind));
    lists.flat_map(|list| places(&list.body, 4).into_iter().map(|(id, at)| (id, &list.body[at])))
}

fn list(kind: &[u8; 4], entries: impl Iterator<Item = Chunk>) -> Option<Chunk> {
    let body: Vec<_> = entries.flat_map(|entry| entry.bytes(u32::to_le_bytes)).collect();
    (!body.is_empty()).then(|| Chunk::new(b"LIST", [kind, &body[..]].concat()))
}

fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|&word| u32::try_from(word).unwrap_or(u32::MAX).to_le_bytes()).collect()
}

/// Version 2 has five figures for the loudness of the old samples. This value says that they are not known.
fn forget_loudness(broadcast: &mut [u8]) {
    if little(broadcast, 346, 2) >= 2
        && let Some(figures) = broadcast.get_mut(412..422)
    {
        figures.copy_from_slice([0x7fffu16.to_le_bytes(); 5].as_flattened());
    }
}

impl Tags {
    pub(in crate::files::audio) fn of_wav(mut chunks: Vec<Chunk>, rate_hz: u32) -> Self {
        chunks.retain(|chunk| WAV_CHUNKS.contains(&&chunk.id));
        chunks.iter_mut().filter(|chunk| &chunk.id == b"bext").for_each(|chunk| forget_loudness(&mut chunk.body));
        let mut tags = Self::default();
        if let Some(broadcast) = find(&chunks, b"bext") {
            tags.add(TIME_STAMP, little(broadcast, TIME_STAMP_AT, 8));
            BROADCAST.iter().for_each(|&(name, at, width)| tags.add(name, text(part(broadcast, at, width))));
            tags.add(CODING_HISTORY, text(after(broadcast, CODING_HISTORY_AT)));
        }
        let bpm = f32::from_bits(little(find(&chunks, b"acid").unwrap_or_default(), 20, 4) as u32);
        if bpm > 0.0 {
            tags.add(TEMPO, tempo_text(bpm.into()));
        }
        if let Some(sampler) = find(&chunks, b"smpl") {
            tags.add_root(pitch::of_sampler(sampler));
            if little(sampler, 28, 4) > 0 {
                // A loop's last frame is part of it.
                tags.add_loop(little(sampler, 44, 4)..little(sampler, 48, 4) + 1);
            }
        }
        if let Some(instrument) = find(&chunks, b"inst") {
            tags.add_root(pitch::of_instrument(instrument));
        }
        let labels: Vec<_> = listed(&chunks, b"adtl").filter(|(id, _)| id == b"labl").map(|(_, label)| label).collect();
        let markers = after(find(&chunks, b"cue ").unwrap_or_default(), 4).chunks_exact(24).map(|point| {
            let label = labels.iter().find(|label| label.starts_with(&point[..4]));
            Marker { frame: little(point, 20, 4), name: label.map(|label| text(&label[4..])).unwrap_or_default() }
        });
        tags.add_markers(markers, rate_hz);
        tags.add(IXML, text(find(&chunks, b"iXML").unwrap_or_default()));
        tags.add_id3(find(&chunks, b"id3 ").or(find(&chunks, b"ID3 ")).unwrap_or_default(), rate_hz);
        for (id, value) in listed(&chunks, b"INFO") {
            INFO.iter().filter(|(known, _)| **known == id).for_each(|(_, name)| tags.add(name, text(value)));
        }
        Self { wav: chunks, ..tags }
    }

    fn broadcast_chunk(&self) -> Option<Chunk> {
        let mut body = vec![0; CODING_HISTORY_AT];
        body[TIME_STAMP_AT..][..8].copy_from_slice(&self.number(TIME_STAMP)?.to_le_bytes());
        for (name, at, width) in BROADCAST {
            let value = self.get(name).unwrap_or_default();
            let value = &value.as_bytes()[..value.floor_char_boundary(width)];
            body[at..][..value.len()].copy_from_slice(value);
        }
        body.extend(self.get(CODING_HISTORY).unwrap_or_default().bytes());
        body.resize(body.len().next_multiple_of(2), 0);
        Some(Chunk::new(b"bext", body))
    }

    fn sampler_chunk(&self, rate_hz: u32) -> Option<Chunk> {
        let root = self.root_pitch();
        let frames = self.first_loop();
        let [key, fraction] = pitch::key_and_fraction(root.or(frames.as_ref().map(|_| 60.0))?);
        let period_ns = 1_000_000_000 / u64::from(rate_hz);
        let head = words(&[0, 0, period_ns, key.into(), fraction.into(), 0, 0, frames.is_some().into(), 0]);
        let looped = frames.map(|frames| words(&[0, 0, frames.start, frames.end - 1, 0, 0]));
        Some(Chunk::new(b"smpl", [head, looped.unwrap_or_default()].concat()))
    }

    fn marker_chunks(&self, rate_hz: u32) -> [Option<Chunk>; 2] {
        let markers = self.markers(rate_hz);
        let audio = u32::from_le_bytes(*b"data").into();
        let points = (1..).zip(&markers).flat_map(|(id, marker)| words(&[id, marker.frame, audio, 0, 0, marker.frame]));
        let points = Chunk::new(b"cue ", [words(&[markers.len() as u64]), points.collect()].concat());
        let named = (1..).zip(&markers).filter(|(_, marker)| !marker.name.is_empty());
        let labels =
            named.map(|(id, marker)| Chunk::new(b"labl", [&words(&[id]), marker.name.as_bytes(), &[0]].concat()));
        [(!markers.is_empty()).then_some(points), list(b"adtl", labels)]
    }

    /// The chunks for a WAV file.
    pub(in crate::files::audio) fn wav_chunks(&self, rate_hz: u32) -> Vec<Chunk> {
        if !self.wav.is_empty() {
            return self.wav.clone();
        }
        let info = INFO.iter().filter(|(id, _)| *id != b"ITRK");
        let info = info.filter_map(|(id, name)| Some(Chunk::new(id, [self.get(name)?.as_bytes(), &[0]].concat())));
        let ixml = self.get(IXML).map(|xml| Chunk::new(b"iXML", xml));
        // Programs differ on which of the two kinds of tag they read, so both are written.
        let id3 = self.id3(|name| {
            [TIME_STAMP, CODING_HISTORY, IXML, ROOT_KEY, ROOT_CENTS, LOOP_START, LOOP_LENGTH].contains(&name)
        });
        let [points, labels] = self.marker_chunks(rate_hz);
        let id3 = id3.map(|tag| Chunk::new(b"id3 ", tag));
        let chunks =
            [self.broadcast_chunk(), ixml, points, labels, self.sampler_chunk(rate_hz), list(b"INFO", info), id3];
        chunks.into_iter().flatten().collect()
    }
}
