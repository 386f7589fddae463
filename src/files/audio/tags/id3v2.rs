//! ID3 tags, which MP3 has in front and WAV and AIFF in a chunk.

use std::io::Cursor;

use id3::frame::{Comment, ExtendedText};
use id3::{Content, Frame, Tag, TagLike, Version};

use super::Tags;
use super::fields::{KEY, Marker, TEMPO, chapter, is_stale, scaled, stretched_value};

/// Any other comment goes into a frame that carries its own name.
const TEXT_FRAMES: [(&str, &str); 15] = [
    ("TIT2", "TITLE"),
    ("TPE1", "ARTIST"),
    ("TPE2", "ALBUMARTIST"),
    ("TALB", "ALBUM"),
    ("TCOM", "COMPOSER"),
    ("TCON", "GENRE"),
    ("TCOP", "COPYRIGHT"),
    ("TDRC", "DATE"),
    ("TYER", "DATE"),
    ("TRCK", "TRACKNUMBER"),
    ("TPOS", "DISCNUMBER"),
    ("TSRC", "ISRC"),
    ("TPUB", "PUBLISHER"),
    ("TKEY", KEY),
    ("TBPM", TEMPO),
];

fn comment_name(frame: &Frame) -> Option<&'static str> {
    TEXT_FRAMES.iter().find(|(id, _)| *id == frame.id()).map(|(_, name)| *name)
}

/// A damaged tag gives the frames before the damage.
fn read(bytes: &[u8]) -> Option<Tag> {
    id3::partial_tag_ok(Tag::read_from2(Cursor::new(bytes))).ok()
}

fn write(tag: &Tag, version: Version) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    tag.write_to(&mut bytes, version).ok().map(|()| bytes)
}

/// A frame for a sound that is `factor` times as long, or `None` if it would be false.
fn updated(frame: &Frame, factor: f64) -> Option<Frame> {
    let value = |name, old: &String| stretched_value(name, old, factor).unwrap_or_else(|| old.clone());
    Some(match frame.content() {
        Content::ExtendedText(text) if is_stale(&text.description) => return None,
        Content::Comment(comment) if is_stale(&comment.description) => return None,
        _ if factor == 1.0 => frame.clone(),
        Content::Text(_) if frame.id() == "TLEN" => return None,
        Content::Text(bpm) if frame.id() == "TBPM" => Frame::text("TBPM", value(TEMPO, bpm)),
        Content::ExtendedText(text) => {
            ExtendedText { value: value(&text.description, &text.value), ..text.clone() }.into()
        }
        Content::Chapter(old) => {
            let [start_time, end_time] = [old.start_time, old.end_time].map(|ms| scaled(ms.into(), factor) as u32);
            id3::frame::Chapter { start_time, end_time, ..old.clone() }.into()
        }
        _ => frame.clone(),
    })
}

/// Writes a tag again only if something in it must change.
fn rewrite(bytes: &mut Vec<u8>, new_frame: impl Fn(&Frame) -> Option<Frame>) {
    let Some(old) = read(bytes) else { return };
    let new: Tag = old.frames().filter_map(new_frame).collect();
    if !new.frames().eq(old.frames())
        && let Some(written) = write(&new, old.version())
    {
        *bytes = written;
    }
}

pub(super) fn update(bytes: &mut Vec<u8>, factor: f64) {
    rewrite(bytes, |frame| updated(frame, factor));
}

/// As `Tags::edit_texts`. A frame that no comment stands for goes by its own ID.
pub(super) fn edit_texts(bytes: &mut Vec<u8>, new: impl Fn(&str, &str) -> Option<String>) {
    rewrite(bytes, |frame| match frame.content() {
        Content::Text(old) => {
            let text = new(comment_name(frame).unwrap_or(frame.id()), old)?;
            Some(if text == *old { frame.clone() } else { Frame::text(frame.id(), text) })
        }
        Content::ExtendedText(old) => {
            let value = new(&old.description.to_uppercase(), &old.value)?;
            Some(if value == old.value { frame.clone() } else { ExtendedText { value, ..old.clone() }.into() })
        }
        _ => Some(frame.clone()),
    });
}

impl Tags {
    pub(in crate::files::audio) fn add_id3(&mut self, bytes: &[u8], rate_hz: u32) {
        let Some(tag) = read(bytes) else { return };
        for frame in tag.frames() {
            let (name, value) = match (frame.content(), comment_name(frame)) {
                (Content::Text(text), Some(name)) => (name, text),
                (Content::ExtendedText(text), _) => (text.description.as_str(), &text.value),
                (Content::Comment(comment), _) if comment.description.is_empty() => ("COMMENT", &comment.text),
                _ => continue,
            };
            self.add(name, value.trim_end_matches('\0').replace('\0', "; "));
        }
        let markers = tag.chapters().map(|chapter| Marker {
            frame: u64::from(chapter.start_time) * u64::from(rate_hz) / 1000,
            name: chapter.title().unwrap_or_default().to_owned(),
        });
        self.add_markers(markers, rate_hz);
        self.pictures.extend(tag.pictures().cloned());
    }

    /// A tag with the pictures, and the comments that are not markers and have no `other_place` in the file.
    pub(super) fn id3(&self, other_place: impl Fn(&str) -> bool) -> Option<Vec<u8>> {
        let mut tag = Tag::new();
        for (name, _) in &self.comments {
            let name = name.to_uppercase();
            if chapter(&name).is_some() || other_place(&name) {
                continue;
            }
            let all = self.comments.iter().filter(|(other, _)| other.eq_ignore_ascii_case(&name));
            let value = all.map(|(_, value)| value.as_str()).collect::<Vec<_>>().join("; ");
            match TEXT_FRAMES.iter().find(|(_, known)| *known == name) {
                Some((id, _)) => tag.add_frame(Frame::text(id, value)),
                None if name == "COMMENT" => {
                    tag.add_frame(Comment { lang: "XXX".into(), description: String::new(), text: value })
                }
                None => tag.add_frame(ExtendedText { description: name, value }),
            };
        }
        tag.extend(self.pictures.iter().cloned().map(Frame::from));
        tag.frames().next().and_then(|_| write(&tag, Version::Id3v24))
    }
}
