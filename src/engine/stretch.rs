//! Time-scaling: how many hops of output each analysed frame gives.
//!
//! An attack plays at its own speed, so that it stays sharp. The time that it owes is made up after it.

use crate::analysis::peaks::Peak;
use crate::analysis::tracking::Track;
use crate::math::lerp;

/// The share of the debt that each frame makes up.
const REPAYMENT: f64 = 0.25;
/// When squeezed attacks have run this many hops over, the next one is not kept whole.
const MOST_HOPS_LATE: f64 = 4.0;

pub(super) struct Stretch {
    factor: f64,
    /// Hops of output that are due by this frame and have not been made.
    debt_hops: f64,
    /// The part of a hop that is planned but not yet whole.
    planned_hops: f64,
}

impl Stretch {
    pub(super) fn new(factor: f64) -> Self {
        Self { factor, debt_hops: 0.0, planned_hops: 0.5 }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.factor);
    }

    pub(super) fn scale(&self, samples: usize) -> usize {
        (samples as f64 * self.factor).round() as usize
    }

    pub(super) fn has_time_for_attack(&self) -> bool {
        self.debt_hops > -MOST_HOPS_LATE
    }

    /// `onset_fraction` is given at an attack's first frame: how far into the next hop it strikes.
    pub(super) fn hops(&mut self, is_attack: bool, onset_fraction: Option<f32>) -> usize {
        let hops = match (is_attack, onset_fraction) {
            (true, Some(fraction)) => {
                let due = self.debt_hops + self.factor + (self.factor - 1.0) * f64::from(fraction);
                self.planned_hops = 0.5;
                due.round().max(1.0)
            }
            (true, None) => 1.0,
            (false, _) => {
                // An attack needs a whole hop to fade in. A squeezed sound runs a little early to have one ready.
                let reserve_hops = 1.5 * (1.0 - self.factor).max(0.0);
                let unplanned = self.debt_hops - (self.planned_hops - 0.5) - reserve_hops;
                self.planned_hops += self.factor + (unplanned * REPAYMENT).clamp(-0.75 * self.factor, self.factor);
                let whole = self.planned_hops.floor();
                self.planned_hops -= whole;
                whole
            }
        };
        self.debt_hops += self.factor - hops;
        hops as usize
    }

    /// The sines `share` of the way from the last frame to this one, in order of frequency.
    pub(super) fn between_frames(tracks: &[Track], share: f32, peaks: &mut Vec<Peak>) {
        peaks.extend(tracks.iter().map(|Track { start, end, .. }| Peak {
            hz: lerp(start.hz, end.hz, share),
            amplitude: [0, 1].map(|channel| lerp(start.amplitude[channel], end.amplitude[channel], share)),
            phase_turns: end.phase_turns,
            ..Peak::default()
        }));
        peaks.sort_unstable_by(|a, b| a.hz.total_cmp(&b.hz));
    }
}
