//! The value of every parameter, in the unit that users see, and the routes that move them.

mod choices;
mod curve;
mod declaration;
mod error;
mod limits;
mod route;
mod route_checks;
mod routed;
mod routing;
mod spec;
#[cfg(test)]
mod tests;
mod text;

use crate::math::Tuning;
pub use curve::{Curve, CurvePoint};
pub(crate) use curve::{CurveShape, SHAPES};
pub use declaration::Param;
pub(crate) use declaration::*;
pub use error::SettingsError;
pub use route::{Route, RouteSource};
pub(crate) use routed::SourceValues;
pub(crate) use routing::Routing;
pub(crate) use spec::{Group, Kind, Spec, Unit};
pub(crate) use text::canonical;

impl Param {
    /// The edges of the range, the low one first.
    pub(crate) const RANGE: [Self; 2] = [Self::RangeLow, Self::RangeHigh];
    pub(crate) const MACROS: [Self; 4] = [Self::Macro1, Self::Macro2, Self::Macro3, Self::Macro4];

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
        let index = text::position(id, Self::ALL.iter().map(|param| [param.id(), param.spec().name]));
        let unknown =
            |nearest: usize| SettingsError::UnknownParameter { id: id.trim().into(), nearest: Self::ALL[nearest] };
        index.map(|index| Self::ALL[index]).map_err(unknown)
    }

    /// Whether a [`Route`] can move it. Switches, choices, `offsets`, `seed` and `target_beats` go in steps.
    pub fn is_continuous(self) -> bool {
        !matches!(self.spec().kind, Kind::Switch | Kind::Choice(_) | Kind::Whole { logarithmic: false, .. })
    }

    pub(crate) const fn spec(self) -> &'static Spec {
        &SPECS[self as usize]
    }

    /// What a state or a preset of this format means when it does not name the parameter. Older formats must sound as
    /// they did before the parameter existed.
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

/// A legal value for every [`Param`], and the routes, the curve and the macros' names.
///
/// Numbers are in the parameter's own unit: percent, dB, semitones, Hz, ms or degrees. A switch is 0 or 1, and a
/// choice is the index of its variant. Values are rounded to steps too fine to hear.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    values: [f32; SPECS.len()],
    pub(crate) routing: Routing,
}

impl Default for Settings {
    fn default() -> Self {
        Self { values: std::array::from_fn(|index| SPECS[index].default), routing: Routing::default() }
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

    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { a4_hz: self.get(Param::Tuning) }
    }

    pub(crate) fn choice<T: From<f32>>(&self, param: Param) -> T {
        self.get(param).into()
    }
}
