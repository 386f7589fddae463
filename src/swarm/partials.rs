//! The state of every partial of the cloud, one array for each quantity.
//!
//! A partial's index is its rank: the k-th of n belongs where k/n of the reference's power lies below.

use super::axis::{Span, hz_at};
use super::settings::MAX_SWARM;
use crate::math::lanes::{self, LANES, Lanes, load, splat, store};
use crate::math::{Clock, MAX_CHANNELS, Random, lerp, mapped_zeros, wrap_turns};
use crate::synthesis::segments::Segments;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// The golden ratio's fraction, in units of 2⁻³². Its multiples fill the unit interval as evenly as any can.
const PAN_STRIDE: u32 = 0x9e37_79b9;
/// Another such number, so that a partial's kind has nothing to do with its pan.
const KIND_STRIDE: u32 = (0.302_775_637_731_995 * 4_294_967_296.0) as u32;

pub(super) struct Partials {
    pub(super) position: Vec<f32>,
    /// In steps of the axis a second.
    pub(super) velocity: Vec<f32>,
    /// From -1 to 1, before `width` scales it.
    pub(super) pan: Vec<f32>,
    /// Where the long-range pull draws it.
    pub(super) target: Vec<f32>,
    /// 1 for a partial of the air, and 0 for an equal one.
    pub(super) is_air: Vec<f32>,
    /// A fixed number from 0 to 1. The partial is an equal one while `equal_share` is above it, and otherwise air.
    kind_order: Vec<f32>,
    /// 1 if it has changed its kind in this hop, or else 0.
    has_changed: Vec<f32>,
    /// The offset that `Wander` plays it at, in standard deviations.
    pub(super) wander: Vec<f32>,
    /// How far it takes a share of the air's power in this hop, from 0 to 1.
    pub(super) carries: Vec<f32>,
    /// Frequency, phase and gain over the hop. Its length is the number of partials.
    pub(super) tones: Segments<MAX_CHANNELS>,
    /// While the count changes, the index that each partial is copied from.
    sources: Vec<u16>,
    /// How many partials have ever been made. A new one's pan is derived from it.
    born: u32,
    /// The span at the last hop.
    span: Option<Span>,
}

/// The index among `more` partials of each of `fewer`, which are spread evenly over them.
pub(super) fn spread_indices(fewer: usize, more: usize) -> impl Iterator<Item = usize> {
    // In fixed point, since a division for each partial is slow. Rounded up, it never errs by a whole index.
    const FRACTION_BITS: u32 = 40;
    let half_stride = ((more as u64) << FRACTION_BITS).div_ceil(2 * fewer.max(1) as u64);
    (0..fewer as u64).map(move |index| (((2 * index + 1) * half_stride) >> FRACTION_BITS) as usize)
}

/// A low-discrepancy number from 0 to 1 for each partial from index `at` on. The partials whose numbers are under any
/// limit are spread evenly over the spectrum.
#[inline(always)]
pub(super) fn order<S: Simd>(simd: S, at: usize, stride: f32) -> Lanes<S> {
    lanes::wrap_turns((lanes::ramp(simd) + at as f32) * stride) + 0.5
}

/// A number from 0 to 1, given in units of 2⁻³².
#[inline(always)]
fn fraction(fixed_point: u32) -> f32 {
    (fixed_point >> 8) as i32 as f32 / 16_777_216.0
}

/// The pan of the partial with this number, from -1 to 1.
#[inline(always)]
fn pan_of(number: u32) -> f32 {
    2.0 * fraction(number.wrapping_mul(PAN_STRIDE)) - 1.0
}

#[inline(always)]
fn kind_order_of(number: u32) -> f32 {
    fraction(number.wrapping_mul(KIND_STRIDE) ^ 1 << 31)
}

