//! Turns the force controls into a velocity field: the speed that a partial tends to at each position.
//!
//! Each inverse-square sum is divided by its own weight plus a constant. Far from any mass that leaves
//! the paper's law. Near one it bounds the step, so a partial settles on a peak and does not leap over it.

use super::axis::Span;
use super::mesh::{CELLS, ForceLaw, Mesh};
use super::partials::Partials;
use super::reference::{Piece, quantiles};
use super::settings::{MAX_SWARM, SwarmSettings};
use crate::math::{Clock, lerp, mapped_zeros, smoothstep};
use fearless_simd::{Level, dispatch};

/// The largest share of the way to a peak, and away from other partials, that one step may cover without oscillating.
const MOST_PULL: f32 = 0.45;
const MOST_PUSH: f32 = 0.9;
/// The pull's rate at full attraction. It grows exponentially, which gives the control even travel.
const FULL_PULL_PER_SECOND: f32 = 74.0;
const PULL_CURVE: f32 = 5.0;
/// The push keeps pace with the pull, or a strong pull would leave `repulsion` nothing to do.
const PUSH_PER_SECOND: f32 = 12.0;
const PUSH_PER_PULL: f32 = 2.0;
/// The range of full repulsion at full `attraction` and at none, in steps of the axis. It is longer under a weak pull,
/// so that the swarm then dissolves within moments.
const REPULSION_STEPS: [f32; 2] = [6.0, 206.0];
const MOST_REPULSION_STEPS: f32 = 48.0;
/// The long-range pull sets in at this `reach`, and is all there is at the top.
const LONG_RANGE_FROM: f32 = 0.2;
/// How far a peak reaches at either end of the control, in steps of the axis.
const REACH_STEPS: [f32; 2] = [12.0, 512.0];
const PEAK_SOFTENING_STEPS: f32 = 2.0;
/// A partial further than this from the strongest peak feels less than the full pull.
const FULL_PULL_STEPS: f32 = 40.0;
/// The air's sound depends on its gains and hardly on its exact positions, so its meshes of the peaks and of the crowd
/// are solved only once in this many hops.
const AIR_HOPS: [usize; 2] = [8, 4];
/// The push's rate rises early in `repulsion`'s travel, and its range late, so that a little repulsion parts only close
/// partials.
const PUSH_EXPONENT: f32 = 0.25;
const REPULSION_STEPS_EXPONENT: f32 = 1.5;
/// Keeps the repulsion's range short until `attraction` is really low.
const SLACK_EXPONENT: i32 = 3;

/// From 0 to 1, or from -1 to 1 as the depth of a modulation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Forces {
    pub(crate) attraction: f32,
    pub(crate) repulsion: f32,
}

/// The pull's rate with no resistance: one over the time constant of a partial's approach to its goal.
pub(crate) fn pull_per_second(attraction: f32) -> f32 {
    FULL_PULL_PER_SECOND * (PULL_CURVE * attraction).exp_m1() / PULL_CURVE.exp_m1()
}

/// The share of the pull that draws each partial to its quantile of the sound, and not to the nearest peaks.
pub(super) fn long_range_share(reach: f32) -> f32 {
    smoothstep((reach - LONG_RANGE_FROM) / (1.0 - LONG_RANGE_FROM))
}

pub(super) struct Field {
    level: Level,
    clock: Clock,
    peaks: Mesh,
    crowd: Mesh,
    air_targets: Vec<f32>,
    hop: usize,
    /// Whether each mesh was in use at the last hop.
    were_used: [bool; 2],
    /// The number of partials and their span at the last hop, if all were air.
    air_layout: Option<(usize, Span)>,
    /// The greatest mass among the peaks.
    strongest: f32,
    /// The inverse-square forces at each node of the span as a speed, with the step to the next node's.
    pub(super) speeds: Vec<[f32; 2]>,
    /// The rate of the long-range pull: one over the time constant of a partial's approach to its target.
    pub(super) pull_per_second: f32,
    /// The range of the repulsion, in steps of the axis. Random nudges even out clusters finer than this.
    pub(super) repulsion_steps: f32,
}

impl Field {
    pub(super) fn new(clock: Clock, level: Level) -> Self {
        let speeds = vec![[0.0; 2]; CELLS + 1];
        Self {
            level,
            clock,
            peaks: Mesh::new(false),
            crowd: Mesh::new(true),
            air_targets: mapped_zeros(MAX_SWARM),
            hop: 0,
            were_used: [false; 2],
            air_layout: None,
            strongest: 0.0,
            speeds,
            pull_per_second: 0.0,
            repulsion_steps: 0.0,
        }
    }

    pub(super) fn forget(&mut self) {
        self.hop = 0;
        self.were_used = [false; 2];
    }

