//! A spectrum that is being built from motifs.
//!
//! Motifs that start on one bin are summed as whole, aligned vectors, and the sums are laid over one
//! another once a hop. Adding each motif straight to its bins would make it wait for the one before.

use super::motif::{BINS_BELOW, MOTIF_BINS, Motif};
use crate::math::Complex;
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

const SILENT: Motif = Motif([0.0; 2 * MOTIF_BINS]);

pub(super) struct MotifSums {
    sums: Vec<Motif>,
    /// Those beyond this many are silent.
    used: usize,
    /// Real and imaginary parts from below 0 Hz to above Nyquist, so that no motif is a special case.
    parts: [Vec<f32>; 2],
}

impl MotifSums {
    pub(super) fn new(top_bin: usize) -> Self {
        Self {
            sums: vec![SILENT; top_bin + 1],
            used: 0,
            parts: std::array::from_fn(|_| vec![0.0; top_bin + MOTIF_BINS]),
        }
    }

    pub(super) fn top_bin(&self) -> usize {
        self.sums.len() - 1
    }

    pub(super) fn is_used(&self) -> bool {
        self.used > 0
    }

    /// The sums for the partials in each bin, to be added to.
    #[inline(always)]
    pub(super) fn up_to(&mut self, bin: usize) -> &mut [Motif] {
        self.used = self.used.max(bin + 1);
        &mut self.sums[..=bin]
    }

    #[inline(always)]
    pub(super) fn drain_into<S: Simd>(&mut self, simd: S, bins: &mut [Complex]) {
        let used = std::mem::take(&mut self.used);
        self.parts.iter_mut().for_each(|part| part.fill(0.0));
        // Motifs that are a whole motif apart do not overlap.
        for first in 0..MOTIF_BINS {
            for bin in (first..used).step_by(MOTIF_BINS) {
                let sum = std::mem::replace(&mut self.sums[bin], SILENT);
                for (part, half) in self.parts.iter_mut().zip(sum.0.as_chunks::<MOTIF_BINS>().0) {
                    let part = &mut part[bin..bin + MOTIF_BINS];
                    (f32x8::from_slice(simd, part) + f32x8::from_slice(simd, half)).store_slice(part);
                }
            }
        }
        let ([re, im], nyquist) = (&self.parts, bins.len() - 1);
        for ((bin, &re), &im) in bins.iter_mut().zip(&re[BINS_BELOW..]).zip(&im[BINS_BELOW..]) {
            *bin = Complex::new(re, im);
        }
        // What lies below 0 Hz or above Nyquist comes back mirrored and conjugated.
        let mirrored = |at: usize| Complex::new(re[at], -im[at]);
        for (distance, bin) in bins.iter_mut().enumerate().take(BINS_BELOW + 1) {
            *bin += mirrored(BINS_BELOW - distance);
        }
        for distance in 0..MOTIF_BINS - BINS_BELOW {
            bins[nyquist - distance] += mirrored(BINS_BELOW + nyquist + distance);
        }
    }
}
