//! Captions and other single lines of text.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::editor::theme;

pub(in crate::editor) const CAPTION_HEIGHT: f32 = 18.0;
/// A little over the mean width of a letter in a caption.
pub(in crate::editor) const LETTER_WIDTH: f32 = 6.3;

/// A control's name, at the top of its cell.
pub(in crate::editor) fn caption(ui: &Ui, cell: Rect, name: &str, lit: bool) {
    ui.painter().text(caption_centre(cell), Align2::CENTER_CENTER, name, theme::font(12.0), caption_colour(lit));
}

/// For a name that the user has given, and that may be too long for the cell.
pub(super) fn fitted_caption(ui: &Ui, cell: Rect, name: &str, colour: Color32) {
    let room = Rect::from_center_size(caption_centre(cell), vec2(cell.width(), CAPTION_HEIGHT));
    fitted_text(ui.painter(), room, Align2::CENTER_CENTER, name, theme::font(12.0), colour);
}

fn caption_centre(cell: Rect) -> Pos2 {
    pos2(cell.center().x, cell.top() + CAPTION_HEIGHT / 2.0 - 1.0)
}

pub(super) fn caption_colour(lit: bool) -> Color32 {
    if lit { theme::TEXT } else { theme::MUTED }
}

/// One line of text, cut short with an ellipsis if it is wider than `rect`.
pub(crate) fn fitted_text(painter: &Painter, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) {
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(align.align_size_within_rect(galley.size(), rect).min, galley, colour);
}

/// A line of text on a plate, legible over anything.
pub(in crate::editor) fn tag(painter: &Painter, at: Pos2, align: Align2, text: &str, colour: Color32) -> Rect {
    let galley = painter.layout_no_wrap(text.to_owned(), theme::font(12.0), theme::TEXT);
    let rect = align.anchor_size(at, galley.size());
    let plate = rect.expand2(vec2(10.0, 4.5));
    painter.rect(plate, 12, theme::PANEL.gamma_multiply(0.92), Stroke::new(1.0, colour), StrokeKind::Inside);
    painter.galley(rect.min, galley, theme::TEXT);
    plate
}
