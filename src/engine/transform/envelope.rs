//! The spectral envelope: a line over the tops of the sines, which `formant` slides them under.

use crate::engine::frame::{MAX_SINES, Sine};
use crate::math::{lerp, push_bounded};

/// A sine further under a neighbour than this slope allows is not part of the envelope: 36 dB an octave.
const STEEPEST_LOG2_PER_OCTAVE: f32 = 6.0;

#[derive(Clone, Copy)]
struct Corner {
    octaves: f32,
    amplitude_log2: f32,
}

impl Corner {
    fn hides(self, other: Self) -> bool {
        self.amplitude_log2 - other.amplitude_log2 > STEEPEST_LOG2_PER_OCTAVE * (self.octaves - other.octaves).abs()
    }
}

pub(super) struct Envelope {
    corners: Vec<Corner>,
}

impl Envelope {
    pub(super) fn new() -> Self {
        Self { corners: Vec::with_capacity(MAX_SINES) }
    }

    /// The sines are in order of frequency.
    pub(super) fn fit(&mut self, sines: &[Sine]) {
        self.corners.clear();
        for sine in sines {
            let power = 2.0 * sine.total_power();
            let corner = Corner { octaves: sine.hz.log2(), amplitude_log2: power.max(1e-20).log2() / 2.0 };
            while self.corners.pop_if(|last| corner.hides(*last)).is_some() {}
            if !self.corners.last().is_some_and(|last| last.hides(corner)) {
                push_bounded(&mut self.corners, corner);
            }
        }
    }

    /// Beyond the first and the last sine, the envelope is flat.
    pub(super) fn amplitude_log2(&self, hz: f32) -> f32 {
        let octaves = hz.max(1.0).log2();
        let above = self.corners.partition_point(|corner| corner.octaves < octaves);
        match (self.corners[..above].last(), self.corners.get(above)) {
            (Some(low), Some(high)) => {
                lerp(low.amplitude_log2, high.amplitude_log2, (octaves - low.octaves) / (high.octaves - low.octaves))
            }
            (Some(corner), None) | (None, Some(corner)) => corner.amplitude_log2,
            (None, None) => 0.0,
        }
    }
}
