//! From samples to sines: the STFT, the noise floor, the peaks and their second pass.

use super::*;
use crate::analysis::peak_finder::PeakFinder;
use crate::analysis::refinement::Refinement;
use crate::analysis::tonality::{OCTAVES, Tonality};

const SIZE: usize = 1920;
/// 9 dB, which is half `sensitivity`.
const THRESHOLD: f32 = 8.0;

/// After this many analyses, which go round a dozen hops that end at `age`.
fn finder_after(analyses: usize, history: &History, age: usize) -> PeakFinder {
    let mut finder = PeakFinder::new(CLOCK, SIZE, 20_000.0, 1, Level::new());
    (0..analyses).rev().for_each(|left| finder.find(history, age + HOP * (left % 12), THRESHOLD, &[1.0; OCTAVES]));
    finder
}

#[test]
fn the_history_reads_any_span_across_the_end_of_its_ring() {
    let mut history = History::new(1, 64, 16);
    let samples: Vec<f32> = (1..=176u8).map(f32::from).collect();
    samples.chunks(16).for_each(|hop| _ = history.push(&[hop.to_vec(), Vec::new()]));
    assert!((0..=24).all(|age| *history.span(0, age, 40) == samples[136 - age..176 - age]));
    let silences = [(); 4].map(|()| history.push(&[vec![0.0; 16], Vec::new()]) == 0.0 && history.is_silent());
    assert_eq!(silences, [false, false, false, true]);
}

#[test]
fn the_stft_has_the_power_of_a_literal_dft_under_a_hann_window() {
    let mut noise = white_noise(0.3);
    let history = history(2, |_, _| noise());
    let stft = stft(96, &history, AGE);
    for bin in 0..stft.bins {
        let power = |channel: usize| {
            let term = |(n, sample): (usize, &f32)| {
                let radians = std::f32::consts::TAU * n as f32 / 96.0;
                Complex::cis(-radians * bin as f32) * sample * (0.5 - 0.5 * radians.cos())
            };
            (history.span(channel, AGE - 48, 96).iter().enumerate().map(term).sum::<Complex>() / 24.0).norm_sqr()
        };
        assert!((stft.power[bin] / (power(0) + power(1)) - 1.0).abs() < 1e-3, "bin {bin}");
    }
}

#[test]
fn the_floor_is_the_noise_even_under_harmonics_that_stand_30_db_over_it() {
    // The mean power of a Hann bin of white noise is 6σ²/N.
    let bin_power = 6e-4 / SIZE as f32;
    // The harmonics' skirts fill the valleys a little. They would lift a mean by 21 dB.
    for (amplitude, allowed_db) in [(0.0, 1.0), (f64::from(1e3 * bin_power).sqrt(), 3.0)] {
        let harmonics: Vec<_> = (1..=20).map(|k| Chirp::steady(f64::from(k) * 303.0, amplitude)).collect();
        let mut noise = white_noise(0.01);
        let history = history(1, |_, seconds| noise() + harmonics.iter().map(|sine| sine.at(seconds)).sum::<f64>());
        // The floor takes about 40 hops to rise out of silence. Its first 60 blocks reach 6 kHz.
        let floor = &finder_after(48, &history, AGE).floor.power[..60];
        let error_db = floor.iter().map(|power| 10.0 * (power / bin_power).log10()).sum::<f32>() / 60.0;
        assert!(error_db.abs() < allowed_db, "{amplitude}: {error_db} dB");
    }
}

#[test]
fn a_chirp_in_noise_is_found_and_carried_forward_when_its_window_cannot_be_centred() {
    let chirp = Chirp { hz_per_second: 800.0, growth_per_second: 5.0, ..Chirp::steady(1234.0, 0.2) };
    let mut noise = white_noise(0.003);
    let history = history(1, |_, seconds| chirp.at(seconds) + noise());
    for (age, carried_samples) in [(AGE, 0), (SIZE / 2 - 300, 0), (AGE, HOP)] {
        let mut finder = finder_after(12, &history, age);
        finder.extrapolate(carried_samples as f32 / RATE_HZ as f32);
        let seconds = (AGE - age + carried_samples) as f64 / RATE_HZ;
        let hz = chirp.hz + chirp.hz_per_second * seconds;
        // The sine and the same a quarter turn later are the two parts of its phasor.
        let parts = [0.0, 0.25].map(|turns| Chirp { turns: chirp.turns - turns, ..chirp }.at(seconds) as f32);
        let peak = finder.peaks.iter().find(|peak| (f64::from(peak.hz) - hz).abs() < 0.5).expect("the chirp");
        assert!((peak.phasor[0] / Complex::new(parts[0], parts[1]) - 1.0).norm() < 0.015, "{age}: {peak:?}");
        let others_power = finder.peaks.iter().map(Peak::power).sum::<f32>() - peak.power();
        assert!(others_power < 0.03 * 0.003f32.powi(2), "{age}: {others_power} of the noise is taken for sines");
    }
}

#[test]
fn the_probe_leaves_least_of_a_chirp_and_a_swell_at_their_true_rates() {
    for (hz_per_second, growth_per_second) in [(10_000.0, 0.0), (0.0, -60.0)] {
        let scaled = |hz: f64, scale: f64| Chirp {
            hz,
            hz_per_second: scale * hz_per_second,
            growth_per_second: scale * growth_per_second,
            ..Chirp::steady(3000.0, 0.2)
        };
        let history = history_of(&[scaled(3000.0, 1.0)]);
        for scale in [0.5, 1.5] {
            let wrong = [scaled(3000.125, scale)];
            assert_eq!(chosen_hz([&history; 2], [&wrong, &[scaled(3000.0, 1.0)], &wrong], None, 0.0), [3000.0]);
        }
    }
}

#[test]
fn the_second_pass_corrects_a_sine_unless_a_hit_covers_it() {
    let tone = Chirp::steady(2000.0, 0.2);
    let history = history_of(&[tone]);
    let short = stft(1024, &history, AGE);
    let long = finder_after(1, &history, AGE);
    let wrong = Chirp { amplitude: 0.16, turns: tone.turns + 0.03, ..tone };
    let [corrected, covered] = [false, true].map(|is_covered| {
        let mut peaks = [Peak { is_covered, ..wrong.peak() }];
        Refinement::new(short.bins, Level::new()).refine(&short, &long, THRESHOLD, &mut peaks);
        Complex::from_polar(peaks[0].amplitude[0], std::f32::consts::TAU * peaks[0].phase_turns[0])
    });
    assert!((corrected / tone.phasor() - 1.0).norm() < 0.02, "{corrected}");
    assert!((covered / wrong.phasor() - 1.0).norm() < 1e-3, "{covered}");
}

#[test]
fn the_floor_is_lowered_by_up_to_11_db_as_an_octave_turns_from_40_to_70_percent_sines() {
    let tone = Chirp::steady(2000.0, 0.2);
    let stft = stft(1024, &history_of(&[tone]), AGE);
    for (share, wanted_db) in [(0.35f64, 0.0), (0.55, -5.5), (0.75, -11.0)] {
        let mut tonality = Tonality::new(CLOCK);
        (0..100).for_each(|_| tonality.update(&stft, &[Chirp { amplitude: 0.2 * share.sqrt(), ..tone }.peak()]));
        let relief_db = tonality.relief().map(|factor| 10.0 * factor.log10());
        assert!((relief_db[3] - wanted_db).abs() < 0.1 && relief_db[..3] == [0.0; 3], "{share}: {relief_db:?}");
    }
}
