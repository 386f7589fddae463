//! The editor's own controls, and the mouse habits that they share.

pub(super) mod assign;
pub(crate) mod button;
pub(super) mod choice;
mod dial;
pub(super) mod fade;
pub(super) mod icon;
pub(super) mod knob;
pub(super) mod menu;
pub(super) mod pad;
pub(crate) mod prompt;
pub(super) mod readout;
mod rings;
pub(super) mod route_row;

use egui::{Align2, Color32, Event, FontId, MouseWheelUnit, Painter, Pos2, Rect, RectAlign, Response, Ui, Vec2, pos2};

use super::edits::Edits;
use super::theme;
use crate::engine::settings::{Kind, Param, Unit};

/// The share of a movement that is left while Shift is down.
const FINE: f32 = 0.1;
const TRAVEL_PER_NOTCH: f32 = 0.02;
const POINTS_PER_NOTCH: f32 = 40.0;
/// Turns of the wheel this close together are one gesture.
const WHEEL_GESTURE_SECONDS: f64 = 0.4;
pub(super) const CAPTION_HEIGHT: f32 = 18.0;
/// A little over the mean, in a caption.
pub(super) const LETTER_WIDTH: f32 = 6.3;
const DIMMED_OPACITY: f32 = 0.4;

/// A parameter's own control, dimmed if it has no effect.
pub(super) fn parameter(ui: &mut Ui, cell: Rect, edits: &mut Edits, param: Param) {
    let show = if param.spec().variants().is_empty() { knob::show } else { choice::show };
    dimmed_unless(edits.remedy(param).is_none(), ui, |ui| show(ui, cell, edits, param));
}

fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// Where the button went down. A tap on a trackpad may be over within the frame.
pub(super) fn press(ui: &Ui, response: &Response) -> Option<Pos2> {
    ui.input(|input| input.pointer.press_origin()).or(response.interact_pointer_pos())
}

/// While a control is held, where the drag has taken it: `start`, plus each movement through `to_travel`.
///
/// A release with no movement gives nothing. It may be drawn late, and would undo what the host has set since.
pub(super) fn drag(ui: &Ui, response: &Response, start: Vec2, to_travel: impl Fn(Vec2) -> Vec2) -> Option<Vec2> {
    let earlier = ui.data(|data| data.get_temp::<(Vec2, Pos2)>(response.id)).map(|(travel, _)| travel);
    let is_down = ui.input(|input| input.pointer.primary_down());
    drag_and_release(ui, response, start, to_travel).filter(|&travel| is_down || earlier != Some(travel))
}

/// As `drag`, and also in the frame of the release, for a control that acts only then.
///
/// The travel is kept unrounded between frames, or slow drags would never reach a parameter's next step.
pub(super) fn drag_and_release(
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
pub(super) fn slide(edits: &mut Edits, param: Param, travel: f32) {
    edits.hold(param, 0.0);
    if travel != travel_of(edits, param) {
        edits.set(param, param.spec().value_at(travel));
    }
}

pub(super) fn travel_of(edits: &Edits, param: Param) -> f32 {
    param.spec().travel_of(edits.value(param))
}

/// Whole notches of the wheel over a control. A trackpad's small movements add up.
fn notches(ui: &Ui, response: &Response) -> f32 {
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
pub(super) fn wheel(ui: &Ui, response: &Response, edits: &mut Edits, param: Param) {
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

pub(super) fn reset_on_double_click(response: &Response, edits: &mut Edits, param: Param) {
    // A double click soon after another click counts as a triple one.
    if response.double_clicked() || response.triple_clicked() {
        edits.set(param, param.spec().default);
    }
}

/// A dimmed control still works.
pub(super) fn dimmed_unless<T>(is_awake: bool, ui: &mut Ui, show: impl FnOnce(&mut Ui) -> T) -> T {
    let before = ui.opacity();
    ui.set_opacity(if is_awake { 1.0 } else { DIMMED_OPACITY });
    let shown = show(ui);
    ui.set_opacity(before);
    shown
}

pub(super) fn explain(response: &Response, edits: &Edits, param: Param) {
    tooltip(response, param.spec().help, edits.remedy(param));
}

/// Above the control, where it hides neither the value nor the choices.
pub(super) fn tooltip(response: &Response, help: &str, remedy: Option<&str>) {
    let mut tooltip = egui::Tooltip::for_enabled(response);
    tooltip.popup = tooltip.popup.align(RectAlign::TOP).align_alternatives(&[
        RectAlign::TOP_START,
        RectAlign::TOP_END,
        RectAlign::BOTTOM,
    ]);
    tooltip.show(|ui| {
        ui.set_max_width(ui.spacing().tooltip_width);
        ui.label(help);
        if let Some(remedy) = remedy {
            ui.add_space(3.0);
            ui.colored_label(theme::SWARM, format!("No effect now: {remedy}."));
        }
    });
}

/// A control's name, at the top of its cell.
pub(super) fn caption(ui: &Ui, cell: Rect, name: &str, lit: bool) {
    ui.painter().text(caption_centre(cell), Align2::CENTER_CENTER, name, theme::font(12.0), caption_colour(lit));
}

/// For a name that the user has given, and that may be too long for the cell.
fn fitted_caption(ui: &Ui, cell: Rect, name: &str, colour: Color32) {
    let room = Rect::from_center_size(caption_centre(cell), egui::vec2(cell.width(), CAPTION_HEIGHT));
    fitted_text(ui.painter(), room, Align2::CENTER_CENTER, name, theme::font(12.0), colour);
}

fn caption_centre(cell: Rect) -> Pos2 {
    pos2(cell.center().x, cell.top() + CAPTION_HEIGHT / 2.0 - 1.0)
}

fn caption_colour(lit: bool) -> Color32 {
    if lit { theme::TEXT } else { theme::MUTED }
}

/// One line of text, cut short with an ellipsis if it is wider than `rect`.
pub(crate) fn fitted_text(painter: &Painter, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) {
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(align.align_size_within_rect(galley.size(), rect).min, galley, colour);
}

/// Fills a rectangle with a colour that changes from top to bottom.
pub(super) fn gradient(painter: &Painter, rect: Rect, top: Color32, bottom: Color32) {
    let mut mesh = egui::Mesh::default();
    mesh.add_colored_rect(rect, top);
    mesh.vertices[2..].iter_mut().for_each(|vertex| vertex.color = bottom);
    painter.add(mesh);
}

/// Fills a disc with a colour that depends on the direction from its centre.
pub(super) fn disc(painter: &Painter, centre: Pos2, radius: f32, middle: Color32, rim: impl Fn(Vec2) -> Color32) {
    const SIDES: u32 = 40;
    let mut mesh = egui::Mesh::default();
    mesh.colored_vertex(centre, middle);
    for side in 0..SIDES {
        let direction = Vec2::angled(std::f32::consts::TAU * side as f32 / SIDES as f32);
        mesh.colored_vertex(centre + radius * direction, rim(direction));
        mesh.add_triangle(0, 1 + side, 1 + (side + 1) % SIDES);
    }
    painter.add(mesh);
}

pub(super) fn halo(painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
    disc(painter, centre, radius, colour, |_| Color32::TRANSPARENT);
}
