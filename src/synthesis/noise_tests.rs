//! The noise synthesiser against Hanna and Desainte-Catherine's results.

use super::noise::{NoiseSettings, NoiseSynth};
use super::noise_window::{NoiseWindow, OffsetSpacing, Overlap};
use crate::math::{Clock, NoiseBin, silent_hop};
use fearless_simd::Level;
use std::f64::consts::{PI, SQRT_2, TAU};
use std::ops::Range;

const HOP: usize = 256;
const WINDOWS: [NoiseWindow; 5] =
    [NoiseWindow::Sine, NoiseWindow::Hann, NoiseWindow::Hamming, NoiseWindow::Bartlett, NoiseWindow::Rectangular];

fn plain(window: NoiseWindow) -> Overlap {
    Overlap { window, compensation: false, groups: 1, spacing: OffsetSpacing::Even, seed: 0 }
}

/// Hops of noise whose mean square should be one, all in these bins.
fn hops(overlap: Overlap, density: f32, bins: Range<usize>, count: usize) -> Vec<Vec<f32>> {
    let mut synth = NoiseSynth::new(Clock::new(48_000.0), 1, Level::new());
    let mut spectrum = vec![NoiseBin::default(); HOP + 1];
    let mut hop = silent_hop(HOP);
    spectrum[bins.clone()].iter_mut().for_each(|bin| bin.power[0] = (bins.len() as f32).recip());
    let render = |_| {
        synth.render(Some(&spectrum), 0.0, &NoiseSettings { overlap, density }, &mut hop);
        hop[0].clone()
    };
    (0..count + 3).map(render).collect::<Vec<_>>().split_off(3)
}

/// The variance in each sixteenth of a hop.
fn variance(hops: &[Vec<f32>]) -> [f64; 16] {
    let part = |at: usize| hops.iter().flat_map(|hop| &hop[16 * at..][..16]).map(|&x| f64::from(x * x)).sum::<f64>();
    std::array::from_fn(|at| part(at) / (16 * hops.len()) as f64)
}

#[track_caller]
fn assert_follows(got: [f64; 16], wanted: impl Fn(f64) -> f64, tolerance: f64, what: impl std::fmt::Debug) {
    let wanted: [f64; 16] = std::array::from_fn(|at| wanted((at as f64 + 0.5) / 16.0));
    let mean = wanted.iter().sum::<f64>() / 16.0;
    assert!(got.iter().zip(wanted).all(|(got, wanted)| (got - wanted / mean).abs() < tolerance), "{what:?}: {got:.3?}");
}

#[test]
fn plain_windows_give_the_variance_of_equations_7_and_9() {
    let curve = |window| variance(&hops(plain(window), 1.0, 1..HOP, 3000));
    let raised_cosine =
        |a: f64| move |x: f64| [x, x + 1.0].map(|x| (a - (1.0 - a) * (PI * x).cos()).powi(2)).iter().sum();
    assert_follows(curve(NoiseWindow::Hann), raised_cosine(0.5), 0.03, "Hann");
    assert_follows(curve(NoiseWindow::Hamming), raised_cosine(0.54), 0.03, "Hamming");
    // Equation 9, with n/N half the share of a hop.
    assert_follows(curve(NoiseWindow::Bartlett), |x| 1.0 - 2.0 * x + 2.0 * x * x, 0.03, "Bartlett");
}

#[test]
fn bartlett_gives_table_1() {
    let hops = hops(plain(NoiseWindow::Bartlett), 1.0, 1..HOP, 20_000);
    // The table's noise has a variance of 8.33, and Bartlett keeps two thirds of it on average.
    for (alpha, tabled) in [(0.5, 4.160), (0.4, 4.342), (0.3, 4.812), (0.2, 5.677), (0.1, 6.899), (0.0, 8.341)] {
        let at = (alpha * HOP as f64) as usize;
        let got = hops.iter().map(|hop| f64::from(hop[at].powi(2))).sum::<f64>() / hops.len() as f64 * 8.33 * 2.0 / 3.0;
        assert!((got / tabled - 1.0).abs() < 0.035, "{alpha}: {got}");
    }
}

#[test]
fn each_remedy_flattens_the_variance_in_every_octave() {
    let hann = plain(NoiseWindow::Hann);
    let remedies = [
        plain(NoiseWindow::Sine),
        Overlap { compensation: true, ..hann },
        Overlap { compensation: true, ..plain(NoiseWindow::Bartlett) },
        Overlap { groups: 2, ..hann },
        Overlap { groups: 16, spacing: OffsetSpacing::Random, ..hann },
    ];
    for overlap in remedies {
        for bins in (0..8).map(|octave| 1 << octave..2 << octave) {
            // The swing at the hop's rate, which is a third for plain Hann.
            let curve = variance(&hops(overlap, 1.0, bins.clone(), 1000 + 12_000 / bins.len()));
            let swing =
                |wave: fn(f64) -> f64| (0..16).map(|at| curve[at] * wave(TAU * at as f64 / 16.0) / 8.0).sum::<f64>();
            assert!(swing(f64::cos).hypot(swing(f64::sin)) < 0.05, "{overlap:?} in {bins:?}: {curve:.2?}");
        }
    }
}

#[test]
fn a_single_component_is_modulated_as_in_equation_14_and_offsets_spread_that() {
    let curve = |overlap| variance(&hops(overlap, 0.0, 150..151, 2000));
    assert_follows(
        curve(plain(NoiseWindow::Sine)),
        |x| (SQRT_2 * (PI * x / 2.0 + PI / 4.0).sin()).powi(2),
        0.04,
        "sine",
    );
    let compensated = Overlap { compensation: true, ..plain(NoiseWindow::Bartlett) };
    assert_follows(curve(compensated), |x| 1.0 / (1.0 - 2.0 * x + 2.0 * x * x), 0.05, "compensated");
    let spread = variance(&hops(Overlap { groups: 8, ..plain(NoiseWindow::Sine) }, 0.7, 1..200, 2000));
    assert_follows(spread, |_| 1.0, 0.06, "offsets");
}

#[test]
fn every_setting_is_equally_loud() {
    for window in WINDOWS {
        for (compensation, groups, density) in
            [(false, 1, 1.0), (true, 5, 1.0), (false, 1, 0.0), (true, 3, 0.4), (false, 2, 0.87)]
        {
            let overlap = Overlap { compensation, groups, ..plain(window) };
            let level_db = 10.0 * (variance(&hops(overlap, density, 2..200, 400)).iter().sum::<f64>() / 16.0).log10();
            assert!(level_db.abs() < 0.2, "{overlap:?} at density {density}: {level_db}");
        }
    }
}
