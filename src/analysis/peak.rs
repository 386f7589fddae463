//! What the analysis finds in a frame, and all later stages work on.

use crate::math::lanes::{self, ComplexLanes, LANES, load};
use crate::math::{Complex, MAX_CHANNELS};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use std::f32::consts::LOG2_E;

pub(super) const LOWEST_HZ: f32 = 16.0;

/// A sine at the frame's time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peak {
    pub(crate) hz: f32,
    pub(crate) hz_per_second: f32,
    /// The slope of the log amplitude.
    pub(crate) growth_per_second: f32,
    pub(crate) phasor: [Complex; MAX_CHANNELS],
    pub(crate) amplitude: [f32; MAX_CHANNELS],
    pub(crate) phase_turns: [f32; MAX_CHANNELS],
    /// Whether it is a held note under a hit. The second pass leaves it alone, since it would measure the hit.
    pub(crate) is_covered: bool,
    /// Its fade from 0 to 1, as it enters or leaves the strongest peaks that `partials` keeps.
    pub(crate) standing: f32,
    /// Its index among the last frame's tracks, unless it is new.
    pub(crate) previous: Option<u16>,
}

impl Peak {
    /// The mean square, summed over the channels.
    pub(crate) fn power(&self) -> f32 {
        self.partial().power()
    }
}

/// Extrapolates the sines by `seconds`. A log amplitude grows by `most_growth` at most. Sines that would cross their
/// lower neighbour or leave the spectrum are dropped.
pub(super) fn extrapolate(level: Level, peaks: &mut Vec<Peak>, seconds: f32, most_growth: f32, nyquist_hz: f32) {
    dispatch!(level, simd => for peaks in peaks.chunks_mut(LANES) {
        let [mut turns, mut growth] = [[0.0; LANES]; 2];
        for ((peak, turns), growth) in peaks.iter().zip(&mut turns).zip(&mut growth) {
            *turns = (peak.hz + peak.hz_per_second * (seconds / 2.0)) * seconds;
            *growth = peak.growth_per_second * seconds;
        }
        let gain = lanes::exp2(load(simd, &growth, 0).min(most_growth) * LOG2_E);
        let step = ComplexLanes::phasor(load(simd, &turns, 0)).scaled(gain);
        for (lane, peak) in peaks.iter_mut().enumerate() {
            peak.hz += peak.hz_per_second * seconds;
            peak.phasor = peak.phasor.map(|phasor| phasor * Complex::new(step.re[lane], step.im[lane]));
            peak.amplitude = peak.amplitude.map(|amplitude| amplitude * gain[lane]);
        }
    });
    let mut last_hz = 0.0;
    peaks.retain(|peak| {
        let is_kept = peak.hz > last_hz && (LOWEST_HZ..nyquist_hz).contains(&peak.hz);
        last_hz = if is_kept { peak.hz } else { last_hz };
        is_kept
    });
}
