//! The noise's long-window spectrum, which is fine in frequency. Phase retrieval uses it to choose each frame's phases.

use super::lanes::padded;
use super::{Clock, MAX_CHANNELS, lerp};
use std::f32::consts::FRAC_PI_2;

/// The length of its window: about 45 ms.
const HOPS: usize = 8;

pub(crate) struct Detail {
    /// Each channel's unscaled powers through `window`, in whole vectors.
    pub(crate) power: [Vec<f32>; MAX_CHANNELS],
    /// What the noise's frequencies have been multiplied by since it was measured.
    pub(crate) ratio: f32,
    /// The share of the noise's power that it still describes, from 0 to 1.
    pub(crate) share: f32,
}

impl Detail {
    pub(crate) fn new(clock: Clock) -> Self {
        Self { power: std::array::from_fn(|_| vec![0.0; padded(HOPS * clock.hop / 2 + 1)]), ratio: 1.0, share: 1.0 }
    }

    /// The analysis window. It rises slowly and falls in one hop, so it ends where a noise frame does and adds no
    /// latency.
    pub(crate) fn window(clock: Clock) -> Vec<f32> {
        let rise = |n: usize, length: usize| (FRAC_PI_2 * n as f32 / length as f32).sin().powi(2);
        let hop = clock.hop;
        let long = (HOPS - 1) * clock.hop;
        (0..long).map(|n| rise(n, long)).chain((0..hop).map(|n| rise(hop - n, hop))).collect()
    }

    /// One channel's powers, slid by the ratio.
    #[inline(always)]
    pub(crate) fn moved<'a>(&'a self, channel: usize, scratch: &'a mut [f32]) -> &'a [f32] {
        let power = &self.power[channel];
        let step = self.ratio.recip();
        if self.ratio == 1.0 {
            return power;
        }
        for (bin, moved) in scratch.iter_mut().enumerate() {
            let source = bin as i32 as f32 * step;
            let below = source as i32 as usize;
            *moved =
                power.get(below..below + 2).map_or(0.0, |pair| step * lerp(pair[0], pair[1], source - below as f32));
        }
        scratch
    }
}
