//! The range of frequencies that the effect works in, and how much of a sine at each frequency lies inside it.
//!
//! Each edge is a sinc under a Blackman window. `analysis/crossover.rs` filters with it, and this file has its response.

use super::{Clock, TOP_HZ, interpolate, ordered, smoothstep};
use std::f64::consts::TAU;
use std::sync::LazyLock;

/// How far an edge's filter reaches each way, in periods of the edge, if the lookahead allows. That leaves what is an
/// octave away alone, and a steeper one would ring for longer before a kick.
const REACH_PERIODS: f32 = 2.5;
/// Limits of the reach. Ringing shorter than the first is not heard, so high edges may be steeper. The second bounds
/// the cost of low edges.
const REACH_SECONDS: [f32; 2] = [0.004, 0.04];
/// The response has settled this far from the edge, in cycles per length of the filter.
const SETTLED_CYCLES: f32 = 3.0;
const STEP_POINTS: usize = 96;
/// The swarm may reach this far outside an edge, in the same unit, or it would leave a dip there.
const SKIRT_CYCLES: f32 = 1.1;
/// An edge confines the swarm only once its weight has reached this. Any sooner, the power that still lies outside
/// would pile up on the edge.
const FENCING_WEIGHT: f32 = 0.999;
/// A swarm fades out as the range narrows it below the first width. The second is added to every width, so that none is
/// zero.
const ROOM_OCTAVES: f32 = 0.5;
const LEAST_OCTAVES: f32 = 1e-3;
/// A moved sine fades out where less than this share of an unmoved one would be inside.
const CONFINING_SHARE: f32 = 0.15;
/// The most that a power is raised at an edge. More would lift the filter's skirt over the untouched sound.
const MOST_MAKE_UP: f32 = 5.0;
/// The Blackman window's terms, for 0, 1 and 2 cycles over its length.
pub(crate) const BLACKMAN: [f32; 3] = [0.42, 0.5, 0.08];

/// The integral of the window's transform, from 0 to `SETTLED_CYCLES`. It ends at a half.
static STEP: LazyLock<[f32; STEP_POINTS + 1]> = LazyLock::new(|| {
    const SLICES: u32 = 64;
    let mut step = std::array::from_fn(|point| {
        let cycles = f64::from(SETTLED_CYCLES) * point as f64 / STEP_POINTS as f64;
        let part = |slice: u32| {
            let radians = TAU * (f64::from(slice) + 0.5) / f64::from(2 * SLICES);
            let window: f64 =
                (0..).zip(BLACKMAN).map(|(k, term)| f64::from(term) * (f64::from(k) * radians).cos()).sum();
            window * (cycles * radians).sin() / radians
        };
        ((0..SLICES).map(part).sum::<f64>() / f64::from(SLICES)) as f32
    });
    step[STEP_POINTS] = 0.5;
    step
});

