//! How much of each octave has lately been sines.
//!
//! Between the harmonics of a low voice or the notes of a chord, the valleys are filled by the peaks' own skirts and
//! jitter, so the noise floor reads too high. It is therefore lowered in octaves that have lately been mostly sines.
//! Noise never reaches that share, and keeps its full floor.

use super::peak::Peak;
use super::stft::Stft;
use crate::math::{Clock, HANN_BANDWIDTH_BINS, flushed, lanes, lerp};

/// Where each octave starts.
pub(super) const OCTAVES_HZ: [f32; OCTAVES] = [0.0, 350.0, 700.0, 1400.0, 2800.0, 5600.0, 11_200.0];
pub(super) const OCTAVES: usize = 7;
const MEMORY_SECONDS: f32 = 0.05;
/// As an octave's share of sines goes from the first to the second, its floor's factor falls from 1 to `FULL_RELIEF`:
/// -11 dB.
const TONAL_SHARES: [f32; 2] = [0.4, 0.7];
const FULL_RELIEF: f32 = 0.08;
/// Each octave counts this much of the one below, so that a voice's harmonics are followed upwards.
const CARRIED_SHARE: f32 = 0.2;

pub(super) struct Tonality {
    frame_share: f32,
    shares: [f32; OCTAVES],
}

impl Tonality {
    pub(super) fn new(clock: Clock) -> Self {
        Self { frame_share: clock.smoothing_step(MEMORY_SECONDS), shares: [0.0; OCTAVES] }
    }

    pub(super) fn reset(&mut self) {
        self.shares = [0.0; OCTAVES];
    }

    /// What the floor is multiplied by in each octave.
    pub(super) fn relief(&self) -> [f32; OCTAVES] {
        let [low, high] = TONAL_SHARES;
        self.shares.map(|share| FULL_RELIEF.powf(((share - low) / (high - low)).clamp(0.0, 1.0)))
    }

    /// The peaks are in order of frequency.
    pub(super) fn update(&mut self, stft: &Stft, mut peaks: &[Peak]) {
        let mut tonal = 0.0;
        let mut total = 0.0;
        let mut from_bin = 0;
        for (octave, share) in self.shares.iter_mut().enumerate() {
            let to_hz = OCTAVES_HZ.get(octave + 1).copied().unwrap_or(f32::INFINITY);
            let to_bin = ((to_hz / stft.bin_hz + 0.5) as usize).min(stft.bins);
            let (inside, above) = peaks.split_at(peaks.partition_point(|peak| peak.hz < to_hz));
            tonal = tonal * CARRIED_SHARE + inside.iter().map(Peak::power).sum::<f32>();
            total = total * CARRIED_SHARE + lanes::sum(&stft.power[from_bin..to_bin]) / (2.0 * HANN_BANDWIDTH_BINS);
            *share = flushed(lerp(*share, (tonal / (total + 1e-20)).min(1.0), self.frame_share));
            (peaks, from_bin) = (above, to_bin);
        }
    }
}
