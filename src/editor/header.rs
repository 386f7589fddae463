//! The top bar: the name, presets, undo, A/B, zoom and bypass.

use egui::{Align2, Key, Modifiers, Painter, Popup, Pos2, Rect, Stroke, Ui, pos2, vec2};

use super::browser;
use super::controls::button::Button;
use super::controls::{self, icon::Icon};
use super::edits::Edits;
use super::theme;
use super::view::{DEFAULT_POINTS, View, ZOOMS};
use crate::engine::Param;

pub(super) const HEIGHT: f32 = 46.0;
const BUTTON_HEIGHT: f32 = 26.0;

/// Returns the place that it leaves for the preset bar.
pub(super) fn show(ui: &Ui, rect: Rect, edits: &mut Edits, view: &mut View) -> Rect {
    let painter = ui.painter();
    painter.rect_filled(rect, 0, theme::PANEL);
    painter.hline(rect.x_range(), rect.bottom() - 0.5, Stroke::new(1.0, theme::LINE));
    paint_mark(painter, rect.left_center() + vec2(31.0, 0.0));
    let at = rect.left_center() + vec2(54.0, 0.0);
    let sine = painter.text(at, Align2::LEFT_CENTER, "sine", theme::strong(19.0), theme::TEXT);
    painter.text(sine.right_center(), Align2::LEFT_CENTER, "swarm", theme::strong(19.0), theme::SWARM);

    let place = |left: f32, width: f32| {
        Rect::from_min_size(pos2(left, rect.center().y - BUTTON_HEIGHT / 2.0), vec2(width, BUTTON_HEIGHT))
    };
    // The preset's name is in the middle of a window that has the room.
    let bar_right = (rect.center().x + browser::BAR_WIDTH - 120.0).min(rect.right() - 280.0);
    let presets = place(bar_right - browser::BAR_WIDTH, browser::BAR_WIDTH).expand2(vec2(0.0, 2.0));
    undo_and_redo(ui, [place(presets.left() - 68.0, 28.0), place(presets.left() - 38.0, 28.0)], edits);
    let right = rect.right();
    compare(ui, [place(right - 264.0, 26.0), place(right - 236.0, 26.0), place(right - 208.0, 54.0)], edits);
    zoom_menu(ui, place(right - 146.0, 52.0), view);

    let bypassed = edits.value(Param::Bypass);
    let bypass = Button::text("Bypass").lit(bypassed > 0.5, theme::NEUTRAL).help(Param::Bypass.spec().help);
    if bypass.show(ui, place(right - 84.0, 68.0)).clicked() {
        edits.set(Param::Bypass, 1.0 - bypassed);
    }
    presets
}

/// A sine wave that comes apart into sparks.
fn paint_mark(painter: &Painter, centre: Pos2) {
    let wave = |along: f32| centre + vec2(28.0 * along - 14.0, -8.0 * (std::f32::consts::TAU * along).sin());
    controls::halo(painter, wave(0.75), 15.0, theme::glow(theme::SWARM, 0.22));
    painter.line((0..=12).map(|step| wave(step as f32 / 24.0)).collect(), Stroke::new(2.2, theme::TEXT));
    let sparks = [
        (0.58, 0.0, 1.7),
        (0.72, 0.5, 1.9),
        (0.87, 0.5, 1.6),
        (0.97, -1.0, 1.4),
        (0.77, -6.0, 1.1),
        (1.04, 5.5, 1.0),
        (0.9, -11.0, 0.9),
    ];
    for (along, offset, radius) in sparks {
        painter.circle_filled(wave(along) + vec2(0.0, offset), radius, theme::SWARM);
    }
}

fn undo_and_redo(ui: &Ui, [undo, redo]: [Rect; 2], edits: &mut Edits) {
    // A text field has an undo of its own.
    let pressed =
        |modifiers| !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(modifiers, Key::Z));
    let redo_key = pressed(Modifiers::COMMAND | Modifiers::SHIFT);
    let undo_key = pressed(Modifiers::COMMAND);
    let button = Button::icon(Icon::Undo, "Undo").help("Undo").enabled(!edits.memory.history.done.is_empty());
    if button.show(ui, undo).clicked() || undo_key {
        edits.undo();
    }
    let button = Button::icon(Icon::Redo, "Redo").help("Redo").enabled(!edits.memory.history.undone.is_empty());
    if button.show(ui, redo).clicked() || redo_key {
        edits.redo();
    }
}

fn compare(ui: &Ui, [a, b, copy]: [Rect; 3], edits: &mut Edits) {
    let on_b = edits.memory.on_b;
    for (name, rect, playing) in [("A", a, !on_b), ("B", b, on_b)] {
        let button = Button::text(name).flat().lit(playing, theme::SWARM).help("Compares two versions of the sound.");
        if button.show(ui, rect).clicked() && !playing {
            edits.switch_slot();
        }
    }
    let button = Button::text(if on_b { "B → A" } else { "A → B" }).named("Copy to the other side").flat();
    if button.help("Copies this version over the other one.").show(ui, copy).clicked() {
        edits.copy_to_other_slot();
    }
}

fn zoom_menu(ui: &Ui, rect: Rect, view: &mut View) {
    let percent = |zoom: f32| format!("{:.0}%", 100.0 * zoom);
    let shown = percent(view.fitted_zoom());
    let button =
        Button::text(&shown).named("Zoom").flat().help("Makes the whole editor larger or smaller.").show(ui, rect);
    Popup::menu(&button).gap(8.0).show(|ui| {
        for zoom in ZOOMS {
            if Button::text(&percent(zoom))
                .lit(zoom == view.fitted_zoom(), theme::SWARM)
                .show_as_row(ui, 96.0)
                .clicked()
            {
                view.set_zoom(zoom);
            }
        }
        if Button::text("Default size").show_as_row(ui, 96.0).clicked() {
            (view.size, view.zoom) = (DEFAULT_POINTS, 1.0);
        }
    });
}
