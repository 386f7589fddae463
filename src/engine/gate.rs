//! Applies the keys' gate to the layers, and keeps a chord from clipping.

use super::voices::GateHop;
use crate::math::{Clock, Hop, lerp, onset_step};

/// -1 dBFS. A chord has higher peaks than the sound that it is made of.
const CEILING: f32 = 0.89;
/// The limiter's release time: while `key_gate` is on, and after it has been switched off.
const RECOVERY_SECONDS: [f32; 2] = [2.0, 0.015];

pub(super) struct Gate {
    clock: Clock,
    /// The gate at the end of the last hop and of the next. It is delayed by a hop, since the swarm is mixed a hop
    /// after its frame.
    hops: Option<[GateHop; 2]>,
    /// How far the limiter has turned the layers down, from 0 to 1.
    reduction: f32,
    gains: Vec<f32>,
}

impl Gate {
    pub(super) fn new(clock: Clock) -> Self {
        Self { clock, hops: None, reduction: 0.0, gains: vec![0.0; clock.hop] }
    }

    pub(super) fn reset(&mut self) {
        self.hops = None;
        self.reduction = 0.0;
    }

    /// `next` is for the frame whose swarm comes with the next hop. The swarm, which is the last of the layers, has
    /// been gated as it flew.
    pub(super) fn apply(&mut self, next: GateHop, layers: &mut [Hop], channels: usize, output_gain: f32) {
        let [from, to] = self.hops.unwrap_or([next; 2]);
        self.hops = Some([to, next]);
        if [from.gain, to.gain] != [1.0; 2] {
            let hop = self.clock.hop as f32;
            for (n, gain) in self.gains.iter_mut().enumerate() {
                let time_hops = n as f32 / hop;
                *gain = lerp(from.gain, to.gain, to.onset.map_or(time_hops, |onset| onset_step(onset, time_hops)));
            }
            let ungated = layers.len() - 1;
            self.multiply(&mut layers[..ungated], channels);
        }
        if to.is_on || self.reduction > 0.0 {
            // The ceiling falls with the gate, so that a soft note stays as much softer than a hard one.
            let ceiling = if to.is_on { CEILING * output_gain * from.gain.max(to.gain).min(1.0) } else { f32::MAX };
            self.limit(layers, channels, ceiling, RECOVERY_SECONDS[usize::from(!to.is_on)]);
        }
    }

    /// The gain falls in a straight line that meets the hop's peaks in time, so the limiter needs no delay.
    fn limit(&mut self, layers: &mut [Hop], channels: usize, ceiling: f32, recovery_seconds: f32) {
        let start = 1.0 - self.reduction;
        let mut end = lerp(start, 1.0, self.clock.smoothing_step(recovery_seconds));
        let mut slope = (end - start) / self.clock.hop as f32;
        for channel in 0..channels {
            self.gains.fill(0.0);
            for layer in layers.iter() {
                self.gains.iter_mut().zip(&layer[channel]).for_each(|(sum, sample)| *sum += sample);
            }
            for (n, sum) in self.gains.iter().enumerate().filter(|(_, sum)| sum.abs() > ceiling && ceiling > 0.0) {
                let most = ceiling / sum.abs();
                end = end.min(most);
                slope = slope.min((most - start) / (n + 1) as f32);
            }
        }
        if start.min(end) < 1.0 {
            for (n, gain) in self.gains.iter_mut().enumerate() {
                *gain = (start + slope * (n + 1) as f32).max(start.min(end));
            }
            // Snaps to no reduction near the end of the release, where the steps would round to nothing.
            let last = self.gains[self.clock.hop - 1];
            self.reduction = if last > 0.9999 { 0.0 } else { 1.0 - last };
            self.multiply(layers, channels);
        }
    }

    fn multiply(&self, layers: &mut [Hop], channels: usize) {
        for samples in layers.iter_mut().flat_map(|layer| &mut layer[..channels]) {
            samples.iter_mut().zip(&self.gains).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}
