//! Splits the input into what lies inside the range and what lies outside, with linear phase.
//!
//! The filters look ahead into input that the analysis holds anyway, so they add no latency. The inside is the input
//! less the outside, so the two always sum to it.

use super::history::History;
use crate::math::lanes::{self, LANES, load, padded, splat, store};
use crate::math::{BLACKMAN, Bins, Clock, Convolver, Edge, Hop, MAX_CHANNELS, WorkingRange, lerp, silence, silent_hop};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// A low-passed signal is smooth, so it is computed only every few samples and interpolated with cubics. This many
/// points in its shortest period keep the error under -70 dB.
const POINTS_PER_PERIOD: f32 = 20.0;
const FEWEST_POINTS_PER_HOP: usize = 8;
/// With points closer than this many samples, an FFT of the second many hops is quicker than a sum for each point.
const LEAST_SUMMED_STRIDE: usize = 8;
const FFT_HOPS: usize = 4;
/// Points that are summed together, so that each tap is loaded once for all of them.
const POINTS_AT_ONCE: usize = 4;

/// The lookahead that the filters may use. The rest is for the point past the hop's end, which the cubics need.
pub(crate) fn usable_lookahead_samples(lookahead_samples: usize, clock: Clock) -> usize {
    lookahead_samples - clock.hop / FEWEST_POINTS_PER_HOP - 1
}

/// One edge's low-pass filter.
struct Kernel {
    edge: Option<Edge>,
    /// Padded to whole vectors. The middle tap is at `reach_samples`.
    taps: Vec<f32>,
    reach_samples: usize,
    /// The samples from one point to the next.
    stride: usize,
    /// Whether it is applied by FFT, and the spectrum of the taps if so.
    is_transformed: bool,
    response: Bins,
}

impl Kernel {
    #[inline(always)]
    fn design<S: Simd>(&mut self, simd: S, edge: Option<Edge>, clock: Clock, convolver: &mut Convolver) {
        let is_new = std::mem::replace(&mut self.edge, edge) != edge;
        let Some(edge) = edge.filter(|_| is_new) else { return };
        let reach = edge.reach_seconds * clock.rate_hz;
        self.reach_samples = reach as usize;
        self.taps.resize(padded(2 * self.reach_samples + 1), 0.0);
        let turns_per_sample = edge.hz / clock.rate_hz;
        for at in (0..self.taps.len()).step_by(LANES) {
            let time = lanes::ramp(simd) + (at as f32 - self.reach_samples as f32);
            let turns = time * (0.5 / reach);
            let window =
                lanes::cos_turns(turns) * BLACKMAN[1] + lanes::cos_turns(turns * 2.0) * BLACKMAN[2] + BLACKMAN[0];
            let sine = lanes::cos_turns(time.mul_add(turns_per_sample, -0.25));
            let sinc = time.simd_eq(0.0).select(splat(simd, std::f32::consts::TAU * turns_per_sample), sine / time);
            store(time.abs().simd_lt(reach).select(sinc * window, splat(simd, 0.0)), &mut self.taps, at);
        }
        let scale = lanes::sum(&self.taps).recip();
        self.taps.iter_mut().for_each(|tap| *tap *= scale);
        let widest =
            (clock.hop / FEWEST_POINTS_PER_HOP).min((clock.rate_hz / (POINTS_PER_PERIOD * edge.stop_hz())) as usize);
        self.stride = (1..=widest).rev().find(|&stride| clock.hop.is_multiple_of(stride)).unwrap_or(1);
        let read_samples = self.taps.len() + clock.hop + 2 * self.stride;
        self.is_transformed = self.stride < LEAST_SUMMED_STRIDE && read_samples <= convolver.size();
        if self.is_transformed {
            self.stride = 1;
            convolver.transform_taps(&self.taps, &mut self.response);
        }
    }
}

/// Which edges to filter by.
#[derive(Clone, Copy)]
enum Edges {
    Present,
    Last,
    PresentWithout([bool; 2]),
}

pub(crate) struct Crossover {
    level: Level,
    clock: Clock,
    /// The filters of the low and the high edge: at the end of this hop, and at its start.
    kernels: [Kernel; 2],
    last_kernels: [Kernel; 2],
    convolver: Convolver,
    range: Option<WorkingRange>,
    /// The input around the hop, and the low-passed sound at each point.
    samples: Vec<f32>,
    points: Vec<f32>,
    scratch: Vec<f32>,
    inside: Hop,
    outside: Hop,
    is_splitting: bool,
}

