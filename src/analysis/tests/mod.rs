//! The stages of the analysis, on signals whose every term is known.

mod attacks;
mod peaks;

use super::derivative_method::estimate;
use super::history::History;
use super::low_note::LowNote;
use super::peak::Peak;
use super::selection::{Candidates, Selection};
use super::stft::Stft;
use crate::math::lanes::{LANES, splat};
use crate::math::{Clock, Complex, Hop, Random, Stream};
use fearless_simd::{Level, dispatch};
use proptest::prelude::*;
use std::f64::consts::TAU;

const RATE_HZ: f64 = 48_000.0;
const HOP: usize = 256;
const CLOCK: Clock = Clock { rate_hz: RATE_HZ as f32, hop: HOP };
/// The frame's time, which is second 0 of each signal, lies this far before the newest sample.
const AGE: usize = 4096;

/// A sine at second 0.
#[derive(Clone, Copy, Debug, Default)]
struct Chirp {
    hz: f64,
    hz_per_second: f64,
    growth_per_second: f64,
    amplitude: f64,
    turns: f64,
}

impl Chirp {
    fn steady(hz: f64, amplitude: f64) -> Self {
        Self { hz, amplitude, turns: (hz * hz).sin(), ..Self::default() }
    }

    fn at(self, seconds: f64) -> f64 {
        let turns = self.turns + (self.hz + self.hz_per_second * seconds / 2.0) * seconds;
        self.amplitude * (self.growth_per_second * seconds).exp() * (TAU * turns).cos()
    }

    fn phasor(self) -> Complex {
        Complex::from_polar(self.amplitude as f32, (TAU * self.turns) as f32)
    }

    fn peak(self) -> Peak {
        Peak {
            hz: self.hz as f32,
            hz_per_second: self.hz_per_second as f32,
            growth_per_second: self.growth_per_second as f32,
            phasor: [self.phasor(), Complex::ZERO],
            amplitude: [self.amplitude as f32, 0.0],
            ..Peak::default()
        }
    }
}

fn history(channels: usize, mut sample: impl FnMut(usize, f64) -> f64) -> History {
    let mut history = History::new(channels, 2 * AGE, 2 * AGE);
    let hop: Hop =
        [0, 1].map(|channel| (0..2 * AGE).map(|n| sample(channel, (n as f64 - AGE as f64) / RATE_HZ) as f32).collect());
    history.push(&hop);
    history
}

fn history_of(chirps: &[Chirp]) -> History {
    history(1, |_, seconds| chirps.iter().map(|chirp| chirp.at(seconds)).sum())
}

/// White noise with this standard deviation.
fn white_noise(deviation: f64) -> impl FnMut() -> f64 {
    let mut random = Random::new(1, Stream::Noise);
    move || (f64::from(random.uniform()) - 0.5) * 12f64.sqrt() * deviation
}

fn stft(size: usize, history: &History, age: usize) -> Stft {
    let mut stft = Stft::new(size, RATE_HZ as f32, 20_000.0, history.channels(), Level::new());
    stft.transform(history, age);
    stft
}

proptest! {
    #[test]
    fn the_derivative_method_finds_each_term_of_a_swelling_chirp_in_two_channels(
        hz in 500.0..15_000.0,
        hz_per_second in -1500.0..1500.0,
        growth_per_second in -40.0..40.0,
        amplitude in 1e-4..1.0,
        turns in 0.0..1.0,
    ) {
        let left = Chirp { hz, hz_per_second, growth_per_second, amplitude, turns };
        let chirps = [left, Chirp { amplitude: amplitude / 3.0, turns: turns + 0.4, ..left }];
        let stft = stft(1920, &history(2, |channel, seconds| chirps[channel].at(seconds)), AGE);
        let bin_hz = f64::from(stft.bin_hz);
        let bin = (hz / bin_hz).round() as usize;
        let (terms, phasors) = dispatch!(Level::new(), simd => {
            let found = estimate(simd, &stft, &[bin; LANES], splat(simd, 0.0));
            let terms = [found.offset_bins, found.sweep_bins, found.growth, found.misfit].map(|lanes| f64::from(lanes[0]));
            (terms, found.amplitude.map(|phasor| Complex::new(phasor.re[0], phasor.im[0])))
        });
        let [offset_bins, sweep_bins, growth, misfit] = terms;
        prop_assert!(((bin as f64 + offset_bins) * bin_hz - hz).abs() < 0.1, "{offset_bins}");
        prop_assert!((sweep_bins * bin_hz * bin_hz - hz_per_second).abs() < 20.0, "{sweep_bins}");
        prop_assert!((growth * bin_hz - growth_per_second).abs() < 0.6, "{growth}");
        prop_assert!(misfit < 1e-3, "{misfit}");
        for (phasor, chirp) in phasors.into_iter().zip(chirps) {
            prop_assert!((phasor / chirp.phasor() - 1.0).norm() < 0.01, "{phasor}");
        }
    }

    #[test]
    fn the_harmonics_of_a_low_stiff_string_are_parted(pitch_hz in 28.0..40.0f64, stiffness in 0.0..3e-4f64) {
        let harmonic = |number: f64| Chirp::steady(pitch_hz * number * (1.0 + stiffness * number * number).sqrt(), 0.2 / number);
        let chirps: Vec<Chirp> = (1..=12).map(f64::from).map(harmonic).collect();
        let peaks = low_note_peaks(&history_of(&chirps));
        prop_assert!(peaks.len() >= chirps.len(), "{peaks:?}");
        for (peak, chirp) in peaks.iter().zip(chirps) {
            prop_assert!((f64::from(peak.hz) - chirp.hz).abs() < 1.0, "{peak:?} for {chirp:?}");
            prop_assert!((peak.phasor[0] / chirp.phasor() - 1.0).norm() < 0.07, "{peak:?} for {chirp:?}");
        }
    }
}

