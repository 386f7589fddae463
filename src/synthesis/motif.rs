//! The table of spectral motifs: the eight bins that stand for one chirp.
//!
//! The IFFT is two hops long and only its middle hop is kept. So each motif is the least-squares fit
//! to a windowed chirp over that hop alone, which is far closer than a truncated transform.

use realfft::num_complex::Complex64;
use std::f64::consts::PI;
use std::sync::LazyLock;

pub(super) const MOTIF_BINS: usize = 8;
/// How many of those lie below the partial's own bin.
pub(super) const BINS_BELOW: usize = 3;
pub(super) const FRACTION_STEPS: usize = 48;
pub(super) const SWEEP_STEPS: usize = 48;
/// The fastest change of frequency within a hop, in turns per hop, that eight bins hold within -70 dB.
pub(crate) const MAX_SWEEP: f32 = 1.25;
/// Entries for one sweep.
pub(super) const ROW: usize = FRACTION_STEPS + 1;
const FIT_POINTS: usize = 32;

/// The real parts, then the imaginary parts.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Motif(pub(super) [f32; 2 * MOTIF_BINS]);

/// The window b that motifs carry, at a time in hops from the middle of the hop.
pub(super) fn motif_window(time: f64) -> f64 {
    (-3.5 * time * time).exp()
}

/// Indexed by sweep, then by the fraction of a bin.
pub(super) static MOTIFS: LazyLock<Vec<Motif>> = LazyLock::new(|| {
    let times: [f64; FIT_POINTS] = std::array::from_fn(|point| (point as f64 + 0.5) / FIT_POINTS as f64 - 0.5);
    let duals = dual_basis(&times);
    let tones: Vec<Curve> = (0..ROW).map(|step| turning(&times, |t| t * step as f64 / FRACTION_STEPS as f64)).collect();
    let mut table = Vec::with_capacity((SWEEP_STEPS + 1) * ROW);
    for step in 0..=SWEEP_STEPS {
        let sweep = f64::from(MAX_SWEEP) * (2.0 * step as f64 / SWEEP_STEPS as f64 - 1.0);
        let chirp = turning(&times, |t| sweep * t * t);
        table.extend(tones.iter().map(|tone| {
            let wanted: Curve = std::array::from_fn(|point| tone[point] * chirp[point]);
            let bins = duals.each_ref().map(|dual| inner(&wanted, dual));
            Motif(std::array::from_fn(|n| if n < MOTIF_BINS { bins[n].re } else { bins[n - MOTIF_BINS].im } as f32))
        }));
    }
    table
});

type Curve = [Complex64; FIT_POINTS];

fn turning(times: &[f64; FIT_POINTS], half_turns: impl Fn(f64) -> f64) -> Curve {
    times.map(|time| Complex64::cis(PI * half_turns(time)))
}

fn inner(a: &Curve, b: &Curve) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b.conj()).sum()
}

/// The dual basis: a signal's inner products with these curves are its least-squares bins. Each is orthogonal to every
/// other bin's sinusoid divided by the window.
fn dual_basis(times: &[f64; FIT_POINTS]) -> [Curve; MOTIF_BINS] {
    let basis: [Curve; MOTIF_BINS] = std::array::from_fn(|bin| {
        let tone = turning(times, |t| t * (bin as f64 - BINS_BELOW as f64));
        std::array::from_fn(|point| tone[point] / motif_window(times[point]))
    });
    let mut duals = basis;
    for bin in 0..MOTIF_BINS {
        let length = inner(&duals[bin], &basis[bin]);
        let pivot = duals[bin].map(|value| value / length);
        for dual in &mut duals {
            let overlap = inner(dual, &basis[bin]);
            dual.iter_mut().zip(pivot).for_each(|(value, pivot)| *value -= overlap * pivot);
        }
        duals[bin] = pivot;
    }
    duals
}