impl Partials {
    pub(super) fn new() -> Self {
        let column = || mapped_zeros(MAX_SWARM + LANES);
        Self {
            position: column(),
            velocity: column(),
            pan: column(),
            target: column(),
            is_air: column(),
            kind_order: column(),
            has_changed: column(),
            wander: column(),
            carries: column(),
            tones: Segments::new(MAX_SWARM),
            sources: Vec::with_capacity(MAX_SWARM),
            born: 0,
            span: None,
        }
    }

    /// Carries each partial to the end of the last hop, and adds any that are missing.
    #[inline(always)]
    pub(super) fn begin_hop(&mut self, count: usize, span: Span, clock: Clock, random: &mut Random) {
        let had = self.tones.len;
        let tones = &mut self.tones;
        for (phase, advance) in tones.phase_turns[..had].iter_mut().zip(&tones.advance_turns) {
            *phase = wrap_turns(*phase + wrap_turns(*advance));
        }
        std::mem::swap(&mut tones.start_turns_per_hop, &mut tones.end_turns_per_hop);
        std::mem::swap(&mut tones.start_gain, &mut tones.end_gain);
        if had == 0 {
            self.start(count, span, clock, random);
        } else if count > had {
            self.grow(had, count, random);
        }
        self.tones.len = had.max(count);
    }

    /// Spreads a new cloud evenly over the span, silent.
    #[inline(always)]
    fn start(&mut self, count: usize, span: Span, clock: Clock, random: &mut Random) {
        let Self { position, pan, kind_order, velocity, is_air, wander, tones, .. } = self;
        let [left, right] = &mut tones.start_gain;
        [velocity, is_air, wander, left, right].into_iter().for_each(|column| column[..count].fill(0.0));
        for ((at, position), turns_per_hop) in (0..count as i32).zip(position).zip(&mut tones.start_turns_per_hop) {
            *position = lerp(span.low, span.high, (at as f32 + 0.5) / count as f32);
            *turns_per_hop = hz_at(*position) * clock.hop_seconds();
        }
        for ((at, pan), kind_order) in (0..count as u32).zip(pan).zip(kind_order) {
            *pan = pan_of(count as u32 - at);
            *kind_order = kind_order_of(at);
        }
        tones.phase_turns[..count].iter_mut().rev().for_each(|phase| *phase = random.uniform());
        self.born = count as u32;
        self.span = None;
    }

    /// Newcomers fade in beside a neighbour, so a sweep of `count` disturbs nothing that already sounds.
    #[inline(always)]
    fn grow(&mut self, had: usize, count: usize, random: &mut Random) {
        let mut sources = std::mem::take(&mut self.sources);
        let mut old_places = spread_indices(had, count).peekable();
        let first_old_place = old_places.peek().copied();
        let mut passed = 0u16;
        sources.clear();
        sources.extend((0..count).map(|at| {
            passed += u16::from(old_places.next_if_eq(&at).is_some());
            passed.saturating_sub(1)
        }));
        // No source lies above its copy, so from the top down none is overwritten before it is read.
        for column in self.columns(HopEdge::Start) {
            sources.iter().enumerate().rev().for_each(|(at, &source)| column[at] = column[usize::from(source)]);
        }
        let is_old = |at: usize| Some(at) == first_old_place || at > 0 && sources[at] != sources[at - 1];
        for at in (0..count).rev().filter(|&at| !is_old(at)) {
            self.born = self.born.wrapping_add(1);
            self.pan[at] = pan_of(self.born);
            self.kind_order[at] = kind_order_of(self.born);
            self.wander[at] = 0.0;
            // A copy of an air partial gets ½, which is neither kind. So `divide` marks it as changed, and `land` puts
            // it on its target.
            self.is_air[at] /= 2.0;
            self.tones.phase_turns[at] = random.uniform();
            self.tones.start_gain.iter_mut().for_each(|gains| gains[at] = 0.0);
        }
        self.sources = sources;
    }

