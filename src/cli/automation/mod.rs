//! Parameters over time, from a CSV file.

mod cells;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::engine::Param;
use crate::files::{self, Fault, Result};

const LIMIT_MIB: u64 = 32;

/// One parameter's curve. Times never fall, and two equal ones make a step.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lane {
    pub(super) param: Param,
    pub(super) seconds: Vec<f64>,
    pub(super) values: Vec<f32>,
}

pub(super) fn load(path: &Path, warnings: &mut Vec<Fault>) -> Result<Vec<Lane>> {
    // Only titles and remarks depend on the encoding, so it is not worth a warning.
    Ok(files::parse_text(path, "an automation file", LIMIT_MIB, |text| table::parse(path, text, warnings))?.0)
}

impl Lane {
    /// The value at a frame, and the frame of the next point. Points fall on their nearest frames.
    pub(super) fn at(&self, frame: u64, rate_hz: f64) -> (f32, Option<u64>) {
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
