//! Sets the gains of the air's partials. Those in one cell of the air's spectrum share its power and its stereo image.

use super::air_spectrum::{AirSpectrum, CELL_STEPS, CELLS, Cell, add_scaled, cell_position, total};
use super::axis::{above_bass, hz_at, position_of};
use super::partials::Partials;
use super::settings::MAX_SWARM;
use crate::math::lanes::{self, LANES, load, padded, splat, store};
use crate::math::mapped_zeros;
use fearless_simd::prelude::*;
use std::f32::consts::PI;

/// A partial also plays the power of the empty cells around it, up to this many times the mean distance between
/// partials.
const STAND_IN_SHARES: f32 = 3.0;
/// -40 dB: what a cell beyond that distance still counts for.
const OUT_OF_REACH_SHARE: f32 = 1e-4;
/// Identical channels must come out wholly coherent, in spite of rounding.
const ROUNDING_MARGIN: f32 = 1.000_01;
const PADDED_CELLS: usize = padded(CELLS);

pub(super) struct Air {
    cells: Vec<[i32; LANES]>,
    crowds: [f32; PADDED_CELLS],
    powers: [Cell; PADDED_CELLS],
    /// For each channel and cell: the gain common to its partials, and the gain that is added or subtracted by the sign
    /// of a partial's pan.
    gains: [[[f32; 2]; PADDED_CELLS]; 2],
    width_shares: [f32; PADDED_CELLS],
}

impl Air {
    pub(super) fn new() -> Self {
        Self {
            cells: mapped_zeros(MAX_SWARM / LANES),
            crowds: [0.0; PADDED_CELLS],
            powers: [[0.0; 4]; PADDED_CELLS],
            gains: [[[0.0; 2]; PADDED_CELLS]; 2],
            width_shares: std::array::from_fn(|cell| above_bass(hz_at(cell_position(cell as f32 + 0.5))).powi(2)),
        }
    }

    /// Adds to the gains of the partials that carry weight. `power` is summed over the channels.
    #[inline(always)]
    pub(super) fn weigh<S: Simd>(
        &mut self,
        simd: S,
        partials: &mut Partials,
        air_spectrum: &AirSpectrum,
        power: f32,
        width: f32,
    ) {
        let Partials { position, pan, carries, tones, .. } = partials;
        let count = padded(tones.len);
        for (at, cells) in (0..count).step_by(LANES).zip(&mut self.cells) {
            let cell = (load(simd, position, at) - position_of(0.0)) * CELL_STEPS.recip();
            *cells = lanes::to_indices(cell.max(0.0).min((CELLS - 1) as f32));
        }
        // Neighbouring partials mostly share a cell. Reading from four places in turn keeps each addition from stalling
        // on the last.
        let cells = self.cells.as_flattened();
        let quarter = count / 4;
        self.crowds.fill(0.0);
        for at in 0..quarter {
            for at in [at, at + quarter, at + 2 * quarter, at + 3 * quarter] {
                self.crowds[(cells[at] as usize).min(CELLS - 1)] += carries[at];
            }
        }
        self.share_out(air_spectrum);
        self.set_gains(simd, power, width);
        for (at, &cells) in (0..count).step_by(LANES).zip(&self.cells) {
            let side = splat(simd, 1.0).copysign(load(simd, pan, at));
            let carries = load(simd, carries, at).sqrt();
            for (table, gains) in self.gains.iter().zip(&mut tones.end_gain) {
                let [shared, sided] = lanes::gather_pairs(simd, table, cells);
                store(sided.mul_add(side, shared).mul_add(carries, load(simd, gains, at)), gains, at);
            }
        }
    }

    /// Gives each cell's power to the nearest one that has partials.
    #[inline(always)]
    fn share_out(&mut self, air_spectrum: &AirSpectrum) {
        let furthest = 2 + (STAND_IN_SHARES * CELLS as f32 / lanes::sum(&self.crowds).max(1.0)) as usize;
        let occupied = |from: usize| (from..CELLS).find(|&cell| self.crowds[cell] > 0.0);
        let mut below = None;
        let mut above = occupied(0);
        self.powers.fill([0.0; 4]);
        for (cell, &share) in air_spectrum.played().iter().enumerate() {
            if above == Some(cell) {
                below = above;
                above = occupied(cell + 1);
            }
            let nearest = below.into_iter().chain(above).min_by_key(|other| other.abs_diff(cell));
            if let Some(nearest) = nearest {
                // Cells out of reach still count a little, so that a swarm that is far from all of the power is not
                // silent.
                add_scaled(
                    &mut self.powers[nearest],
                    share,
                    if nearest.abs_diff(cell) <= furthest { 1.0 } else { OUT_OF_REACH_SHARE },
                );
            }
        }
    }

    /// Each partial is panned left or right by as much as gives its cell the wanted coherence between the channels.
    #[inline(always)]
    fn set_gains<S: Simd>(&mut self, simd: S, power: f32, width: f32) {
        let scale = 2.0 * power / total(&self.powers).max(1e-12);
        // The coherence that equal partials lose by their pans at this `width`.
        let lost_coherence = if width > 0.0 { 1.0 - (PI * width).sin() / (PI * width) } else { 0.0 };
        let one = splat(simd, 1.0);
        for at in (0..CELLS).step_by(LANES) {
            let [left, right, common, _] = lanes::load_fours(simd, self.powers[at..].as_flattened());
            let (left, right) = (left.max(0.0).sqrt(), right.max(0.0).sqrt());
            let measured = (common * ROUNDING_MARGIN / left.mul_add(right, f32::MIN_POSITIVE)).max(-1.0).min(1.0);
            let coherence = measured * load(simd, &self.width_shares, at).mul_add(-lost_coherence, 1.0);
            // A cell that sounds in one channel only has no side to lean to.
            let coherence = (left.simd_gt(0.0) & right.simd_gt(0.0)).select(coherence, one);
            let share = splat(simd, scale / 2.0) / load(simd, &self.crowds, at).max(1.0);
            let shared = ((one + coherence) * share).sqrt();
            let sided = ((one - coherence) * share).sqrt();
            lanes::store_pairs([left * shared, left * sided], &mut self.gains[0], at);
            lanes::store_pairs([right * shared, -right * sided], &mut self.gains[1], at);
        }
    }
}
