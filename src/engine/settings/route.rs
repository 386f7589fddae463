//! A route, which lets a source move a parameter, and the sources.

use std::fmt;

use super::Param;
use super::spec::{Kind, Spec, Unit};

macro_rules! sources {
    ($($variant:ident $id:literal $name:literal $help:literal;)+) => {
        /// What a [`Route`] follows. The LFO runs from -0.5 to 0.5, and the others from 0 to 1.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum RouteSource { $(#[doc = $help] $variant),+ }

        impl RouteSource {
            /// Every source.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            const WORDS: &[[&str; 3]] = &[$([$id, $name, $help]),+];
        }
    };
}

sources! {
    Lfo "lfo" "LFO" "Swings both ways, in time with the song or at its own frequency.";
    Curve "curve" "Curve" "Repeats a shape that you draw, in time with the song.";
    Envelope "envelope" "Envelope" "Rises with the loudness of your sound.";
    TargetEnvelope "target_envelope" "Target env" "Rises with the loudness of the target, such as a kick on the sidechain.";
    Hit "hit" "Hit" "Jumps up at each attack in your sound, and falls back.";
    Macro1 "macro_1" "Macro 1" "Follows the first macro's knob.";
    Macro2 "macro_2" "Macro 2" "Follows the second macro's knob.";
    Macro3 "macro_3" "Macro 3" "Follows the third macro's knob.";
    Macro4 "macro_4" "Macro 4" "Follows the fourth macro's knob.";
    ModWheel "mod_wheel" "Wheel" "Follows the modulation wheel of a MIDI keyboard.";
    Pressure "pressure" "Pressure" "Follows the hardest pressure on the MIDI keys.";
    Velocity "velocity" "Velocity" "Holds how hard the last MIDI key was struck.";
}

impl RouteSource {
    pub(crate) const MACROS: [Self; 4] = [Self::Macro1, Self::Macro2, Self::Macro3, Self::Macro4];
    pub(crate) const MIDI: [Self; 3] = [Self::ModWheel, Self::Pressure, Self::Velocity];

    /// The name used on the command line and in presets.
    pub fn id(self) -> &'static str {
        Self::WORDS[self as usize][0]
    }

    pub(crate) fn name(self) -> &'static str {
        Self::WORDS[self as usize][1]
    }

    pub(crate) fn help(self) -> &'static str {
        Self::WORDS[self as usize][2]
    }

    /// Its lowest and highest value.
    pub(crate) fn span(self) -> [f32; 2] {
        if self == Self::Lfo { [-0.5, 0.5] } else { [0.0, 1.0] }
    }

    /// Its place among the macros, if it is one.
    pub(super) fn macro_index(self) -> Option<usize> {
        Self::MACROS.iter().position(|&source| source == self)
    }

    /// The parameter that a macro follows.
    pub(crate) fn knob(self) -> Option<Param> {
        self.macro_index().map(|index| Param::MACROS[index])
    }
}

/// Lets a source move a parameter.
///
/// As text it is what `--route` takes: `hit:dissolve=-60`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// What moves.
    pub source: RouteSource,
    /// What is moved.
    pub param: Param,
    /// From -100 to 100% of the travel of the parameter's control.
    pub depth_percent: f32,
}

impl Route {
    /// How a depth is read, rounded and shown.
    pub(crate) const DEPTH: Spec = Spec {
        id: "depth",
        name: "Depth",
        group: super::Group::Motion,
        kind: Kind::Linear { min: -100.0, max: 100.0, unit: Unit::Percent },
        default: 0.0,
        help: "Sets how far the source moves the control, as a share of its whole travel.",
    };
}

impl fmt::Display for Route {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}={}", self.source.id(), self.param.id(), self.depth_percent)
    }
}
