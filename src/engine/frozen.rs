//! The sound that `freeze` holds, in a form that a project can keep at any sample rate.

use super::frame::MAX_SINES;
use crate::analysis::peak::Peak;
use crate::math::{Bands, Complex, NoiseBin, push_bounded};

/// More bands than any sample rate has below 20 kHz.
const MOST_BANDS: usize = 2048;
/// Beyond the loudest input that the engine takes, or its square.
const LARGEST_NUMBER: f32 = 1e9;

fn is_level(number: f32) -> bool {
    (0.0..LARGEST_NUMBER).contains(&number)
}

fn is_sine(sine @ &[hz, left, right, ..]: &[f32; 5]) -> bool {
    sine.iter().all(|number| is_level(number.abs())) && hz > 0.0 && left.min(right) >= 0.0
}

fn is_band(&[low, high, left, right, re, im]: &[f32; 6]) -> bool {
    [low, high, left, right].into_iter().all(is_level) && low < high && re.hypot(im) <= left + right
}

/// Its vectors are allocated up front, so that the audio thread can fill it.
#[derive(Debug, PartialEq)]
pub(crate) struct Frozen {
    input_peak: f32,
    /// Frequency, each channel's amplitude, and each channel's phase in turns.
    sines: Vec<[f32; 5]>,
    /// The band's edges in Hz, each channel's power, and their cross power.
    noise: Vec<[f32; 6]>,
}

impl Default for Frozen {
    fn default() -> Self {
        Self { input_peak: 0.0, sines: Vec::with_capacity(MAX_SINES), noise: Vec::with_capacity(MOST_BANDS) }
    }
}

impl Frozen {
    /// The input's peak, the number of sines, the sines and the bands. Saved projects hold this list.
    pub(crate) fn to_numbers(&self) -> Vec<f32> {
        [&[self.input_peak, self.sines.len() as f32], self.sines.as_flattened(), self.noise.as_flattened()].concat()
    }

    /// `None` if `to_numbers` cannot have given these.
    pub(crate) fn from_numbers(numbers: &[f32]) -> Option<Self> {
        let (&[input_peak, count], rest) = numbers.split_first_chunk()?;
        let (sines, noise) = rest.split_at_checked((count as usize).checked_mul(5)?)?;
        let ((sines, []), (noise, [])) = (sines.as_chunks::<5>(), noise.as_chunks::<6>()) else { return None };
        let is_whole = is_level(input_peak)
            && (sines.len() <= MAX_SINES && sines.iter().all(is_sine) && sines.is_sorted_by_key(|sine| sine[0]))
            && (noise.len() <= MOST_BANDS && noise.iter().all(is_band));
        let mut frozen = Self { input_peak, ..Self::default() };
        is_whole.then(|| {
            frozen.sines.extend(sines);
            frozen.noise.extend(noise);
            frozen
        })
    }

    /// Leaves out what `from_numbers` would refuse, so that whatever is saved loads.
    pub(super) fn fill(&mut self, peaks: &[Peak], noise: &[NoiseBin], bands: &Bands, input_peak: f32) {
        self.input_peak = if is_level(input_peak) { input_peak } else { 0.0 };
        self.sines.clear();
        for &Peak { hz, amplitude: [left, right], phase_turns: [left_turns, right_turns], .. } in peaks {
            push_bounded(&mut self.sines, [hz, left, right, left_turns, right_turns]);
        }
        self.sines.retain(is_sine);
        self.sines.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        self.noise.clear();
        for (band, &NoiseBin { power: [left, right], cross }) in noise.iter().enumerate() {
            push_bounded(
                &mut self.noise,
                [bands.edge_hz(band), bands.edge_hz(band + 1), left, right, cross.re, cross.im],
            );
        }
        self.noise.retain(is_band);
    }

    pub(super) fn input_peak(&self) -> f32 {
        self.input_peak
    }

    pub(super) fn peaks(&self) -> impl Iterator<Item = Peak> {
        self.sines.iter().map(|&[hz, left, right, left_turns, right_turns]| Peak {
            hz,
            amplitude: [left, right],
            phase_turns: [left_turns, right_turns],
            ..Peak::default()
        })
    }

    /// Shares each stored band among those that it overlaps.
    pub(super) fn write_noise(&self, bands: &Bands, spectrum: &mut [NoiseBin]) {
        spectrum.fill(NoiseBin::default());
        for &[low, high, left, right, re, im] in &self.noise {
            let stored = NoiseBin { power: [left, right], cross: Complex::new(re, im) };
            for (band, bin) in spectrum.iter_mut().enumerate().take(bands.band_at(high) + 1).skip(bands.band_at(low)) {
                let overlap_hz = (high.min(bands.edge_hz(band + 1)) - low.max(bands.edge_hz(band))).max(0.0);
                *bin = NoiseBin::sum(&[*bin, stored.scaled(overlap_hz / (high - low))]);
            }
        }
    }
}
