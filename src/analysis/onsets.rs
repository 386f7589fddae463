//! Detects onsets in the newest input, ahead of the frames that they will fall in.

use super::history::History;
use crate::math::{Bins, Clock, ForwardFft, WorkingRange, flushed, hann, lanes, rough_log2};
use fearless_simd::Level;
use std::ops::Range;

const BAND_EDGES_HZ: [f32; 12] = [0., 250., 550., 950., 1500., 2200., 3100., 4400., 6200., 8800., 12_500., 18_000.];
const BANDS: usize = BAND_EDGES_HZ.len() - 1;
/// An onset is located to one of this many slices of a hop.
const SLICES: usize = 8;
/// A band's peak decays with this time constant, and is forgotten after the longest gap between a low note's pulses.
const HOLD_SECONDS: f32 = 0.06;
const LONGEST_GAP_SECONDS: f32 = 0.045;
/// An onset within this time of another is part of the same attack.
const REST_SECONDS: f32 = 0.035;
/// -40 dB. A rise in a band this far under the whole sound is masked, and does not count.
const MASKED_SHARE: f32 = 1e-4;
/// A band of steady noise may rise by the first. The bands' rises beyond that must add up to the second for an onset.
const FLUTTER_LOG2: f32 = 1.0;
const ONSET_RISE_LOG2: f32 = 4.0;
/// -90 dB: no onset is quieter.
const QUIETEST_POWER: f32 = 1e-9;

pub(super) struct Onset {
    pub(super) age_samples: usize,
    /// Whether it starts an attack. If not, it is within `REST_SECONDS` of the last onset, and only prolongs that
    /// attack.
    pub(super) is_first: bool,
}

pub(super) struct OnsetDetector {
    hop: usize,
    bin_hz: f32,
    fft: ForwardFft,
    bins: Bins,
    bin_powers: Vec<f32>,
    window: Vec<f32>,
    bands: [Range<usize>; BANDS],
    /// The newest frame first.
    recent_power: Vec<[f32; BANDS]>,
    /// Each band's recent peak, which outlasts the gaps between the pulses of a low note.
    held_power: [f32; BANDS],
    hold_decay: f32,
    rest_hops: usize,
    hops_since_onset: usize,
}

impl OnsetDetector {
    pub(super) fn new(clock: Clock, level: Level) -> Self {
        let bin =
            |edge: usize| ((BAND_EDGES_HZ[edge] / clock.nyquist_hz()).min(1.0) * clock.hop as f32).round() as usize;
        Self {
            hop: clock.hop,
            bin_hz: clock.noise_bin_hz(),
            fft: ForwardFft::forward_only(2 * clock.hop, level),
            bins: Bins::new(clock.hop + 1),
            bin_powers: vec![0.0; clock.hop + 1],
            window: hann(2 * clock.hop).iter().map(|value| value / clock.hop as f32).collect(),
            bands: std::array::from_fn(|band| bin(band)..bin(band + 1)),
            recent_power: vec![[0.0; BANDS]; (LONGEST_GAP_SECONDS / clock.hop_seconds()).ceil() as usize],
            held_power: [0.0; BANDS],
            hold_decay: 1.0 - clock.smoothing_step(HOLD_SECONDS),
            rest_hops: (REST_SECONDS / clock.hop_seconds()).round() as usize,
            hops_since_onset: usize::MAX,
        }
    }

    pub(super) fn reset(&mut self) {
        self.recent_power.fill([0.0; BANDS]);
        self.held_power = [0.0; BANDS];
        self.hops_since_onset = usize::MAX;
    }

    pub(super) fn detect(&mut self, history: &History, range: &WorkingRange) -> Option<Onset> {
        let mut power = [0.0; BANDS];
        let mut inside_power = [0.0; BANDS];
        for channel in 0..history.channels() {
            self.fft.forward_windowed(history.span(channel, 0, 2 * self.hop), &self.window, &mut self.bins);
            for (power, (re, im)) in self.bin_powers.iter_mut().zip(self.bins.re.iter().zip(&self.bins.im)) {
                *power = re * re + im * im;
            }
            let inside = |bin: usize| self.bin_powers[bin] * range.inside_share(bin as f32 * self.bin_hz).powi(2);
            for ((power, inside_power), band) in power.iter_mut().zip(&mut inside_power).zip(&self.bands) {
                *power += lanes::sum(&self.bin_powers[band.clone()]);
                *inside_power =
                    if range.is_limited() { *inside_power + band.clone().map(inside).sum::<f32>() } else { *power };
            }
        }
        let masked = QUIETEST_POWER + MASKED_SHARE * inside_power.iter().sum::<f32>();
        let mut rise_log2 = 0.0;
        for (band, ((power, inside), held)) in power.iter().zip(inside_power).zip(&mut self.held_power).enumerate() {
            // The rise is measured over the whole band, so that an opening range is no onset. It is weighted by the
            // share that is inside.
            let inside_share = inside / power.max(f32::MIN_POSITIVE);
            rise_log2 += inside_share * (rough_log2(power / (*held + masked)) - FLUTTER_LOG2).max(0.0);
            // The last frame overlaps this one and may hold half the attack, so it is added to the held peak only after
            // the comparison.
            let recent_peak = self.recent_power.iter().map(|power| power[band]).fold(0.0, f32::max);
            *held = flushed(self.recent_power[0][band].max(*held * self.hold_decay).min(recent_peak));
        }
        self.recent_power.rotate_right(1);
        self.recent_power[0] = power;
        self.hops_since_onset = self.hops_since_onset.saturating_add(1);
        (rise_log2 > self.threshold_log2(range)).then(|| Onset {
            age_samples: self.locate(history),
            is_first: std::mem::take(&mut self.hops_since_onset) > self.rest_hops,
        })
    }

    /// Lower for a narrow range, which has fewer bands that can rise, and fewer that can fluctuate by chance.
    fn threshold_log2(&self, range: &WorkingRange) -> f32 {
        let share = |band: &Range<usize>| range.inside_share((band.start + band.end) as f32 / 2.0 * self.bin_hz);
        let inside_bands: f32 = self.bands.iter().map(share).sum();
        ONSET_RISE_LOG2 * (inside_bands.max(1.0) / BANDS as f32).sqrt()
    }

    /// Returns the onset's age in samples: that of the slice in the last two hops whose treble most exceeds the
    /// preceding hop's.
    fn locate(&mut self, history: &History) -> usize {
        let length = self.hop / SLICES;
        let mut energies = [0.0; 3 * SLICES];
        for channel in 0..history.channels() {
            let samples = history.span(channel, 0, 3 * self.hop + 1);
            for (energy, start) in energies.iter_mut().zip((0..).step_by(length)) {
                *energy += samples[start..=start + length].array_windows().map(|[a, b]| (b - a).powi(2)).sum::<f32>();
            }
        }
        let faint = 1e-6 * lanes::peak(&energies[SLICES..]) + f32::MIN_POSITIVE;
        let jump = |slice: usize| energies[slice] / (energies[slice - SLICES..slice].iter().sum::<f32>() + faint);
        let slice = (SLICES..3 * SLICES).max_by(|&a, &b| jump(a).total_cmp(&jump(b))).unwrap_or(SLICES);
        (3 * SLICES - slice) * length
    }
}
