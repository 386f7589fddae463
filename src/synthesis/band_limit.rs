//! Band-limits a layer to the range, so that it does not spill over the sound outside. It shifts phases, so it suits
//! only layers whose phases do not matter.
//!
//! Each edge is a fourth-order Butterworth filter, made of two trapezoidal state-variable filters, which stay stable
//! while they are swept.

use crate::math::{Clock, Hop, MAX_CHANNELS, WorkingRange, lerp};
use std::f32::consts::PI;

/// One over the Q of each section.
const DAMPINGS: [f32; 2] = [1.847_759, 0.765_367];
/// A cutoff lies this far outside its edge, so that it takes under 0.5 dB from the edge itself.
const CUTOFF_RATIO: f32 = 1.33;
/// Keeps a cutoff clear of 0 Hz and of Nyquist, as a share of the sample rate.
const CUTOFF_LIMITS: [f32; 2] = [1e-5, 0.49];
/// A state under this is set to zero, before it can decay into subnormal numbers.
const FAINTEST_STATE: f32 = 1e-15;
const FLUSHING_SAMPLES: usize = 16;

pub(crate) struct BandLimit {
    clock: Clock,
    /// For each edge, the integrators of each section in each channel.
    states: [[[[f32; MAX_CHANNELS]; 2]; 2]; 2],
    /// How far each edge's filter was in use at the end of the last hop.
    shares: [f32; 2],
}

impl BandLimit {
    pub(crate) fn new(clock: Clock) -> Self {
        Self { clock, states: Default::default(), shares: [0.0; 2] }
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.clock);
    }

    /// `share` fades the filters in, from 0 to 1.
    pub(crate) fn apply(&mut self, hop: &mut Hop, range: &WorkingRange, share: f32) {
        for (side, (state, last_share)) in self.states.iter_mut().zip(&mut self.shares).enumerate() {
            let to_share = range.edges[side].map_or(0.0, |edge| share * edge.weight);
            let from_share = std::mem::replace(last_share, to_share);
            let Some(edge) = range.edges[side].filter(|_| from_share + to_share > 0.0) else {
                *state = Default::default();
                continue;
            };
            let is_low = side == 0;
            let cutoff_hz = if is_low { edge.hz / CUTOFF_RATIO } else { edge.hz * CUTOFF_RATIO };
            let gain = (PI * (cutoff_hz / self.clock.rate_hz).clamp(CUTOFF_LIMITS[0], CUTOFF_LIMITS[1])).tan();
            let scales = DAMPINGS.map(|damping| (1.0 + gain * (gain + damping)).recip());
            for n in 0..self.clock.hop {
                let share = lerp(from_share, to_share, n as f32 / self.clock.hop as f32);
                for (channel, samples) in hop.iter_mut().enumerate() {
                    let mut sample = samples[n];
                    for (([first, second], damping), scale) in state.iter_mut().zip(DAMPINGS).zip(scales) {
                        let high = (sample - (damping + gain) * first[channel] - second[channel]) * scale;
                        let band = gain * high + first[channel];
                        let low = gain * band + second[channel];
                        first[channel] = band + gain * high;
                        second[channel] = low + gain * band;
                        sample = if is_low { high } else { low };
                    }
                    samples[n] = lerp(samples[n], sample, share);
                }
                if n.is_multiple_of(FLUSHING_SAMPLES) {
                    state
                        .iter_mut()
                        .flatten()
                        .flatten()
                        .filter(|value| value.abs() < FAINTEST_STATE)
                        .for_each(|value| *value = 0.0);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{RangeSettings, silent_hop};

    #[test]
    fn each_edge_has_butterworths_response() {
        let clock = Clock::new(48_000.0);
        let settings = RangeSettings { edges_log2_hz: [200f32, 3000.0].map(f32::log2), weights: [1.0; 2] };
        let range = WorkingRange::new(settings, 2000, clock);
        let [low, high] = range.edges.map(Option::unwrap);
        let warped = |hz: f32| (PI * hz / clock.rate_hz).tan();
        for hz in [93.75, 187.5, 750.0, 3000.0, 6000.0] {
            let mut filter = BandLimit::new(clock);
            let mut hop = silent_hop(clock.hop);
            for start in (0..40).map(|count| count * clock.hop) {
                let sine = |n: usize| (std::f64::consts::TAU * f64::from(hz) * n as f64 / 48_000.0).sin() as f32;
                hop[0] = (start..start + clock.hop).map(sine).collect();
                filter.apply(&mut hop, &range, 1.0);
            }
            let power = 2.0 * hop[0].iter().map(|sample| sample * sample).sum::<f32>() / clock.hop as f32;
            let ratios = [warped(low.hz / CUTOFF_RATIO) / warped(hz), warped(hz) / warped(high.hz * CUTOFF_RATIO)];
            let wanted: f32 = ratios.iter().map(|ratio| (1.0 + ratio.powi(8)).recip()).product();
            assert!((power / wanted - 1.0).abs() < 0.01, "{hz} Hz: {power} for {wanted}");
        }
    }
}
