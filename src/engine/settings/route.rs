//! A route, which lets a source move a parameter, and the sources.

use std::fmt;
use std::str::FromStr;

use super::spec::{Kind, Spec, Unit};
use super::{Param, SettingsError, text};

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
    /// What other instruments call a source, in words that are spelt nothing like ours.
    const OTHER_WORDS: [(&str, Self); 5] = [
        ("side", Self::TargetEnvelope),
        ("touch", Self::Pressure),
        ("follow", Self::Envelope),
        ("onset", Self::Hit),
        ("transient", Self::Hit),
    ];

    /// The name used on the command line and in presets.
    pub fn id(self) -> &'static str {
        Self::WORDS[self as usize][0]
    }

    /// Finds a source by its ID, in any letter case.
    pub fn from_id(id: &str) -> Result<Self, SettingsError> {
        let index = text::position(id, Self::ALL.iter().map(|source| [source.id(), source.name()]));
        index.map(|index| Self::ALL[index]).map_err(|nearest| {
            let meant = Self::OTHER_WORDS.iter().find(|(word, _)| id.to_lowercase().contains(word));
            SettingsError::UnknownSource {
                id: id.trim().into(),
                nearest: meant.map_or(Self::ALL[nearest], |word| word.1),
            }
        })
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

    /// Whether two names are a parameter and then a source.
    pub(crate) fn is_reversed(first: &str, second: &str) -> bool {
        RouteSource::from_id(first).is_err() && Param::from_id(first).is_ok() && RouteSource::from_id(second).is_ok()
    }

    /// Refuses a parameter that is not [continuous](Param::is_continuous), and a depth out of range.
    pub fn new(source: RouteSource, param: Param, depth_percent: f32) -> Result<Self, SettingsError> {
        if !param.is_continuous() {
            return Err(SettingsError::NotContinuous { param });
        }
        if !(-100.0..=100.0).contains(&depth_percent) {
            return Err(SettingsError::Depth { text: depth_percent.to_string() });
        }
        Ok(Self { source, param, depth_percent: Self::DEPTH.snap(depth_percent) })
    }
}

impl FromStr for Route {
    type Err = SettingsError;

    fn from_str(text: &str) -> Result<Self, SettingsError> {
        let malformed = || SettingsError::MalformedRoute { text: text.trim().into() };
        let (ends, depth) = text.split_once('=').ok_or_else(malformed)?;
        let (source, param) =
            ends.split_once(':').filter(|&(source, param)| !Self::is_reversed(source, param)).ok_or_else(malformed)?;
        let route = Self::new(RouteSource::from_id(source)?, Param::from_id(param)?, 0.0)?;
        let depth_percent =
            Self::DEPTH.parse(depth).ok_or_else(|| SettingsError::Depth { text: depth.trim().into() })?;
        Self::new(route.source, route.param, depth_percent)
    }
}

impl fmt::Display for Route {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}={}", self.source.id(), self.param.id(), self.depth_percent)
    }
}
