//! Listens to the sidechain, and keeps its last spectrum while it is silent.

use super::floor::BLOCK_BINS;
use super::history::History;
use super::peaks::PeakFinder;
use super::threshold;
use crate::math::{Clock, HANN_BANDWIDTH_BINS, Hop, Line, NoiseBin, TOP_HZ, fft_size_at_most, flushed, lerp};
use fearless_simd::Level;

const WINDOW_SECONDS: f32 = 0.064;
/// -80 dBFS: anything quieter is taken for silence.
const QUIETEST_PEAK: f32 = 1e-4;
/// A sound that has fallen 40 dB within moments has ended, and its dregs must not replace it.
const ENDED_SHARE: f32 = 0.01;
const RECENT_SECONDS: f32 = 0.5;
const NOISE_LAG_SECONDS: f32 = 0.02;

pub(crate) struct Sidechain {
    clock: Clock,
    history: History,
    finder: PeakFinder,
    recent_peak: f32,
    sounding_samples: usize,
    /// The sines, in order of frequency.
    pub(crate) lines: Vec<Line>,
    /// The power between the sines, in the bins of a noise frame. Both channels count as the first.
    pub(crate) noise: Vec<NoiseBin>,
    scratch_power: Vec<f32>,
    pub(crate) has_spectrum: bool,
}

impl Sidechain {
    pub(crate) fn new(clock: Clock, channels: usize, span: usize, level: Level) -> Self {
        let size = fft_size_at_most((WINDOW_SECONDS * clock.rate_hz) as usize);
        let finder = PeakFinder::new(clock, size, TOP_HZ, channels, level);
        Self {
            clock,
            history: History::new(channels, span, clock.hop),
            recent_peak: 0.0,
            sounding_samples: 0,
            lines: Vec::with_capacity(finder.peaks.capacity()),
            noise: vec![NoiseBin::default(); clock.hop + 1],
            scratch_power: vec![0.0; clock.hop + 1],
            has_spectrum: false,
            finder,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.history.reset();
        self.finder.reset();
        self.lines.clear();
        self.noise.fill(NoiseBin::default());
        (self.recent_peak, self.sounding_samples, self.has_spectrum) = (0.0, 0, false);
    }

    pub(crate) fn sounds(&self) -> bool {
        self.sounding_samples > 0
    }

    /// Takes a hop, and looks at the frame `age` samples ago.
    pub(crate) fn listen(&mut self, hop: &Hop, age: usize) {
        let peak = self.history.push(hop);
        // Capped, so that one wild sample does not drown what follows.
        self.recent_peak = flushed(peak.min(1.0).max(self.recent_peak * (1.0 - self.clock.lag(RECENT_SECONDS))));
        let sounds = peak > QUIETEST_PEAK.max(ENDED_SHARE * self.recent_peak);
        self.sounding_samples = if sounds { self.sounding_samples.saturating_add(self.clock.hop) } else { 0 };
        self.analyse(age);
    }

    /// The newest hop is left out: it may hold the cut of a mute.
    fn analyse(&mut self, age: usize) {
        let half = self.finder.stft.size / 2;
        let age = age.max(half + self.clock.hop);
        if self.sounding_samples <= age - half {
            return;
        }
        self.finder.find(&self.history, age, threshold(0.5));
        self.lines.clear();
        self.lines.extend(self.finder.peaks.iter().map(|peak| Line { hz: peak.hz, power: peak.power() }));

        let stft = &self.finder.stft;
        let coarse_bins_per_bin = stft.bin_hz / self.clock.noise_bin_hz();
        self.scratch_power.fill(0.0);
        for (bin, power) in stft.power[..stft.bins].iter().enumerate().skip(1) {
            // Whatever stands far above the floor is already among the sines.
            let noise = power.min(4.0 * self.finder.floor.power[(bin - 1) / BLOCK_BINS]);
            let coarse = ((bin as f32 * coarse_bins_per_bin + 0.5) as usize).min(self.clock.hop);
            self.scratch_power[coarse] += noise / (2.0 * HANN_BANDWIDTH_BINS);
        }
        let share = if self.has_spectrum { self.clock.lag(NOISE_LAG_SECONDS) } else { 1.0 };
        for (bin, &power) in self.noise.iter_mut().zip(&self.scratch_power) {
            bin.power[0] = flushed(lerp(bin.power[0], power, share));
        }
        self.has_spectrum = true;
    }

    /// The power spectrum last seen, and the width of its bins.
    pub(crate) fn spectrum(&self) -> (&[f32], f32) {
        (&self.finder.stft.power[..self.finder.stft.bins], self.finder.stft.bin_hz)
    }
}
