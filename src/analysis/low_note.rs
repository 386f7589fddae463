//! The harmonics of a note so low that the longest window shows them as one ridge.
//!
//! Harmonics two or three bins apart make no peaks of their own. But once their spacing is known, each can be read at
//! its expected frequency, less the leakage of its two neighbours. Its phase advance since the last analysis gives its
//! true frequency, which shows whether the spacing was right.

use super::peak::Peak;
use super::probe::{BINS_BELOW, KERNEL_BINS, Kernel, kernel_table, place};
use super::stft::{REACH_BINS, Stft};
use crate::math::{Bins, Complex, MAX_CHANNELS, lanes, sinc, wrap_turns};
use arrayvec::ArrayVec;
use std::f32::consts::TAU;
use std::ops::Range;

/// Closer harmonics cannot be parted at all, and wider ones are found as peaks.
const SPACINGS_BINS: Range<f32> = 1.85..3.0;
const LOWEST_HZ: f32 = 24.0;
const MOST_HARMONICS: usize = 40;
const KEPT_BINS: usize = 160;
/// The first harmonics decide whether there is such a note. This share of their power must be at the expected
/// frequencies.
const DECIDING_HARMONICS: usize = 6;
const LEAST_TRUE_SHARE: f32 = 0.95;
/// Two adjacent harmonics must also each have this share, or a higher note would pass for a low one with gaps.
const LEAST_NEIGHBOUR_SHARE: f32 = 0.01;
/// How far a harmonic may miss its expected frequency: a fixed part, and a part for each harmonic below it.
const TOLERANCE_BINS: [f32; 2] = [0.12, 0.01];
/// A lone hit passes the frequency test wherever it is read. It is told apart by a log amplitude that changes by more
/// than this in a frame.
const MOST_GROWTH: f32 = 1.0;
/// A stiff string's harmonics spread out, so this share of each harmonic's frequency error is added to the spacing.
const SPREAD_SHARE: f32 = 0.3;
/// The series ends at this many misses in a row.
const MOST_MISSES: usize = 2;
/// How far the spacing may move from one analysis to the next.
const STEADY_BINS: f32 = 0.05;
/// -30 dB. The note's strongest bin has at least this share of the power of the strongest of all.
const FAINTEST_SHARE: f32 = 1e-3;

#[derive(Clone, Copy)]
struct Harmonic {
    bin: f32,
    phasor: [Complex; MAX_CHANNELS],
    power: f32,
    /// The change of log amplitude over one frame.
    growth: f32,
    is_true: bool,
}

type Series = ArrayVec<Harmonic, MOST_HARMONICS>;

pub(super) struct LowNote {
    kernels: Vec<Kernel>,
    /// The lowest unwindowed bins of the last analysis, laid out as in `Stft`.
    earlier: [Bins; MAX_CHANNELS],
    /// The spacing of the harmonics at the last analysis, or 0 if it found none.
    spacing_bins: f32,
}

/// The Hann window's transform, this many bins from its middle.
fn hann_gain(bins: f32) -> f32 {
    sinc(bins) + (sinc(bins - 1.0) + sinc(bins + 1.0)) / 2.0
}

impl LowNote {
    pub(super) fn new() -> Self {
        Self {
            kernels: kernel_table(|distances| distances.map(hann_gain)),
            earlier: std::array::from_fn(|_| Bins::new(KEPT_BINS)),
            spacing_bins: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.earlier.iter_mut().flat_map(|Bins { re, im }| [re, im]).for_each(|part| part.fill(0.0));
        self.spacing_bins = 0.0;
    }

    /// If there is such a note, its harmonics replace the lowest peaks. Returns the frequency up to which they do, or
    /// 0. `stft` is centred `step_frames` window lengths after the last one, and `lag_seconds` before the peaks' time.
    pub(super) fn resolve(&mut self, stft: &Stft, step_frames: f32, lag_seconds: f32, peaks: &mut Vec<Peak>) -> f32 {
        let reader = HarmonicReader { kernels: &self.kernels, stft, earlier: &self.earlier, step_frames };
        let found = reader.find_series();
        let last_spacing =
            std::mem::replace(&mut self.spacing_bins, found.as_ref().map_or(0.0, |(spacing, _)| *spacing));
        // A rumble or a drum passes for such a note now and then, but seldom in two analyses running.
        let has_lasted = (self.spacing_bins - last_spacing).abs() < STEADY_BINS;
        let series = found.filter(|_| has_lasted).unwrap_or_default().1;
        for (earlier, now) in self.earlier.iter_mut().zip(&stft.spectra) {
            let kept = KEPT_BINS.min(now.re.len());
            earlier.re[..kept].copy_from_slice(&now.re[..kept]);
            earlier.im[..kept].copy_from_slice(&now.im[..kept]);
        }
        let [first, .., last] = series[..] else { return 0.0 };
        let top_hz = (last.bin + first.bin / 2.0) * stft.bin_hz;
        peaks.retain(|peak| peak.hz > top_hz);
        peaks.truncate(peaks.capacity().saturating_sub(series.len()));
        let added = series.len().min(peaks.capacity());
        peaks.extend(series[..added].iter().map(|harmonic| {
            let hz = harmonic.bin * stft.bin_hz;
            let phasor = harmonic.phasor.map(|phasor| phasor * Complex::cis(TAU * hz * lag_seconds));
            let amplitude = phasor.map(|phasor| phasor.norm_sqr().sqrt());
            Peak { hz, growth_per_second: harmonic.growth * stft.bin_hz, phasor, amplitude, ..Peak::default() }
        }));
        peaks.rotate_right(added);
        top_hz
    }
}

struct HarmonicReader<'a> {
    kernels: &'a [Kernel],
    stft: &'a Stft,
    earlier: &'a [Bins],
    step_frames: f32,
}

