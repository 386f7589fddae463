//! The routes, the curve and the macros' names, as fields of the saved state.

use std::collections::BTreeMap;

use crate::engine::settings::Routing;
use crate::engine::{Curve, CurvePoint, Route, RouteSource};

/// The first format that has them.
pub(super) const FIRST_FORMAT: u32 = 3;
const ROUTES_FIELD: &str = "routes";
const CURVE_FIELD: &str = "curve";
/// Routes in a state, and bytes in a route. It is far more than there may be of either.
const MOST_READ: usize = 256;

fn name_field(source: RouteSource) -> String {
    format!("{}_name", source.id())
}

pub(super) fn save(routing: &Routing, fields: &mut BTreeMap<String, String>) {
    let routes: Vec<_> = routing.routes().iter().map(Route::to_string).collect();
    let point = |point: &CurvePoint| format!("{},{},{}", point.time, point.level, point.bend);
    let points: Vec<_> = routing.curve.points().iter().map(point).collect();
    let lists = [(ROUTES_FIELD.into(), routes.join(" ")), (CURVE_FIELD.into(), points.join(" "))];
    let names = RouteSource::MACROS.map(|source| (name_field(source), routing.given_name(source).into()));
    fields.extend(lists.into_iter().chain(names).filter(|(_, text)| !text.is_empty()));
}

/// What cannot be read is left out, and `missing` gets a sentence on it for the user.
pub(super) fn load(fields: &BTreeMap<String, String>, missing: &mut Vec<String>) -> Routing {
    let mut routing = Routing::default();
    // Each unknown name is compared with every known one, so a huge field must not be read to its end.
    let texts = fields.get(ROUTES_FIELD).into_iter().flat_map(|text| text.split_whitespace()).take(MOST_READ);
    let is_lost = |text: &&str| text.len() > MOST_READ || text.parse().and_then(|route| routing.set(route)).is_err();
    match texts.filter(is_lost).count() {
        0 => {}
        1 => missing.push("One route is damaged or unknown to this release, and was left out.".into()),
        lost => missing.push(format!("{lost} routes are damaged or unknown to this release, and were left out.")),
    }
    match fields.get(CURVE_FIELD).map(|text| curve(text)) {
        Some(Some(curve)) => routing.curve = curve,
        Some(None) => missing.push("The curve is damaged, so the pump takes its place.".into()),
        None => {}
    }
    for source in RouteSource::MACROS {
        if fields.get(&name_field(source)).is_some_and(|name| routing.rename(source, name).is_err()) {
            missing.push(format!("The name of {} is damaged, and was left out.", source.name()));
        }
    }
    routing
}

fn curve(text: &str) -> Option<Curve> {
    let point = |text: &str| match text.split(',').map(str::parse).collect::<Result<Vec<f32>, _>>().ok()?[..] {
        [time, level, bend] => Some(CurvePoint::new(time, level, bend)),
        _ => None,
    };
    Curve::new(&text.split_whitespace().map(point).collect::<Option<Vec<_>>>()?).ok()
}
