//! The notes that were sounding before an attack, carried on through it.
//!
//! A hit spoils the estimate of every sine under it, and lifts the noise floor over the faint ones. Where the notes
//! have not changed, the estimates from before the hit are better. `selection.rs` decides where that is.

use super::attacks::Attacks;
use super::peak::{Peak, extrapolate};
use super::tracking::MAX_TRACKS;
use crate::math::Clock;
use fearless_simd::Level;

/// Notes are carried this far each side of an attack, which is where the attack weighs most in the longest window.
const CARRIED_HOPS: f32 = 3.9;
/// Nearer to the attack than this, the hit fills the shortest window, so the second pass must not correct the notes.
const COVERED_HOPS: f32 = 1.2;
/// A swell is often half a beat of two partials, and soon reverses. So each hop keeps only this share of the growth
/// rate, and none of the chirp.
const KEPT_GROWTH_SHARE: f32 = 0.3;
const MOST_GROWTH: f32 = 0.1;

pub(super) struct HeldNotes {
    clock: Clock,
    level: Level,
    peaks: Vec<Peak>,
}

impl HeldNotes {
    pub(super) fn new(clock: Clock, level: Level) -> Self {
        Self { clock, level, peaks: Vec::with_capacity(MAX_TRACKS) }
    }

    /// The last frame's peaks as they would be at this one, if an attack is near.
    pub(super) fn carry(&mut self, last: &[Peak], attacks: &Attacks) -> Option<&[Peak]> {
        if !attacks.is_within(CARRIED_HOPS) {
            return None;
        }
        let is_covered = attacks.is_within(COVERED_HOPS);
        self.peaks.clear();
        self.peaks.extend(last.iter().take(MAX_TRACKS).map(|peak| Peak {
            is_covered,
            hz_per_second: 0.0,
            growth_per_second: KEPT_GROWTH_SHARE * peak.growth_per_second,
            ..*peak
        }));
        extrapolate(self.level, &mut self.peaks, self.clock.hop_seconds(), MOST_GROWTH, self.clock.nyquist_hz());
        Some(&self.peaks)
    }
}
