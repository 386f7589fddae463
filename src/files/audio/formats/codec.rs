//! Picks a decoder for a track's packets, and refuses those that it would decode wrongly.

use std::io;

use flac_codec::metadata::Streaminfo;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::formats::Track;
use symphonia::core::packet::Packet;

use super::he_aac::{self, HighBand};
use super::vorbis::Vorbis;
use super::{flac_frame, unread};
use crate::files::audio::AudioShape;
use crate::files::audio::bytes::big;
use crate::files::audio::channels::Layout;

pub(super) enum Codec {
    Vorbis(Box<Vorbis>),
    Flac(Streaminfo),
    Other { decoder: Box<dyn AudioDecoder>, shape: AudioShape, high_band: HighBand },
}

/// Decodes into interleaved samples, or returns false if the packet is damaged.
pub(super) fn decode_with(decoder: &mut dyn AudioDecoder, packet: &Packet, samples: &mut Vec<f32>) -> bool {
    let Ok(audio) = decoder.decode(packet) else { return false };
    let start = samples.len();
    samples.resize(start + audio.samples_interleaved(), 0.0);
    audio.copy_to_slice_interleaved(&mut samples[start..]);
    true
}

/// Why there is no decoder.
fn name_of(params: &AudioCodecParameters) -> &'static str {
    // AAC's configuration begins with five bits for its kind, four for its rate and four for its channels.
    let start = big(params.extra_data.as_deref().unwrap_or_default(), 0, 2);
    match (params.codec, start >> 11, start >> 3 & 15) {
        (CODEC_ID_OPUS, ..) => "Opus",
        (CODEC_ID_AAC, 2, 3..) => "AAC with more than two channels",
        (CODEC_ID_AAC, 2, 0) => "AAC with a channel layout of its own",
        (CODEC_ID_AAC, 2, _) => "an uncommon kind of AAC-LC",
        (CODEC_ID_AAC, ..) => "AAC of another profile than LC",
        _ => "in an uncommon codec",
    }
}

impl Codec {
    pub(super) fn new(track: &Track) -> io::Result<Self> {
        let params = track.codec_params.as_ref().and_then(|params| params.audio());
        let params = params.ok_or_else(|| unread::error("in an uncommon codec"))?;
        let headers = params.extra_data.as_deref().unwrap_or_default();
        let codec = match params.codec {
            CODEC_ID_MP3 => return Err(unread::error("MP3 inside MP4")),
            CODEC_ID_AAC if he_aac::is_declared(headers) => return Err(unread::error("HE-AAC")),
            CODEC_ID_VORBIS if headers.starts_with(b"\x01vorbis") => Self::Vorbis(Box::new(Vorbis::new(headers)?)),
            CODEC_ID_FLAC => Self::Flac(flac_frame::read_info(headers)?),
            _ => {
                let decoder = symphonia::default::get_codecs().make_audio_decoder(params, &Default::default());
                let decoder = decoder.map_err(|_| unread::error(name_of(params)))?;
                // The container's own figures are often placeholders.
                let known = decoder.last_decoded().spec().clone();
                let stated = params.channels.as_ref();
                let (rate_hz, channels) = match (known.rate(), stated) {
                    (0, Some(stated)) => (params.sample_rate.unwrap_or(0), stated),
                    _ => (known.rate(), known.channels()),
                };
                let speakers = if let Channels::Positioned(positions) = channels { positions.bits() as u32 } else { 0 };
                Self::Other {
                    decoder,
                    shape: AudioShape { rate_hz, channels: channels.count(), speakers },
                    high_band: HighBand::default(),
                }
            }
        };
        codec.shape().checked().map(|_| codec)
    }

    pub(super) fn shape(&self) -> AudioShape {
        match self {
            Self::Vorbis(vorbis) => vorbis.shape(),
            Self::Flac(info) => flac_frame::shape(info),
            Self::Other { shape, .. } => *shape,
        }
    }

    /// Appends the packet's samples, or returns false if it is damaged.
    pub(super) fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> io::Result<bool> {
        let shape = self.shape();
        Ok(match self {
            Self::Vorbis(vorbis) => vorbis.decode(packet, samples).is_some(),
            Self::Flac(info) => {
                let frame = flac_frame::decode(&packet.data, Some(info)).ok().filter(|frame| frame.shape == shape);
                frame.map(|frame| samples.extend(frame.samples)).is_some()
            }
            Self::Other { decoder, high_band, .. } => {
                if decoder.codec_params().codec == CODEC_ID_AAC && high_band.is_shown_by(&packet.data) {
                    return Err(unread::error("HE-AAC"));
                }
                let start = samples.len();
                let is_whole = decode_with(&mut **decoder, packet, samples);
                if decoder.codec_params().codec == CODEC_ID_ALAC {
                    Layout::of_decoded_alac(shape.channels).reorder(&mut samples[start..]);
                }
                is_whole
            }
        })
    }
}
