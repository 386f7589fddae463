//! Makes routes and sources from what a user gives, and refuses what is not legal.

use std::str::FromStr;

use super::{Param, Route, RouteSource, SettingsError, text};

impl RouteSource {
    /// What other instruments call a source, in words that are spelt nothing like ours.
    const OTHER_WORDS: [(&str, Self); 5] = [
        ("side", Self::TargetEnvelope),
        ("touch", Self::Pressure),
        ("follow", Self::Envelope),
        ("onset", Self::Hit),
        ("transient", Self::Hit),
    ];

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
}

impl Route {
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