    /// Decides which partials are equal and which are air.
    pub(super) fn divide(&mut self, equal_share: f32, level: Level) {
        dispatch!(level, simd => for at in (0..self.tones.len).step_by(LANES) {
            let is_equal = (load(simd, &self.kind_order, at) * 0.999).simd_lt(equal_share);
            let is_air = is_equal.select(splat(simd, 0.0), splat(simd, 1.0));
            store((is_air - load(simd, &self.is_air, at)).abs(), &mut self.has_changed, at);
            store(is_air, &mut self.is_air, at);
        });
    }

    /// Puts partials where they belong at once, since flying there would be heard as a chirp: those that have changed
    /// their kind, those that an edge has passed over, and `all` if the swarm has just begun to sound.
    ///
    /// An equal partial goes `equal_way` of the way to its target, and the air all of it. The synthesiser plays such a
    /// leap as a fade out at the old frequency and a fade in at the new.
    #[inline(always)]
    pub(super) fn land<S: Simd>(&mut self, simd: S, span: Span, all: bool, equal_way: f32, dice: &[f32]) {
        let last_span = self.span.replace(span).unwrap_or(span);
        for at in (0..self.tones.len).step_by(LANES) {
            let mut was = load(simd, &self.position, at);
            if span != last_span {
                // The air stretches with the span. Flying into a part that has opened would be heard as a sweep.
                let stretched = (was - last_span.low).mul_add(span.length() / last_span.length(), span.low);
                was = load(simd, &self.is_air, at).simd_gt(0.0).select(stretched, was);
            }
            let is_passed = was.simd_lt(span.low) | was.simd_gt(span.high);
            let lands = is_passed | (load(simd, &self.has_changed, at) + f32::from(all)).simd_gt(0.0);
            let from = is_passed.select(load(simd, dice, at).mul_add(span.length(), span.low), was);
            let way = load(simd, &self.is_air, at).max(equal_way);
            let landing = (load(simd, &self.target, at) - from).mul_add(way, from).max(span.low).min(span.high);
            store(lands.select(landing, was), &mut self.position, at);
            store(lands.select(splat(simd, 0.0), load(simd, &self.velocity, at)), &mut self.velocity, at);
        }
    }

    /// Drops the partials that have just faded out.
    pub(super) fn end_hop(&mut self, count: usize) {
        let had = std::mem::replace(&mut self.tones.len, count);
        if had > count {
            let mut sources = std::mem::take(&mut self.sources);
            sources.clear();
            sources.extend(spread_indices(count, had).map(|source| source as u16));
            let keep = |column: &mut [f32]| {
                sources.iter().enumerate().for_each(|(at, &source)| column[at] = column[usize::from(source)]);
            };
            self.columns(HopEdge::End).into_iter().for_each(keep);
            keep(&mut self.tones.advance_turns);
            self.sources = sources;
        }
    }

    /// What a partial takes along when its index changes at this edge of a hop.
    fn columns(&mut self, edge: HopEdge) -> [&mut [f32]; 10] {
        let Self { position, velocity, pan, wander, is_air, kind_order, tones, .. } = self;
        let (turns_per_hop, [left, right]) = match edge {
            HopEdge::Start => (&mut tones.start_turns_per_hop, &mut tones.start_gain),
            HopEdge::End => (&mut tones.end_turns_per_hop, &mut tones.end_gain),
        };
        [position, velocity, pan, wander, is_air, kind_order, &mut tones.phase_turns, turns_per_hop, left, right]
    }
}

enum HopEdge {
    Start,
    End,
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fewer_partials_lie_in_the_middles_of_equal_parts_of_the_more() {
        for (fewer, more) in [(0, 5), (1, 2), (7, 8), (16, 16_384), (1000, 1537), (16_383, 16_384)] {
            let middles = (0..fewer).map(|index| (2 * index + 1) * more / (2 * fewer));
            assert!(super::spread_indices(fewer, more).eq(middles), "{fewer} among {more}");
        }
    }
}
