//! Moves the partials through one hop: inertia, resistance, collisions and the walls.

use super::axis::{Span, lanes_hz_at};
use super::dice::{Dice, PER_DIE_VARIANCE};
use super::forces::Field;
use super::mesh::CELLS;
use super::partials::Partials;
use super::settings::{Collisions, MAX_SWARM, SwarmSettings};
use crate::math::lanes::{self, LANES, Lanes, load, splat, store};
use crate::math::{Clock, Random, mapped_zeros};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Two partials collide if they share a slot. There are this many slots for each partial, so the rate of collisions
/// does not depend on `count`.
const SLOTS_PER_PARTIAL: usize = 8;
/// How far nudges carry a colliding partial in a second, as a multiple of the repulsion's range.
const NUDGE_REACHES: f32 = 2.5;
/// How often a partial that keeps colliding is thrown to a random position.
pub(super) const THROWS_PER_SECOND: f32 = 2.0;
/// In steps of the axis a second.
const NEGLIGIBLE_SPEED: f32 = 1e-6;

pub(super) struct Motion {
    level: Level,
    clock: Clock,
    is_taken: Vec<u8>,
}

impl Motion {
    pub(super) fn new(clock: Clock, level: Level) -> Self {
        Self { level, clock, is_taken: mapped_zeros(SLOTS_PER_PARTIAL * MAX_SWARM + 1) }
    }

    pub(super) fn step(
        &mut self,
        partials: &mut Partials,
        field: &Field,
        span: Span,
        settings: &SwarmSettings,
        is_scattered: bool,
        (dice, random): (&Dice, &mut Random),
    ) {
        let count = partials.tones.len;
        let hop_seconds = self.clock.hop_seconds();
        let step_seconds = hop_seconds * settings.freedom();
        let response = settings.response(self.clock);
        let (nudge, throw_chance) = match settings.collisions {
            Collisions::Nudge => {
                (NUDGE_REACHES * field.repulsion_steps * (PER_DIE_VARIANCE * step_seconds).sqrt(), 0.0)
            }
            Collisions::Scatter => (0.0, THROWS_PER_SECOND * step_seconds),
        };
        let can_collide = nudge > 0.0 || throw_chance > 0.0;
        let slots = SLOTS_PER_PARTIAL * count;
        let is_taken = &mut self.is_taken[..=slots];
        is_taken.fill(0);
        let [dice, landings] = [(); 2].map(|()| dice.roll(random));
        let Partials { position, velocity, target, tones, .. } = partials;

        dispatch!(self.level, simd => for at in (0..count).step_by(LANES) {
            let zero = splat(simd, 0.0);
            let was = load(simd, position, at);
            let place = ((was - span.low) * span.length().recip()).max(0.0).min(1.0);
            let urge = (load(simd, target, at) - was).mul_add(field.pull_per_second, local_speed(field, place));
            let speed = load(simd, velocity, at);
            let speed = (urge - speed).mul_add(response, speed);
            let mut moved = speed.mul_add(step_seconds, was);

            let mut is_thrown = zero.simd_lt(zero);
            let mut landing = load(simd, landings, at);
            if can_collide {
                let collides = collisions(is_taken, place * slots as f32).simd_gt(0.0);
                let die = load(simd, dice, at);
                moved += collides.select((die - 0.5) * nudge, zero);
                is_thrown |= collides & die.simd_lt(throw_chance);
            }
            if is_scattered {
                is_thrown = zero.simd_eq(zero);
                landing = (lanes::ramp(simd) + at as f32 + landing) * (count as f32).recip();
            }
            let is_outside = moved.simd_lt(span.low) | moved.simd_gt(span.high);
            let bounced = moved.max(span.low).min(span.high).mul_add(2.0, -moved);
            let now = is_thrown.select(landing.mul_add(span.length(), span.low), bounced).max(span.low).min(span.high);
            // A speed too small to move anything must not decay into subnormal numbers.
            let is_still = is_thrown | speed.abs().simd_lt(NEGLIGIBLE_SPEED);
            store(is_still.select(zero, is_outside.select(-speed, speed)), velocity, at);
            store(now, position, at);

            let turns_per_hop = lanes_hz_at(now).max(span.low_hz).min(span.high_hz) * hop_seconds;
            store(turns_per_hop, &mut tones.end_turns_per_hop, at);
            store((load(simd, &tones.start_turns_per_hop, at) + turns_per_hop) * 0.5, &mut tones.advance_turns, at);
        });
    }
}

/// `place` runs from 0 to 1 over the span.
#[inline(always)]
fn local_speed<S: Simd>(field: &Field, place: Lanes<S>) -> Lanes<S> {
    let place = place * CELLS as f32;
    let nodes = lanes::to_indices(place);
    let [speed, slope] = lanes::gather_pairs(place.simd, &field.speeds, nodes);
    slope.mul_add(place - place.floor(), speed)
}

/// Marks each partial's slot as taken. Gives 1 for a partial whose slot was taken already, and 0 for the others.
#[inline(always)]
fn collisions<S: Simd>(is_taken: &mut [u8], slots: Lanes<S>) -> Lanes<S> {
    let mut was_taken = [0u8; LANES];
    let last = is_taken.len() - 1;
    for (was_taken, slot) in was_taken.iter_mut().zip(lanes::to_indices(slots)) {
        *was_taken = std::mem::replace(&mut is_taken[(slot as usize).min(last)], 1);
    }
    load(slots.simd, &was_taken.map(f32::from), 0)
}
