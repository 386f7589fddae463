//! One hop of many partials, laid out for SIMD. Both synthesisers play these.

use crate::math::lanes::{LANES, padded};
use crate::math::{Breakpoint, mapped_zeros, wrap_turns};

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
        let column = || mapped_zeros(padded(capacity) + LANES);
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
    /// Holds these partials, or as many as there is room for. Each meets both its breakpoints' phases, by the number of whole
    /// turns nearest to what their frequencies give (McAulay and Quatieri's smoothest choice).
    #[inline]
    pub(crate) fn fill(&mut self, partials: impl Iterator<Item = [Breakpoint; 2]>) {
        let room = self.phase_turns.len() - LANES;
        // With one length for all, a single check of bounds serves.
        let phase_turns = &mut self.phase_turns[..room];
        let advance_turns = &mut self.advance_turns[..room];
        let start_turns = &mut self.start_turns_per_hop[..room];
        let end_turns = &mut self.end_turns_per_hop[..room];
        let start_gain = &mut self.start_gain[0][..room];
        let end_gain = &mut self.end_gain[0][..room];
        let mut len = 0;
        for (at, [start, end]) in (0..room).zip(partials) {
            let expected_turns = (start.turns_per_hop + end.turns_per_hop) / 2.0;
            phase_turns[at] = start.phase_turns;
            advance_turns[at] = expected_turns + wrap_turns(end.phase_turns - start.phase_turns - expected_turns);
            start_turns[at] = start.turns_per_hop;
            end_turns[at] = end.turns_per_hop;
            start_gain[at] = start.amplitude;
            end_gain[at] = end.amplitude;
            len += 1;
        }
        self.len = len;
    }
}
