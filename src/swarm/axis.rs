//! The axis that partials move along: the fourth root of frequency.
//!
//! Like the mel scale it gives each register a fair share, so an even swarm is nearly pink noise. Unlike the mel scale,
//! it converts to Hz with a few multiplications.

use crate::math::lanes::Lanes;
use crate::math::{Clock, ordered, smoothstep};
use fearless_simd::prelude::*;

const KNEE_HZ: f32 = 150.0;
/// Makes 20 Hz to 20 kHz about 512 steps long. A step is 8 Hz at 440 Hz, and 33 Hz at 4 kHz.
const STEPS: f32 = 216.0;
/// Keeps every partial clear of Nyquist.
const TOP_SHARE: f32 = 0.98;
pub(super) const BASS_HZ: [f32; 2] = [140.0, 400.0];

#[inline(always)]
pub(super) fn position_of(hz: f32) -> f32 {
    STEPS * (1.0 + hz.max(0.0) / KNEE_HZ).sqrt().sqrt()
}

#[inline(always)]
pub(super) fn hz_at(position: f32) -> f32 {
    KNEE_HZ * ((position / STEPS).powi(4) - 1.0)
}

#[inline(always)]
pub(super) fn lanes_hz_at<S: Simd>(position: Lanes<S>) -> Lanes<S> {
    let square = position * position * (1.0 / (STEPS * STEPS));
    (square * square - 1.0) * KNEE_HZ
}

/// 0 in the bass, which `width` leaves alone, and 1 above it.
#[inline(always)]
pub(super) fn above_bass(hz: f32) -> f32 {
    smoothstep((hz - BASS_HZ[0]) / (BASS_HZ[1] - BASS_HZ[0]))
}

/// Where the swarm may fly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub(super) low: f32,
    pub(super) high: f32,
    pub(super) low_hz: f32,
    pub(super) high_hz: f32,
}

impl Span {
    pub(super) fn new(edges_hz: [f32; 2], clock: Clock) -> Self {
        let [low_hz, high_hz] = ordered(edges_hz).map(|hz| hz.min(TOP_SHARE * clock.nyquist_hz()));
        Self { low: position_of(low_hz), high: position_of(high_hz), low_hz, high_hz }
    }

    /// Never zero, so that it can be divided by.
    pub(super) fn length(self) -> f32 {
        (self.high - self.low).max(1e-3)
    }
}
