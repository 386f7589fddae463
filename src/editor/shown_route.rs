//! A route as the editor lists it, whether the routing or a parameter holds its depth.

use crate::engine::{Param, RouteSource};

/// The routes whose depth is a parameter, which the host can automate.
pub(super) const DEPTH_PARAMS: [(RouteSource, Param, Param); 4] = [
    (RouteSource::Lfo, Param::Attraction, Param::LfoAttraction),
    (RouteSource::Lfo, Param::Repulsion, Param::LfoRepulsion),
    (RouteSource::Envelope, Param::Attraction, Param::EnvAttraction),
    (RouteSource::Envelope, Param::Repulsion, Param::EnvRepulsion),
];

/// A route without its depth. `depth_param` is the parameter that holds the depth, if one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ShownRoute {
    pub(super) source: RouteSource,
    pub(super) param: Param,
    pub(super) depth_param: Option<Param>,
}

impl ShownRoute {
    /// What screen readers and tests call it.
    pub(super) fn label(&self) -> String {
        format!("{} to {}", self.source.name(), self.param.spec().name)
    }
}
