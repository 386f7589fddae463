//! The spectrum that the air plays: the sound's noise, and the part of its peaks' power that no flock holds.

use super::attractor::Attractor;
use super::axis::{Span, hz_at, position_of};
use super::clarity::Clarity;
use super::magnet::Magnet;
use super::reference::Piece;
use crate::math::{Bands, Clock, NoiseBin, Warp, flushed, lanes, lerp};
use fearless_simd::f32x4;
use fearless_simd::prelude::*;
use std::ops::Range;

/// The cells cover the axis from 0 Hz to past 20 kHz. One is 16 Hz wide at 440 Hz, and 66 Hz at 4 kHz.
pub(super) const CELLS: usize = 260;
pub(super) const CELL_STEPS: f32 = 2.0;
/// This share of the air's partials is spread evenly, so that they seldom have far to fly when the sound changes.
const EVEN_SHARE: f32 = 0.5;
const DENSITY_SECONDS: f32 = 0.08;
/// Loose power is not blurred below `LOWEST_RATIO` times the frequency under which `BOTTOM_SHARE` of it lies, or a
/// whisper would rumble.
const BOTTOM_SHARE: f32 = 0.02;
const LOWEST_RATIO: f32 = 0.75;
/// Pink noise falls away under this, or it would rumble.
const PINK_CORNER_HZ: f32 = 60.0;
/// Flattening first lays this much pink noise under the sound, so that empty bands fill as evenly as faint ones.
const FLATTENING_FLOOR: f32 = 0.01;

/// The power of the left channel and of the right, and the real part of their cross-power. The fourth number is padding
/// for SIMD.
pub(super) type Cell = [f32; 4];

#[inline(always)]
pub(super) fn cell_at(position: f32) -> f32 {
    ((position - position_of(0.0)) / CELL_STEPS).clamp(0.0, CELLS as f32 - 0.001)
}

#[inline(always)]
pub(super) fn cell_position(cell: f32) -> f32 {
    position_of(0.0) + cell * CELL_STEPS
}

fn cells_of(span: Span) -> Range<usize> {
    cell_at(span.low) as usize..cell_at(span.high) as usize + 1
}

#[inline(always)]
pub(super) fn add_scaled(sum: &mut Cell, cell: Cell, factor: f32) {
    *sum = std::array::from_fn(|at| sum[at] + cell[at] * factor);
}

/// The power of both channels in all cells.
#[inline(always)]
pub(super) fn total<const COUNT: usize>(cells: &[Cell; COUNT]) -> f32 {
    const { assert!(COUNT.is_multiple_of(4)) };
    // Four sums take turns, so that each addition need not wait for the last.
    let mut sums = [0.0; 16];
    for parts in cells.as_flattened().as_chunks::<16>().0 {
        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
    }
    sums.as_chunks::<4>().0.iter().map(|sum| sum[0] + sum[1]).sum()
}

/// Shares `cell` between the two that lie nearest to `position`.
#[inline(always)]
fn add_between(cells: &mut [Cell; CELLS], position: f32, cell: Cell) {
    let place = (cell_at(position) - 0.5).clamp(0.0, CELLS as f32 - 1.001);
    let at = place as u16 as usize;
    let upper = place - at as f32;
    add_scaled(&mut cells[at], cell, 1.0 - upper);
    add_scaled(&mut cells[at + 1], cell, upper);
}

pub(super) struct AirSpectrum {
    clock: Clock,
    channels: usize,
    bands: Bands,
    /// A cache: each noise band's edges in cells, each band's share within the span, and the arguments that these were
    /// computed for.
    edge_cells: Vec<f32>,
    within_shares: Vec<f32>,
    placing: Option<(Warp, Span, Magnet)>,
    /// This frame's power in two parts: what stays in its cell, and what is blurred over the cells nearby.
    fixed: [Cell; CELLS],
    loose: [Cell; CELLS],
    /// Their sum, smoothed over time by `resistance`, as shares that add up to one at most.
    shares: [Cell; CELLS],
    /// `shares` as they were when the sound stopped, before the magnet moves them.
    held: Option<[Cell; CELLS]>,
    /// The total power at the last update of `shares`.
    power: f32,
    /// How far a scatter has made the spectrum even.
    scattered_share: f32,
    /// Each cell's power in pink noise.
    pink: [f32; CELLS],
    played: [Cell; CELLS],
    densities: [f32; CELLS],
    pieces: Vec<Piece>,
}

