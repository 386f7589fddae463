//! Reads a loop at the engine's rate: as it is, or through the vocoder.

use crate::engine::Sound;
use crate::engine::vocoder::{Source, Vocoder};
use crate::math::{Clock, Hop, silent_hop};
use crate::synthesis::resampler::Resampler;
use fearless_simd::{Level, dispatch};

/// The kernel is widened against aliasing up to this ratio of the rates. Its cost grows with it.
const WIDEST_RATIO: f64 = 4.0;
/// How many frames of the sound are buffered. One sample of output may span 768 of them, at the widest ratio of rates.
const HELD_FRAMES: usize = 1024;
/// The vocoder's windows are planned for sounds at these rates.
const PLANNED_RATES_HZ: std::ops::RangeInclusive<f64> = 22_050.0..=96_000.0;

/// Where a loop is at the start of a hop, in its own frames.
#[derive(Clone, Copy)]
pub(super) struct PlayPosition {
    pub(super) place: f64,
    /// How much faster than its own speed it plays, if it is fitted to the song.
    pub(super) speed: Option<f64>,
}

pub(super) struct LoopReader {
    rate_hz: f64,
    level: Level,
    resampler: Resampler,
    vocoder: Vocoder,
    /// Frames at the sound's own rate, how many of them there are, and where among them the next sample lies.
    held: Hop,
    filled: usize,
    position: Option<f64>,
}

impl LoopReader {
    pub(super) fn new(clock: Clock, level: Level) -> Self {
        Self {
            rate_hz: clock.rate_hz.into(),
            level,
            resampler: Resampler::new(),
            vocoder: Vocoder::new(PLANNED_RATES_HZ),
            held: silent_hop(HELD_FRAMES),
            filled: 0,
            position: None,
        }
    }

    pub(super) fn restart(&mut self) {
        self.vocoder.restart();
        self.position = None;
        self.filled = 0;
    }

    /// Writes a hop. A mono engine gets the mean of a stereo sound.
    pub(super) fn write(&mut self, sound: &Sound, course: PlayPosition, channels: usize, output: &mut Hop) {
        let is_mono = sound.channels() == 1;
        let ratio = sound.rate_hz() / self.rate_hz;
        let [left, right] = output;
        if ratio == 1.0 {
            fetch(&mut self.vocoder, sound, course, 0.0, [left, right]);
        } else {
            self.resample(sound, course, ratio, &mut [&mut left[..], right][..if is_mono { 1 } else { 2 }]);
        }
        if is_mono {
            right.copy_from_slice(left);
        } else if channels == 1 {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
    }

    fn resample(&mut self, sound: &Sound, course: PlayPosition, ratio: f64, output: &mut [&mut [f32]]) {
        let speed = ratio.min(WIDEST_RATIO) as f32;
        let reach = f64::from(Resampler::reach_samples(speed).ceil());
        let mut position = self.position.unwrap_or(reach + course.place.fract());
        let hop = output[0].len();
        for n in 0..hop {
            if position + reach >= self.filled as f64 {
                let spent = ((position - reach) as usize).min(self.filled);
                self.held.iter_mut().for_each(|held| held.copy_within(spent..self.filled, 0));
                self.filled -= spent;
                position -= spent as f64;
                // Only what this hop needs is made, so that the vocoder's work is spread over the hops.
                let needed = ((position + (hop - 1 - n) as f64 * ratio + reach) as usize + 2).min(HELD_FRAMES);
                let ahead_frames = n as f64 * ratio + self.filled as f64 - position;
                let fresh = self.held.each_mut().map(|held| &mut held[self.filled..needed]);
                fetch(&mut self.vocoder, sound, course, ahead_frames, fresh);
                self.filled = needed;
            }
            let samples = dispatch!(self.level, simd => self.resampler.read(simd, &self.held, position, speed));
            output.iter_mut().zip(samples).for_each(|(output, sample)| output[n] = sample);
            position += ratio;
        }
        self.position = Some(position);
    }
}

/// Writes the frames that start this many after the start of the hop, at the sound's own rate.
fn fetch(vocoder: &mut Vocoder, sound: &Sound, course: PlayPosition, ahead_frames: f64, output: [&mut [f32]; 2]) {
    match course.speed {
        Some(speed) => vocoder.write(sound, course.place + ahead_frames * speed, speed, output),
        None => {
            let first = (course.place + ahead_frames).round() as i64;
            output.into_iter().enumerate().for_each(|(channel, output)| sound.read(channel, first, output));
        }
    }
}
