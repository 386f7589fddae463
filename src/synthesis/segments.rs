//! One hop of many partials, laid out for SIMD. Both synthesisers play these.

use crate::math::lanes::{LANES, padded};
use crate::math::{Knot, wrap_turns};

/// Each partial sounds in `CHANNELS` channels with one phase and a gain for each.
pub(crate) struct Segments<const CHANNELS: usize> {
    pub(crate) len: usize,
    /// The phase at the start of the hop.
    pub(crate) phase_turns: Vec<f32>,
    /// How far the phase moves in the hop, which is also the mean frequency.
    pub(crate) advance_turns: Vec<f32>,
    pub(crate) start_turns_per_hop: Vec<f32>,
    pub(crate) end_turns_per_hop: Vec<f32>,
    pub(crate) start_gain: [Vec<f32>; CHANNELS],
    pub(crate) end_gain: [Vec<f32>; CHANNELS],
}

impl<const CHANNELS: usize> Segments<CHANNELS> {
    pub(crate) fn new(capacity: usize) -> Self {
        let column = || vec![0.0; padded(capacity) + LANES];
        Self {
            len: 0,
            phase_turns: column(),
            advance_turns: column(),
            start_turns_per_hop: column(),
            end_turns_per_hop: column(),
            start_gain: std::array::from_fn(|_| column()),
            end_gain: std::array::from_fn(|_| column()),
        }
    }
}

impl Segments<1> {
    /// Adds a partial that meets both knots' phases, by the number of whole turns nearest to what their
    /// frequencies give (McAulay and Quatieri's smoothest choice). With no room left, it is dropped.
    #[inline]
    pub(crate) fn join(&mut self, start: Knot, end: Knot) {
        let at = self.len;
        if at + LANES >= self.phase_turns.len() {
            return;
        }
        let expected_turns = (start.turns_per_hop + end.turns_per_hop) / 2.0;
        self.phase_turns[at] = start.phase_turns;
        self.advance_turns[at] = expected_turns + wrap_turns(end.phase_turns - start.phase_turns - expected_turns);
        self.start_turns_per_hop[at] = start.turns_per_hop;
        self.end_turns_per_hop[at] = end.turns_per_hop;
        self.start_gain[0][at] = start.amplitude;
        self.end_gain[0][at] = end.amplitude;
        self.len += 1;
    }
}