impl AirSpectrum {
    pub(super) fn new(clock: Clock, channels: usize) -> Self {
        Self {
            clock,
            channels,
            bands: Bands::new(clock),
            edge_cells: vec![0.0; Bands::new(clock).count() + 1],
            within_shares: vec![0.0; Bands::new(clock).count()],
            placing: None,
            fixed: [[0.0; 4]; CELLS],
            loose: [[0.0; 4]; CELLS],
            shares: [[0.0; 4]; CELLS],
            held: None,
            power: 0.0,
            scattered_share: 0.0,
            pink: std::array::from_fn(|cell| {
                let [low_hz, high_hz] = [cell, cell + 1].map(|edge| hz_at(cell_position(edge as f32)));
                (high_hz - low_hz) * high_hz / (high_hz * high_hz + PINK_CORNER_HZ * PINK_CORNER_HZ)
            }),
            played: [[0.0; 4]; CELLS],
            densities: [0.0; CELLS],
            pieces: Vec::with_capacity(CELLS),
        }
    }

    pub(super) fn forget(&mut self) {
        self.shares.fill([0.0; 4]);
        self.densities.fill(0.0);
        self.pieces.clear();
        self.held = None;
        self.power = 0.0;
        self.scattered_share = 0.0;
    }

    pub(super) fn scatter(&mut self) {
        self.scattered_share = 1.0;
    }

    /// The distribution along the axis that the air's partials fly to.
    pub(super) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// Each cell's power, in no particular scale.
    pub(super) fn played(&self) -> &[Cell; CELLS] {
        &self.played
    }

    /// Sets what is played: the shares, made even as far as a scatter lasts, and pink as far as `flatness` says.
    #[inline(always)]
    pub(super) fn flatten(&mut self, span: Span, flatness: f32, clarity: &Clarity) {
        self.scattered_share = flushed(self.scattered_share * (1.0 - clarity.flight_step).powi(2));
        self.played = self.shares;
        if self.scattered_share == 0.0 && flatness == 0.0 {
            return;
        }
        let cells = cells_of(span);
        let mut sum = [0.0; 4];
        self.shares.iter().for_each(|cell| add_scaled(&mut sum, *cell, 1.0));
        self.played.iter_mut().flatten().for_each(|part| *part *= 1.0 - self.scattered_share);
        for cell in &mut self.played[cells.clone()] {
            add_scaled(cell, sum, self.scattered_share / cells.len() as f32);
        }
        if flatness == 0.0 {
            return;
        }
        // The levels move to the pink ones in decibels, which is even to the ear.
        let pink = &self.pink[cells.clone()];
        let pink_scale = pink.iter().sum::<f32>().recip();
        let power = (sum[0] + sum[1]).max(1e-12);
        for (cell, pink) in self.played[cells].iter_mut().zip(pink) {
            let pink_share = pink * pink_scale;
            add_scaled(cell, sum, pink_share * FLATTENING_FLOOR * flatness * flatness);
            let gain = ((cell[0] + cell[1]) / (pink_share * power)).max(1e-12).powf(-flatness);
            *cell = cell.map(|part| part * gain);
        }
    }

    /// Takes a frame's noise, and returns its power within the span.
    #[inline(always)]
    pub(super) fn gather_noise(&mut self, sound: &Attractor, span: Span, magnet: Magnet, clarity: &Clarity) -> f32 {
        self.fixed.fill([0.0; 4]);
        let placing = (sound.noise_warp, span, magnet);
        if self.placing.replace(placing) != Some(placing) {
            self.place_bands(placing);
        }
        let mut total = 0.0;
        let places = self.edge_cells.array_windows().zip(&self.within_shares);
        for ((&[from, to], &within_share), &NoiseBin { power, cross }) in places.zip(sound.noise) {
            let to = to.max(from + 5e-4);
            total += (power[0] + power[1]) * within_share;
            let cell = [power[0], power[1], cross.re, 0.0];
            let density = within_share / (to - from);
            for at in from as i32..(to as i32 + 1).min(CELLS as i32) {
                add_scaled(
                    &mut self.fixed[at as usize],
                    cell,
                    density * (to.min(at as f32 + 1.0) - from.max(at as f32)),
                );
            }
        }
        for (fixed, loose) in self.fixed.iter_mut().zip(&mut self.loose) {
            *loose = fixed.map(|x| x * (1.0 - clarity.held_share));
            *fixed = fixed.map(|x| x * clarity.held_share);
        }
        total
    }

    /// It runs in every hop in which the pitch, an edge or the magnet moves, so its loops are ones that vectorise.
    #[inline(always)]
    fn place_bands(&mut self, (warp, span, magnet): (Warp, Span, Magnet)) {
        let edge_hz = |band: usize| warp.hz(self.bands.edge_hz(band));
        let within_hz = |band: usize| edge_hz(band).max(span.low_hz).min(span.high_hz);
        for (band, cell) in self.edge_cells.iter_mut().enumerate() {
            *cell = cell_at(magnet.moved(position_of(within_hz(band))).max(span.low).min(span.high));
        }
        for (band, share) in self.within_shares.iter_mut().enumerate() {
            *share = (within_hz(band + 1) - within_hz(band)) / (edge_hz(band + 1) - edge_hz(band)).max(1e-3);
        }
    }