impl Crossover {
    pub(crate) fn new(clock: Clock, most_lookahead_samples: usize, level: Level) -> Self {
        let most_taps = padded(2 * most_lookahead_samples + 1);
        let convolver = Convolver::new(FFT_HOPS * clock.hop, level);
        let kernel = |_| Kernel {
            edge: None,
            taps: Vec::with_capacity(most_taps),
            reach_samples: 0,
            stride: 1,
            is_transformed: false,
            response: convolver.empty_response(),
        };
        Self {
            level,
            clock,
            kernels: std::array::from_fn(kernel),
            last_kernels: std::array::from_fn(kernel),
            convolver,
            range: None,
            samples: vec![0.0; most_taps + 2 * clock.hop],
            points: vec![0.0; clock.hop + 3],
            scratch: vec![0.0; clock.hop],
            inside: silent_hop(clock.hop),
            outside: silent_hop(clock.hop),
            is_splitting: false,
        }
    }

    /// The next hop does not fade from the last one's range.
    pub(crate) fn reset(&mut self) {
        self.range = None;
    }

    /// The part of the last `split` hop that lies outside the range.
    pub(crate) fn outside(&self) -> &Hop {
        &self.outside
    }

    /// Returns the inside of the hop that ended `age` samples ago. Over the hop, it fades from the last range to this.
    pub(crate) fn split<'a>(
        &'a mut self,
        history: &'a History,
        age: usize,
        range: WorkingRange,
    ) -> [&'a [f32]; MAX_CHANNELS] {
        let last_range = self.range.replace(range).unwrap_or(range);
        if std::mem::replace(&mut self.is_splitting, range.is_limited() || last_range.is_limited()) {
            silence(&mut self.outside);
        }
        if !self.is_splitting {
            return history.hop(age, self.clock.hop);
        }
        let is_moving = range != last_range;
        if is_moving {
            std::mem::swap(&mut self.kernels, &mut self.last_kernels);
        }
        dispatch!(self.level, simd => {
            for (kernel, edge) in self.kernels.iter_mut().zip(range.edges) {
                kernel.design(simd, edge, self.clock, &mut self.convolver);
            }
            for (kernel, edge) in self.last_kernels.iter_mut().zip(last_range.edges).filter(|_| is_moving) {
                kernel.design(simd, edge, self.clock, &mut self.convolver);
            }
        });
        for channel in 0..history.channels() {
            self.find_outside(history, channel, age, Edges::Present);
            self.outside[channel].copy_from_slice(&self.scratch);
            if is_moving {
                self.find_outside(history, channel, age, Edges::Last);
                for (n, (outside, last)) in self.outside[channel].iter_mut().zip(&self.scratch).enumerate() {
                    *outside = lerp(*last, *outside, n as f32 / self.clock.hop as f32);
                }
            }
            subtract(history.span(channel, age, self.clock.hop), &self.outside[channel], &mut self.inside[channel]);
        }
        self.inside.each_ref().map(Vec::as_slice)
    }

    /// Returns the inside of a later hop, by the same range. Input that has yet to come is taken as silence.
    pub(crate) fn guess_inside<'a>(&'a mut self, history: &'a History, age: usize) -> [&'a [f32]; MAX_CHANNELS] {
        if !self.is_splitting {
            return history.hop(age, self.clock.hop);
        }
        for channel in 0..history.channels() {
            self.find_outside(history, channel, age, Edges::Present);
            subtract(history.span(channel, age, self.clock.hop), &self.scratch, &mut self.inside[channel]);
        }
        self.inside.each_ref().map(Vec::as_slice)
    }

    /// The mean square of a later hop's inside, by the same range without its open edges. `None` if no edge is left.
    ///
    /// `age` is raised until the filters have all the input that they need. A truncated filter would let the outside
    /// in.
    pub(crate) fn inside_power(&mut self, history: &History, age: usize, open_edges: [bool; 2]) -> Option<f32> {
        let edges = self.range?.without(open_edges).edges;
        let kernels = self.kernels.iter().zip(edges).filter(|(_, edge)| edge.is_some());
        let age = age.max(kernels.map(|(kernel, _)| kernel.reach_samples + kernel.stride).max()?);
        let mut energy = 0.0;
        for channel in 0..history.channels() {
            self.find_outside(history, channel, age, Edges::PresentWithout(open_edges));
            self.scratch
                .iter_mut()
                .zip(history.span(channel, age, self.clock.hop))
                .for_each(|(part, all)| *part -= all);
            energy += lanes::energy(&self.scratch);
        }
        Some(energy / (history.channels() * self.clock.hop) as f32)
    }

    /// Leaves one channel's outside in `scratch`.
    fn find_outside(&mut self, history: &History, channel: usize, age: usize, edges: Edges) {
        let Self { samples, points, scratch: outside, .. } = self;
        let hop = self.clock.hop;
        outside.fill(0.0);
        let (kernels, open_edges) = match edges {
            Edges::Present => (&self.kernels, [false; 2]),
            Edges::Last => (&self.last_kernels, [false; 2]),
            Edges::PresentWithout(open_edges) => (&self.kernels, open_edges),
        };
        for ((kernel, is_open), is_high) in kernels.iter().zip(open_edges).zip([false, true]) {
            let Some(Edge { weight, .. }) = kernel.edge.filter(|_| !is_open) else { continue };
            let margin = kernel.reach_samples + kernel.stride;
            let future = age.min(margin + 1);
            let known = history.span(channel, age - future, margin + hop + future);
            let points = &mut points[..hop / kernel.stride + 3];
            samples[..known.len()].copy_from_slice(known);
            samples[known.len()..2 * margin + hop + LANES].fill(0.0);
            let gain = if is_high { -weight } else { weight };
            if kernel.is_transformed {
                let filtered = self
                    .convolver
                    .filter(&samples[kernel.stride..][..2 * kernel.reach_samples + hop], &kernel.response);
                outside.iter_mut().zip(filtered).for_each(|(outside, filtered)| *outside += gain * filtered);
            } else {
                dispatch!(self.level, simd => {
                    for (group, points) in points.chunks_mut(POINTS_AT_ONCE).enumerate() {
                        let last = points.len() - 1;
                        let span = |point: usize| &samples[(group * POINTS_AT_ONCE + point.min(last)) * kernel.stride..];
                        points.copy_from_slice(&dots(simd, &kernel.taps, std::array::from_fn(span))[..=last]);
                    }
                    add_cubics(outside, points, kernel.stride, gain);
                });
            }
            if is_high {
                outside.iter_mut().zip(&known[margin..]).for_each(|(outside, input)| *outside += weight * input);
            }
        }
    }
}

