//! The tables of a preset that hold the routes, the curve and the macros' names.

use toml::de::DeValue;

use super::entries::{TomlEntry, scalar};
use crate::engine::settings::{CurveShape, Group, Routing, SHAPES, canonical};
use crate::engine::{Curve, CurvePoint, Param, Route, RouteSource, SettingsError};

/// The first format with these tables. Before it, any heading only grouped parameters.
pub(super) const FIRST_VERSION: u32 = 3;
/// A heading this much like one of ours is taken for a typo, so that its routes are not read as parameters.
const SLIP_LIKENESS: f64 = 0.85;
const ROUTE_HINT: &str = "a route goes under its source, as `dissolve = -60` does under `[routes.hit]`";
const POINTS_HINT: &str = "`points` takes a list of [time, level] or [time, level, bend], as in [[0, 0], [1, 1, 0.5]]";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RoutingTable {
    Routes,
    Curve,
    MacroNames,
}

impl RoutingTable {
    /// The table that an entry belongs to, if it is one of these.
    pub(super) fn of(entry: &TomlEntry) -> Option<Self> {
        let is_list_of_routes = entry.key.eq_ignore_ascii_case("routes");
        let heading = canonical(entry.headings.first().or(is_list_of_routes.then_some(&entry.key))?);
        let is_like = |name| strsim::jaro_winkler(&heading, name) > SLIP_LIKENESS;
        // `[curve]` is a natural heading for `curve_rate`, and `[macros]` for the macros' values.
        let param = Param::from_id(&entry.key).ok();
        let is_parameter = param.is_some();
        let is_macro = param.is_some_and(|param| Param::MACROS.contains(&param));
        let is_number = entry.text().is_some_and(|text| Param::Macro1.spec().parse(&text).is_some());
        if is_like("routes") {
            Some(Self::Routes)
        } else if is_like("curve") && !is_parameter {
            Some(Self::Curve)
        } else if is_like("macro_names") && (heading.contains("name") || is_macro && !is_number) {
            Some(Self::MacroNames)
        } else {
            None
        }
    }
}

/// A warning for a parameter that lies under the name of a source, where a route may have been meant.
pub(super) fn doubt(entry: &TomlEntry) -> Option<String> {
    let source = RouteSource::from_id(entry.headings.last()?).ok()?;
    let param =
        Param::from_id(&entry.key).ok().filter(|param| param.is_continuous() && param.spec().group != Group::Motion)?;
    Some(format!("`{}` was read as a parameter; a route goes under `[routes.{}]`", param.id(), source.id()))
}

pub(super) fn write(routing: &Routing) -> String {
    let mut text = String::new();
    for routes in routing.routes().chunk_by(|a, b| a.source == b.source) {
        text += &format!("\n[routes.{}]\n", routes[0].source.id());
        text.extend(routes.iter().map(|route| format!("{} = {}\n", route.param.id(), route.depth_percent)));
    }
    if routing.uses(RouteSource::Curve) || routing.curve != Curve::default() {
        let point = |point: &CurvePoint| format!("  [{}, {}, {}],\n", point.time, point.level, point.bend);
        text += &format!("\n[curve]\npoints = [\n{}]\n", routing.curve.points().iter().map(point).collect::<String>());
    }
    let named = RouteSource::MACROS.into_iter().filter(|&source| !routing.given_name(source).is_empty());
    let names: String =
        named.map(|source| format!("{} = {}\n", source.id(), toml::Value::from(routing.name(source)))).collect();
    if !names.is_empty() {
        text += &format!("\n[macro_names]\n{names}");
    }
    text
}

/// Collects a preset's entries. Each gives a warning if it was ignored or clamped, or else the cause of a refusal.
#[derive(Default)]
pub(super) struct RoutingReader {
    pub(super) routing: Routing,
    has_curve: bool,
    /// The `curve_rate` that suits the curve, if that is a starting shape.
    pub(super) shape_rate: Option<f32>,
}

type Outcome = Result<Option<String>, String>;

