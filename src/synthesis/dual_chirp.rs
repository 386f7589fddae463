//! Goodwin and Kogon, "Overlap-add synthesis of nonstationary sinusoids": dual-chirp IFFT synthesis.
//!
//! The falling half of one frame and the rising half of the next share a chirp, so each hop is one
//! segment in which frequency and amplitude move linearly. One spectrum holds the segments' mean gains
//! and another their slopes; the slope's ramp is applied after the IFFT.

use super::motif::{BINS_BELOW, FRACTION_STEPS, MAX_SWEEP, MOTIF_BINS, MOTIFS, Motif, ROW, SWEEP_STEPS, motif_window};
use super::segments::Segments;
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, splat, store};
use crate::math::{Complex, MAX_CHANNELS, RealFft};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

/// Partials prepared at once: few enough to stay in the first-level cache.
const BATCH: usize = 128;

/// Bins from below 0 Hz to above Nyquist, so that no motif needs a special case until the fold.
struct Spectrum {
    re: Vec<f32>,
    im: Vec<f32>,
    is_used: bool,
}

pub(crate) struct DualChirp {
    level: Level,
    motifs: &'static [Motif],
    /// The mean gain's spectrum for each channel, and then the slope's for each.
    spectra: [Spectrum; 2 * MAX_CHANNELS],
    fft: RealFft,
    /// What each sample of the two kinds of spectrum is multiplied by.
    shapes: [Vec<f32>; 2],
    batch: Box<Batch>,
    /// Constant-frequency halves of the segments that sweep too fast for the table.
    leaps: Segments<MAX_CHANNELS>,
}

/// Where each partial's motif lies in the table and in the spectrum, and how it is weighted.
struct Batch {
    bin: [i32; BATCH],
    motif: [i32; BATCH],
    between_fractions: [f32; BATCH],
    between_sweeps: [f32; BATCH],
    cos: [f32; BATCH],
    sin: [f32; BATCH],
    gains: [[f32; BATCH]; 2 * MAX_CHANNELS],
}

impl DualChirp {
    pub(crate) fn new(hop: usize, level: Level) -> Self {
        let time = |n: usize| n as f64 / hop as f64 - 0.5;
        // A real IFFT counts each bin twice.
        let shape = |slope: i32| (0..hop).map(|n| (0.5 * time(n).powi(slope) / motif_window(time(n))) as f32).collect();
        let bins = || vec![0.0; hop + MOTIF_BINS];
        let zeros = [0.0; BATCH];
        Self {
            level,
            motifs: &MOTIFS,
            spectra: std::array::from_fn(|_| Spectrum { re: bins(), im: bins(), is_used: false }),
            fft: RealFft::new(2 * hop),
            shapes: [shape(0), shape(1)],
            batch: Box::new(Batch {
                bin: [0; BATCH],
                motif: [0; BATCH],
                between_fractions: zeros,
                between_sweeps: zeros,
                cos: zeros,
                sin: zeros,
                gains: [zeros; 2 * MAX_CHANNELS],
            }),
            leaps: Segments::new(2 * BATCH),
        }
    }

    /// Adds the first `channels` channels of these partials to the hop being built.
    pub(crate) fn add<const C: usize>(&mut self, segments: &Segments<C>, channels: usize) {
        let Self { batch, spectra, leaps, motifs, level, .. } = self;
        let (channels, top_bin) = (channels.min(C), (spectra[0].re.len() - MOTIF_BINS) as f32);
        dispatch!(*level, simd => {
            for first in (0..segments.len).step_by(BATCH) {
                let count = BATCH.min(segments.len - first);
                leaps.len = 0;
                let has_slope = batch.prepare(simd, segments, first..first + count, top_bin, Some(leaps));
                batch.accumulate(simd, motifs, count, spectra, channels, has_slope);
                for first in (0..leaps.len).step_by(BATCH) {
                    let count = BATCH.min(leaps.len - first);
                    batch.prepare(simd, leaps, first..first + count, top_bin, None);
                    batch.accumulate(simd, motifs, count, spectra, channels, true);
                }
            }
        });
    }

    /// Writes one channel of the hop, and clears it for the next.
    pub(crate) fn finish(&mut self, channel: usize, output: &mut [f32]) {
        output.fill(0.0);
        let half = output.len() / 2;
        for (spectrum, shape) in self.spectra[channel..].iter_mut().step_by(MAX_CHANNELS).zip(&self.shapes) {
            if spectrum.is_used {
                spectrum.fold_into(&mut self.fft.bins);
                self.fft.inverse();
                // The middle of the hop is sample 0 of the IFFT.
                for (at, samples) in [(0, &self.fft.samples[3 * half..]), (half, &self.fft.samples[..half])] {
                    for ((output, sample), shape) in output[at..].iter_mut().zip(samples).zip(&shape[at..]) {
                        *output += sample * shape;
                    }
                }
            }
        }
    }
}

impl Spectrum {
    /// What lies below 0 Hz or above Nyquist comes back mirrored and conjugated.
    fn fold_into(&mut self, bins: &mut [Complex]) {
        let nyquist = bins.len() - 1;
        for ((bin, &re), &im) in bins.iter_mut().zip(&self.re[BINS_BELOW..]).zip(&self.im[BINS_BELOW..]) {
            *bin = Complex::new(re, im);
        }
        let mirrored = |at: usize| Complex::new(self.re[at], -self.im[at]);
        for (distance, bin) in bins.iter_mut().enumerate().take(BINS_BELOW + 1) {
            *bin += mirrored(BINS_BELOW - distance);
        }
        for distance in 0..MOTIF_BINS - BINS_BELOW {
            bins[nyquist - distance] += mirrored(BINS_BELOW + nyquist + distance);
        }
        self.re.fill(0.0);
        self.im.fill(0.0);
        self.is_used = false;
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, bin: usize, motif: Lanes<S>) {
        let (re, im) = motif.split();
        for (part, bins) in [(re, &mut self.re), (im, &mut self.im)] {
            let bins = &mut bins[bin..bin + MOTIF_BINS];
            (f32x8::from_slice(simd, bins) + part).store_slice(bins);
        }
        self.is_used = true;
    }
}

