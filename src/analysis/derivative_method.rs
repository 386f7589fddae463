//! Betser's distribution derivative method, for sixteen peaks at a time.
//!
//! A peak is modelled as `A·exp(αt + βt²/2)`, with complex terms and `t` in frames from the middle. The
//! signal's derivative is then `(α + βt)` times itself, and integrating that by parts against each
//! windowed bin gives one linear equation in α and β. All channels share α and β; each has its own `A`.

use super::stft::{REACH_BINS, Stft};
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, splat};
use crate::math::{Bins, Complex, MAX_CHANNELS};
use fearless_simd::prelude::*;
use std::f32::consts::{LOG2_E, PI, TAU};
use std::sync::LazyLock;

/// The sine series of time times the Hann window.
const TIME_TAPS: [f32; 3] = [3.0 / (8.0 * PI), 1.0 / (12.0 * PI), -1.0 / (48.0 * PI)];
const SPAN_BINS: usize = 2 * REACH_BINS + 1;
/// Points at which the model's own spectrum is integrated.
const POINTS: usize = 12;
/// Regularises β: how strongly noise pulls the amplitude's curvature and the chirp rate towards zero.
const STIFFNESS: [f32; 2] = [1.0, 0.1];
/// Limits that keep a peak of noise from being explained as an extreme chirp or swell.
const MAX_GROWTH: f32 = 8.0;
const MAX_CURVATURE: f32 = 40.0;
const MAX_SWEEP_BINS: f32 = 8.0;
/// Bounds the amplitude of a peak whose model puts almost nothing into its three bins.
const LEAST_MODEL_POWER: f32 = 0.05;

/// At each point after the window's middle, its weight and the phasor of a one-bin offset. The points before the middle
/// mirror these.
pub(super) static QUADRATURE: LazyLock<[(f32, Complex); POINTS / 2]> = LazyLock::new(|| {
    std::array::from_fn(|point| {
        let turn = Complex::cis(TAU * (point as f32 + 0.5) / POINTS as f32);
        ((1.0 + turn.re) / POINTS as f32, turn)
    })
});

pub(super) struct Estimate<S: Simd> {
    /// From the peak's bin to its frequency.
    pub(super) offset_bins: Lanes<S>,
    /// The change of frequency over one frame.
    pub(super) sweep_bins: Lanes<S>,
    /// The change of log amplitude over one frame.
    pub(super) growth: Lanes<S>,
    pub(super) amplitude: [ComplexLanes<S>; MAX_CHANNELS],
    /// The share of the peak's three bins that the model leaves unexplained.
    pub(super) misfit: Lanes<S>,
}

/// `noise_share` is the floor's power over each peak's. The noisier the peak, the more β is pulled towards zero.
#[inline(always)]
pub(super) fn estimate<S: Simd>(simd: S, stft: &Stft, bins: &[usize; LANES], noise_share: Lanes<S>) -> Estimate<S> {
    let zero = ComplexLanes::splat(simd, 0.0, 0.0);
    // Scaling each peak to one keeps the fourth powers below within range at any level.
    let magnitude = Lanes::from_fn(simd, |lane| stft.power[bins[lane]]).max(1e-20).sqrt();
    let scale = splat(simd, stft.scale()) / magnitude;

    let mut windowed = [[zero; 3]; MAX_CHANNELS];
    let mut xx = zero.re;
    let mut tt = zero.re;
    let mut xt = zero;
    let mut xy = zero;
    let mut ty = zero;
    for (channel, windowed) in windowed.iter_mut().enumerate().take(stft.channels()) {
        let raw = gather(simd, &stft.spectra[channel], bins, scale);
        for (n, windowed) in windowed.iter_mut().enumerate() {
            let k = REACH_BINS + n - 1;
            let x = raw[k].scaled(0.5) + (raw[k - 1] + raw[k + 1]).scaled(0.25);
            let mut timed = zero;
            for (m, tap) in TIME_TAPS.into_iter().enumerate() {
                timed = timed + (raw[k + m + 1] - raw[k - m - 1]).scaled(tap / 2.0);
            }
            let t = timed.times_i();
            let y = ((raw[k + 1] - raw[k - 1]).scaled(PI / 2.0) + x.scaled(TAU * (n as f32 - 1.0))).times_i();
            (xx, tt) = (xx + x.power(), tt + t.power());
            (xt, xy, ty) = (xt + x.conj() * t, xy + x.conj() * y, ty + t.conj() * y);
            *windowed = x;
        }
    }

    let inverse_xx = xx.max(1e-6).recip();
    let firmness = (tt - xt.power() * inverse_xx).max(0.0) + 1e-5;
    let evidence = ty - (xt.conj() * xy).scaled(inverse_xx);
    let beta = ComplexLanes {
        re: (evidence.re / noise_share.mul_add(STIFFNESS[0], firmness)).max(-MAX_CURVATURE).min(MAX_CURVATURE),
        im: (evidence.im / noise_share.mul_add(STIFFNESS[1], firmness))
            .max(-TAU * MAX_SWEEP_BINS)
            .min(TAU * MAX_SWEEP_BINS),
    };
    let alpha = (xy - xt * beta).scaled(inverse_xx);
    let growth = alpha.re.max(-MAX_GROWTH).min(MAX_GROWTH);
    let offset_bins = alpha.im * (1.0 / TAU);
    let sweep_bins = beta.im * (1.0 / TAU);

    let model = model_bins(ComplexLanes { re: growth, im: alpha.im }, beta);
    let inverse_power = (model[0].power() + model[1].power() + model[2].power()).max(LEAST_MODEL_POWER).recip();
    let mut amplitude = [zero; MAX_CHANNELS];
    let mut explained = zero.re;
    for (amplitude, x) in amplitude.iter_mut().zip(windowed).take(stft.channels()) {
        let projection = x[0] * model[0].conj() + x[1] * model[1].conj() + x[2] * model[2].conj();
        explained += projection.power() * inverse_power;
        *amplitude = projection.scaled(inverse_power * magnitude);
    }
    Estimate { offset_bins, sweep_bins, growth, amplitude, misfit: splat(simd, 1.0) - explained * inverse_xx }
}