    /// The equal partials and the air each have their own pieces to fly to.
    pub(super) fn update(
        &mut self,
        [equal, air]: [&[Piece]; 2],
        equal_share: f32,
        partials: &mut Partials,
        span: Span,
        forces: Forces,
        &SwarmSettings { reach, magnet, .. }: &SwarmSettings,
    ) {
        let hop_seconds = self.clock.hop_seconds();
        let cell = span.length() / CELLS as f32;
        let has_goal = equal_share == 0.0 || !equal.is_empty();
        let rate = if has_goal { pull_per_second(forces.attraction) } else { 0.0 };
        let pull = self.clock.smoothing_step(rate.recip()).min(MOST_PULL) / hop_seconds;
        let long_share = long_range_share(reach);
        let hops = if equal_share > 0.0 { [1, 1] } else { AIR_HOPS };
        let most_push = MOST_PUSH / (hop_seconds * hops[1] as f32);
        let push = ((PUSH_PER_SECOND + PUSH_PER_PULL * pull) * forces.repulsion.powf(PUSH_EXPONENT)).min(most_push);
        let full_steps = lerp(REPULSION_STEPS[0], REPULSION_STEPS[1], (1.0 - forces.attraction).powi(SLACK_EXPONENT));
        self.repulsion_steps = (full_steps * forces.repulsion.powf(REPULSION_STEPS_EXPONENT)).min(MOST_REPULSION_STEPS);
        self.pull_per_second = pull * long_share;

        // The two meshes take turns, so that no hop has both.
        let are_used = [pull > 0.0 && long_share < 1.0, push > 0.0];
        let is_due = [0, 1].map(|mesh| !self.were_used[mesh] || self.hop % hops[mesh] == mesh * hops[mesh] / 2);
        self.hop = (self.hop + 1) % AIR_HOPS[0];
        self.were_used = are_used;

        let count = partials.tones.len;
        // Between the meshes' turns, the air's targets and speeds hold, unless its number or its span has changed.
        let air_layout = (equal_share == 0.0).then_some((count, span));
        let is_same_air = std::mem::replace(&mut self.air_layout, air_layout) == air_layout && air_layout.is_some();
        if is_same_air && is_due == [false; 2] {
            return;
        }
        self.speeds.fill([0.0; 2]);
        dispatch!(self.level, _ => {
            let targets = &mut partials.target[..count];
            targets.copy_from_slice(&partials.position[..count]);
            quantiles(if equal_share > 0.0 { equal } else { air }, targets);
            if equal_share > 0.0 && magnet.strength != 0.0 {
                targets.iter_mut().for_each(|target| *target = magnet.moved(*target));
            }
            if equal_share > 0.0 && equal_share < 1.0 {
                quantiles(air, &mut self.air_targets[..count]);
                for ((target, air), is_air) in targets.iter_mut().zip(&self.air_targets).zip(&partials.is_air) {
                    *target = lerp(*target, *air, *is_air);
                }
            }
            if are_used[0] {
                if is_due[0] {
                    let kinds = [(equal, equal_share), (air, 1.0 - equal_share)].into_iter().filter(|(_, share)| *share > 0.0);
                    let masses = kinds.map(|(pieces, share)| deposit_peaks(&mut self.peaks, pieces, share, span.low, cell));
                    self.strongest = masses.fold(1e-9, f32::max);
                    let range = REACH_STEPS[0] * (REACH_STEPS[1] / REACH_STEPS[0]).powf(reach) / cell;
                    self.peaks.solve(ForceLaw { softening: PEAK_SOFTENING_STEPS / cell, range });
                }
                let least_weight = self.strongest * (cell / FULL_PULL_STEPS).powi(3);
                add_speeds(&mut self.speeds, &self.peaks, least_weight, pull * (1.0 - long_share) * cell);
            }
            if are_used[1] {
                let softening = ((1.0 + self.repulsion_steps) / cell).min(CELLS as f32 / 4.0);
                if is_due[1] {
                    deposit_crowd(&mut self.crowd, &partials.position[..count], span.low, cell);
                    self.crowd.solve(ForceLaw { softening, range: f32::INFINITY });
                }
                let even_weight = count as f32 / CELLS as f32 * 2.0 / (softening * softening);
                add_speeds(&mut self.speeds, &self.crowd, 0.5 * even_weight, -push * cell);
            }
        });
        if magnet.strength != 0.0 {
            let most_share = MOST_PULL / hop_seconds / magnet.pull_per_second();
            for (node, speed) in self.speeds.iter_mut().enumerate() {
                speed[0] += magnet.speed(span.low + node as f32 * cell) * most_share.min(1.0);
            }
        }
        for node in 0..CELLS {
            self.speeds[node][1] = self.speeds[node + 1][0] - self.speeds[node][0];
        }
    }
}

/// A peak's mass is its amplitude, as in the paper. Returns the greatest.
#[inline(always)]
fn deposit_peaks(mesh: &mut Mesh, pieces: &[Piece], share: f32, low: f32, cell: f32) -> f32 {
    let mut strongest = 0.0f32;
    for piece in pieces {
        let from = (piece.from - low) / cell;
        let to = (piece.to - low) / cell;
        let mass = share * piece.share.sqrt();
        let points = ((to - from) as usize + 1).min(CELLS);
        for point in 0..points {
            mesh.deposit(lerp(from, to, (point as f32 + 0.5) / points as f32), mass / points as f32);
        }
        strongest = strongest.max(mass);
    }
    strongest
}

/// Neighbouring partials mostly share a cell. Reading from four places in turn keeps each addition from stalling on the
/// last.
#[inline(always)]
fn deposit_crowd(mesh: &mut Mesh, positions: &[f32], low: f32, cell: f32) {
    let quarter = positions.len() / 4;
    let per_step = cell.recip();
    for at in 0..quarter {
        for part in 0..4 {
            mesh.deposit((positions[at + part * quarter] - low) * per_step, 1.0);
        }
    }
    positions[4 * quarter..].iter().for_each(|position| mesh.deposit((position - low) * per_step, 1.0));
}

#[inline(always)]
fn add_speeds(speeds: &mut [[f32; 2]], mesh: &Mesh, least_weight: f32, scale: f32) {
    for ((speed, force), weight) in speeds.iter_mut().zip(&mesh.force).zip(&mesh.weight) {
        speed[0] += scale * force / (weight.max(0.0) + least_weight);
    }
}
