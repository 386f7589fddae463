//! What a parameter is: its range, its steps and how it lies along a control's travel.

/// The top of a layer's level.
const LEVEL_MAX_DB: f32 = 12.0;
/// A layer's level below this is silence.
const LEVEL_FLOOR_DB: f32 = -120.0;
/// A fader's gain is the cube of its travel.
const LEVEL_DB_PER_DECADE: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Mix,
    Analysis,
    Sines,
    Noise,
    Swarm,
    Morph,
    Motion,
}

impl Group {
    pub(crate) const ALL: &[Self] =
        &[Self::Mix, Self::Analysis, Self::Sines, Self::Noise, Self::Swarm, Self::Morph, Self::Motion];

    pub(crate) fn name(self) -> &'static str {
        ["Mix", "Analysis", "Sines", "Noise", "Swarm", "Morph", "Motion"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    None,
    Percent,
    Decibels,
    Semitones,
    Hertz,
    Milliseconds,
    Degrees,
}

impl Unit {
    pub(crate) fn symbol(self) -> &'static str {
        ["", "%", "dB", "st", "Hz", "ms", "°"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Linear {
        min: f32,
        max: f32,
        unit: Unit,
    },
    /// From minus infinity to +12 dB.
    Level,
    /// From 20 to 20,000 Hz, on a logarithmic control.
    Frequency,
    /// From 0.01 to 20 Hz, on a logarithmic control.
    Rate,
    /// On a logarithmic control.
    Time {
        min_ms: f32,
        max_ms: f32,
    },
    Whole {
        min: f32,
        max: f32,
        logarithmic: bool,
    },
    /// 0 is off and 1 is on.
    Switch,
    /// The value is an index into these variant IDs.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spec {
    pub(crate) id: &'static str,
    pub(crate) name: &'static str,
    pub(crate) group: Group,
    pub(crate) kind: Kind,
    pub(crate) default: f32,
    /// One sentence in a musician's words.
    pub(crate) help: &'static str,
}

impl Spec {
    pub(crate) fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Linear { min, max, .. } | Kind::Whole { min, max, .. } => (min, max),
            Kind::Level => (f32::NEG_INFINITY, LEVEL_MAX_DB),
            Kind::Frequency => (20.0, 20_000.0),
            Kind::Rate => (0.01, 20.0),
            Kind::Time { min_ms, max_ms } => (min_ms, max_ms),
            Kind::Switch => (0.0, 1.0),
            Kind::Choice(ids) => (0.0, (ids.len() - 1) as f32),
        }
    }

    pub(crate) fn unit(&self) -> Unit {
        match self.kind {
            Kind::Linear { unit, .. } => unit,
            Kind::Level => Unit::Decibels,
            Kind::Frequency | Kind::Rate => Unit::Hertz,
            Kind::Time { .. } => Unit::Milliseconds,
            _ => Unit::None,
        }
    }

    /// The names of a switch's or a choice's values, and none for a number.
    pub(crate) fn variants(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Switch => &["off", "on"],
            Kind::Choice(ids) => ids,
            _ => &[],
        }
    }

    /// The nearest legal value. Values lie on a grid, so that one which has been through a host's
    /// 0 to 1 scale comes back to the very same number and gives the same samples.
    pub(crate) fn snap(&self, value: f32) -> f32 {
        if value.is_nan() {
            return self.default;
        }
        let steps_per_unit = match self.kind {
            // Half a step of grace, or the floor itself could come back from a host as silence.
            Kind::Level if value < LEVEL_FLOOR_DB - 0.005 => return f32::NEG_INFINITY,
            Kind::Linear { unit: Unit::Semitones, .. } | Kind::Rate => 1000.0,
            Kind::Linear { .. } | Kind::Level | Kind::Time { .. } => 100.0,
            Kind::Frequency => 10.0,
            _ => 1.0,
        };
        let (min, max) = self.range();
        // Adding zero turns a negative zero into a plain one.
        ((f64::from(value.clamp(min, max)) * steps_per_unit).round() / steps_per_unit) as f32 + 0.0
    }

    fn is_logarithmic(&self) -> bool {
        matches!(self.kind, Kind::Frequency | Kind::Rate | Kind::Time { .. } | Kind::Whole { logarithmic: true, .. })
    }

    /// Where a value lies along a control's travel, from 0 to 1.
    pub(crate) fn travel_of(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        let value = f64::from(self.snap(value));
        let min = f64::from(min);
        let max = f64::from(max);
        (match self.kind {
            Kind::Level => 10f64.powf((value - max) / LEVEL_DB_PER_DECADE),
            _ if self.is_logarithmic() => (value / min).ln() / (max / min).ln(),
            _ => (value - min) / (max - min),
        }) as f32
    }

    /// The inverse of [`Self::travel_of`].
    pub(crate) fn value_at(&self, travel: f32) -> f32 {
        let (min, max) = self.range();
        let travel = f64::from(travel.clamp(0.0, 1.0));
        let min = f64::from(min);
        let max = f64::from(max);
        self.snap(match self.kind {
            Kind::Level => max + LEVEL_DB_PER_DECADE * travel.log10(),
            _ if self.is_logarithmic() => min * (max / min).powf(travel),
            _ => min + (max - min) * travel,
        } as f32)
    }
}
