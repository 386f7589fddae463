//! What a file says beside its samples: its time stamp, markers, loops, key, tempo and tags.
//!
//! A WAV or AIFF file's own chunks pass unchanged into a file of the same format. Between formats everything goes by
//! way of Vorbis comments, which is how FLAC holds it.

mod aiff;
mod comments;
mod fields;
mod id3v2;
mod key_names;
mod loops;
mod pitch;
mod tail;
mod wav;
mod wav_stretch;
mod xmp;

use super::chunks::Chunk;
pub(super) use aiff::AIFF_CHUNKS;
use fields::{
    BEATS, KEY, LOOP_LENGTH, LOOP_START, Marker, TEMPO, chapter, clock, is_stale, seconds_of_clock, stretched_value,
};
pub(super) use wav::WAV_CHUNKS;

/// More comments than this are passed over, which bounds the time to search them.
const MAX_COMMENTS: usize = 4096;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tags {
    /// Names and values. A name may come several times, and its case means nothing.
    comments: Vec<(String, String)>,
    pictures: Vec<id3::frame::Picture>,
    wav: Vec<Chunk>,
    aiff: Vec<Chunk>,
}

impl Tags {
    pub(super) fn of_comments(comments: impl IntoIterator<Item = (String, String)>) -> Self {
        let is_kept = |(name, value): &(String, String)| !name.is_empty() && !value.is_empty() && !is_stale(name);
        Self { comments: comments.into_iter().filter(is_kept).take(MAX_COMMENTS).collect(), ..Self::default() }
    }

    /// With the comments of `other` that these lack.
    pub(super) fn or(mut self, other: &Self) -> Self {
        other.comments.iter().for_each(|(name, value)| self.add(name, value));
        self
    }

    /// For the same sound made `factor` times as long. It still begins at its time stamp.
    pub(crate) fn stretched(&self, factor: f64) -> Self {
        let mut tags = self.clone();
        if factor != 1.0 {
            for (name, value) in &mut tags.comments {
                if let Some(new) = stretched_value(name, value, factor) {
                    *value = new;
                }
            }
            tags.wav.iter_mut().for_each(|chunk| wav_stretch::chunk(chunk, factor));
            tags.aiff.retain_mut(|chunk| aiff::stretch(chunk, factor));
        }
        let chunks = tags.wav.iter_mut().chain(&mut tags.aiff).filter(|chunk| chunk.id.eq_ignore_ascii_case(b"id3 "));
        chunks.for_each(|chunk| id3v2::update(&mut chunk.body, factor));
        tags
    }

    /// Changes text wherever it is held. `new` takes a comment's name in capitals and its value, and may remove it.
    fn edit_texts(&mut self, new: impl Fn(&str, &str) -> Option<String>) {
        self.comments.retain_mut(|(name, value)| new(&name.to_uppercase(), value).map(|text| *value = text).is_some());
        for chunk in self.wav.iter_mut().chain(&mut self.aiff) {
            if chunk.id.eq_ignore_ascii_case(b"id3 ") {
                id3v2::edit_texts(&mut chunk.body, &new);
            } else if &chunk.id == b"_PMX" {
                xmp::edit(&mut chunk.body, "xmpDM:key", |key| new(KEY, key));
                xmp::edit(&mut chunk.body, "xmpDM:numberOfBeats", |beats| new(BEATS, beats));
            }
        }
    }

    pub(crate) fn bpm(&self) -> Option<f64> {
        let text = self.get(TEMPO).or(self.get("TEMPO"))?;
        text.trim().replace(',', ".").parse().ok().filter(|bpm| (20.0..=999.0).contains(bpm))
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.comments.iter().find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    fn number(&self, name: &str) -> Option<u64> {
        self.get(name)?.trim().parse().ok()
    }

    /// Adds a comment, unless there is one of that name: the first in a file wins.
    fn add(&mut self, name: &str, value: impl ToString) {
        let value = value.to_string();
        if !value.is_empty() && !is_stale(name) && self.comments.len() < MAX_COMMENTS && self.get(name).is_none() {
            self.comments.push((name.to_owned(), value));
        }
    }

    fn add_markers(&mut self, markers: impl Iterator<Item = Marker>, rate_hz: u32) {
        if self.comments.iter().all(|(name, _)| chapter(name).is_none()) {
            for (number, marker) in (1..1000).zip(markers) {
                self.add(&format!("CHAPTER{number:03}"), clock(marker.frame as f64 / f64::from(rate_hz)));
                self.add(&format!("CHAPTER{number:03}NAME"), marker.name);
            }
        }
    }

    fn markers(&self, rate_hz: u32) -> Vec<Marker> {
        let marker = |(name, value): &(String, String)| {
            chapter(name).filter(|(_, rest)| rest.is_empty())?;
            let frame = (seconds_of_clock(value)? * f64::from(rate_hz)).round() as u64;
            Some(Marker { frame, name: self.get(&format!("{name}NAME")).unwrap_or_default().to_owned() })
        };
        self.comments.iter().filter_map(marker).collect()
    }

    fn add_loop(&mut self, frames: std::ops::Range<u64>) {
        if !frames.is_empty() {
            self.add(LOOP_START, frames.start);
            self.add(LOOP_LENGTH, frames.end - frames.start);
        }
    }

    fn first_loop(&self) -> Option<std::ops::Range<u64>> {
        let start = self.number(LOOP_START).or(self.number("LOOP_START"))?;
        let end = self.number(LOOP_LENGTH).map(|length| start.saturating_add(length));
        Some(start..end.or(self.number("LOOPEND")).or(self.number("LOOP_END"))?).filter(|frames| !frames.is_empty())
    }
}