/// The low edge first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RangeSettings {
    pub(crate) edges_log2_hz: [f32; 2],
    /// 1 for an edge that limits the range and 0 for one that does not. They glide, so that an edge fades in.
    pub(crate) weights: [f32; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Edge {
    pub(crate) hz: f32,
    /// How far its filter reaches into the past and into the future.
    pub(crate) reach_seconds: f32,
    pub(crate) weight: f32,
}

impl Edge {
    /// Its low-pass filter passes nothing above this.
    pub(crate) fn stop_hz(&self) -> f32 {
        self.hz + SETTLED_CYCLES / (2.0 * self.reach_seconds)
    }

    /// The distance outside the edge at which about a tenth of a sine's amplitude is still inside.
    fn skirt_hz(&self) -> f32 {
        SKIRT_CYCLES / (2.0 * self.reach_seconds)
    }

    /// The gain of its low-pass filter, which is 1 at 0 Hz.
    #[inline]
    fn low_pass(&self, hz: f32) -> f32 {
        let settled_hz = SETTLED_CYCLES / (2.0 * self.reach_seconds);
        if (hz - self.hz).abs() > settled_hz && hz >= 0.0 {
            return f32::from(hz < self.hz);
        }
        let points_per_hz = 2.0 * self.reach_seconds * STEP_POINTS as f32 / SETTLED_CYCLES;
        let step = |hz: f32| interpolate(&*STEP, hz.abs() * points_per_hz).copysign(hz);
        (step(hz + self.hz) - step(hz - self.hz)) / (2.0 * step(self.hz))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WorkingRange {
    /// The low edge and the high one, each if it limits the range.
    pub(crate) edges: [Option<Edge>; 2],
}

impl WorkingRange {
    /// The unlimited range. This also builds the `STEP` table, so that the audio thread never has to.
    pub(crate) fn whole() -> Self {
        LazyLock::force(&STEP);
        Self { edges: [None; 2] }
    }

    /// The filters may look `lookahead_samples` into the future.
    pub(crate) fn new(settings: RangeSettings, lookahead_samples: usize, clock: Clock) -> Self {
        let longest_seconds = REACH_SECONDS[1].min(lookahead_samples as f32 / clock.rate_hz);
        let edge = |side: usize| {
            let hz = settings.edges_log2_hz[side].exp2().min(clock.nyquist_hz());
            let reach_seconds = (REACH_PERIODS / hz).max(REACH_SECONDS[0]).min(longest_seconds);
            Edge { hz, reach_seconds, weight: settings.weights[side] }
        };
        Self { edges: [0, 1].map(|side| (settings.weights[side] > 0.0).then(|| edge(side))) }
    }

    pub(crate) fn is_limited(&self) -> bool {
        self.edges != [None; 2]
    }

    /// The range with no limit at the edges that are marked as open.
    pub(crate) fn without(&self, open_edges: [bool; 2]) -> Self {
        Self { edges: [0, 1].map(|side| self.edges[side].filter(|_| !open_edges[side])) }
    }

    /// How long before an attack the edges ring.
    pub(crate) fn ringing_seconds(&self) -> f32 {
        self.edges.iter().flatten().map(|edge| edge.weight * edge.reach_seconds).fold(0.0, f32::max)
    }

    /// The share of a sine's amplitude that lies inside. The rest of it passes untouched.
    #[inline]
    pub(crate) fn inside_share(&self, hz: f32) -> f32 {
        let [low, high] = &self.edges;
        let below = low.map_or(0.0, |edge| edge.weight * edge.low_pass(hz));
        let above = high.map_or(0.0, |edge| edge.weight * (1.0 - edge.low_pass(hz)));
        (1.0 - below - above).clamp(0.0, 1.0)
    }

    /// What the inside's power is multiplied by when it is played with other phases. It then adds to the untouched
    /// sound in power and not in amplitude, which would leave a dip of 3 dB at each edge.
    pub(crate) fn make_up(&self, hz: f32) -> f32 {
        (2.0 / self.inside_share(hz).max(1e-6) - 1.0).min(MOST_MAKE_UP)
    }

    /// The gain of a sound that a transformation has put at this frequency: 1 inside, and 0 outside.
    pub(crate) fn confining_gain(&self, hz: f32) -> f32 {
        smoothstep(self.inside_share(hz) / CONFINING_SHARE)
    }

    /// How much room the range leaves a swarm between two frequencies, from 0 to 1. One that was squeezed onto an edge
    /// at its full power would whistle there.
    pub(crate) fn room_share(&self, edges_hz: [f32; 2]) -> f32 {
        let own = ordered(edges_hz);
        let range = [1.0, TOP_HZ * ROOM_OCTAVES.exp2()].map(|hz| self.fenced_hz(hz));
        let octaves = |[low, high]: [f32; 2]| (high / low).log2() + LEAST_OCTAVES;
        let shared = [own[0].max(range[0]), own[1].min(range[1])];
        (octaves(shared) / octaves(own).min(octaves(range)).min(ROOM_OCTAVES)).clamp(0.0, 1.0)
    }

    /// Moves a frequency that lies outside the range to the outer end of the nearest edge.
    pub(crate) fn fenced_hz(&self, hz: f32) -> f32 {
        let [low, high] = self.edges.map(|edge| edge.filter(|edge| edge.weight > FENCING_WEIGHT));
        let hz = low.map_or(hz, |edge| hz.max(edge.hz - edge.skirt_hz()));
        high.map_or(hz, |edge| hz.min(edge.hz + edge.skirt_hz()))
    }
}