/// After four analyses two hops apart, with the longest window of `balanced`.
fn low_note_peaks(history: &History) -> Vec<Peak> {
    let mut low_note = LowNote::new();
    let mut peaks = Vec::with_capacity(64);
    for steps in (0..4).rev() {
        peaks.clear();
        low_note.resolve(&stft(3456, history, AGE + 512 * steps), 512.0 / 3456.0, 0.0, &mut peaks);
    }
    peaks
}

#[test]
fn a_lone_low_sine_a_higher_note_a_hit_and_noise_are_no_low_note() {
    assert!(low_note_peaks(&history_of(&[Chirp::steady(31.0, 0.5)])).is_empty());
    assert!(low_note_peaks(&history_of(&[62.0, 124.0, 186.0].map(|hz| Chirp::steady(hz, 0.2)))).is_empty());
    for at_seconds in [-0.03, -0.012, -0.005, 0.0, 0.02] {
        let thump = history(1, |_, seconds| (-((seconds - at_seconds) / 0.001).powi(2)).exp());
        assert!(low_note_peaks(&thump).is_empty(), "{at_seconds}");
    }
    let mut random = Random::new(1, Stream::Noise);
    let taken = (0..200).filter(|_| !low_note_peaks(&history(1, |_, _| f64::from(random.uniform()) - 0.5)).is_empty());
    assert!(taken.count() <= 2);
}

/// The frequencies that are chosen among each window's sines, at the second of two such frames.
fn chosen_hz(histories: [&History; 2], found: [&[Chirp]; 3], held: Option<&[Chirp]>, longest_to_hz: f32) -> Vec<f32> {
    let as_peaks = |chirps: &[Chirp]| chirps.iter().map(|chirp| chirp.peak()).collect::<Vec<_>>();
    let found = found.map(as_peaks);
    let held = held.map(as_peaks);
    let candidates = Candidates { found: found.each_ref().map(Vec::as_slice), held: held.as_deref(), longest_to_hz };
    let mut selection = Selection::new(CLOCK, 1, Level::new());
    let mut peaks = Vec::with_capacity(16);
    histories.into_iter().for_each(|history| selection.select(history, AGE, candidates, &mut peaks));
    peaks.iter().map(|peak| peak.hz).collect()
}

/// The same sine a hertz higher, so that it can be told apart, with its phase this far off.
fn twin(chirp: Chirp, off_turns: f64) -> Chirp {
    Chirp { hz: chirp.hz + 1.0, turns: chirp.turns + off_turns, ..chirp }
}

#[test]
fn each_part_of_the_spectrum_gets_the_window_that_fits_it() {
    let tones @ [low, middle, high] = [500.0, 3000.0, 9000.0].map(|hz| Chirp::steady(hz, 0.2));
    let history = history_of(&tones);
    let [bad_low, bad_middle, bad_high] = tones.map(|tone| twin(tone, 0.1));
    let found = [&[low, bad_middle, bad_high][..], &[bad_low, middle, bad_high], &[bad_low, bad_middle, high]];
    assert_eq!(chosen_hz([&history; 2], found, None, 0.0), [500.0, 3000.0, 9000.0]);
    assert_eq!(chosen_hz([&history; 2], found, None, 3500.0), [500.0, 3001.0, 9000.0]);
}

#[test]
fn the_shortest_window_must_fit_clearly_better_and_sines_that_add_power_are_dropped() {
    let tone = Chirp::steady(2000.0, 0.2);
    let history = history_of(&[tone]);
    let long = [Chirp { turns: tone.turns + 0.05, ..tone }];
    // A phase that is off by a small share of a turn leaves the square of that. The margin is 1.8 dB.
    assert_eq!(chosen_hz([&history; 2], [&long, &long, &[twin(tone, 0.045)]], None, 0.0), [2000.0]);
    assert_eq!(chosen_hz([&history; 2], [&long, &long, &[twin(tone, 0.02)]], None, 0.0), [2001.0]);
    assert!(chosen_hz([&history; 2], [&[twin(tone, 0.5)]; 3], None, 0.0).is_empty());
}

#[test]
fn a_held_note_outlasts_a_click_but_not_its_own_end() {
    let tone = Chirp::steady(2000.0, 0.02);
    let clicked = history(1, |_, seconds| tone.at(seconds) + 10.0 * f64::from(seconds == 0.0));
    // The windows have taken some of the click, whose spectrum is flat and real.
    let spoilt = tone.phasor() + 0.02;
    let spoilt = [Chirp { hz: 2001.0, amplitude: spoilt.norm().into(), turns: f64::from(spoilt.arg()) / TAU, ..tone }];
    let before = history_of(&[tone]);
    let silent = history_of(&[]);
    assert_eq!(chosen_hz([&clicked; 2], [&spoilt; 3], None, 0.0), [2001.0]);
    assert_eq!(chosen_hz([&before, &clicked], [&spoilt; 3], Some(&[tone]), 0.0), [2000.0]);
    assert!(chosen_hz([&before, &silent], [&[]; 3], Some(&[tone]), 0.0).is_empty());
}