fn subtract(input: &[f32], outside: &[f32], inside: &mut [f32]) {
    inside.iter_mut().zip(input.iter().zip(outside)).for_each(|(inside, (input, outside))| *inside = input - outside);
}

/// The sum of the taps times each of several spans of samples.
#[inline(always)]
fn dots<S: Simd>(simd: S, taps: &[f32], spans: [&[f32]; POINTS_AT_ONCE]) -> [f32; POINTS_AT_ONCE] {
    let mut sums = [splat(simd, 0.0); POINTS_AT_ONCE];
    for at in (0..taps.len()).step_by(LANES) {
        let taps = load(simd, taps, at);
        for (sum, samples) in sums.iter_mut().zip(spans) {
            *sum = taps.mul_add(load(simd, samples, at), *sum);
        }
    }
    let mut totals = [0.0; POINTS_AT_ONCE];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum.reduce_sum();
    }
    totals
}

/// Adds Lagrange's cubics through the points. The first point lies one stride before the hop.
#[inline(always)]
fn add_cubics(sum: &mut [f32], points: &[f32], stride: usize, gain: f32) {
    for (sum, &[before, start, end, after]) in sum.chunks_exact_mut(stride).zip(points.array_windows()) {
        let square = (before + end) / 2.0 - start;
        let cube = (after - before) / 6.0 + (start - end) / 2.0;
        let slope = end - start - square - cube;
        for (n, sum) in (0u16..).zip(sum) {
            let x = f32::from(n) / stride as f32;
            *sum += gain * (start + x * (slope + x * (square + x * cube)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{RangeSettings, levels};

    #[test]
    fn at_every_simd_level_a_sine_is_split_in_phase_by_the_stated_share() {
        let clock = Clock::new(48_000.0);
        for (age, edges_hz) in [(700, [45.0f32, 900.0]), (1800, [150.0, 5000.0]), (4000, [30.0, 19_000.0])] {
            let settings = RangeSettings { edges_log2_hz: edges_hz.map(f32::log2), weights: [1.0; 2] };
            let range = WorkingRange::new(settings, usable_lookahead_samples(age, clock), clock);
            let near_edges = edges_hz.into_iter().flat_map(|hz| [0.3, 0.8, 0.97, 1.0, 1.1].map(|ratio| hz * ratio));
            for (hz, level) in near_edges.flat_map(|hz| levels().map(move |level| (hz, level))) {
                let mut history = History::new(1, 8192, clock.hop);
                let sine = |n: usize| (std::f64::consts::TAU * f64::from(hz) * n as f64 / 48_000.0).sin() as f32;
                for start in (0..8192).step_by(clock.hop) {
                    history.push(&[(start..start + clock.hop).map(sine).collect(), Vec::new()]);
                }
                let mut crossover = Crossover::new(clock, age, level);
                let pairs = crossover.split(&history, age, range)[0].iter().zip(history.span(0, age, clock.hop));
                let errors = pairs.map(|(inside, input)| (inside - range.inside_share(hz) * input).abs());
                let error = errors.fold(0.0, f32::max);
                assert!(error < 1e-3, "{hz} Hz in {edges_hz:?}: {error}");
            }
        }
    }
}
