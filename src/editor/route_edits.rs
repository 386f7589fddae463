//! Edits to the routes, the curve and the macros' names. They go to the store, since they are no parameters.

use super::edits::Edits;
use super::notice::Notice;
use super::shown_route::{DEPTH_PARAMS, ShownRoute};
use super::source_controls::controls_of;
use crate::engine::settings::{Group, Kind, Routing, Unit};
use crate::engine::{Curve, Param, Route, RouteSource, Settings};

impl Edits {
    /// What the user calls a parameter: a macro may have a name of theirs.
    pub(super) fn name_of(&self, param: Param) -> &str {
        let source = RouteSource::MACROS.into_iter().find(|source| source.knob() == Some(param));
        source.map_or(param.spec().name, |source| self.routing.name(source))
    }

    /// In the order of their sources. A depth that is a parameter is listed while anything has it off zero.
    pub(super) fn routes(&self) -> Vec<ShownRoute> {
        let own = self.routing.routes().iter().map(|route| (route.source, route.param, None));
        let is_in_use = |depth| self.value(depth) != 0.0 || self.heard.span(depth) != [0.0; 2] || self.is_held(depth);
        let depths = DEPTH_PARAMS.into_iter().filter(|entry| is_in_use(entry.2));
        let all = depths.map(|(source, param, depth)| (source, param, Some(depth))).chain(own);
        let mut routes: Vec<_> =
            all.map(|(source, param, depth_param)| ShownRoute { source, param, depth_param }).collect();
        routes.sort_by_key(|route| (route.source as u8, route.param as u8));
        routes
    }

    pub(super) fn routes_to(&self, param: Param) -> Vec<ShownRoute> {
        self.routes().into_iter().filter(|route| route.param == param).collect()
    }

    pub(super) fn depth_percent(&self, route: ShownRoute) -> f32 {
        let own = || self.routing.depth_percent(route.source, route.param).unwrap_or(0.0);
        route.depth_param.map_or_else(own, |depth| self.value(depth))
    }

    /// Where the route alone takes its control, from 0 to 1: with the source at its lowest, and at its highest.
    pub(super) fn travels(&self, route: ShownRoute) -> [f32; 2] {
        let travel = route.param.spec().travel_of(self.value(route.param));
        route.source.span().map(|value| (travel + value * self.depth_percent(route) / 100.0).clamp(0.0, 1.0))
    }

    /// Makes all changes to the depth one gesture, through this frame and for `seconds` more.
    pub(super) fn hold_depth(&mut self, route: ShownRoute, seconds: f64) {
        match route.depth_param {
            Some(depth) => self.hold(depth, seconds),
            None => self.hold_routing(seconds),
        }
    }

    pub(super) fn set_depth(&mut self, route: ShownRoute, depth_percent: f32) {
        let ShownRoute { source, param, depth_param } = route;
        let depth_percent = Route::DEPTH.snap(depth_percent);
        if let Some(depth) = depth_param {
            self.set(depth, depth_percent);
        } else if self.change_routing(|routing| routing.set(Route { source, param, depth_percent })).is_err() {
            let name = self.name_of(param);
            self.notice = Some(Notice::warning(if param.is_continuous() {
                format!("There may be at most {} routes. Remove one on the page Modulate first.", Settings::MAX_ROUTES)
            } else {
                format!("{name} cannot be modulated, since it goes in steps.")
            }));
        }
    }

    /// A new route moves the control towards the end that has more room. One that is there stays as it is.
    pub(super) fn add_route(&mut self, source: RouteSource, param: Param) {
        if self.routes_to(param).iter().any(|route| route.source == source) {
            return;
        }
        // The page Modulate turns to the source's controls, unless the knob is among those that it would hide.
        if !controls_of(source).is_empty() && param.spec().group != Group::Motion {
            self.memory.source = source;
        }
        let spec = param.spec();
        let size_percent = if matches!(spec.kind, Kind::Linear { unit: Unit::Percent, .. }) { 50.0 } else { 25.0 };
        let goes_down = source != RouteSource::Lfo && spec.travel_of(self.value(param)) > 0.5;
        let depth_param = DEPTH_PARAMS.iter().find(|entry| (entry.0, entry.1) == (source, param)).map(|entry| entry.2);
        let route = ShownRoute { source, param, depth_param };
        self.memory.newest_route = Some(route);
        self.set_depth(route, if goes_down { -size_percent } else { size_percent });
    }

    pub(super) fn remove_route(&mut self, route: ShownRoute) {
        match route.depth_param {
            Some(depth) => {
                self.set(depth, 0.0);
                // Routes to its depth go too, or they would keep it in the list.
                self.change_routing(|routing| {
                    RouteSource::ALL.iter().for_each(|&source| _ = routing.remove(source, depth))
                });
            }
            None => _ = self.change_routing(|routing| routing.remove(route.source, route.param)),
        }
    }

    pub(super) fn set_curve(&mut self, curve: Curve) {
        self.change_routing(|routing| routing.curve = curve);
    }

    pub(super) fn rename_macro(&mut self, source: RouteSource, name: &str) {
        if let Err(refusal) = self.change_routing(|routing| routing.rename(source, name)) {
            self.notice = Some(Notice::warning(format_args!("The name is unchanged: {refusal}.")));
        }
    }

    fn change_routing<T>(&mut self, change: impl FnOnce(&mut Routing) -> T) -> T {
        let mut routing = self.routing.clone();
        let outcome = change(&mut routing);
        self.set_routing(routing);
        outcome
    }
}