/// The three windowed bins of `exp(αt + βt²/2)`. The ratio between successive points changes by a constant factor, so
/// three exponentials serve for all points.
#[inline(always)]
fn model_bins<S: Simd>(alpha: ComplexLanes<S>, beta: ComplexLanes<S>) -> [ComplexLanes<S>; 3] {
    const STEP: f32 = 1.0 / POINTS as f32;
    let forth = exp(alpha.scaled(STEP / 2.0));
    let bend = exp(beta.scaled(STEP * STEP));
    let back = forth.conj().scaled(forth.power().recip());
    let middle = exp(beta.scaled(STEP * STEP / 8.0));
    let mut late = middle * forth;
    let mut early = middle * back;
    let mut later = forth * forth;
    let mut earlier = back * back;
    let [mut plain, mut along, mut across] = [ComplexLanes::splat(alpha.re.simd, 0.0, 0.0); 3];
    for &(weight, turn) in QUADRATURE.iter() {
        plain = plain + (late + early).scaled(weight);
        along = along + (late + early).scaled(weight * turn.re);
        across = across + (late - early).scaled(weight * turn.im);
        (later, earlier) = (later * bend, earlier * bend);
        (late, early) = (late * later, early * earlier);
    }
    [along + across.times_i(), plain, along - across.times_i()]
}

#[inline(always)]
fn exp<S: Simd>(z: ComplexLanes<S>) -> ComplexLanes<S> {
    ComplexLanes::phasor(z.im * (1.0 / TAU)).scaled(lanes::exp2(z.re * LOG2_E))
}

/// The unwindowed bins around each peak.
#[inline(always)]
fn gather<S: Simd>(simd: S, spectrum: &Bins, bins: &[usize; LANES], scale: Lanes<S>) -> [ComplexLanes<S>; SPAN_BINS] {
    let (re, im) = (gather_part(simd, &spectrum.re, bins), gather_part(simd, &spectrum.im, bins));
    let mut gathered = [ComplexLanes::splat(simd, 0.0, 0.0); SPAN_BINS];
    for n in 0..SPAN_BINS {
        gathered[n] = ComplexLanes { re: re[n], im: im[n] }.scaled(scale);
    }
    gathered
}

#[inline(always)]
fn gather_part<S: Simd>(simd: S, part: &[f32], bins: &[usize; LANES]) -> [Lanes<S>; SPAN_BINS] {
    let mut rows = [[[0.0; 4]; LANES]; 2];
    let mut last = [0.0; LANES];
    for (lane, &bin) in bins.iter().enumerate() {
        let span = &part[bin..][..SPAN_BINS];
        rows[0][lane].copy_from_slice(&span[..4]);
        rows[1][lane].copy_from_slice(&span[4..8]);
        last[lane] = span[8];
    }
    let [a, b, c, d] = lanes::load_fours(simd, rows[0].as_flattened());
    let [e, f, g, h] = lanes::load_fours(simd, rows[1].as_flattened());
    [a, b, c, d, e, f, g, h, load(simd, &last, 0)]
}