impl Batch {
    /// Returns whether any gain changes during the hop.
    #[inline(always)]
    fn prepare<S: Simd, const C: usize>(
        &mut self,
        simd: S,
        segments: &Segments<C>,
        range: std::ops::Range<usize>,
        top_bin: f32,
        mut leaps: Option<&mut Segments<MAX_CHANNELS>>,
    ) -> bool {
        let mut steepest = splat(simd, 0.0);
        for from in range.clone().step_by(LANES) {
            let to = from - range.start;
            let advance = load(simd, &segments.advance_turns, from);
            let sweep = load(simd, &segments.end_turns_per_hop, from) - load(simd, &segments.start_turns_per_hop, from);
            let middle_turns =
                load(simd, &segments.phase_turns, from) + lanes::wrap_turns(advance * 0.5) - sweep * 0.125;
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
            store(fraction - fraction.floor(), &mut self.between_fractions, to);
            store(row - row.floor(), &mut self.between_sweeps, to);

            let exists = lanes::ramp(simd).simd_lt((range.end - from) as f32);
            let leaping = sweep.abs().simd_gt(MAX_SWEEP) & exists;
            let weight = (exists & !leaping).select(splat(simd, 1.0), splat(simd, 0.0));
            for channel in 0..C {
                let start = load(simd, &segments.start_gain[channel], from) * weight;
                let end = load(simd, &segments.end_gain[channel], from) * weight;
                store((start + end) * 0.5, &mut self.gains[channel], to);
                store(end - start, &mut self.gains[MAX_CHANNELS + channel], to);
                steepest = steepest.max((end - start).abs());
            }
            let mut leapers = leaping.to_bitmask();
            while let (Some(leaps), 1..) = (&mut leaps, leapers) {
                split_leap(segments, from + leapers.trailing_zeros() as usize, leaps);
                leapers &= leapers - 1;
            }
        }
        steepest.reduce_max() > 0.0
    }

    #[inline(always)]
    fn accumulate<S: Simd>(
        &self,
        simd: S,
        motifs: &[Motif],
        count: usize,
        spectra: &mut [Spectrum; 2 * MAX_CHANNELS],
        channels: usize,
        has_slope: bool,
    ) {
        match (channels, has_slope) {
            (1, false) => self.accumulate_into(simd, motifs, count, spectra, [0]),
            (1, true) => self.accumulate_into(simd, motifs, count, spectra, [0, 2]),
            (_, false) => self.accumulate_into(simd, motifs, count, spectra, [0, 1]),
            (_, true) => self.accumulate_into(simd, motifs, count, spectra, [0, 1, 2, 3]),
        }
    }

    /// Neighbours mostly share a bin, so their motifs are summed in registers until the bin changes.
    #[inline(always)]
    fn accumulate_into<S: Simd, const N: usize>(
        &self,
        simd: S,
        motifs: &[Motif],
        count: usize,
        spectra: &mut [Spectrum; 2 * MAX_CHANNELS],
        targets: [usize; N],
    ) {
        let signs = f32x8::splat(simd, -1.0).combine(f32x8::splat(simd, 1.0));
        let mut sums = [splat(simd, 0.0); N];
        let count = count.min(BATCH);
        for partial in 0..count {
            let corners = &motifs[self.motif[partial] as usize..][..ROW + 2];
            let (slow, fast) = (load(simd, &corners[0].0, 0), load(simd, &corners[ROW].0, 0));
            let slow = (load(simd, &corners[1].0, 0) - slow).mul_add(self.between_fractions[partial], slow);
            let fast = (load(simd, &corners[ROW + 1].0, 0) - fast).mul_add(self.between_fractions[partial], fast);
            let motif = (fast - slow).mul_add(self.between_sweeps[partial], slow);
            let (re, im) = motif.split();
            let turned = motif.mul_add(self.cos[partial], im.combine(re) * (signs * self.sin[partial]));
            for n in 0..N {
                sums[n] = turned.mul_add(self.gains[targets[n]][partial], sums[n]);
            }
            if partial + 1 == count || self.bin[partial + 1] != self.bin[partial] {
                for n in 0..N {
                    spectra[targets[n]].add(simd, self.bin[partial] as usize, sums[n]);
                    sums[n] = splat(simd, 0.0);
                }
            }
        }
    }
}

/// Plain overlap-add for one partial: it fades out at the old frequency and in at the new. Both ends
/// keep their phase and gain, so nothing clicks.
#[inline]
fn split_leap<const C: usize>(segments: &Segments<C>, at: usize, leaps: &mut Segments<MAX_CHANNELS>) {
    let (old, new) = (segments.start_turns_per_hop[at], segments.end_turns_per_hop[at]);
    let arrival_turns = segments.phase_turns[at] + (segments.advance_turns[at] - new);
    for (turns_per_hop, phase_turns, share_at_end) in [(old, segments.phase_turns[at], 0.0), (new, arrival_turns, 1.0)]
    {
        let to = leaps.len;
        leaps.phase_turns[to] = phase_turns;
        leaps.advance_turns[to] = turns_per_hop;
        for channel in 0..C {
            leaps.start_gain[channel][to] = segments.start_gain[channel][at] * (1.0 - share_at_end);
            leaps.end_gain[channel][to] = segments.end_gain[channel][at] * share_at_end;
        }
        leaps.len += 1;
    }
}
