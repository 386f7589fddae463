//! The value of every parameter, in the unit that users see.

mod declaration;
mod spec;
#[cfg(test)]
mod tests;
mod text;

pub use declaration::Param;
pub(crate) use declaration::*;
pub(crate) use spec::{Group, Kind, Spec, Unit};

/// Why a setting was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// No parameter has this ID.
    #[error("there is no parameter {id:?}; did you mean `{}`?", nearest.id())]
    #[non_exhaustive]
    UnknownParameter {
        /// What was asked for.
        id: String,
        /// The parameter whose ID is most like it.
        nearest: Param,
    },
    /// The text is not a value of this parameter.
    #[error("`{}` cannot be {text:?}: it takes {}{}", param.id(), param.spec().describe_range(),
        if text.contains(',') { ", with a decimal point and no thousands separator" } else { "" })]
    #[non_exhaustive]
    Unreadable {
        /// The parameter.
        param: Param,
        /// What was given.
        text: String,
    },
    /// The number lies outside the parameter's range.
    #[error("`{}` cannot be {value}: it takes {}", param.id(), param.spec().describe_range())]
    #[non_exhaustive]
    OutOfRange {
        /// The parameter.
        param: Param,
        /// What was given.
        value: f32,
    },
}

impl Param {
    /// The edges of the range, the low one first.
    pub(crate) const RANGE: [Self; 2] = [Self::RangeLow, Self::RangeHigh];

    /// Whether this edge of the range limits it at this frequency. At the outer end of its control, it does not.
    pub(crate) fn limits_range(self, hz: f32) -> bool {
        hz != self.spec().default
    }

    /// The name used on the command line, in presets and by hosts.
    pub fn id(self) -> &'static str {
        self.spec().id
    }

    /// Finds a parameter by its ID, in any letter case.
    pub fn from_id(id: &str) -> Result<Self, SettingsError> {
        text::find(id)
    }

    pub(crate) fn spec(self) -> &'static Spec {
        &SPECS[self as usize]
    }

    /// What a state or a preset of this format means when it does not name the parameter. Older ones
    /// must sound as they did before there was one.
    pub(crate) fn default_in(self, format: u32) -> f32 {
        let is_off = format < 2 && matches!(self, Self::Clarity | Self::PitchNoise | Self::MorphSines)
            || format < 3 && self == Self::TimbreMatch;
        if is_off { 0.0 } else { self.spec().default }
    }

    /// Reads a value as a user writes it, and checks its range.
    pub(crate) fn parse(self, text: &str) -> Result<f32, SettingsError> {
        let unreadable = || SettingsError::Unreadable { param: self, text: text.trim().to_owned() };
        self.checked(self.spec().parse(text).ok_or_else(unreadable)?)
    }

    fn checked(self, value: f32) -> Result<f32, SettingsError> {
        let (min, max) = self.spec().range();
        if (min..=max).contains(&value) {
            Ok(self.spec().snap(value))
        } else {
            Err(SettingsError::OutOfRange { param: self, value })
        }
    }
}

/// A legal value for every [`Param`].
///
/// Numbers are in the parameter's own unit: percent, dB, semitones or Hz. A switch is 0 or 1, and a
/// choice is the index of its variant. Values are rounded to steps too fine to hear.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    values: [f32; SPECS.len()],
}

impl Default for Settings {
    fn default() -> Self {
        Self { values: std::array::from_fn(|index| SPECS[index].default) }
    }
}

impl Settings {
    /// The parameter's value.
    pub fn get(&self, param: Param) -> f32 {
        self.values[param as usize]
    }

    /// Sets a parameter, or leaves it alone if the value is out of range. Never allocates.
    pub fn set(&mut self, param: Param, value: f32) -> Result<(), SettingsError> {
        self.values[param as usize] = param.checked(value)?;
        Ok(())
    }

    /// Sets a parameter as the command line does: `("noise", "-6 dB")`, `("window", "hann")`.
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<(), SettingsError> {
        let param = Param::from_id(id)?;
        self.set(param, param.parse(text)?)
    }

    /// Sets the nearest legal value. NaN gives the default.
    pub(crate) fn set_clamped(&mut self, param: Param, value: f32) {
        self.values[param as usize] = param.spec().snap(value);
    }

    /// A percentage as a share of one.
    pub(crate) fn share(&self, param: Param) -> f32 {
        self.get(param) / 100.0
    }

    pub(crate) fn is_on(&self, param: Param) -> bool {
        self.get(param) > 0.5
    }

    pub(crate) fn choice<T: From<f32>>(&self, param: Param) -> T {
        self.get(param).into()
    }
}
