//! Goodwin and Kogon, "Overlap-add synthesis of nonstationary sinusoids": dual-chirp IFFT synthesis.
//!
//! The falling half of one frame and the rising half of the next share a chirp, so each hop is one
//! segment in which frequency and amplitude move linearly. One spectrum holds the segments' mean gains
//! and another their slopes; the slope's ramp is applied after the IFFT.

use super::motif::{BINS_BELOW, FRACTION_STEPS, MAX_SWEEP, MOTIFS, Motif, ROW, SWEEP_STEPS, motif_window};
use super::motif_sums::MotifSums;
use super::segments::Segments;
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, splat, store};
use crate::math::{MAX_CHANNELS, SplitFft, onset_step};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use std::ops::Range;

/// Partials prepared at once: few enough to stay in the first-level cache.
const BATCH: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Half {
    First,
    Second,
}

pub(crate) struct DualChirp {
    level: Level,
    motifs: &'static [Motif],
    /// The mean gain's spectrum for each channel, and then the slope's for each.
    spectra: [MotifSums; 2 * MAX_CHANNELS],
    fft: SplitFft,
    /// What each sample of the two kinds of spectrum is multiplied by.
    shapes: [Vec<f32>; 2],
    step: Vec<f32>,
    batch: Box<Batch>,
    /// The old frequencies of the segments that sweep too fast for the table, as they fade out.
    leaps: Segments<MAX_CHANNELS>,
}

/// Where each partial's motif lies in the table and in the spectrum, and how it is weighted.
#[repr(C, align(64))]
struct Batch {
    bin: [i32; BATCH],
    motif: [i32; BATCH],
    /// For the four motifs around the partial's own sweep and fraction of a bin.
    weights: [[f32; BATCH]; 4],
    cos: [f32; BATCH],
    sin: [f32; BATCH],
    gains: [[f32; BATCH]; 2 * MAX_CHANNELS],
    /// How many vectors of those are filled.
    vectors: usize,
}

impl DualChirp {
    pub(crate) fn new(hop: usize, level: Level) -> Self {
        let time = |n: usize| n as f64 / hop as f64 - 0.5;
        // A real IFFT counts each bin twice.
        let shape = |slope: i32| (0..hop).map(|n| (0.5 * time(n).powi(slope) / motif_window(time(n))) as f32).collect();
        let zeros = [0.0; BATCH];
        Self {
            level,
            motifs: &MOTIFS,
            spectra: std::array::from_fn(|_| MotifSums::new(hop)),
            fft: SplitFft::new(2 * hop, level),
            shapes: [shape(0), shape(1)],
            step: vec![0.0; hop],
            batch: Box::new(Batch {
                vectors: 0,
                bin: [0; BATCH],
                motif: [0; BATCH],
                weights: [zeros; 4],
                cos: zeros,
                sin: zeros,
                gains: [zeros; 2 * MAX_CHANNELS],
            }),
            leaps: Segments::new(BATCH),
        }
    }

    /// Adds the first `channels` channels of these partials to the hop being built.
    pub(crate) fn add<const C: usize>(&mut self, segments: &Segments<C>, channels: usize) {
        self.add_batches(segments, channels, 0..usize::MAX);
    }

    /// The same for half of them, so that the work can be done at two times.
    pub(crate) fn add_half<const C: usize>(&mut self, segments: &Segments<C>, channels: usize, half: Half) {
        let middle = segments.len.div_ceil(2 * BATCH);
        self.add_batches(segments, channels, if half == Half::First { 0..middle } else { middle..usize::MAX });
    }

    fn add_batches<const C: usize>(&mut self, segments: &Segments<C>, channels: usize, chosen: Range<usize>) {
        let Self { batch, spectra, leaps, motifs, level, .. } = self;
        let channels = channels.min(C);
        let top_bin = spectra[0].top_bin() as f32;
        dispatch!(*level, simd => {
            for starts in batches(segments.len).take(chosen.end).skip(chosen.start) {
                leaps.len = 0;
                let has_slope = batch.prepare(simd, segments, starts, top_bin, Some(leaps));
                batch.accumulate(simd, motifs, spectra, channels, has_slope);
                for starts in batches(leaps.len) {
                    batch.prepare(simd, leaps, starts, top_bin, None);
                    batch.accumulate(simd, motifs, spectra, channels, true);
                }
            }
        });
    }