/// An unknown name may be a later release's, so only its own line is ignored.
fn outcome_of(error: SettingsError) -> Outcome {
    match error {
        SettingsError::UnknownSource { .. } | SettingsError::UnknownParameter { .. } => {
            Ok(Some(format!("{error} It was ignored")))
        }
        _ => Err(error.to_string()),
    }
}

impl RoutingReader {
    pub(super) fn add(&mut self, table: RoutingTable, entry: &TomlEntry) -> Outcome {
        match table {
            RoutingTable::Routes => self.add_route(entry),
            RoutingTable::Curve => self.add_curve(entry),
            RoutingTable::MacroNames => self.add_name(entry),
        }
    }

    fn add_route(&mut self, entry: &TomlEntry) -> Outcome {
        let names = entry.headings.iter().skip(1).chain([&entry.key]);
        let [source, param] = names.flat_map(|name| name.split([':', '.'])).collect::<Vec<_>>()[..] else {
            return Err(ROUTE_HINT.into());
        };
        if Route::is_reversed(source, param) {
            return Err(ROUTE_HINT.into());
        }
        let route = RouteSource::from_id(source).and_then(|source| Route::new(source, Param::from_id(param)?, 0.0));
        let route = match route {
            Ok(route) => route,
            Err(error) => return outcome_of(error),
        };
        if self.routing.depth_percent(route.source, route.param).is_some() {
            return Err(format!("the route `{}:{}` is given twice", route.source.id(), route.param.id()));
        }
        let text = entry.text().unwrap_or_else(|| "a list".into());
        let refusal = SettingsError::Depth { text: text.clone() };
        let wanted = Route::DEPTH.parse(&text).ok_or_else(|| refusal.to_string())?;
        let depth_percent = Route::DEPTH.snap(wanted);
        self.routing.set(Route { depth_percent, ..route }).map_err(|error| error.to_string())?;
        Ok((wanted.abs() > 100.0).then(|| format!("{refusal}, so {depth_percent}% was used")))
    }

    fn add_curve(&mut self, entry: &TomlEntry) -> Outcome {
        let curve = match entry.key.to_lowercase().as_str() {
            "shape" => Curve::shape(&entry.text().unwrap_or_default()),
            "points" => Curve::new(&points(entry.value).ok_or(POINTS_HINT)?),
            _ => {
                return Ok(Some(format!(
                    "the curve has `points` or a `shape`, and its `curve_rate`, but no {:?}. It was ignored",
                    entry.key
                )));
            }
        };
        if std::mem::replace(&mut self.has_curve, true) {
            return Err("the curve is given twice: it takes either `points` or a `shape`".into());
        }
        self.routing.curve = curve.map_err(|error| error.to_string())?;
        let shape = SHAPES.iter().find(|shape| entry.text().is_some() && shape.curve() == self.routing.curve);
        self.shape_rate = shape.map(CurveShape::rate);
        Ok(None)
    }

    fn add_name(&mut self, entry: &TomlEntry) -> Outcome {
        let name = entry.text().ok_or_else(|| format!("`{}` takes a name, and not a list", entry.key))?;
        let source = RouteSource::from_id(&entry.key);
        if let Some(source) = source.as_ref().ok().filter(|&&source| !self.routing.given_name(source).is_empty()) {
            return Err(format!("the name of `{}` is given twice", source.id()));
        }
        source.and_then(|source| self.routing.rename(source, &name)).map_or_else(outcome_of, |()| Ok(None))
    }
}

fn points(value: &DeValue) -> Option<Vec<CurvePoint>> {
    let point = |value: &DeValue| {
        let numbers =
            value.as_array()?.iter().map(|number| scalar(number.get_ref())?.trim().replace(',', ".").parse().ok());
        match numbers.collect::<Option<Vec<f32>>>()?[..] {
            [time, level] => Some(CurvePoint::new(time, level, 0.0)),
            [time, level, bend] => Some(CurvePoint::new(time, level, bend)),
            _ => None,
        }
    };
    value.as_array()?.iter().map(|value| point(value.get_ref())).collect()
}