impl HarmonicReader<'_> {
    /// Tries the strongest low bin as each of the first harmonics. Returns the spacing in bins, and the series.
    fn find_series(&self) -> Option<(f32, Series)> {
        let power = &self.stft.power;
        let low_bins = 2..self.stft.bins.min((DECIDING_HARMONICS as f32 * SPACINGS_BINS.start) as usize + 1);
        let strongest = low_bins
            .max_by(|&a, &b| power[a].total_cmp(&power[b]))
            .filter(|&bin| power[bin] > FAINTEST_SHARE * lanes::peak(power))?;
        let rough_bin = self.measure(strongest as f32, SPACINGS_BINS.end).bin;
        let is_possible = |spacing: f32| SPACINGS_BINS.contains(&spacing) && spacing * self.stft.bin_hz > LOWEST_HZ;
        (1..=DECIDING_HARMONICS).map(|number| number as f32).filter(|number| is_possible(rough_bin / number)).find_map(
            |number| {
                let spacing = self.measure(rough_bin, rough_bin / number).bin / number;
                Some((spacing, is_possible(spacing).then(|| self.walk(spacing))??))
            },
        )
    }

    /// Reads the harmonics upwards for as long as they lie at their expected frequencies.
    fn walk(&self, mut spacing: f32) -> Option<Series> {
        let top_bin = self.stft.bins.min(KEPT_BINS - REACH_BINS - KERNEL_BINS) as f32 - 2.0 * SPACINGS_BINS.end;
        let mut series = Series::new();
        let mut due_bin = spacing;
        let misses = |series: &Series| series.iter().rev().take_while(|harmonic| !harmonic.is_true).count();
        while !series.is_full()
            && due_bin < top_bin
            && (series.len() < DECIDING_HARMONICS || misses(&series) < MOST_MISSES)
        {
            let mut harmonic = self.measure(due_bin, spacing);
            let miss_bins = harmonic.bin - due_bin;
            let tolerance_bins = TOLERANCE_BINS[0] + TOLERANCE_BINS[1] * series.len() as f32;
            harmonic.is_true = miss_bins.abs() < tolerance_bins && harmonic.growth.abs() < MOST_GROWTH;
            if !harmonic.is_true {
                (harmonic.bin, harmonic.growth) = (due_bin, 0.0);
            } else if series.len() >= DECIDING_HARMONICS / 2 {
                spacing += SPREAD_SHARE * miss_bins;
                due_bin = harmonic.bin;
            }
            due_bin += spacing;
            series.push(harmonic);
            if series.len() == DECIDING_HARMONICS && !is_low_note(&series) {
                return None;
            }
        }
        let is_decided = series.len() >= DECIDING_HARMONICS;
        series.truncate(series.len() - misses(&series));
        is_decided.then_some(series)
    }

    /// The sine near a bin, without those that lie `spacing` bins each side of it.
    fn measure(&self, bin: f32, spacing: f32) -> Harmonic {
        let leak = hann_gain(spacing);
        let read = |spectrum: &Bins| {
            let neighbours = self.read(spectrum, bin - spacing) + self.read(spectrum, bin + spacing);
            (self.read(spectrum, bin) - neighbours * leak) / (1.0 - 2.0 * leak * leak)
        };
        let mut phasor = [Complex::ZERO; MAX_CHANNELS];
        let mut turn = Complex::ZERO;
        let mut powers = [1e-20; 2];
        for ((phasor, now), earlier) in phasor.iter_mut().zip(&self.stft.spectra).zip(self.earlier) {
            let earlier = read(earlier);
            *phasor = read(now);
            turn += *phasor * earlier.conj();
            powers = [powers[0] + earlier.norm_sqr(), powers[1] + phasor.norm_sqr()];
        }
        let miss_bins = wrap_turns(turn.arg() / TAU - bin * self.step_frames) / self.step_frames;
        let growth = (powers[1] / powers[0]).ln() / (2.0 * self.step_frames);
        Harmonic { bin: bin + miss_bins, phasor, power: powers[1], growth, is_true: false }
    }

    /// The Hann-windowed spectrum between its bins, as an amplitude.
    fn read(&self, spectrum: &Bins, bin: f32) -> Complex {
        let (below, row) = place(self.stft, bin.max(0.0) * self.stft.bin_hz);
        let bins = spectrum.re.iter().zip(&spectrum.im).skip(below + REACH_BINS - BINS_BELOW);
        let sum: Complex = bins.zip(&self.kernels[row]).map(|((&re, &im), gain)| Complex::new(re, im) * gain).sum();
        sum * (self.stft.scale() / 2.0)
    }
}

fn is_low_note(series: &[Harmonic]) -> bool {
    let total: f32 = series.iter().map(|harmonic| harmonic.power).sum();
    let true_share = |harmonic: &Harmonic| f32::from(harmonic.is_true) * harmonic.power / total;
    series.iter().map(true_share).sum::<f32>() > LEAST_TRUE_SHARE
        && series.windows(2).any(|pair| pair.iter().all(|harmonic| true_share(harmonic) > LEAST_NEIGHBOUR_SHARE))
}