    /// Drops a hop that was begun and not finished.
    pub(crate) fn clear(&mut self) {
        self.spectra.iter_mut().for_each(MotifSums::clear);
    }

    /// Writes one channel of the hop, and clears it for the next.
    pub(crate) fn finish(&mut self, channel: usize, output: &mut [f32]) {
        self.finish_around(None, channel, output);
    }

    /// As `finish`. With an onset this far into the hop, the gains step there instead of ramping.
    pub(crate) fn finish_around(&mut self, onset: Option<f32>, channel: usize, output: &mut [f32]) {
        output.fill(0.0);
        let hop = output.len() as f32;
        let half = output.len() / 2;
        let [mean, ramp] = &self.shapes;
        if let Some(onset) = onset {
            for (n, (step, mean)) in self.step.iter_mut().zip(mean).enumerate() {
                *step = mean * (onset_step(onset, n as f32 / hop) - 0.5);
            }
        }
        let shapes = [mean, if onset.is_some() { &self.step } else { ramp }];
        for (spectrum, shape) in self.spectra[channel..].iter_mut().step_by(MAX_CHANNELS).zip(shapes) {
            if spectrum.is_used() {
                let samples = self.fft.inverse(dispatch!(self.level, simd => spectrum.drain(simd)), BINS_BELOW);
                // The middle of the hop is sample 0 of the IFFT.
                for (at, samples) in [(0, &samples[3 * half..]), (half, &samples[..half])] {
                    for ((output, sample), shape) in output[at..].iter_mut().zip(samples).zip(&shape[at..]) {
                        *output += sample * shape;
                    }
                }
            }
        }
    }
}

/// The first partial of each vector in each batch. A batch's vectors lie far apart and are added in turn, since
/// neighbouring partials mostly share a bin and would stall on each other's stores.
fn batches(count: usize) -> impl Iterator<Item = impl Iterator<Item = usize>> {
    let batches = count.div_ceil(BATCH);
    (0..batches).map(move |batch| (batch * LANES..count).step_by(batches * LANES))
}

impl Batch {
    /// Returns whether any gain changes during the hop.
    #[inline(always)]
    fn prepare<S: Simd, const C: usize>(
        &mut self,
        simd: S,
        segments: &Segments<C>,
        starts: impl Iterator<Item = usize>,
        top_bin: f32,
        mut leaps: Option<&mut Segments<MAX_CHANNELS>>,
    ) -> bool {
        let zero = splat(simd, 0.0);
        let mut steepest = zero;
        self.vectors = 0;
        for (to, from) in (0..BATCH).step_by(LANES).zip(starts) {
            self.vectors += 1;
            let end_turns_per_hop = load(simd, &segments.end_turns_per_hop, from);
            let mut phase = load(simd, &segments.phase_turns, from);
            let mut advance = load(simd, &segments.advance_turns, from);
            let mut sweep = end_turns_per_hop - load(simd, &segments.start_turns_per_hop, from);
            let exists = lanes::ramp(simd).simd_lt((segments.len - from) as f32);
            let leaping = sweep.abs().simd_gt(MAX_SWEEP) & exists;
            let mut leapers = leaping.to_bitmask();
            if leapers != 0 {
                // A leap is plain overlap-add: it fades in here at the new frequency, and out among `leaps` at the
                // old. Both ends keep their phase and gain, so nothing clicks.
                phase = leaping.select(phase + (advance - end_turns_per_hop), phase);
                advance = leaping.select(end_turns_per_hop, advance);
                sweep = leaping.select(zero, sweep);
            }
            while let (Some(leaps), 1..) = (&mut leaps, leapers) {
                fade_out(segments, from + leapers.trailing_zeros() as usize, leaps);
                leapers &= leapers - 1;
            }
            let middle_turns = phase + lanes::wrap_turns(advance * 0.5) - sweep * 0.125;
            let phasor = ComplexLanes::phasor(middle_turns);
            store(phasor.re, &mut self.cos, to);
            store(phasor.im, &mut self.sin, to);

            let exact_bin = advance * 2.0;
            let bin = exact_bin.floor().max(0.0).min(top_bin);
            let fraction = (exact_bin - bin).max(0.0).min(0.999_99) * FRACTION_STEPS as f32;
            let row = sweep.mul_add(0.5 / MAX_SWEEP, 0.5).max(0.0).min(0.999_99) * SWEEP_STEPS as f32;
            self.bin[to..to + LANES].copy_from_slice(&lanes::to_indices(bin));
            let motif = row.floor().mul_add(ROW as f32, fraction.floor());
            self.motif[to..to + LANES].copy_from_slice(&lanes::to_indices(motif));
            let across = fraction - fraction.floor();
            let up = row - row.floor();
            let both = across * up;
            for (weights, weight) in
                self.weights.iter_mut().zip([both + 1.0 - across - up, across - both, up - both, both])
            {
                store(weight, weights, to);
            }

            for channel in 0..C {
                let start = (exists & !leaping).select(load(simd, &segments.start_gain[channel], from), zero);
                let end = exists.select(load(simd, &segments.end_gain[channel], from), zero);
                store((start + end) * 0.5, &mut self.gains[channel], to);
                store(end - start, &mut self.gains[MAX_CHANNELS + channel], to);
                steepest = steepest.max((end - start).abs());
            }
        }
        steepest.reduce_max() > 0.0
    }

