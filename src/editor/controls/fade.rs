//! The Swarm parameter, drawn as a cross-fader from the sines and the noise to the swarm.

use egui::{Align2, CursorIcon, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::knob::{self, DRAG_POINTS, READOUT_HEIGHT};
use super::{label, menu, mouse, route_row};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::Param;

const PARAM: Param = Param::Swarm;

pub(in crate::editor) fn show(ui: &mut Ui, cell: Rect, edits: &mut Edits) {
    let (body, value_row) = cell.split_top_bottom_at_y(cell.bottom() - READOUT_HEIGHT);
    let track = Rect::from_center_size(body.center() + vec2(0.0, 4.0), vec2(body.width() - 20.0, 5.0));
    let at = |travel: f32| pos2(track.left() + travel * track.width(), track.center().y);
    let grip = track.expand2(vec2(10.0, 12.0));
    let response = ui.interact(grip, ui.scope_id().with(PARAM), Sense::click_and_drag());
    // It takes an upward drag too, as the knobs beside it do.
    knob::work(ui, &response, edits, PARAM, |by| by.x / track.width() - by.y / DRAG_POINTS);
    let dragged_source = route_row::take_drop(ui, cell, edits, PARAM);
    response.widget_info(|| WidgetInfo::slider(true, edits.value(PARAM).into(), PARAM.spec().name));

    let painter = ui.painter();
    let travel = mouse::travel_of(edits, PARAM);
    let is_lit = response.hovered() || response.is_pointer_button_down_on();
    label::caption(ui, cell, PARAM.spec().name, is_lit);
    let (left, right) = track.split_left_right_at_fraction(0.5);
    for (half, colour, level, align, words) in [
        (left, theme::SINES, 1.0 - travel, Align2::LEFT_TOP, "Sines + noise"),
        (right, theme::SWARM, travel, Align2::RIGHT_TOP, "Swarm"),
    ] {
        painter.rect_filled(half, 2, theme::LINE.lerp_to_gamma(colour, level));
        let place = align.pos_in_rect(&half) + vec2(0.0, 19.0);
        painter.text(place, align, words, theme::font(11.0), colour);
    }
    let thumb = Rect::from_center_size(at(travel), vec2(10.0, 20.0));
    let edge = dragged_source.map_or(theme::BACKDROP, |(source, _)| theme::source(source));
    let fill = if is_lit { theme::TEXT } else { theme::NEUTRAL };
    painter.rect(thumb, 3, fill, Stroke::new(1.5, edge), StrokeKind::Outside);
    if let Some(moved) = edits.moved(PARAM) {
        painter.circle(at(PARAM.spec().travel_of(moved)), 3.2, theme::TEXT, Stroke::new(1.0, theme::BACKDROP));
    }
    route_row::paint_spans(painter, track.x_range(), [thumb.top() - 4.0, -4.0], edits, PARAM);

    let wants_to_type = menu::show(&response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal), edits, PARAM);
    knob::show_value(ui, value_row, edits, PARAM, wants_to_type);
    knob::show_solo(ui, pos2(track.right() - knob::SOLO_SIZE.x / 2.0, value_row.center().y), edits, PARAM);
}
