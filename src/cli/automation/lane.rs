//! One parameter's automation, and its value at any frame.

use crate::engine::Param;

/// One parameter's curve. Times never fall, and two equal ones make a step.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::cli) struct AutomationLane {
    pub(in crate::cli) param: Param,
    pub(in crate::cli) seconds: Vec<f64>,
    pub(in crate::cli) values: Vec<f32>,
}

impl AutomationLane {
    /// The value at a frame, and the frame of the next point. Points fall on their nearest frames.
    pub(in crate::cli) fn at(&self, frame: u64, rate_hz: f64) -> (f32, Option<u64>) {
        let frame_of = |seconds: f64| (seconds * rate_hz).round() as u64;
        let next = self.seconds.partition_point(|&seconds| frame_of(seconds) <= frame);
        let last = next.saturating_sub(1);
        let end = self.seconds.get(next).copied().map(frame_of);
        let value = match end {
            Some(end) if next > 0 && self.param.spec().variants().is_empty() => {
                let start = frame_of(self.seconds[last]);
                between(self.values[last], self.values[next], (frame - start) as f64 / (end - start) as f64)
            }
            _ => self.values[last],
        };
        (value, end)
    }
}

fn between(from: f32, to: f32, share: f64) -> f32 {
    let line = |from: f64, to: f64| from + (to - from) * share;
    if from.is_finite() && to.is_finite() {
        return line(from.into(), to.into()) as f32;
    }
    // No straight line in decibels reaches silence, so such a fade is straight in gain.
    let gain = |db: f32| 10f64.powf(f64::from(db) / 20.0);
    (20.0 * line(gain(from), gain(to)).log10()) as f32
}
