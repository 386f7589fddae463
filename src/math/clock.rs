//! The hop: its length at each sample rate, and its buffers.

use super::{MAX_CHANNELS, lanes, smoothstep};

/// How long the sines take to change at an onset: about a millisecond. They start early if the hop would end first.
pub(crate) const ONSET_STEP_HOPS: f32 = 0.2;

/// How far that change has come at `time_hops`, from 0 to 1. Both times count from the start of the hop.
pub(crate) fn onset_step(onset_hops: f32, time_hops: f32) -> f32 {
    smoothstep((time_hops - onset_hops.min(1.0 - ONSET_STEP_HOPS)) / ONSET_STEP_HOPS)
}

/// The sample rate and the hop, which every stage shares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub(crate) rate_hz: f32,
    /// Samples in a hop: a multiple of the vector width, and a size that transforms quickly.
    pub(crate) hop: usize,
}

impl Clock {
    /// 256 samples at 44.1 kHz.
    const LONGEST_HOP_SECONDS: f32 = 0.005_81;

    pub(crate) fn new(rate_hz: f32) -> Self {
        let sizes = (4..14).flat_map(|power| [1 << power, 3 << power, 5 << power]);
        let hop = sizes.filter(|&size| size as f32 <= rate_hz * Self::LONGEST_HOP_SECONDS).max();
        Self { rate_hz, hop: hop.unwrap_or(lanes::LANES) }
    }

    pub(crate) fn hop_seconds(self) -> f32 {
        self.hop as f32 / self.rate_hz
    }

    pub(crate) fn nyquist_hz(self) -> f32 {
        self.rate_hz / 2.0
    }

    /// The width of a bin in the noise's frames, which are two hops long.
    pub(crate) fn noise_bin_hz(self) -> f32 {
        self.nyquist_hz() / self.hop as f32
    }

    /// The share of the way to its target that a lag with this time constant covers in one hop.
    pub(crate) fn smoothing_step(self, seconds: f32) -> f32 {
        if seconds > 0.0 { 1.0 - (-self.hop_seconds() / seconds).exp() } else { 1.0 }
    }
}

/// One hop of every channel.
pub(crate) type Hop = [Vec<f32>; MAX_CHANNELS];

pub(crate) fn silent_hop(length: usize) -> Hop {
    std::array::from_fn(|_| vec![0.0; length])
}

pub(crate) fn silence(hop: &mut Hop) {
    hop.iter_mut().for_each(|samples| samples.fill(0.0));
}

pub(crate) fn copy_hop(from: &Hop, to: &mut Hop) {
    to.iter_mut().zip(from).for_each(|(to, from)| to.copy_from_slice(from));
}
