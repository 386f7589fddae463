//! Turns a declared parameter into a nice-plug parameter, and restores its value from a saved state.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crossbeam::atomic::AtomicCell;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{
    BoolParam, Enum, EnumParam, FloatParam, FloatRange, IntParam, IntRange, Param as HostParam, ParamFlags, ParamPtr,
    RemoteControlsPage,
};

use crate::engine::Param;
use crate::engine::settings::{ConstIndexFn, Kind};

/// The framework wants a type for each list of variants. This is the one of `Param::ALL[PARAM]`.
#[derive(PartialEq)]
struct Variant<const PARAM: usize>(usize);

impl<const PARAM: usize> Enum for Variant<PARAM> {
    fn variants() -> &'static [&'static str] {
        Param::ALL[PARAM].spec().variants()
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(Self::variants())
    }

    fn to_index(self) -> usize {
        self.0
    }

    fn from_index(index: usize) -> Self {
        Self(index)
    }
}

/// Makes the control of a parameter that is a choice.
struct ChoiceControl;

impl ConstIndexFn for ChoiceControl {
    type Output = Option<Control>;

    fn call<const PARAM: usize>() -> Option<Control> {
        // With a constant condition, the framework's generic code is compiled for the choices only.
        if const { matches!(Param::ALL[PARAM].spec().kind, Kind::Choice(_)) } {
            let param = Param::ALL[PARAM];
            let choice = EnumParam::new(param.spec().name, Variant::<PARAM>(param.spec().default as usize));
            // A new resolution changes the latency, which no host follows in the middle of a song.
            Some(Control::owning(if param == Param::Resolution { choice.non_automatable() } else { choice }))
        } else {
            None
        }
    }
}

pub(super) struct Control {
    pointer: ParamPtr,
    /// Keeps what `pointer` points to alive and in place.
    _owner: Arc<dyn Send + Sync>,
    /// A switch has been turned on, by whatever way and for however short a time.
    has_risen: Arc<AtomicBool>,
    /// What the host's modulation adds to the travel.
    modulation: Arc<AtomicCell<f32>>,
}

/// The range of a number that the host sees in steps. It sees other numbers as a travel from 0 to 1.
fn whole_range(kind: Kind) -> Option<(i32, i32)> {
    match kind {
        Kind::Whole { min, max, logarithmic: false } => Some((min as i32, max as i32)),
        _ => None,
    }
}

impl Control {
    fn owning(param: impl HostParam + Send + Sync + 'static) -> Self {
        let owner = Arc::new(param);
        Self { pointer: owner.as_ref().as_ptr(), _owner: owner, has_risen: Arc::default(), modulation: Arc::default() }
    }

    pub(super) fn new(param: Param) -> Self {
        if let Some(choice) = param.with_const_index::<ChoiceControl>() {
            return choice;
        }
        let spec = param.spec();
        if spec.kind == Kind::Switch {
            let (has_risen, modulation) = <(Arc<AtomicBool>, Arc<AtomicCell<f32>>)>::default();
            let latch = has_risen.clone();
            let added = modulation.clone();
            let switch = BoolParam::new(spec.name, spec.default > 0.5)
                .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| value > 0.5)))
                .with_callback(Arc::new(move |is_on| _ = latch.fetch_or(is_on && added.load().abs() < 0.5, SeqCst)));
            Self {
                has_risen,
                modulation,
                ..Self::owning(if param == Param::Bypass { switch.make_bypass() } else { switch })
            }
        } else if let Some((min, max)) = whole_range(spec.kind) {
            Self::owning(
                IntParam::new(spec.name, spec.default as i32, IntRange::Linear { min, max })
                    .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| spec.snap(value) as i32))),
            )
        } else {
            Self::owning(
                FloatParam::new(spec.name, spec.travel_of(spec.default), FloatRange::Linear { min: 0.0, max: 1.0 })
                    .with_value_to_string(Arc::new(|travel| spec.display(spec.value_at(travel))))
                    .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| spec.travel_of(value)))),
            )
        }
    }

    pub(super) fn pointer(&self) -> ParamPtr {
        self.pointer
    }

    /// From 0 to 1, as the user or the automation set it.
    pub(super) fn travel(&self) -> f32 {
        // SAFETY: `_owner` keeps the parameter alive.
        unsafe { self.pointer.unmodulated_normalized_value() }
    }

    /// From 0 to 1, with the host's modulation on top.
    pub(super) fn modulated_travel(&self) -> f32 {
        (self.travel() + self.modulation.load()).clamp(0.0, 1.0)
    }

    pub(super) fn modulate(&self, travel: f32) {
        let was_on = self.modulated_travel() > 0.5;
        self.modulation.store(travel);
        self.has_risen.fetch_or(!was_on && self.modulated_travel() > 0.5, SeqCst);
    }

    /// Whether a switch has been turned on since the last call, even if it is off again.
    pub(super) fn take_rise(&self) -> bool {
        self.has_risen.swap(false, SeqCst)
    }

    pub(super) fn is_automatable(&self) -> bool {
        // SAFETY: `_owner` keeps the parameter alive.
        !unsafe { self.pointer.flags() }.contains(ParamFlags::NON_AUTOMATABLE)
    }

    /// Takes effect at once, on any thread. Neither the framework nor the host is told.
    pub(super) fn set_travel(&self, travel: f32) {
        // SAFETY: `_owner` keeps the parameter alive, and its value is atomic.
        unsafe { self.pointer._internal_set_normalized_value(travel) };
    }

    pub(super) fn add_to(&self, page: &mut impl RemoteControlsPage) {
        // SAFETY: `_owner` keeps the parameter alive, and it is only ever shared.
        unsafe {
            match self.pointer {
                ParamPtr::FloatParam(param) => page.add_param(&*param),
                ParamPtr::IntParam(param) => page.add_param(&*param),
                ParamPtr::BoolParam(param) => page.add_param(&*param),
                ParamPtr::EnumParam(param) => page.add_param(&*param),
            }
        }
    }
}

/// The legal value nearest to a saved one, of the type that [`Control::new`] gives the parameter.
pub(super) fn restored(param: Param, saved: Option<&ParamValue>) -> ParamValue {
    let spec = param.spec();
    let continuous = param.is_continuous();
    let value = match saved {
        Some(ParamValue::F32(travel)) if continuous && !travel.is_nan() => {
            return ParamValue::F32(travel.clamp(0.0, 1.0));
        }
        Some(ParamValue::I32(whole)) if !continuous => *whole as f32,
        Some(ParamValue::Bool(on)) if spec.kind == Kind::Switch => f32::from(*on),
        Some(ParamValue::String(text)) => spec.parse(text).unwrap_or(spec.default),
        _ => spec.default,
    };
    match spec.kind {
        _ if continuous => ParamValue::F32(spec.travel_of(value)),
        Kind::Switch => ParamValue::Bool(value > 0.5),
        Kind::Choice(_) => ParamValue::String(spec.format(spec.snap(value))),
        _ => ParamValue::I32(spec.snap(value) as i32),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_declared_choices_and_no_others_are_lists_to_the_host() {
        for &param in Param::ALL {
            let is_list = matches!(Control::new(param).pointer(), ParamPtr::EnumParam(_));
            assert_eq!(is_list, matches!(param.spec().kind, Kind::Choice(_)), "{param:?}");
        }
    }
}
