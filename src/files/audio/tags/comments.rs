//! The tags of FLAC, Ogg and M4A.

use flac_codec::encode::Options;
use flac_codec::metadata::{Picture, PictureType, VorbisComment};
use id3::frame::PictureType::{CoverBack, CoverFront, Other};
use symphonia::core::meta::{MetadataRevision, StandardTag};

use super::Tags;
use super::fields::{Marker, TEMPO};
use crate::files::audio::AudioShape;
use crate::files::audio::bytes::{after, big, little, part, text};
use crate::files::audio::channels::usual_speakers;
use crate::files::audio::chunks::{Chunk, places};

const SPEAKERS: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// One of FLAC's blocks holds 16 MiB.
const MAX_BLOCK_BYTES: usize = 15 << 20;

const APPLICATION_BLOCK: u8 = 2;
const COMMENT_BLOCK: u8 = 4;
const CUE_SHEET_BLOCK: u8 = 5;
const PICTURE_BLOCK: u8 = 6;

/// Takes a field that has its length in front of it.
fn take<'a>(bytes: &mut &'a [u8], number: fn(&[u8], usize, usize) -> u64) -> &'a [u8] {
    let field = part(bytes, 4, number(bytes, 0, 4) as usize);
    *bytes = after(bytes, 4 + field.len());
    field
}

fn read_comments(mut block: &[u8]) -> impl Iterator<Item = (String, String)> {
    // The encoder's name and a count come first.
    take(&mut block, little);
    block = after(block, 4);
    let fields = std::iter::from_fn(move || (!block.is_empty()).then(|| text(take(&mut block, little))));
    fields.filter_map(|field| field.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())))
}

fn read_picture(block: &[u8]) -> id3::frame::Picture {
    let picture_type = [CoverFront, CoverBack].get(big(block, 0, 4).wrapping_sub(3) as usize).copied().unwrap_or(Other);
    let mut rest = after(block, 4);
    let mime_type = text(take(&mut rest, big));
    let description = text(take(&mut rest, big));
    id3::frame::Picture { mime_type, picture_type, description, data: take(&mut after(rest, 16), big).to_vec() }
}

/// Where each track's music begins. The last track is only the disc's end.
fn read_cue_sheet(block: &[u8]) -> impl Iterator<Item = Marker> {
    let mut track = after(block, 396);
    (1..big(block, 395, 1)).map(move |_| {
        let points = part(track, 36, 12 * big(track, 35, 1) as usize);
        let start = points.chunks(12).find(|point| big(point, 8, 1) == 1).map_or(0, |point| big(point, 0, 8));
        let marker =
            Marker { frame: big(track, 0, 8).saturating_add(start), name: format!("Track {}", big(track, 8, 1)) };
        track = after(track, 36 + points.len());
        marker
    })
}

fn with_speakers(comments: Vec<(String, String)>) -> (Tags, Option<u32>) {
    let mask = comments.iter().find(|(name, _)| name.eq_ignore_ascii_case(SPEAKERS));
    let speakers = mask.and_then(|(_, mask)| u32::from_str_radix(mask.trim().get(2..)?, 16).ok());
    (Tags::of_comments(comments), speakers)
}

impl Tags {
    /// From the kinds and bodies of FLAC's blocks. Also gives the loudspeakers, if the tags name them.
    pub(in crate::files::audio) fn of_flac(blocks: &[(u8, Vec<u8>)], rate_hz: u32) -> (Self, Option<u32>) {
        let of_kind = |kind| blocks.iter().filter(move |block| block.0 == kind).map(|block| &block.1[..]);
        let (mut tags, speakers) = with_speakers(of_kind(COMMENT_BLOCK).flat_map(read_comments).collect());
        tags.pictures = of_kind(PICTURE_BLOCK).map(read_picture).collect();
        // `flac --keep-foreign-metadata` stores each of a WAV file's chunks in a block.
        let foreign = of_kind(APPLICATION_BLOCK).filter(|block| block.starts_with(b"riff"));
        let chunks = foreign.flat_map(|block| places(block, 4).into_iter().map(|(id, at)| Chunk::new(&id, &block[at])));
        Self::of_wav(chunks.collect(), rate_hz).comments.iter().for_each(|(name, value)| tags.add(name, value));
        tags.add_markers(of_kind(CUE_SHEET_BLOCK).flat_map(read_cue_sheet), rate_hz);
        (tags, speakers)
    }

    /// The same from the decoding library. Only Ogg's tags have the names of Vorbis comments.
    pub(in crate::files::audio) fn of_symphonia(found: Option<&MetadataRevision>, is_ogg: bool) -> (Self, Option<u32>) {
        let lists = found
            .into_iter()
            .flat_map(|found| std::iter::once(&found.media).chain(found.per_track.iter().map(|track| &track.metadata)));
        let comments = lists.flat_map(|list| &list.tags).filter_map(|tag| {
            let name = match &tag.std {
                _ if is_ogg => &tag.raw.key,
                Some(StandardTag::TrackTitle(_)) => "TITLE",
                Some(StandardTag::Artist(_)) => "ARTIST",
                Some(StandardTag::Album(_)) => "ALBUM",
                Some(StandardTag::Composer(_)) => "COMPOSER",
                Some(StandardTag::Comment(_)) => "COMMENT",
                Some(StandardTag::Copyright(_)) => "COPYRIGHT",
                Some(StandardTag::Genre(_)) => "GENRE",
                Some(StandardTag::RecordingDate(_) | StandardTag::ReleaseDate(_)) => "DATE",
                Some(StandardTag::Bpm(1..)) => TEMPO,
                _ => return None,
            };
            Some((name.to_owned(), tag.raw.value.to_string()))
        });
        with_speakers(comments.collect())
    }

    /// Gives the encoder the blocks to write.
    pub(in crate::files::audio) fn add_to_flac(&self, mut options: Options, shape: AudioShape) -> Options {
        let is_usual = shape.is_plain() || shape.speakers == usual_speakers(shape.channels);
        let speakers = (!is_usual).then(|| format!("{SPEAKERS}={:#06x}", shape.speakers));
        let comments = self.comments.iter().map(|(name, value)| format!("{}={value}", name.replace('=', "_")));
        let mut room = MAX_BLOCK_BYTES;
        let fits = |field: &String| room.checked_sub(field.len() + 4).map(|left| room = left).is_some();
        let fields: Vec<_> = speakers.into_iter().chain(comments).filter(fits).collect();
        if !fields.is_empty() {
            options = options.comment(VorbisComment { fields, ..VorbisComment::default() });
        }
        let pictures =
            self.pictures.iter().filter(|picture| picture.data.len() < MAX_BLOCK_BYTES).flat_map(|picture| {
                let kind = match picture.picture_type {
                    CoverFront => PictureType::FrontCover,
                    CoverBack => PictureType::BackCover,
                    _ => PictureType::Other,
                };
                Picture::new(kind, picture.description.clone(), picture.data.clone())
            });
        pictures.fold(options, Options::picture)
    }
}
