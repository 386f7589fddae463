//! A spectrum that is being built from motifs.
//!
//! Motifs that start on the same bin are summed as whole, aligned vectors, and those sums are overlapped once a hop.
//! Adding each motif straight to its bins would stall on the overlapping store before it.

use super::motif::{BINS_BELOW, MOTIF_BINS, Motif};
use crate::math::Bins;
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

const SILENT: Motif = Motif([0.0; 2 * MOTIF_BINS]);

pub(super) struct MotifSums {
    sums: Vec<Motif>,
    /// How many of `sums` are in use. The rest are zero.
    used: usize,
    /// From below 0 Hz to above Nyquist, so that no motif is a special case.
    bins: Bins,
}

impl MotifSums {
    pub(super) fn new(top_bin: usize) -> Self {
        Self { sums: vec![SILENT; top_bin + 1], used: 0, bins: Bins::new(top_bin + MOTIF_BINS) }
    }

    pub(super) fn top_bin(&self) -> usize {
        self.sums.len() - 1
    }

    pub(super) fn is_used(&self) -> bool {
        self.used > 0
    }

    pub(super) fn clear(&mut self) {
        self.sums[..std::mem::take(&mut self.used)].fill(SILENT);
    }

    /// The sums for the partials in each bin, to be added to.
    #[inline(always)]
    pub(super) fn up_to(&mut self, bin: usize) -> &mut [Motif] {
        self.used = self.used.max(bin + 1);
        &mut self.sums[..=bin]
    }

    /// Returns the spectrum, with bin 0 at `BINS_BELOW`, and starts a new one.
    #[inline(always)]
    pub(super) fn drain<S: Simd>(&mut self, simd: S) -> &Bins {
        let used = std::mem::take(&mut self.used);
        let nyquist = BINS_BELOW + self.top_bin();
        let (re, im) = (&mut self.bins.re[..], &mut self.bins.im[..]);
        re.fill(0.0);
        im.fill(0.0);
        // Motifs that are a whole motif apart do not overlap.
        for first in 0..MOTIF_BINS {
            for bin in (first..used).step_by(MOTIF_BINS) {
                let sum = std::mem::replace(&mut self.sums[bin], SILENT);
                for (part, half) in [&mut *re, &mut *im].into_iter().zip(sum.0.as_chunks::<MOTIF_BINS>().0) {
                    let part = &mut part[bin..bin + MOTIF_BINS];
                    (f32x8::from_slice(simd, part) + f32x8::from_slice(simd, half)).store_slice(part);
                }
            }
        }
        // What lies below 0 Hz or above Nyquist comes back mirrored and conjugated.
        let below = (0..=BINS_BELOW).map(|distance| (BINS_BELOW - distance, BINS_BELOW + distance));
        let above = (0..MOTIF_BINS - BINS_BELOW).map(|distance| (nyquist + distance, nyquist - distance));
        for (from, to) in below.chain(above) {
            (re[to], im[to]) = (re[to] + re[from], im[to] - im[from]);
        }
        &self.bins
    }
}
