//! The start of an audio file, decoded into memory in mono or stereo.

use super::Reader;
use super::channels::stereo_gains;
use crate::files::{Fault, Result};
use crate::math::{sane, silence_faults};

const READ_FRAMES: usize = 8192;

#[derive(Debug)]
pub(crate) struct Excerpt {
    /// The file's own rate.
    pub(crate) rate_hz: u32,
    /// One or two channels of the same length. They are never empty, and have no sample that cannot be audio.
    pub(crate) channels: Vec<Vec<f32>>,
    /// Whether the file goes on after these samples.
    pub(crate) was_cut: bool,
    /// What was wrong with the part that was read.
    pub(crate) warning: Option<Fault>,
}

impl Excerpt {
    /// Decodes up to `max_seconds`, and mixes more than two channels down. It waits for the disk and allocates.
    pub(crate) fn of(mut reader: Reader, max_seconds: f64) -> Result<Self> {
        let shape = reader.shape();
        let gains = stereo_gains(shape);
        let max_frames = (max_seconds * f64::from(shape.rate_hz)) as usize;
        let mut channels = vec![Vec::new(); shape.channels.min(2)];
        let mut piece = Vec::new();
        loop {
            let start = channels[0].len();
            let got = reader.read(READ_FRAMES.min(max_frames - start), &mut piece)?;
            if got == 0 {
                break;
            }
            for (side, sums) in channels.iter_mut().enumerate() {
                sums.resize(start + got, 0.0);
                for (samples, gain) in piece.iter().zip(&gains).filter(|(_, gain)| gain[side] > 0.0) {
                    sums[start..].iter_mut().zip(samples).for_each(|(sum, sample)| *sum += gain[side] * sane(*sample));
                }
            }
        }
        silence_faults(&mut channels);
        let peak = channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak));
        if shape.channels > 2 && peak > 1.0 {
            channels.iter_mut().flatten().for_each(|sample| *sample /= peak);
        }
        let was_cut = reader.read(1, &mut piece)? > 0;
        let warning = reader.warning();
        if channels[0].is_empty() {
            return Err(Fault::in_file(reader.path(), "holds no audio"));
        }
        Ok(Self { rate_hz: shape.rate_hz, channels, was_cut, warning })
    }
}
