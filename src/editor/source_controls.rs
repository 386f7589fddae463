//! Which parameters belong to each modulation source.

use crate::engine::{Param, RouteSource};

/// The controls that are on show with a source.
pub(super) fn controls_of(source: RouteSource) -> &'static [Param] {
    use Param::*;
    match source {
        RouteSource::Lfo => &[LfoShape, LfoSync, LfoRate, LfoHz, LfoPhase],
        RouteSource::Curve => &[CurveRate],
        RouteSource::Envelope | RouteSource::TargetEnvelope => &[EnvAttack, EnvRelease],
        RouteSource::Hit => &[HitDecay],
        _ => &[],
    }
}
