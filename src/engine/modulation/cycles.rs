//! The sources that repeat: the LFO, and the lengths of its cycle and of the curve's.

use crate::engine::settings::{LfoRate, LfoShape, Param};
use crate::math::{Clock, Random, Stream};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lfo {
    rate: LfoRate,
    /// The frequency while the LFO is not synced. `rate` is then ignored.
    free_hz: Option<f32>,
    shape: LfoShape,
    phase_turns: f32,
    seed: u32,
}

impl Lfo {
    /// From the value of each of its parameters.
    pub(crate) fn new(value: impl Fn(Param) -> f32) -> Self {
        Self {
            rate: value(Param::LfoRate).into(),
            free_hz: (value(Param::LfoSync) < 0.5).then(|| value(Param::LfoHz)),
            shape: value(Param::LfoShape).into(),
            phase_turns: value(Param::LfoPhase) / 360.0,
            seed: value(Param::Seed) as u32,
        }
    }

    /// From -0.5 to 0.5, so that a full depth spans the whole control.
    pub(crate) fn value_at(&self, cycles: f64) -> f32 {
        let cycles = cycles + f64::from(self.phase_turns);
        let phase = (cycles - cycles.floor()) as f32;
        0.5 * match self.shape {
            LfoShape::Sine => (std::f32::consts::TAU * phase).sin(),
            LfoShape::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            LfoShape::RampUp => 2.0 * phase - 1.0,
            LfoShape::RampDown => 1.0 - 2.0 * phase,
            LfoShape::Square => 1f32.copysign(0.5 - phase),
            LfoShape::Random => 2.0 * Random::new(self.seed, Stream::Lfo(cycles.floor() as i64 as u32)).uniform() - 1.0,
        }
    }
}

/// Counts the LFO's cycles.
#[derive(Default)]
pub(super) struct LfoClock(f64);

impl LfoClock {
    /// In step with the song the count depends on the position alone, so every pass over a bar is the same.
    pub(super) fn advance(&mut self, lfo: &Lfo, beat: f64, clock: Clock) -> f64 {
        self.0 = lfo.free_hz.map_or(beat / lfo.rate.beats(), |hz| self.0 + f64::from(hz * clock.hop_seconds()));
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lfo(rate: LfoRate, shape: LfoShape, beat: f64) -> f32 {
        2.0 * Lfo { rate, free_hz: None, shape, phase_turns: 0.0, seed: 0 }.value_at(beat / rate.beats())
    }

    #[test]
    fn each_shape_has_its_values_at_the_eighths_of_a_bar() {
        let root = std::f32::consts::FRAC_1_SQRT_2;
        for (shape, values) in [
            (LfoShape::Sine, [root, root, -root, -root]),
            (LfoShape::Triangle, [0.5, 0.5, -0.5, -0.5]),
            (LfoShape::RampUp, [-0.75, -0.25, 0.25, 0.75]),
            (LfoShape::RampDown, [0.75, 0.25, -0.25, -0.75]),
            (LfoShape::Square, [1.0, 1.0, -1.0, -1.0]),
        ] {
            for (beat, value) in [-3.5, 1.5, 402.5, 3.5].into_iter().zip(values) {
                assert!((lfo(LfoRate::Bar, shape, beat) - value).abs() < 1e-5, "{shape:?} at {beat}");
            }
        }
        let random = |beat| lfo(LfoRate::Quarter, LfoShape::Random, beat);
        assert!(random(7.1) == random(7.9) && random(7.9) != random(8.1));
    }
}
