//! Where the routes take the parameters.

use std::ops::{Index, IndexMut};

use super::{Param, Route, RouteSource, Settings};
use crate::math::ordered;

/// The value of each source at one time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SourceValues([f32; RouteSource::ALL.len()]);

impl Index<RouteSource> for SourceValues {
    type Output = f32;

    fn index(&self, source: RouteSource) -> &f32 {
        &self.0[source as usize]
    }
}

impl IndexMut<RouteSource> for SourceValues {
    fn index_mut(&mut self, source: RouteSource) -> &mut f32 {
        &mut self.0[source as usize]
    }
}

impl SourceValues {
    /// With the macros where their knobs and their own routes have them.
    ///
    /// A macro is moved by those before it as they have been moved, and by the others as their knobs stand. So macros
    /// that are routed in a circle cannot feed back.
    pub(crate) fn with_macros(mut self, settings: &Settings) -> Self {
        let macros = RouteSource::MACROS.into_iter().zip(Param::MACROS);
        macros.clone().for_each(|(source, knob)| self[source] = settings.share(knob));
        macros.for_each(|(source, knob)| self[source] = settings.routed_value(knob, &self) / 100.0);
        self
    }
}

fn moved(param: Param, value: f32, by_travel: f32) -> f32 {
    if by_travel == 0.0 { value } else { param.spec().value_at(param.spec().travel_of(value) + by_travel) }
}

fn travel(route: &Route, source_value: f32) -> f32 {
    route.depth_percent / 100.0 * source_value
}

impl Settings {
    fn routes_to(&self, param: Param) -> impl Iterator<Item = &Route> {
        self.routing.active().filter(move |route| route.param == param)
    }

    fn routed_value(&self, param: Param, sources: &SourceValues) -> f32 {
        moved(param, self.get(param), self.routes_to(param).map(|route| travel(route, sources[route.source])).sum())
    }

    /// What the routes add to the travel of each parameter.
    fn added_travels(&self, sources: &SourceValues) -> [f32; Param::ALL.len()] {
        let mut by_travel = [0.0; Param::ALL.len()];
        for route in self.routing.active() {
            by_travel[route.param as usize] += travel(route, sources[route.source]);
        }
        by_travel
    }

    /// Looks up a parameter's value with its routes added. It works out only those that are asked for.
    pub(crate) fn routed_values(&self, sources: &SourceValues) -> impl Fn(Param) -> f32 + use<'_> {
        let by_travel = self.added_travels(sources);
        move |param| moved(param, self.get(param), by_travel[param as usize])
    }

    /// Moves every parameter by its routes. Call it once, on a copy.
    pub(crate) fn apply_routes(&mut self, sources: &SourceValues) {
        let by_travel = self.added_travels(sources);
        for ((&param, value), by_travel) in Param::ALL.iter().zip(&mut self.values).zip(by_travel) {
            *value = moved(param, *value, by_travel);
        }
    }

    /// A copy that is moved by these sources, and by its own macros.
    pub(crate) fn routed(&self, sources: SourceValues) -> Self {
        let mut routed = self.clone();
        routed.apply_routes(&sources.with_macros(self));
        routed
    }

    /// A copy that is moved by the macros alone.
    pub(crate) fn at_rest(&self) -> Self {
        self.routed(SourceValues::default())
    }

    /// The lowest and the highest value to which the routes may take a parameter, with the knobs where they stand.
    pub(crate) fn span(&self, param: Param) -> [f32; 2] {
        self.span_with(param, |param| [self.get(param); 2])
    }

    /// The same, for knobs that each move between the two values that `own_span` gives.
    pub(crate) fn span_with(&self, param: Param, own_span: impl Fn(Param) -> [f32; 2]) -> [f32; 2] {
        let mut by_travel = [0.0; 2];
        for route in self.routes_to(param) {
            let knob = route.source.knob().filter(|&knob| self.routes_to(knob).next().is_none());
            let source_span = knob.map_or(route.source.span(), |knob| own_span(knob).map(|percent| percent / 100.0));
            let [down, up] = ordered(source_span.map(|value| travel(route, value)));
            by_travel = [by_travel[0] + down, by_travel[1] + up];
        }
        let own = own_span(param);
        [0, 1].map(|side| moved(param, own[side], by_travel[side]))
    }
}
