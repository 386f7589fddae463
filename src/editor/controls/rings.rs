//! The coloured rings around a knob, each of which shows a route and sets its depth.

use egui::{Align2, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::dial::Dial;
use super::{help, mouse, route_row};
use crate::editor::edits::Edits;
use crate::editor::shown_route::ShownRoute;
use crate::editor::theme;
use crate::engine::Param;

/// More rings would leave no room for the knob. Its menu lists every route.
const MOST_RINGS: usize = 3;
const SPACING: f32 = 3.5;
/// A press this near to a ring takes it, and not the knob.
const GRAB_POINTS: f32 = 6.0;

struct Ring {
    route: ShownRoute,
    radius: f32,
    /// The knob's travel with the source at its lowest, and at its highest.
    travels: [f32; 2],
}

pub(super) struct Rings {
    shown: Vec<Ring>,
    hidden: usize,
}

impl Rings {
    /// The first lies outside the dial, which shrinks to make room for the others.
    pub(super) fn around(dial: &mut Dial, edits: &Edits, param: Param) -> Self {
        let mut routes = edits.routes_to(param);
        let hidden = routes.len().saturating_sub(MOST_RINGS);
        if hidden > 0 {
            routes
                .sort_by_key(|&route| (Some(route) != edits.memory.newest_route, route.source != edits.memory.source));
            routes.truncate(MOST_RINGS);
        }
        dial.radius -= SPACING * routes.len().saturating_sub(1) as f32;
        let ring = |(route, place): (ShownRoute, u8)| Ring {
            route,
            radius: dial.radius + SPACING * f32::from(place),
            travels: edits.travels(route),
        };
        Self { shown: routes.into_iter().zip(1..).map(ring).collect(), hidden }
    }

    fn nearest(&self, dial: &Dial, pointer: Pos2) -> Option<ShownRoute> {
        let distance = |ring: &Ring| {
            let [from, to] = ring.travels;
            pointer.distance(dial.at(dial.travel_towards(pointer).clamp(from.min(to), from.max(to)), ring.radius))
        };
        let within_reach = self.shown.iter().filter(|ring| distance(ring) < GRAB_POINTS);
        within_reach.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|ring| ring.route)
    }

    /// The route whose ring is under the pointer, or was when the button went down.
    pub(super) fn grabbed(&self, ui: &Ui, knob: &Response, dial: &Dial) -> Option<ShownRoute> {
        let id = knob.id.with("ring");
        let is_held = knob.is_pointer_button_down_on();
        let pointer = if is_held { mouse::press(ui, knob) } else { knob.hover_pos() };
        let earlier = ui.data_mut(|data| data.remove_temp::<Option<ShownRoute>>(id));
        let route = earlier.unwrap_or_else(|| self.nearest(dial, pointer?));
        if is_held {
            ui.data_mut(|data| data.insert_temp(id, route));
        }
        route
    }

    pub(super) fn paint(&self, ui: &Ui, dial: &Dial, grabbed: Option<ShownRoute>) {
        if self.hidden > 0 {
            let corner = dial.centre + (dial.radius + SPACING * MOST_RINGS as f32) * vec2(0.9, -0.85);
            ui.painter().text(
                corner,
                Align2::CENTER_CENTER,
                format!("+{}", self.hidden),
                theme::font(9.5),
                theme::MUTED,
            );
        }
        for ring in &self.shown {
            let colour = theme::source(ring.route.source);
            let growth = if grabbed == Some(ring.route) { 1.0 } else { 0.0 };
            dial.arc(ui.painter(), ring.travels, ring.radius, Stroke::new(2.0 + growth, colour));
            let end = dial.at(ring.travels[1], ring.radius);
            ui.painter().circle_filled(end, 2.8 + growth, colour);
            let response = ui.interact(
                Rect::from_center_size(end, Vec2::splat(6.0)),
                ui.scope_id().with(ring.route),
                Sense::hover(),
            );
            response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, format!("{} ring", ring.route.label())));
        }
    }
}

/// A drag or the wheel moves the ring's end as far as it would move the knob. A double click removes the route.
pub(super) fn work(ui: &Ui, knob: &Response, edits: &mut Edits, route: ShownRoute, drag_points: f32) {
    route_row::drag_depth(ui, knob, edits, route, |by| 100.0 * (by.x - by.y) / drag_points);
    let notches = mouse::notches(ui, knob);
    if notches != 0.0 {
        edits.hold_depth(route, mouse::WHEEL_GESTURE_SECONDS);
        edits.set_depth(
            route,
            edits.depth_percent(route) + 100.0 * notches * mouse::TRAVEL_PER_NOTCH * mouse::fineness(ui),
        );
    }
    if knob.double_clicked() || knob.triple_clicked() {
        edits.remove_route(route);
    }
    help::tooltip(
        knob,
        &format!("{} Drag the ring to set the depth, or double-click to remove it.", route_row::describe(edits, route)),
        None,
    );
}
