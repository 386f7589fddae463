//! What the settings hold besides parameters: the routes, the curve and the macros' names.

use arrayvec::{ArrayString, ArrayVec};

use super::{Curve, Param, Route, RouteSource, Settings, SettingsError, limits};

/// It holds nothing on the heap, so the audio thread may copy and drop it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Routing {
    /// By source and then by parameter, so that the same routes are equal in whatever order they were made.
    routes: ArrayVec<Route, { Settings::MAX_ROUTES }>,
    pub(crate) curve: Curve,
    macro_names: [ArrayString<{ Settings::MAX_MACRO_NAME_CHARS * char::MAX_LEN_UTF8 }>; Param::MACROS.len()],
}

impl Routing {
    pub(crate) fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// Those that have a depth.
    pub(crate) fn active(&self) -> impl Iterator<Item = &Route> + Clone {
        self.routes.iter().filter(|route| route.depth_percent != 0.0)
    }

    pub(crate) fn uses(&self, source: RouteSource) -> bool {
        self.active().any(|route| route.source == source)
    }

    pub(crate) fn depth_percent(&self, source: RouteSource, param: Param) -> Option<f32> {
        self.place(source, param).ok().map(|index| self.routes[index].depth_percent)
    }

    fn place(&self, source: RouteSource, param: Param) -> Result<usize, usize> {
        self.routes.binary_search_by_key(&(source as u8, param as u8), |route| (route.source as u8, route.param as u8))
    }

    pub(crate) fn set(&mut self, route: Route) -> Result<(), SettingsError> {
        // Its fields are public, and may have changed since it was checked.
        let route = Route::new(route.source, route.param, route.depth_percent)?;
        match self.place(route.source, route.param) {
            Ok(index) => self.routes[index] = route,
            Err(index) => self.routes.try_insert(index, route).map_err(|_| SettingsError::TooManyRoutes { route })?,
        }
        Ok(())
    }

    pub(crate) fn remove(&mut self, source: RouteSource, param: Param) -> Option<Route> {
        self.place(source, param).ok().map(|index| self.routes.remove(index))
    }

    /// Empty unless the source is a macro that the user has named.
    pub(crate) fn given_name(&self, source: RouteSource) -> &str {
        source.macro_index().map_or("", |index| &self.macro_names[index])
    }

    pub(crate) fn name(&self, source: RouteSource) -> &str {
        Some(self.given_name(source)).filter(|name| !name.is_empty()).unwrap_or(source.name())
    }

    pub(crate) fn rename(&mut self, source: RouteSource, name: &str) -> Result<(), SettingsError> {
        let index = source.macro_index().ok_or(SettingsError::NotAMacro { given: source })?;
        let name = Some(name.trim()).filter(|&name| name != source.name()).unwrap_or_default();
        let fits = name.chars().count() <= Settings::MAX_MACRO_NAME_CHARS && !name.contains(char::is_control);
        let stored = ArrayString::from(name).ok().filter(|_| fits);
        self.macro_names[index] = stored.ok_or_else(|| SettingsError::MacroName { name: name.into() })?;
        Ok(())
    }
}

/// None of these allocates unless it refuses, and a refusal changes nothing.
impl Settings {
    /// The most routes at one time.
    pub const MAX_ROUTES: usize = limits::MAX_ROUTES;
    /// The most characters in a macro's name.
    pub const MAX_MACRO_NAME_CHARS: usize = limits::MAX_MACRO_NAME_CHARS;

    /// In the order of their sources, and then of their parameters.
    pub fn routes(&self) -> &[Route] {
        self.routing.routes()
    }

    /// Adds a route, or replaces the one with the same source and parameter.
    ///
    /// A route moves what the engine hears, and never what [`Settings::get`] returns.
    ///
    /// ```
    /// use sineswarm::{Curve, Param, Route, RouteSource, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.set_route("hit:dissolve=-60".parse()?)?;
    /// settings.set_route(Route::new(RouteSource::Curve, Param::Noise, -50.0)?)?;
    /// settings.set_curve(Curve::shape("gate")?);
    /// assert_eq!(settings.routes().len(), 2);
    /// # Ok::<(), sineswarm::SettingsError>(())
    /// ```
    pub fn set_route(&mut self, route: Route) -> Result<(), SettingsError> {
        self.routing.set(route)
    }

    /// Returns the route, if there was one.
    pub fn remove_route(&mut self, source: RouteSource, param: Param) -> Option<Route> {
        self.routing.remove(source, param)
    }

    /// What [`RouteSource::Curve`] repeats.
    pub fn curve(&self) -> &Curve {
        &self.routing.curve
    }

    /// Replaces the curve.
    pub fn set_curve(&mut self, curve: Curve) {
        self.routing.curve = curve;
    }

    /// What the editor calls a source: for a macro, the name that it was given.
    pub fn source_name(&self, source: RouteSource) -> &str {
        self.routing.name(source)
    }

    /// Names a macro. An empty name gives it its own back.
    pub fn set_macro_name(&mut self, source: RouteSource, name: &str) -> Result<(), SettingsError> {
        self.routing.rename(source, name)
    }

    /// Holds a parameter at a value, and takes away the routes that would move it.
    pub(crate) fn pin(&mut self, param: Param, value: f32) {
        self.set_clamped(param, value);
        self.routing.routes.retain(|route| route.param != param);
    }
}
