//! The LFO and the envelope follower, which play the forces (the paper's section 3.1).

use super::Forces;
use crate::math::{Clock, Random, Stream, flushed, lerp};

/// The envelope runs from 0 to 1 between these levels.
const ENVELOPE_DB: [f32; 2] = [-54.0, -12.0];
const ATTACK_SECONDS: f32 = 0.005;
const RELEASE_SECONDS: f32 = 0.12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LfoRate {
    Bars8,
    Bars4,
    Bars2,
    Bar,
    HalfDotted,
    Half,
    HalfTriplet,
    QuarterDotted,
    Quarter,
    QuarterTriplet,
    EighthDotted,
    Eighth,
    EighthTriplet,
    Sixteenth,
    SixteenthTriplet,
    ThirtySecond,
}

impl LfoRate {
    pub(crate) fn beats(self) -> f64 {
        const TWENTY_FOURTHS: [u16; 16] = [768, 384, 192, 96, 72, 48, 32, 36, 24, 16, 18, 12, 8, 6, 4, 3];
        f64::from(TWENTY_FOURTHS[self as usize]) / 24.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LfoShape {
    Sine,
    Triangle,
    RampUp,
    RampDown,
    Square,
    Random,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MotionSettings {
    pub(crate) forces: Forces,
    pub(crate) lfo_depth: Forces,
    pub(crate) envelope_depth: Forces,
    pub(crate) rate: LfoRate,
    /// Takes the place of `rate`.
    pub(crate) free_hz: Option<f32>,
    pub(crate) shape: LfoShape,
    pub(crate) seed: u32,
}

impl MotionSettings {
    /// From -1 to 1.
    fn lfo(&self, cycles: f64) -> f32 {
        let phase = (cycles - cycles.floor()) as f32;
        match self.shape {
            LfoShape::Sine => (std::f32::consts::TAU * phase).sin(),
            LfoShape::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            LfoShape::RampUp => 2.0 * phase - 1.0,
            LfoShape::RampDown => 1.0 - 2.0 * phase,
            LfoShape::Square => 1f32.copysign(0.5 - phase),
            LfoShape::Random => 2.0 * Random::new(self.seed, Stream::Lfo(cycles.floor() as i64 as u32)).uniform() - 1.0,
        }
    }
}

pub(crate) struct Modulation {
    clock: Clock,
    envelope: f32,
    cycles: f64,
}

impl Modulation {
    pub(crate) fn new(clock: Clock) -> Self {
        Self { clock, envelope: 0.0, cycles: 0.0 }
    }

    pub(crate) fn reset(&mut self) {
        self.cycles = 0.0;
    }

    pub(crate) fn silence(&mut self) {
        self.envelope = 0.0;
    }

    /// The forces for one hop. At full depth either source spans the whole control.
    pub(crate) fn play(&mut self, settings: &MotionSettings, beat: f64, input_power: f32) -> Forces {
        let [quiet_db, loud_db] = ENVELOPE_DB;
        let loudness = ((10.0 * input_power.log10() - quiet_db) / (loud_db - quiet_db)).clamp(0.0, 1.0);
        let seconds = if loudness > self.envelope { ATTACK_SECONDS } else { RELEASE_SECONDS };
        self.envelope = flushed(lerp(self.envelope, loudness, self.clock.lag(seconds)));
        // In step with the song it depends on the position alone, so every pass over a bar is the same.
        let free = |hz: f32| self.cycles + f64::from(hz * self.clock.hop_seconds());
        self.cycles = settings.free_hz.map_or(beat / settings.rate.beats(), free);
        let lfo = settings.lfo(self.cycles) / 2.0;
        let MotionSettings { forces, lfo_depth, envelope_depth, .. } = settings;
        let played = |force: fn(&Forces) -> f32| {
            (force(forces) + force(lfo_depth) * lfo + force(envelope_depth) * self.envelope).clamp(0.0, 1.0)
        };
        Forces { attraction: played(|forces| forces.attraction), repulsion: played(|forces| forces.repulsion) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lfo(rate: LfoRate, shape: LfoShape, beat: f64) -> f32 {
        let none = Forces::default();
        MotionSettings { forces: none, lfo_depth: none, envelope_depth: none, rate, free_hz: None, shape, seed: 0 }
            .lfo(beat / rate.beats())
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
