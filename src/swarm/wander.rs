//! Turns a dense cloud into true noise: each partial's frequency wanders across the gap to its neighbours.
//!
//! The forces leave the partials evenly spaced, which sounds as a comb whose waveform repeats with a period of one over
//! the spacing. The wander moves only the frequencies that are played, and not the positions that the forces work on.

use super::axis::{Span, hz_at, position_of};
use super::dice::PER_DIE_VARIANCE;
use super::partials::Partials;
use crate::math::lanes::{self, LANES, load, splat, store};
use crate::math::{Clock, smoothstep};
use fearless_simd::prelude::*;

/// The gap is measured in zones about as wide as the ear's bands, from 0 Hz to past 20 kHz.
const ZONE_STEPS: f32 = 8.0;
const ZONES: usize = 65;
/// The number of partials in each zone changes slowly, so they are counted once in this many hops.
const COUNTING_HOPS: usize = 4;
/// The wander's standard deviation, in gaps between partials. With less, the partials still show as separate lines.
const DEVIATION_GAPS: f32 = 1.0;
/// The ear fuses partials that are closer than the first, in steps of the axis, and hears each one beyond the second.
/// The wander fades out between them, so that a sparse swarm whistles.
const FUSING_STEPS: [f32; 2] = [2.5, 6.0];
/// The wander has set in fully by this `clarity`. At none, the swarm is the paper's.
const FULL_FROM_CLARITY: f32 = 0.2;

pub(super) struct Wander {
    hop_seconds: f32,
    hop: usize,
    widths_hz: [f32; ZONES],
    /// In each zone, the deviation in turns per hop, and the share of the way to a new offset that a hop covers.
    zones: [[f32; 2]; ZONES],
}

#[inline(always)]
fn zone_at(position: f32) -> usize {
    (((position - position_of(0.0)) / ZONE_STEPS) as i32).clamp(0, ZONES as i32 - 1) as usize
}

impl Wander {
    pub(super) fn new(clock: Clock) -> Self {
        let edge_hz = |zone: usize| hz_at(position_of(0.0) + zone as f32 * ZONE_STEPS);
        Self {
            hop_seconds: clock.hop_seconds(),
            hop: 0,
            widths_hz: std::array::from_fn(|zone| edge_hz(zone + 1) - edge_hz(zone)),
            zones: [[0.0; 2]; ZONES],
        }
    }

    pub(super) fn forget(&mut self) {
        self.hop = 0;
    }

    /// Finds the gaps between the partials, of which `sounding_share` sound.
    #[inline(always)]
    pub(super) fn measure(&mut self, partials: &Partials, span: Span, sounding_share: f32, clarity: f32) {
        let is_due = self.hop == 0;
        self.hop = (self.hop + 1) % COUNTING_HOPS;
        if !is_due {
            return;
        }
        let mut crowds = [0.0f32; ZONES];
        partials.position[..partials.tones.len].iter().for_each(|&position| crowds[zone_at(position)] += 1.0);
        for (index, (zone, width_hz)) in self.zones.iter_mut().zip(self.widths_hz).enumerate() {
            let start = position_of(0.0) + index as f32 * ZONE_STEPS;
            let spanned_steps = (span.high.min(start + ZONE_STEPS) - span.low.max(start)).max(0.0);
            let gap_steps = spanned_steps / (crowds[index] * sounding_share).max(1e-3);
            let gap_turns = gap_steps / ZONE_STEPS * width_hz * self.hop_seconds;
            let fused_share = smoothstep((FUSING_STEPS[1] - gap_steps) / (FUSING_STEPS[1] - FUSING_STEPS[0]));
            let share = fused_share * (clarity / FULL_FROM_CLARITY).min(1.0);
            // The time constant is one over the gap, so no pattern lasts until it would repeat.
            *zone = [DEVIATION_GAPS * gap_turns * share, gap_turns / (1.0 + gap_turns)];
        }
    }

    /// Offsets the frequencies that `Motion` has set. `dice` has a number from 0 to 1 for each partial.
    #[inline(always)]
    pub(super) fn offset<S: Simd>(&self, simd: S, partials: &mut Partials, span: Span, dice: &[f32]) {
        let Partials { position, wander, tones, .. } = partials;
        let [lowest, highest] = [span.low_hz, span.high_hz].map(|hz| hz * self.hop_seconds);
        for at in (0..tones.len).step_by(LANES) {
            let zones =
                lanes::to_indices(((load(simd, position, at) - position_of(0.0)) * ZONE_STEPS.recip()).max(0.0));
            let [deviation, step] = lanes::gather_pairs(simd, &self.zones, zones);
            let kept = splat(simd, 1.0) - step;
            let kick = (load(simd, dice, at) - 0.5) * ((splat(simd, 1.0) - kept * kept) * PER_DIE_VARIANCE).sqrt();
            let offset = load(simd, wander, at).mul_add(kept, kick);
            store(offset, wander, at);

            let moved = offset.mul_add(deviation, load(simd, &tones.end_turns_per_hop, at));
            // The frequency is reflected at the span's edges. If it were clamped, the partials near an edge would pile
            // up there as one tone.
            let end = moved.max(lowest).min(highest).mul_add(2.0, -moved).max(lowest).min(highest);
            store(end, &mut tones.end_turns_per_hop, at);
            store((load(simd, &tones.start_turns_per_hop, at) + end) * 0.5, &mut tones.advance_turns, at);
        }
    }
}
