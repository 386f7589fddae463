//! Rounds samples to integers, with dither at 16 bits and a count of what clips.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bits {
    Int16,
    Int24,
    Float32,
}

impl Bits {
    pub(super) fn bytes(self) -> usize {
        self as usize + 2
    }
}

pub(super) struct Quantiser {
    bits: Bits,
    dither: Xoshiro256PlusPlus,
    clipped: u64,
    peak: f32,
}

impl Quantiser {
    pub(super) fn new(bits: Bits) -> Self {
        Self { bits, dither: Xoshiro256PlusPlus::seed_from_u64(0), clipped: 0, peak: 0.0 }
    }

    /// The word that the file holds for a sample. For a float, that is its bits.
    pub(super) fn word(&mut self, sample: f32) -> i32 {
        if self.bits == Bits::Float32 {
            return sample.to_bits() as i32;
        }
        self.peak = self.peak.max(sample.abs());
        self.clipped += u64::from(sample.abs() > 1.0);
        // Triangular dither makes the rounding error a steady hiss. Digital silence stays silent.
        let dithered = self.bits == Bits::Int16 && sample != 0.0;
        let dither = if dithered { self.dither.random::<f64>() - self.dither.random::<f64>() } else { 0.0 };
        let full_scale = f64::from(1 << (8 * self.bits.bytes() - 1));
        (f64::from(sample) * full_scale + dither).round().clamp(-full_scale, full_scale - 1.0) as i32
    }

    pub(super) fn warning(&self) -> Option<String> {
        let clipped = self.clipped;
        let over_db = 20.0 * self.peak.log10();
        (clipped > 0).then(|| {
            format!("{clipped} samples clipped, by up to {over_db:.1} dB; lower `output`, or write a 32-bit WAV")
        })
    }
}
