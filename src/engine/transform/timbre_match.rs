//! `timbre_match`: the gain that gives `timbre` the input's loudness, as ITU-R BS.1770 weighs it.
//!
//! It averages over the last few seconds, so the target's rhythm stays. A mean always lags, so a second factor, the
//! amends, corrects for the loudness that the output has really gained or lost.

use crate::math::{Clock, SILENT_POWER, flushed, lerp};

const MEAN_SECONDS: f32 = 2.0;
/// The standard's blocks are four steps long. Those 10 dB under the mean are rests, and do not count.
const STEP_SECONDS: f32 = 0.1;
const BLOCK_STEPS: usize = 4;
const REST_SHARE: f32 = 0.1;
const KEPT_STEPS: usize = 60;
/// The averages pause once the input has been silent for this long, or the target has kept it 30 dB under its usual
/// level for this long.
const IDLE_SECONDS: f32 = 0.3;
const IDLE_SHARE: f32 = 1e-3;
/// The amends are the input's past energy over the output's, to this power. They are limited to this factor either way,
/// and smoothed over this time.
const AMENDS_EXPONENT: f32 = 1.5;
const MOST_AMENDS: f32 = 3.0;
const AMENDS_SECONDS: f32 = 0.2;
/// The amends fade out under this share of `timbre`, so that the gain arrives at 1 with the control.
const FULL_AMENDS_FROM: f32 = 0.3;
/// 18 dB: the most that a sparse sound is lifted.
const MOST_FACTOR: f32 = 64.0;
/// 9 dB: the most by which any moment exceeds the input, however sparse the target has been.
const MOST_EXCESS: f32 = 8.0;

/// Sums of the input's weighted power: as it is, times `timbre`'s full gain, and times that gain squared.
/// They give the output's power at any share of `timbre`, so the match does not lag behind the control.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PowerSums(pub(super) [f32; 3]);

impl PowerSums {
    pub(super) fn add(&mut self, power: f32, gain: f32) {
        self.0 = [self.0[0] + power, self.0[1] + power * gain, self.0[2] + power * gain * gain];
    }

    fn power_at(&self, share: f32) -> f32 {
        let [plain, mixed, shaped] = self.0;
        (1.0 - share).powi(2) * plain + 2.0 * share * (1.0 - share) * mixed + share * share * shaped
    }
}

pub(super) struct TimbreMatch {
    means: PowerSums,
    mean_hops: f32,
    idle_seconds: f32,
    /// The energy of the input and of the output in each step, the newest last. That one is still being filled.
    steps: [[f32; KEPT_STEPS]; 2],
    whole_steps: usize,
    step_seconds: f32,
    /// The amends that the past errors call for, and their smoothed value.
    wanted_amends: f32,
    amends: f32,
}

impl TimbreMatch {
    pub(super) fn new() -> Self {
        Self {
            means: PowerSums::default(),
            mean_hops: 0.0,
            idle_seconds: IDLE_SECONDS,
            steps: [[0.0; KEPT_STEPS]; 2],
            whole_steps: 0,
            step_seconds: 0.0,
            wanted_amends: 1.0,
            amends: 1.0,
        }
    }

    /// Returns what the shaped frame's power is to be multiplied by, which is at most `headroom`.
    pub(super) fn factor(&mut self, now: PowerSums, share: f32, headroom: f32, clock: Clock) -> f32 {
        let ratio =
            |moments: &PowerSums, share: f32| (moments.power_at(0.0) + 1e-20) / (moments.power_at(share) + 1e-20);
        let is_silenced =
            self.mean_hops > 0.0 && IDLE_SHARE * ratio(&now, 1.0) > ratio(&self.means, 1.0).min(MOST_FACTOR);
        let is_idle = now.power_at(0.0) < SILENT_POWER || is_silenced;
        self.idle_seconds = if is_idle { self.idle_seconds + clock.hop_seconds() } else { 0.0 };
        let counts = self.idle_seconds < IDLE_SECONDS;
        if counts {
            self.mean_hops += 1.0;
            let step = clock.smoothing_step(MEAN_SECONDS).max(self.mean_hops.recip());
            self.means.0 = [0, 1, 2].map(|at| flushed(lerp(self.means.0[at], now.0[at], step)));
        }
        self.amends = lerp(self.amends, self.wanted_amends, clock.smoothing_step(AMENDS_SECONDS));
        let amends = lerp(1.0, self.amends, (share / FULL_AMENDS_FROM).min(1.0));
        let ceiling =
            MOST_EXCESS * (now.power_at(0.0).max(self.means.power_at(0.0)) + 1e-20) / (now.power_at(share) + 1e-20);
        let factor = (amends * ratio(&self.means, share)).min(MOST_FACTOR).min(ceiling).min(headroom);
        if counts {
            self.record([now.power_at(0.0), factor * now.power_at(share)], clock);
        }
        factor
    }

    fn record(&mut self, powers: [f32; 2], clock: Clock) {
        self.steps.iter_mut().zip(powers).for_each(|(steps, power)| steps[KEPT_STEPS - 1] += power);
        self.step_seconds += clock.hop_seconds();
        if self.step_seconds < STEP_SECONDS {
            return;
        }
        self.step_seconds = 0.0;
        self.whole_steps = (self.whole_steps + 1).min(KEPT_STEPS);
        let [input, output] = self.steps.each_ref().map(|steps| gated_energy(&steps[KEPT_STEPS - self.whole_steps..]));
        self.wanted_amends = (input / output).powf(AMENDS_EXPONENT).clamp(MOST_AMENDS.recip(), MOST_AMENDS);
        for steps in &mut self.steps {
            steps.copy_within(1.., 0);
            steps[KEPT_STEPS - 1] = 0.0;
        }
    }
}

/// The mean energy of the blocks that pass BS.1770's relative gate. It is never zero.
fn gated_energy(steps: &[f32]) -> f32 {
    let mean_above = |least: f32| {
        let blocks = steps.windows(BLOCK_STEPS.min(steps.len())).map(|block| block.iter().sum::<f32>());
        let (sum, count) = blocks
            .filter(|&energy| energy >= least)
            .fold((0.0, 0u16), |(sum, count), energy| (sum + energy, count + 1));
        sum / f32::from(count.max(1))
    };
    mean_above(REST_SHARE * mean_above(0.0)) + 1e-20
}
