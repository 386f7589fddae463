//! Both sine synthesisers against chirps computed sample by sample.

use super::dual_chirp::DualChirp;
use super::motif::MAX_SWEEP;
use super::oscillators;
use super::segments::Segments;
use crate::math::{Breakpoint, Random, Stream, levels};
use fearless_simd::Level;
use std::f64::consts::TAU;

const HOP: usize = 256;
const HOPS_PER_SECOND: f64 = 48_000.0 / HOP as f64;

/// Frequencies are in turns per hop, and time in hops.
#[derive(Clone, Copy, Debug)]
struct Chirp {
    frequency: f64,
    sweep: f64,
    phase: f64,
    amplitudes: [f64; 2],
}

impl Chirp {
    fn breakpoint(self, time: f64) -> (f64, f64, f64) {
        let amplitude = self.amplitudes[0] + (self.amplitudes[1] - self.amplitudes[0]) * time;
        (self.frequency + self.sweep * time, self.phase + (self.frequency + self.sweep * time / 2.0) * time, amplitude)
    }

    fn at(self, time: f64) -> f64 {
        let (_, phase, amplitude) = self.breakpoint(time);
        amplitude * (TAU * phase).cos()
    }
}

fn segments(chirps: &[Chirp]) -> Segments<1> {
    let mut segments = Segments::new(chirps.len());
    segments.fill(chirps.iter().map(|chirp| {
        [0.0, 1.0].map(|time| chirp.breakpoint(time)).map(|(frequency, phase, amplitude)| Breakpoint {
            turns_per_hop: frequency as f32,
            phase_turns: phase.fract() as f32,
            amplitude: amplitude as f32,
        })
    }));
    segments
}

fn by_ifft(synth: &mut DualChirp, chirps: &[Chirp]) -> Vec<f32> {
    let mut hop = vec![0.0; HOP];
    synth.add(&segments(chirps), 1);
    synth.finish(0, &mut hop);
    hop
}

fn by_oscillators(level: Level, segments: &Segments<1>) -> Vec<f32> {
    let mut hop = vec![0.0; HOP];
    oscillators::render(level, segments, &mut hop);
    hop
}

/// Against the power that these chirps have at random phases.
fn error_db(hop: &[f32], chirps: &[Chirp]) -> f64 {
    let wanted = |n: usize| chirps.iter().map(|chirp| chirp.at(n as f64 / HOP as f64)).sum::<f64>();
    let error = hop.iter().enumerate().map(|(n, &got)| (f64::from(got) - wanted(n)).powi(2)).sum::<f64>() / HOP as f64;
    let power: f64 = chirps.iter().map(|Chirp { amplitudes: [a, b], .. }| (a * a + a * b + b * b) / 6.0).sum();
    10.0 * (error / power).log10()
}

fn chirps_from_20_hz_to_nyquist() -> Vec<Chirp> {
    let mut random = Random::new(1, Stream::Noise);
    let mut draw = || f64::from(random.uniform());
    let (lowest, highest) = (20.0 / HOPS_PER_SECOND, 23_980.0 / HOPS_PER_SECOND);
    let chirp = |step: u32| {
        // Half crowd towards each end, where motifs fold.
        let from_edge = lowest * (highest / lowest).powf(f64::from(step / 2) / 300.0);
        let frequency = if step.is_multiple_of(2) { from_edge } else { HOP as f64 / 2.0 - from_edge };
        let end = (frequency + f64::from(MAX_SWEEP) * (2.0 * draw() - 1.0) * 0.999).clamp(lowest, highest);
        Chirp { frequency, sweep: end - frequency, phase: draw(), amplitudes: [draw(), draw()] }
    };
    (0..=601).map(chirp).collect()
}

#[test]
fn dual_chirp_is_within_70_db_of_a_true_chirp_at_every_simd_level() {
    let chirps = chirps_from_20_hz_to_nyquist();
    for level in levels() {
        let mut synth = DualChirp::new(HOP, level);
        for some in chirps.chunks(1).chain([&chirps[..]]) {
            let error = error_db(&by_ifft(&mut synth, some), some);
            assert!(error < -70.0, "{level:?}, {:?}: {error}", some[0]);
        }
    }
}

