//! The swarm's floor and ceiling: dashed lines in the swarm's colour, so that they are not taken for the range.

use egui::{Align2, Painter, Rect, Shape, Stroke, pos2, vec2};

use super::axis;
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::Param;

/// A limit is drawn only when it is off its default, at the frequency to which Dissolve has moved it.
pub(super) fn paint(painter: &Painter, plot: Rect, edits: &Edits) {
    for (param, label_y) in [(Param::Low, plot.top() + 46.0), (Param::High, plot.top() + 62.0)] {
        if edits.routed.get(param) == param.spec().default {
            continue;
        }
        let x = axis::x_at(plot, edits.dissolved.get(param));
        let stroke = Stroke::new(1.0, theme::SWARM.gamma_multiply(0.6));
        painter.extend(Shape::dashed_line(&[pos2(x, plot.top()), pos2(x, plot.bottom())], stroke, 3.0, 5.0));
        let (side, align) = if x < plot.center().x { (1.0, Align2::LEFT_CENTER) } else { (-1.0, Align2::RIGHT_CENTER) };
        painter.text(
            pos2(x, label_y) + vec2(6.0 * side, 0.0),
            align,
            param.spec().name,
            theme::font(11.0),
            theme::SWARM,
        );
    }
}
