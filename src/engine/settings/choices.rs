//! The choices of the parameters that belong to the engine itself. The others lie with the DSP that they choose.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solo {
    Off,
    Sines,
    Noise,
    Transients,
    Swarm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResidualMode {
    Stochastic,
    Original,
}

/// What `transition`, `morph` and `timbre` move towards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TargetSource {
    Sidechain,
    Sound,
}

/// The note values from 16 bars down. The curve's rates start at the first, and the LFO's at the second.
const CYCLE_TICKS: [u16; 17] = [1536, 768, 384, 192, 96, 72, 48, 32, 36, 24, 16, 18, 12, 8, 6, 4, 3];
const TICKS_PER_BEAT: f64 = 24.0;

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
        f64::from(CYCLE_TICKS[1 + self as usize]) / TICKS_PER_BEAT
    }
}

/// Separate from `LfoRate`, since adding an entry to that would shift the values in hosts' saved automation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CurveRate {
    Bars16,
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
}

impl CurveRate {
    pub(crate) fn beats(self) -> f64 {
        f64::from(CYCLE_TICKS[self as usize]) / TICKS_PER_BEAT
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
