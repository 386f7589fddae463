//! How the controls answer a drag, the wheel and a double click.

use egui::{Event, MouseWheelUnit, Pos2, Response, Ui, Vec2};

use crate::editor::edits::Edits;
use crate::engine::settings::{Kind, Param, Unit};

/// The share of a movement that is left while Shift is down.
const FINE: f32 = 0.1;
pub(super) const TRAVEL_PER_NOTCH: f32 = 0.02;
const POINTS_PER_NOTCH: f32 = 40.0;
/// Turns of the wheel this close together are one gesture.
pub(super) const WHEEL_GESTURE_SECONDS: f64 = 0.4;

pub(super) fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// Where the button went down. A tap on a trackpad may be over within the frame.
pub(in crate::editor) fn press(ui: &Ui, response: &Response) -> Option<Pos2> {
    ui.input(|input| input.pointer.press_origin()).or(response.interact_pointer_pos())
}

/// While a control is held, where the drag has taken it: `start`, plus each movement through `to_travel`.
///
/// A release with no movement gives nothing. It may be drawn late, and would undo what the host has set since.
pub(in crate::editor) fn drag(
    ui: &Ui,
    response: &Response,
    start: Vec2,
    to_travel: impl Fn(Vec2) -> Vec2,
) -> Option<Vec2> {
    let earlier = ui.data(|data| data.get_temp::<(Vec2, Pos2)>(response.id)).map(|(travel, _)| travel);
    let is_down = ui.input(|input| input.pointer.primary_down());
    drag_and_release(ui, response, start, to_travel).filter(|&travel| is_down || earlier != Some(travel))
}

/// As `drag`, and also in the frame of the release, for a control that acts only then.
///
/// The travel is kept unrounded between frames, or slow drags would never reach a parameter's next step.
pub(in crate::editor) fn drag_and_release(
    ui: &Ui,
    response: &Response,
    start: Vec2,
    to_travel: impl Fn(Vec2) -> Vec2,
) -> Option<Vec2> {
    let (pointer, primary) = ui.input(|input| (input.pointer.latest_pos(), input.pointer.primary_down()));
    let held = response.is_pointer_button_down_on() && primary;
    let earlier = ui.data_mut(|data| data.remove_temp::<(Vec2, Pos2)>(response.id));
    let (travel, from) =
        earlier.or(press(ui, response).filter(|_| held || response.clicked()).map(|at| (start, at)))?;
    let to = pointer.unwrap_or(from);
    let travel = (travel + to_travel(to - from) * fineness(ui)).clamp(Vec2::ZERO, Vec2::splat(1.0));
    if held {
        ui.data_mut(|data| data.insert_temp(response.id, (travel, to)));
    } else {
        // The gesture ends in the first frame that does not hold it.
        ui.ctx().request_repaint();
    }
    Some(travel)
}

/// Moves a held parameter to a place along its travel.
pub(in crate::editor) fn slide(edits: &mut Edits, param: Param, travel: f32) {
    edits.hold(param, 0.0);
    if travel != travel_of(edits, param) {
        edits.set(param, param.spec().value_at(travel));
    }
}

pub(in crate::editor) fn travel_of(edits: &Edits, param: Param) -> f32 {
    param.spec().travel_of(edits.value(param))
}

/// Whole notches of the wheel over a control. A trackpad's small movements add up.
pub(super) fn notches(ui: &Ui, response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    // Some systems turn the wheel sideways while Shift is down.
    let turn = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / POINTS_PER_NOTCH,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(turn).sum());
    ui.data_mut(|data| {
        let rest = data.get_temp_mut_or_default::<f32>(response.id.with("wheel"));
        let total = *rest + turned;
        *rest = total.fract();
        total.trunc()
    })
}

/// Lets the wheel move a parameter, by at least one of its steps.
pub(in crate::editor) fn wheel(ui: &Ui, response: &Response, edits: &mut Edits, param: Param) {
    let notches = notches(ui, response);
    if notches == 0.0 {
        return;
    }
    let spec = param.spec();
    let value = edits.value(param);
    let fineness = fineness(ui);
    let slid = spec.value_at(spec.travel_of(value) + notches * TRAVEL_PER_NOTCH * fineness);
    let next = match spec.kind {
        Kind::Whole { logarithmic: true, .. } if fineness == 1.0 && slid != value => slid,
        Kind::Whole { .. } | Kind::Switch | Kind::Choice(_) => value + notches,
        Kind::Linear { unit: Unit::Semitones, .. } => value + notches * fineness,
        // The first fine notch up from silence would fall short of the fader's floor.
        Kind::Level if slid == value => spec.value_at(spec.travel_of(value) + notches * TRAVEL_PER_NOTCH),
        _ => slid,
    };
    edits.hold(param, WHEEL_GESTURE_SECONDS);
    edits.set(param, next);
}

pub(in crate::editor) fn reset_on_double_click(response: &Response, edits: &mut Edits, param: Param) {
    // A double click soon after another click counts as a triple one.
    if response.double_clicked() || response.triple_clicked() {
        edits.set(param, param.spec().default);
    }
}
