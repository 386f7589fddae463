//! Smith and Serra's PARSHL oscillator bank: linear amplitude and cubic phase.

use super::segments::Segments;
use crate::math::lanes::{self, LANES, load, store};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Writes one hop. The cubic meets the phase and the frequency at both ends.
pub(crate) fn render(level: Level, segments: &Segments<1>, output: &mut [f32]) {
    output.fill(0.0);
    let step = 1.0 / output.len() as f32;
    dispatch!(level, simd => {
        for partial in 0..segments.len {
            let phase = segments.phase_turns[partial];
            let linear = segments.start_turns_per_hop[partial];
            let excess = segments.advance_turns[partial] - linear;
            let sweep = segments.end_turns_per_hop[partial] - linear;
            let square = 3.0 * excess - sweep;
            let cube = sweep - 2.0 * excess;
            let gain = segments.start_gain[0][partial];
            let slope = segments.end_gain[0][partial] - gain;
            let mut time = lanes::ramp(simd) * step;
            for samples in output.as_chunks_mut::<LANES>().0 {
                let turns = time.mul_add(cube, square).mul_add(time, linear).mul_add(time, phase);
                store(lanes::cos_turns(turns).mul_add(time.mul_add(slope, gain), load(simd, samples, 0)), samples, 0);
                time += LANES as f32 * step;
            }
        }
    });
}
