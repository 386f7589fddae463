//! The spectrum of what leaves the plugin. The audio thread only copies samples, and the editor transforms them.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use crate::engine::snapshot::{CURVE_POINTS, SILENCE_DB, draw_curve};
use crate::math::{RealFft, hann};

/// Room for the longest analysis window at 192 kHz, and for the blocks that arrive while it is read.
const FRAMES: usize = 1 << 15;

/// The last frames of the output, each as the bits of its left and right samples.
pub(super) struct SampleRing {
    frames: Box<[AtomicU64]>,
    written: AtomicUsize,
}

impl Default for SampleRing {
    fn default() -> Self {
        Self { frames: (0..FRAMES).map(|_| AtomicU64::new(0)).collect(), written: AtomicUsize::new(0) }
    }
}

impl SampleRing {
    /// For the audio thread. A mono block goes to both sides.
    pub(super) fn write(&self, block: &[&mut [f32]]) {
        let (Some(left), Some(right)) = (block.first(), block.last()) else { return };
        let mut written = self.written.load(Relaxed);
        for (left, right) in left.iter().zip(right.iter()) {
            self.frames[written % FRAMES].store(u64::from(left.to_bits()) << 32 | u64::from(right.to_bits()), Relaxed);
            written = written.wrapping_add(1);
        }
        self.written.store(written, Release);
    }
}

pub(super) struct OutputSpectrum {
    /// Planned at the first measurement, and again when the size changes.
    fft: Option<RealFft>,
    pub(super) levels_db: [f32; CURVE_POINTS],
}

impl Default for OutputSpectrum {
    fn default() -> Self {
        Self { fft: None, levels_db: [SILENCE_DB; CURVE_POINTS] }
    }
}

impl OutputSpectrum {
    /// With the window and the scale of the input's curve, so that an unchanged sound has the two on one line.
    pub(super) fn measure(&mut self, ring: &SampleRing, rate_hz: f32, input_bin_hz: f32) {
        if rate_hz <= 0.0 || input_bin_hz <= 0.0 {
            return;
        }
        let size = ((rate_hz / input_bin_hz).round() as usize).clamp(2, FRAMES);
        self.fft.take_if(|fft| fft.samples.len() != size);
        let fft = self.fft.get_or_insert_with(|| RealFft::new(size));
        let first = ring.written.load(Acquire).wrapping_sub(size);
        let window = hann(size);
        let mut power = vec![0.0; fft.bins.len()];
        for shift in [32, 0] {
            for (index, sample) in fft.samples.iter_mut().enumerate() {
                let bits = ring.frames[first.wrapping_add(index) % FRAMES].load(Relaxed) >> shift;
                *sample = f32::from_bits(bits as u32) * window[index] * 4.0 / size as f32;
            }
            fft.forward();
            power.iter_mut().zip(&fft.bins).for_each(|(power, bin)| *power += bin.norm_sqr() / 2.0);
        }
        draw_curve(&mut self.levels_db, rate_hz / size as f32, power.len(), |bin| power[bin]);
    }
}
