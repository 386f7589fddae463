//! The onsets around the frame's time, and the share of the residual that they give to the transients.

use super::onsets::Onset;
use crate::math::{Clock, ONSET_STEP_HOPS, push_bounded, smoothstep};

/// The transients' share rises just before an onset, holds, and falls: about 1, 13 and 27 ms at 48 kHz.
const RISE_HOPS: f32 = 0.25;
const HOLD_HOPS: f32 = 2.5;
const FALL_HOPS: f32 = 5.0;
/// By this age an onset has no share left.
const KEPT_HOPS: usize = 10;
/// The detector reports an onset up to this long after it came in.
const LATEST_ONSET_HOPS: f32 = 2.0;

pub(super) struct Attacks {
    hop: i32,
    /// Oldest first.
    strikes: Vec<Strike>,
    /// How much sooner the share starts to rise, to take in the ringing of the range's edges.
    lead_hops: f32,
}

#[derive(Clone, Copy)]
struct Strike {
    /// How far the onset lies after the frame's time. It is negative once the onset has passed.
    ahead_samples: i32,
    is_first: bool,
}

impl Attacks {
    pub(super) fn new(clock: Clock, lookahead_samples: usize) -> Self {
        Self {
            hop: clock.hop as i32,
            lead_hops: 0.0,
            strikes: Vec::with_capacity(lookahead_samples / clock.hop + KEPT_HOPS + 4),
        }
    }

    pub(super) fn reset(&mut self) {
        self.strikes.clear();
    }

    /// Moves on a hop, to the frame that is `age` samples old.
    ///
    /// The range's filters ring for `ringing_samples` before an attack. If the transients carry that ringing, it
    /// cancels the ringing of the sound outside the range. Synthetic noise would add to it instead.
    pub(super) fn advance(&mut self, onset: Option<Onset>, age: usize, ringing_samples: f32) {
        // The lead cannot exceed the lookahead, less the two hops that the detector may need to find an onset.
        self.lead_hops = (ringing_samples / self.hop as f32)
            .min(age as f32 / self.hop as f32 - LATEST_ONSET_HOPS - RISE_HOPS)
            .max(0.0);
        self.strikes.retain_mut(|strike| {
            strike.ahead_samples -= self.hop;
            strike.ahead_samples > -(KEPT_HOPS as i32) * self.hop
        });
        if let Some(Onset { age_samples, is_first }) = onset {
            push_bounded(&mut self.strikes, Strike { ahead_samples: age as i32 - age_samples as i32, is_first });
        }
    }

    fn firsts(&self) -> impl Iterator<Item = i32> {
        self.strikes.iter().filter(|strike| strike.is_first).map(|strike| strike.ahead_samples)
    }

    /// Whether an attack starts within this many hops of the frame's time, either way.
    pub(super) fn is_within(&self, hops: f32) -> bool {
        self.firsts().any(|ahead| (ahead.abs() as f32) < hops * self.hop as f32)
    }

    /// Whether an attack starts in the hop after the frame's time.
    pub(super) fn is_imminent(&self) -> bool {
        self.firsts().any(|ahead| (0..self.hop).contains(&ahead))
    }

    /// How far into the hop that ends at the frame's time an attack starts, if one does.
    pub(super) fn onset(&self) -> Option<f32> {
        self.firsts().find(|ahead| (-self.hop..0).contains(ahead)).map(|ahead| 1.0 + ahead as f32 / self.hop as f32)
    }

    /// Writes the transients' share for each sample of the hop that ends `hops_ahead` after the frame's time.
    /// Returns whether any attack has a share in it.
    pub(super) fn gate(&self, hops_ahead: f32, gate: &mut [f32]) -> bool {
        gate.fill(0.0);
        let hop = self.hop as f32;
        let rise_hops = RISE_HOPS + self.lead_hops / 2.0;
        let mut is_open = false;
        for strike in &self.strikes {
            let onset_hops = 1.0 - hops_ahead + strike.ahead_samples as f32 / hop;
            // The share must be full before the sines step, or the noise would spread their start backwards.
            let left_hops = 1.0 - strike.ahead_samples.rem_euclid(self.hop) as f32 / hop;
            let early_hops = (ONSET_STEP_HOPS - left_hops).max(0.0) + self.lead_hops / 2.0;
            if (-HOLD_HOPS - FALL_HOPS..1.0 + rise_hops + early_hops).contains(&onset_hops) {
                is_open = true;
                for (n, gate) in gate.iter_mut().enumerate() {
                    let hops = n as f32 / hop - onset_hops;
                    let risen = 1.0 + (hops + early_hops) / rise_hops;
                    let fallen = (hops - HOLD_HOPS) / FALL_HOPS;
                    *gate = gate.max(smoothstep(risen.min(1.0 - fallen)));
                }
            }
        }
        is_open
    }
}
