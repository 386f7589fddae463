//! Which loudspeaker each channel feeds, and mixing one set of channels into another.

use std::f32::consts::FRAC_1_SQRT_2;

use super::AudioShape;
use super::bytes::{after, big};

/// Bits of WAV's channel mask.
const LEFT_SPEAKERS: u32 = 0x1 | 0x10 | 0x40 | 0x200 | 0x1000 | 0x8000;
const RIGHT_SPEAKERS: u32 = 0x2 | 0x20 | 0x80 | 0x400 | 0x4000 | 0x2_0000;

/// For each channel, its gain into the left and the right. Without a layout, channels take the sides in turn.
pub(super) fn stereo_gains(shape: AudioShape) -> Vec<[f32; 2]> {
    let mut speakers = (0..32).map(|bit| 1 << bit).filter(|speaker| shape.speakers & speaker != 0);
    let gains = |index: usize| match speakers.next() {
        _ if shape.channels == 1 => [1.0; 2],
        Some(speaker) if shape.channels > 2 && speaker & LEFT_SPEAKERS != 0 => [1.0, 0.0],
        Some(speaker) if shape.channels > 2 && speaker & RIGHT_SPEAKERS != 0 => [0.0, 1.0],
        Some(_) if shape.channels > 2 => [FRAC_1_SQRT_2; 2],
        _ => [[1.0, 0.0], [0.0, 1.0]][index % 2],
    };
    (0..shape.channels).map(gains).collect()
}

/// The layout that FLAC and Vorbis imply by the number of channels.
pub(super) fn usual_speakers(channels: usize) -> u32 {
    [0, 0x4, 0x3, 0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f].get(channels).copied().unwrap_or(0)
}

impl AudioShape {
    /// Plain mono and stereo need no word about their loudspeakers.
    pub(super) fn is_plain(self) -> bool {
        matches!((self.channels, self.speakers), (1, 0 | 0x1 | 0x4) | (2, 0 | 0x3))
    }
}

/// A file's loudspeakers, and for each channel in the mask's order, its place in the file.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Layout {
    pub(super) speakers: u32,
    /// Empty if the file has them in that order already.
    pub(super) order: Vec<usize>,
}

const L: u32 = 0x1;
const R: u32 = 0x2;
const C: u32 = 0x4;
const LFE: u32 = 0x8;
const BACK_L: u32 = 0x10;
const BACK_R: u32 = 0x20;
const INNER_L: u32 = 0x40;
const INNER_R: u32 = 0x80;
const BACK_C: u32 = 0x100;
const SIDE_L: u32 = 0x200;
const SIDE_R: u32 = 0x400;

pub(super) const CORE_AUDIO_BITMAP: u32 = 1 << 16;

/// The channels of one of Core Audio's numbered layouts. Its surround pair is at the sides, as FFmpeg reads it.
fn core_audio_speakers(number: u64) -> &'static [u32] {
    match number {
        108 => &[L, R, BACK_L, BACK_R],
        109 => &[L, R, BACK_L, BACK_R, C],
        110 => &[L, R, BACK_L, BACK_R, C, BACK_C],
        111 => &[L, R, BACK_L, BACK_R, C, BACK_C, SIDE_L, SIDE_R],
        113 => &[L, R, C],
        114 => &[C, L, R],
        115 => &[L, R, C, BACK_C],
        116 => &[C, L, R, BACK_C],
        117 => &[L, R, C, SIDE_L, SIDE_R],
        118 => &[L, R, SIDE_L, SIDE_R, C],
        119 => &[L, C, R, SIDE_L, SIDE_R],
        120 => &[C, L, R, SIDE_L, SIDE_R],
        121 => &[L, R, C, LFE, SIDE_L, SIDE_R],
        122 => &[L, R, SIDE_L, SIDE_R, C, LFE],
        123 => &[L, C, R, SIDE_L, SIDE_R, LFE],
        124 => &[C, L, R, SIDE_L, SIDE_R, LFE],
        125 => &[L, R, C, LFE, SIDE_L, SIDE_R, BACK_C],
        126 => &[L, R, C, LFE, SIDE_L, SIDE_R, INNER_L, INNER_R],
        127 => &[C, INNER_L, INNER_R, L, R, SIDE_L, SIDE_R, LFE],
        // FFmpeg gives this number to channels in WAV's order.
        128 => &[L, R, C, LFE, BACK_L, BACK_R, SIDE_L, SIDE_R],
        129 => &[L, R, SIDE_L, SIDE_R, C, LFE, INNER_L, INNER_R],
        131 => &[L, R, BACK_C],
        132 => &[L, R, SIDE_L, SIDE_R],
        133 => &[L, R, LFE],
        134 => &[L, R, LFE, BACK_C],
        135 => &[L, R, LFE, SIDE_L, SIDE_R],
        136 => &[L, R, C, LFE],
        137 => &[L, R, C, LFE, BACK_C],
        138 => &[L, R, SIDE_L, SIDE_R, LFE],
        139 => &[L, R, SIDE_L, SIDE_R, C, BACK_C],
        140 => &[L, R, SIDE_L, SIDE_R, C, BACK_L, BACK_R],
        141 => &[C, L, R, SIDE_L, SIDE_R, BACK_C],
        142 => &[C, L, R, SIDE_L, SIDE_R, BACK_C, LFE],
        143 => &[C, L, R, SIDE_L, SIDE_R, BACK_L, BACK_R],
        144 => &[C, L, R, SIDE_L, SIDE_R, BACK_L, BACK_R, BACK_C],
        _ => &[],
    }
}