    /// Adds the part of a peak's power that no flock holds.
    #[inline(always)]
    pub(super) fn loosen(&mut self, position: f32, cell: Cell) {
        add_between(&mut self.loose, position, cell);
    }

    /// Spreads the loose power, and moves the shares towards what was gathered.
    #[inline(always)]
    pub(super) fn settle<S: Simd>(&mut self, simd: S, span: Span, clarity: &Clarity) {
        self.held = None;
        let cells = cells_of(span);
        let mut below = BOTTOM_SHARE * total(&self.loose);
        let bottom = self.loose.iter().position(|cell| {
            below -= cell[0] + cell[1];
            below < 0.0
        });
        let lowest = cell_at(position_of(LOWEST_RATIO * hz_at(cell_position(bottom.unwrap_or(0) as f32)))) as usize;
        blur(
            simd,
            &mut self.loose[lowest.clamp(cells.start, cells.end - 1)..cells.end],
            clarity.blur_steps / CELL_STEPS,
        );
        self.fixed.iter_mut().zip(&self.loose).for_each(|(fixed, loose)| add_scaled(fixed, *loose, 1.0));
        let power = total(&self.fixed);
        let is_fresh = total(&self.shares) == 0.0;
        if power > 1e-30 {
            let step = if is_fresh { 1.0 } else { clarity.air_weight_step };
            let kept_share = clarity.kept_share(std::mem::replace(&mut self.power, power), power);
            let scale = power.recip();
            for (share, part) in self.shares.as_flattened_mut().iter_mut().zip(self.fixed.as_flattened()) {
                *share = flushed(lerp(*share * kept_share, part * scale, step));
            }
        }
    }

    /// For a silent input: keeps the last spectrum, or an even one if there has been none. The magnet still moves it.
    pub(super) fn hold(&mut self, span: Span, magnet: Magnet) {
        if self.shares.iter().all(|cell| cell[0] + cell[1] == 0.0) {
            let cells = &mut self.shares[cells_of(span)];
            let share = ((self.channels * cells.len()) as f32).recip();
            cells.fill(if self.channels > 1 { [share; 4] } else { [share, 0.0, 0.0, 0.0] });
        }
        let held = self.held.get_or_insert(self.shares);
        if magnet.strength == 0.0 {
            self.shares = *held;
            return;
        }
        self.shares.fill([0.0; 4]);
        for (index, cell) in held.iter().enumerate() {
            let position = magnet.moved(cell_position(index as f32 + 0.5)).clamp(span.low, span.high);
            add_between(&mut self.shares, position, *cell);
        }
    }

    /// Sets `pieces`. The density of partials follows the fourth root of the power, so that faint bands are not left
    /// empty.
    #[inline(always)]
    pub(super) fn spread_air(&mut self, span: Span, magnet: Magnet) {
        let step = self.clock.smoothing_step(DENSITY_SECONDS);
        let cells = cells_of(span);
        for (density, cell) in self.densities.iter_mut().zip(&self.shares) {
            *density = flushed(lerp(*density, (cell[0] + cell[1]).sqrt().sqrt(), step));
        }
        let even_share = EVEN_SHARE * (1.0 - magnet.strength.abs());
        let scale = (1.0 - even_share) / lanes::sum(&self.densities[cells.clone()]).max(1e-12);
        let edge = |cell: usize| cell_position(cell as i32 as f32).max(span.low).min(span.high);
        self.pieces.clear();
        let even_part = even_share / cells.len() as f32;
        self.pieces.extend(cells.clone().map(|cell| Piece {
            share: even_part + scale * self.densities[cell] + 1e-9,
            from: edge(cell),
            to: edge(cell + 1),
        }));
    }
}

/// Two passes of one pole each way, for a bell whose standard deviation is about twice `cells`. What runs
/// off an end comes back with the next pass, so no power is lost.
#[inline(always)]
fn blur<S: Simd>(simd: S, spectrum: &mut [Cell], cells: f32) {
    if cells <= 0.0 {
        return;
    }
    let step = (1.0 + cells).recip();
    let mut state = f32x4::splat(simd, 0.0);
    for _ in 0..2 {
        for cell in spectrum.iter_mut() {
            state = smooth(state, cell, step);
        }
        for cell in spectrum.iter_mut().rev() {
            state = smooth(state, cell, step);
        }
    }
    add_scaled(&mut spectrum[0], state.to_array(), cells);
}

/// Moves the pole's state `step` of the way to the cell, and writes it there.
#[inline(always)]
fn smooth<S: Simd>(state: f32x4<S>, cell: &mut Cell, step: f32) -> f32x4<S> {
    // The floor keeps the tails from decaying into subnormal numbers.
    let state = state.mul_add(1.0 - step, f32x4::from_slice(state.simd, cell).mul_add(step, 1e-33));
    state.store_slice(cell);
    state
}