#[test]
fn the_oscillators_follow_parshls_cubic_at_every_simd_level() {
    let (start, end) = ((7.3, 0.2, 0.9), (8.1, 0.13, 0.4));
    let breakpoint = |(frequency, phase, amplitude): (f64, f64, f64)| Breakpoint {
        turns_per_hop: frequency as f32,
        phase_turns: phase as f32,
        amplitude: amplitude as f32,
    };
    let mut segment = Segments::new(1);
    segment.fill([[breakpoint(start), breakpoint(end)]].into_iter());

    // The paper's own terms, in radians and samples.
    let size = HOP as f64;
    let theta = [TAU * start.1, TAU * end.1];
    let omega = [TAU * start.0 / size, TAU * end.0 / size];
    let turns = ((theta[0] + omega[0] * size - theta[1] + (omega[1] - omega[0]) * size / 2.0) / TAU).round();
    let excess = theta[1] - theta[0] - omega[0] * size + TAU * turns;
    let eta = 3.0 / size.powi(2) * excess - (omega[1] - omega[0]) / size;
    let iota = -2.0 / size.powi(3) * excess + (omega[1] - omega[0]) / size.powi(2);
    let chirps = chirps_from_20_hz_to_nyquist();
    for level in levels() {
        for (m, got) in (0..).map(f64::from).zip(by_oscillators(level, &segment)) {
            let wanted = (start.2 + (end.2 - start.2) * m / size)
                * (theta[0] + omega[0] * m + eta * m * m + iota * m * m * m).cos();
            assert!((f64::from(got) - wanted).abs() < 5e-5, "{level:?} at {m}");
        }
        assert!(error_db(&by_oscillators(level, &segments(&chirps)), &chirps) < -80.0);
    }
}

/// The envelope over a hop, from the same chirp a quarter turn apart.
fn envelope(mut render: impl FnMut(Chirp) -> Vec<f32>, chirp: Chirp) -> Vec<f32> {
    let cosine = render(chirp);
    let sine = render(Chirp { phase: chirp.phase + 0.25, ..chirp });
    cosine.iter().zip(sine).map(|(cosine, sine)| cosine.hypot(sine)).collect()
}

#[test]
fn constant_frequency_overlap_add_modulates_a_chirp_and_dual_chirp_does_not() {
    let chirp = Chirp { frequency: 20.0, sweep: 1.2, phase: 0.1, amplitudes: [1.0; 2] };
    let overlap_add = |chirp: Chirp| {
        let frame = |centre: f64, time: f64| {
            let (frequency, phase, _) = chirp.breakpoint(centre);
            (1.0 - (time - centre).abs()) * (TAU * (phase + frequency * (time - centre))).cos()
        };
        (0..HOP).map(|n| n as f64 / HOP as f64).map(|time| (frame(0.0, time) + frame(1.0, time)) as f32).collect()
    };
    let dip = |envelope: Vec<f32>| envelope.iter().map(|level| (1.0 - level).abs()).fold(0.0, f32::max);
    let mut synth = DualChirp::new(HOP, Level::new());
    assert!(dip(envelope(overlap_add, chirp)) > 0.25);
    assert!(dip(envelope(|chirp| by_ifft(&mut synth, &[chirp]), chirp)) < 0.001);
}

#[test]
fn a_leap_beyond_the_table_meets_both_ends() {
    let chirp = Chirp { frequency: 2.0, sweep: 3.7, phase: 0.1, amplitudes: [0.8, 0.5] };
    let hop = by_ifft(&mut DualChirp::new(HOP, Level::new()), &[chirp]);
    for n in [0, 1, HOP - 1] {
        assert!((f64::from(hop[n]) - chirp.at(n as f64 / HOP as f64)).abs() < 0.007, "{n}");
    }
}