impl Layout {
    /// From each channel's bit of the mask. If any is unknown or comes twice, the channels stay as they are.
    fn of(speakers: &[u32], channels: usize) -> Self {
        let mask = speakers.iter().fold(0, |mask, speaker| mask | speaker);
        if speakers.len() != channels || mask.count_ones() as usize != channels {
            return Self::default();
        }
        let mut order: Vec<_> = (0..channels).collect();
        order.sort_by_key(|&index| speakers[index]);
        Self { speakers: mask, order: if speakers.is_sorted() { Vec::new() } else { order } }
    }

    pub(super) fn of_vorbis(channels: usize) -> Self {
        let speakers: &[u32] = match channels {
            3 => &[L, C, R],
            4 => &[L, R, BACK_L, BACK_R],
            5 => &[L, C, R, BACK_L, BACK_R],
            6 => &[L, C, R, BACK_L, BACK_R, LFE],
            7 => &[L, C, R, SIDE_L, SIDE_R, BACK_C, LFE],
            8 => &[L, C, R, SIDE_L, SIDE_R, BACK_L, BACK_R, LFE],
            _ => &[],
        };
        Self::of(speakers, channels)
    }

    /// The order in which Symphonia gives ALAC's channels, which beyond six is not that of its own mask.
    pub(super) fn of_decoded_alac(channels: usize) -> Self {
        let speakers: &[u32] = match channels {
            7 => &[L, R, C, LFE, BACK_C, BACK_L, BACK_R],
            8 => &[L, R, C, LFE, INNER_L, INNER_R, BACK_L, BACK_R],
            _ => &[],
        };
        Self::of(speakers, channels)
    }

    /// From the channel chunk of AIFF or CAF: a numbered layout, a mask, or a label for each channel.
    pub(super) fn of_core_audio(chunk: &[u8], channels: usize) -> Self {
        let speakers = match big(chunk, 0, 2) {
            0 => {
                let labels: Vec<_> = after(chunk, 12).chunks_exact(20).map(|channel| big(channel, 0, 4)).collect();
                let speaker = |&label: &u64| match label {
                    // A rear pair moves the surround pair to the sides.
                    5 | 6 if labels.contains(&33) => SIDE_L << (label - 5),
                    1..=18 => 1 << (label - 1),
                    33 | 34 => BACK_L << (label - 33),
                    _ => 0,
                };
                labels.iter().take(65).map(speaker).collect()
            }
            1 => (0..18).map(|bit| 1 << bit).filter(|speaker| big(chunk, 4, 4) as u32 & speaker != 0).collect(),
            number => core_audio_speakers(number).to_vec(),
        };
        Self::of(&speakers, channels)
    }

    /// Puts interleaved frames into the mask's order.
    pub(super) fn reorder(&self, samples: &mut [f32]) {
        if !self.order.is_empty() {
            let mut stored = vec![0.0; self.order.len()];
            for frame in samples.chunks_exact_mut(self.order.len()) {
                stored.copy_from_slice(frame);
                frame.iter_mut().zip(&self.order).for_each(|(sample, &place)| *sample = stored[place]);
            }
        }
    }
}