    #[inline(always)]
    fn accumulate<S: Simd>(
        &self,
        simd: S,
        motifs: &[Motif],
        spectra: &mut [MotifSums; 2 * MAX_CHANNELS],
        channels: usize,
        has_slope: bool,
    ) {
        match (channels, has_slope) {
            (1, false) => self.accumulate_into(simd, motifs, spectra, [0]),
            (1, true) => self.accumulate_into(simd, motifs, spectra, [0, 2]),
            (_, false) => self.accumulate_into(simd, motifs, spectra, [0, 1]),
            (_, true) => self.accumulate_into(simd, motifs, spectra, [0, 1, 2, 3]),
        }
    }

    #[inline(always)]
    fn accumulate_into<S: Simd, const N: usize>(
        &self,
        simd: S,
        motifs: &[Motif],
        spectra: &mut [MotifSums; 2 * MAX_CHANNELS],
        targets: [usize; N],
    ) {
        let count = (self.vectors * LANES).min(BATCH);
        let highest_bin = self.bin[..count].iter().fold(0, |highest, &bin| highest.max(bin)) as usize;
        let Ok(spectra) = spectra.get_disjoint_mut(targets) else { return };
        let mut sums = spectra.map(|spectrum| spectrum.up_to(highest_bin));
        // Each motif is added while the next is being made, so that neither waits for the other.
        let mut waiting = (0, splat(simd, 0.0));
        for lane in 0..LANES {
            for partial in (lane..count).step_by(LANES) {
                let corners = &motifs[self.motif[partial] as usize..][..ROW + 2];
                let mut motif = load(simd, &corners[0].0, 0) * self.weights[0][partial];
                for (corner, weights) in [1, ROW, ROW + 1].into_iter().zip(&self.weights[1..]) {
                    motif = load(simd, &corners[corner].0, 0).mul_add(weights[partial], motif);
                }
                self.add_motif(&mut sums, targets, waiting);
                waiting = (partial, motif);
            }
        }
        self.add_motif(&mut sums, targets, waiting);
    }

    /// Turns a partial's motif by its phase, and adds it to each spectrum with its gain there.
    #[inline(always)]
    fn add_motif<S: Simd, const N: usize>(
        &self,
        sums: &mut [&mut [Motif]; N],
        targets: [usize; N],
        (partial, motif): (usize, Lanes<S>),
    ) {
        let simd = motif.simd;
        let partial = partial % BATCH;
        let signs = f32x8::splat(simd, -1.0).combine(f32x8::splat(simd, 1.0));
        let (re, im) = motif.split();
        let turned = motif.mul_add(self.cos[partial], im.combine(re) * (signs * self.sin[partial]));
        let bin = self.bin[partial] as usize;
        for (sums, target) in sums.iter_mut().zip(targets) {
            let sum = &mut sums[bin].0;
            store(turned.mul_add(self.gains[target][partial], load(simd, sum, 0)), sum, 0);
        }
    }
}

/// Adds a partial to `leaps` that stays at its old frequency and fades out, unless it starts silent.
#[inline]
fn fade_out<const C: usize>(segments: &Segments<C>, at: usize, leaps: &mut Segments<MAX_CHANNELS>) {
    let to = leaps.len;
    leaps.phase_turns[to] = segments.phase_turns[at];
    leaps.advance_turns[to] = segments.start_turns_per_hop[at];
    for channel in 0..C {
        leaps.start_gain[channel][to] = segments.start_gain[channel][at];
    }
    leaps.len += usize::from(segments.start_gain.iter().any(|gains| gains[at] != 0.0));
}
