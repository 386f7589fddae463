//! Why a setting, a route or a curve was refused.

use super::{Param, Route, RouteSource, limits};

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
    /// No source has this ID.
    #[error("there is no source {id:?}; did you mean `{}`?", nearest.id())]
    #[non_exhaustive]
    UnknownSource {
        /// What was asked for.
        id: String,
        /// The source whose ID is most like it.
        nearest: RouteSource,
    },
    /// The text is not of the form `source:parameter=depth`.
    #[error("a route is written SOURCE:ID=DEPTH, as in hit:dissolve=-60, and not {text:?}")]
    #[non_exhaustive]
    MalformedRoute {
        /// What was given.
        text: String,
    },
    /// The parameter is a switch, a choice or a number that moves in steps.
    #[error("`{}` cannot be modulated: it {}, and a route moves only a continuous parameter", param.id(),
        param.spec().describe_steps())]
    #[non_exhaustive]
    NotContinuous {
        /// The parameter.
        param: Param,
    },
    /// The text is not a route's depth.
    #[error("a route's depth cannot be {text:?}: it takes -100 to 100% of the control's travel")]
    #[non_exhaustive]
    Depth {
        /// What was given.
        text: String,
    },
    /// There are [`Settings::MAX_ROUTES`](super::Settings::MAX_ROUTES) routes already.
    #[error("there is no room for the route `{}:{}`: there may be at most {} routes", route.source.id(),
        route.param.id(), limits::MAX_ROUTES)]
    #[non_exhaustive]
    TooManyRoutes {
        /// The one too many.
        route: Route,
    },
    /// The curve has no points, or more than [`Curve::MAX_POINTS`](super::Curve::MAX_POINTS).
    #[error("the curve has {points} points, and takes 1 to {}", limits::MAX_CURVE_POINTS)]
    #[non_exhaustive]
    CurveLength {
        /// How many were given.
        points: usize,
    },
    /// A point of the curve is out of range or out of order.
    #[error("point {} of the curve is wrong: {cause}", index + 1)]
    #[non_exhaustive]
    CurvePoint {
        /// Its place in the list, from 0.
        index: usize,
        /// The rule that it breaks.
        cause: &'static str,
    },
    /// No starting shape of the curve has this name.
    #[error("there is no curve shape {id:?}; did you mean `{nearest}`?")]
    #[non_exhaustive]
    UnknownShape {
        /// What was asked for.
        id: String,
        /// The shape whose name is most like it.
        nearest: &'static str,
    },
    /// A source that is no macro was given a name.
    #[error("`{}` cannot be named: only `macro_1` to `macro_4` can", given.id())]
    #[non_exhaustive]
    NotAMacro {
        /// The source.
        given: RouteSource,
    },
    /// A macro's name is too long, or is not one line.
    #[error("a macro cannot be named {name:?}: it takes one line of up to {} characters", limits::MAX_MACRO_NAME_CHARS)]
    #[non_exhaustive]
    MacroName {
        /// What was given.
        name: String,
    },
}
