//! Lays the editor out without a screen, so that tests which work the real window need no positions of their own.

use std::sync::{Arc, Mutex};

use egui::{Context, Event, Memory, PointerButton, Pos2, RawInput, Rect, Vec2};

use super::{Editor, Host, Tap, theme};
use crate::engine::{Param, Settings};
use crate::store::lock;

/// A control's name as a screen reader has it, and its left, top, right and bottom in points.
pub type Place = (String, [f32; 4]);

const SOURCES_TAB: &str = "Modulate page";

#[derive(Default)]
struct Values(Mutex<Settings>);

impl Host for Values {
    fn value(&self, param: Param) -> f32 {
        lock(&self.0).get(param)
    }

    fn set(&self, param: Param, value: f32) {
        lock(&self.0).set_clamped(param, value);
    }
}

thread_local! {
    /// Kept for its glyphs, which take far longer to draw than the editor takes to lay out.
    static CONTEXT: Context = Context::default();
}

/// What is on show after a click on each of `clicks`, from the bottom layer to the top.
fn lay_out(points: Vec2, clicks: &[&str]) -> Option<Vec<Place>> {
    let mut editor = Editor::new(Box::<Values>::default(), Arc::default(), Tap::default().feed(), None);
    let context = CONTEXT.with(Context::clone);
    context.memory_mut(|memory| *memory = Memory::default());
    context.clear_animations();
    let window = Rect::from_min_size(Pos2::ZERO, points);
    theme::install(&context);
    context.enable_accesskit();
    let mut settle = |events: Vec<Event>| {
        let mut places = Vec::new();
        // Popups take a few frames to find their size, and the next click must not be a double one.
        for (frame, events) in events.into_iter().map(|event| vec![event]).chain(vec![vec![]; 4]).enumerate() {
            let time = Some(context.time() + if frame == 0 { 1.0 } else { 0.02 });
            let input = RawInput { screen_rect: Some(window), time, events, ..RawInput::default() };
            let mut output = context.run_ui(input, |ui| editor.show(ui, window));
            output.textures_delta.clear();
            let nodes = output.platform_output.accesskit_update.into_iter().flat_map(|update| update.nodes);
            let place = |(_, node): (_, egui::accesskit::Node)| {
                let at = node.bounds()?;
                Some((node.label()?.to_owned(), [at.x0, at.y0, at.x1, at.y1].map(|edge| edge as f32)))
            };
            places = nodes.filter_map(place).collect();
        }
        places
    };
    let mut places = settle(Vec::new());
    for name in clicks {
        let [left, top, right, bottom] = find(&places, name)?.1;
        let pos = Pos2::new(left + right, top + bottom) / 2.0;
        let button = |pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        places = settle(vec![Event::PointerMoved(pos), button(true), button(false), Event::PointerGone]);
    }
    Some(places)
}

/// Of two with one name, the larger: a knob and not its handle in the display.
fn find(places: &[Place], name: &str) -> Option<Place> {
    let width = |place: &&Place| place.1[2] - place.1[0];
    places.iter().filter(|place| place.0 == name).max_by(|a, b| width(a).total_cmp(&width(b))).cloned()
}

/// The way to the control called `name`, in a new editor of this size in which `clicks` have been made: the tab of its
/// page and its source, if those must be opened, and then the control. It is public only for the host tests, and is not
/// part of the API.
pub fn editor_route(points: [f32; 2], clicks: &[&str], name: &str) -> Option<Vec<Place>> {
    let places = lay_out(points.into(), clicks)?;
    if let Some(place) = find(&places, name) {
        return Some(vec![place]);
    }
    let behind = |opener: &Place| {
        let place = find(&lay_out(points.into(), &[clicks, &[&opener.0]].concat())?, name)?;
        Some(vec![opener.clone(), place])
    };
    let openers = places.iter().filter(|place| place.0.ends_with(" page") || place.0.ends_with(" source"));
    openers.clone().find_map(behind).or_else(|| {
        // The first view has no sources.
        let has_sources = openers.clone().any(|place| place.0.ends_with(" source"));
        let tab = find(&places, SOURCES_TAB).filter(|_| !has_sources && clicks.last() != Some(&SOURCES_TAB))?;
        let rest = editor_route(points, &[clicks, &[SOURCES_TAB]].concat(), name)?;
        Some([vec![tab], rest].concat())
    })
}
