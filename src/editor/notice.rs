//! A message that lies over the display until it is dismissed, or for a moment if it is only a remark.

use std::fmt::Display;

use egui::{Color32, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::controls::button::{Button, shield};
use super::controls::icon::Icon;
use super::theme;

const WIDEST_TEXT: f32 = 640.0;
const PADDING: Vec2 = vec2(14.0, 10.0);
const CLOSE_WIDTH: f32 = 26.0;
const REMARK_SECONDS: f64 = 4.0;

pub(crate) struct Notice {
    text: String,
    colour: Color32,
    is_remark: bool,
    first_shown_at: Option<f64>,
}

impl Notice {
    pub(crate) fn error(text: impl Display) -> Self {
        Self { text: text.to_string(), colour: theme::ALERT, is_remark: false, first_shown_at: None }
    }

    pub(crate) fn warning(text: impl Display) -> Self {
        Self { colour: theme::SWARM, ..Self::error(text) }
    }

    pub(super) fn remark(text: impl Display) -> Self {
        Self { colour: theme::NEUTRAL, is_remark: true, ..Self::error(text) }
    }

    #[cfg(test)]
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Returns whether it is over.
    pub(crate) fn show(&mut self, ui: &Ui, display: Rect) -> bool {
        if self.is_remark {
            let now = ui.input(|input| input.time);
            let seconds_left = *self.first_shown_at.get_or_insert(now) + REMARK_SECONDS - now;
            if seconds_left <= 0.0 {
                return true;
            }
            ui.ctx().request_repaint_after_secs(seconds_left as f32);
        }
        let galley = ui.painter().layout(self.text.clone(), theme::font(12.5), theme::TEXT, WIDEST_TEXT);
        let size = galley.size() + 2.0 * PADDING + vec2(CLOSE_WIDTH, 0.0);
        let rect = Rect::from_min_size(display.center_bottom() - vec2(size.x / 2.0, size.y + 46.0), size);
        shield(ui, rect, "notice");
        let response = ui.interact(rect, ui.scope_id().with("notice"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Alert, true, &self.text));
        ui.painter().rect(rect, 8, theme::PANEL, Stroke::new(1.0, self.colour), StrokeKind::Inside);
        ui.painter().galley(rect.min + PADDING, galley, theme::TEXT);
        let close = Rect::from_center_size(pos2(rect.right() - 18.0, rect.center().y), Vec2::splat(22.0));
        Button::icon(Icon::Close, "Dismiss").show(ui, close).clicked()
    }
}
