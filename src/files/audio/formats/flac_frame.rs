//! Decodes one FLAC frame on its own, so that a stream may change its shape or be taken up again after damage.

use std::io::{self, Read};

use flac_codec::Error;
use flac_codec::decode::FlacSampleReader;
use flac_codec::metadata::{self, Streaminfo};
use flac_codec::stream::FrameHeader;

use super::panics::without_panic;
use crate::files::audio::AudioShape;
use crate::files::audio::bytes::part;
use crate::files::audio::channels::usual_speakers;

const INFO_BYTES: usize = 34;
/// The start of a file that has no block but the stream's information.
const BARE_START: &[u8] = b"fLaC\x80\0\0\x22";

pub(super) struct FlacFrame {
    pub(super) shape: AudioShape,
    pub(super) samples: Vec<f32>,
    pub(super) bytes: usize,
    /// Where in its stream the frame says that it lies.
    pub(super) first_frame: u64,
}

pub(super) enum Failure {
    /// The frame may go on beyond the bytes that were given.
    Unfinished,
    Damaged,
}

pub(super) fn read_info(block: &[u8]) -> io::Result<Streaminfo> {
    let info = metadata::read_info(BARE_START.chain(part(block, 0, INFO_BYTES)));
    info.map_err(|_| io::Error::other("its FLAC header is damaged"))
}

pub(super) fn shape(info: &Streaminfo) -> AudioShape {
    let channels = info.channels.get().into();
    AudioShape { rate_hz: info.sample_rate, channels, speakers: usual_speakers(channels) }
}

fn failure(error: Error) -> Failure {
    if matches!(error, Error::Io(_)) { Failure::Unfinished } else { Failure::Damaged }
}

/// Decodes the frame that `bytes` begins with. A frame may leave its rate and depth to the stream's `info`.
pub(super) fn decode(bytes: &[u8], info: Option<&Streaminfo>) -> Result<FlacFrame, Failure> {
    let header = info.and_then(|info| FrameHeader::read(&mut &*bytes, info).ok());
    let header = header.map_or_else(|| FrameHeader::read_subset(&mut &*bytes), Ok).map_err(failure)?;
    let rate_hz = u32::from(header.sample_rate);
    let channels = usize::from(header.channel_assignment.count());
    let bits = u32::from(header.bits_per_sample);
    let block_frames = u16::from(header.block_size);

    // The decoder takes only whole files, so the frame gets a header that describes it alone.
    let packed = u64::from(rate_hz) << 44 | (channels as u64 - 1) << 41 | u64::from(bits - 1) << 36;
    let start = [BARE_START, &[0, 16, 0xff, 0xff], &[0; 6], &packed.to_be_bytes(), &[0; 16]].concat();
    let mut rest = bytes;
    let full_scale = (1u64 << (bits - 1)) as f32;
    let samples = without_panic(|| {
        Ok(FlacSampleReader::new(start.chain(&mut rest))
            .and_then(|mut reader| Ok(reader.fill_buf()?.iter().map(|&sample| sample as f32 / full_scale).collect())))
    });
    let samples = samples.map_err(|_| Failure::Damaged)?.map_err(failure)?;

    // Frames are numbered where they are all one size, and otherwise their first samples are.
    let sizes = info.map_or((block_frames, block_frames), |info| (info.minimum_block_size, info.maximum_block_size));
    let step = if header.blocking_strategy || sizes.0 != sizes.1 { 1 } else { sizes.1.into() };
    let shape = AudioShape { rate_hz, channels, speakers: usual_speakers(channels) };
    Ok(FlacFrame { shape, samples, bytes: bytes.len() - rest.len(), first_frame: header.frame_number.0 * step })
}
