//! Steers the phases of a flock's members so that a held note keeps its level while they beat.
//!
//! The members and the same peak in the sines' layer must sum to the power of the flock plus that of the layer. Each
//! hop takes one damped Newton step towards that, for the end of the hop.

use super::settings::MEMBERS;
use crate::math::MAX_CHANNELS;
use crate::math::lanes::{ComplexLanes, Lanes, load, splat, store};
use crate::synthesis::segments::Segments;
use fearless_simd::prelude::*;
use std::f32::consts::TAU;

/// Bounds the step where the power hardly depends on the phases. A large step would be heard as a click.
const DAMPING: f32 = 0.1;

type Tones<'a> = [&'a mut Segments<MAX_CHANNELS>; MEMBERS];

/// What a vector of flocks should sum to.
pub(super) struct Goal<S: Simd> {
    /// The unit of the amplitudes and the power below.
    pub(super) gain: Lanes<S>,
    pub(super) own_power: Lanes<S>,
    /// The peak in each channel of the sines' layer.
    pub(super) layer: [ComplexLanes<S>; MAX_CHANNELS],
}

/// Takes `step` of the error out. Returns the note's power after that, over the power that it should have.
#[inline(always)]
pub(super) fn keep_level<S: Simd>(members: &mut Tones, goal: &Goal<S>, at: usize, step: Lanes<S>) -> Lanes<S> {
    let simd = step.simd;
    let zero = splat(simd, 0.0);
    let scale = splat(simd, 1.0) / goal.gain.max(1e-15);
    // Half the slope of the note's power against each member's phase.
    let mut slopes = [zero; MEMBERS];
    let mut power = zero;
    let mut wanted_power = goal.own_power;
    for (parts, layer) in phasors(members, at, scale).into_iter().zip(goal.layer) {
        let note = sum(parts) + layer;
        power += note.power();
        wanted_power += layer.power();
        for (slope, part) in slopes.iter_mut().zip(parts) {
            *slope += note.im * part.re - note.re * part.im;
        }
    }
    let mut steepness = wanted_power * DAMPING;
    for slope in slopes {
        steepness += slope * slope;
    }
    let strength = (wanted_power - power) / steepness * step * (0.5 / TAU);
    for (tones, slope) in members.iter_mut().zip(slopes) {
        store(slope.mul_add(strength, load(simd, &tones.advance_turns, at)), &mut tones.advance_turns, at);
    }

    let mut reached_power = zero;
    for (parts, layer) in phasors(members, at, scale).into_iter().zip(goal.layer) {
        reached_power += (sum(parts) + layer).power();
    }
    reached_power / wanted_power
}

/// Each member at the end of the hop, in each channel.
#[inline(always)]
fn phasors<S: Simd>(members: &Tones, at: usize, scale: Lanes<S>) -> [[ComplexLanes<S>; MEMBERS]; MAX_CHANNELS] {
    let simd = scale.simd;
    let mut phasors = [[ComplexLanes::splat(simd, 0.0, 0.0); MEMBERS]; MAX_CHANNELS];
    for (member, tones) in members.iter().enumerate() {
        let unit = ComplexLanes::phasor(load(simd, &tones.phase_turns, at) + load(simd, &tones.advance_turns, at));
        for (parts, gains) in phasors.iter_mut().zip(&tones.end_gain) {
            parts[member] = unit.scaled(load(simd, gains, at) * scale);
        }
    }
    phasors
}

#[inline(always)]
fn sum<S: Simd>([a, b, c, d]: [ComplexLanes<S>; MEMBERS]) -> ComplexLanes<S> {
    a + b + c + d
}
