//! Where a frequency and a level lie in the display, and the grid that shows it.

use egui::{Align2, Color32, Painter, Rect, Stroke, vec2};

use crate::editor::plotting::place;
use crate::editor::theme;
use crate::math::Tuning;

const LOW_HZ: f32 = 20.0;
const HIGH_HZ: f32 = 20_000.0;
const OCTAVES: f32 = 9.965_784;
const TOP_DB: f32 = 0.0;
const BOTTOM_DB: f32 = -90.0;
/// Music has less power the higher it goes. Tilting about 1 kHz spreads it over the whole display.
const TILT_DB_PER_OCTAVE: f32 = 3.0;
const TILT_PIVOT: f32 = 0.566_323;

/// How far across a frequency lies, from 0 to 1.
pub(super) fn across(hz: f32) -> f32 {
    ((hz.max(LOW_HZ) / LOW_HZ).log2() / OCTAVES).min(1.0)
}

pub(super) fn hz_at(across: f32) -> f32 {
    LOW_HZ * (HIGH_HZ / LOW_HZ).powf(across)
}

/// How far up a level lies, from 0 to 1.
pub(super) fn up(db: f32, across: f32) -> f32 {
    let tilted = db.max(2.0 * BOTTOM_DB) + TILT_DB_PER_OCTAVE * OCTAVES * (across - TILT_PIVOT);
    ((tilted - BOTTOM_DB) / (TOP_DB - BOTTOM_DB)).clamp(0.0, 1.0)
}

pub(super) fn x_at(plot: Rect, hz: f32) -> f32 {
    place(plot, across(hz), 0.0).x
}

/// Of a MIDI key, with middle C as C4.
pub(in crate::editor) fn key_name(key: i32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

/// Of the nearest key.
pub(super) fn note_name(hz: f32, tuning: Tuning) -> String {
    key_name(tuning.key_at(hz).round() as i32)
}

pub(super) fn hz_text(hz: f32) -> String {
    if hz < 999.5 { format!("{hz:.0} Hz") } else { format!("{} kHz", (hz / 10.0).round() / 100.0) }
}

/// The grid, and two rows of labels under the plot.
pub(super) fn paint(painter: &Painter, plot: Rect, tuning: Tuning) {
    let rule = |alpha: u8| Stroke::new(1.0, Color32::from_rgba_unmultiplied(150, 170, 230, alpha));
    for decade in [10, 100, 1_000, 10_000] {
        for step in (1..10).filter(|step| (30..20_000).contains(&(step * decade))) {
            let hz = (step * decade) as f32;
            let foot = place(plot, across(hz), 0.0);
            painter.vline(foot.x, plot.y_range(), rule(if step == 1 { 26 } else { 11 }));
            if matches!(step, 1 | 2 | 5) {
                painter.text(
                    foot + vec2(0.0, 11.0),
                    Align2::CENTER_CENTER,
                    hz_text(hz),
                    theme::font(11.0),
                    theme::MUTED,
                );
            }
        }
    }
    for key in (24..=120).step_by(12) {
        let at = place(plot, across(tuning.key_hz(key as f32)), 0.0) + vec2(0.0, 26.0);
        painter.text(at, Align2::CENTER_CENTER, key_name(key), theme::font(10.5), theme::FAINT);
    }
    for db in [-18.0, -36.0, -54.0, -72.0] {
        let end = place(plot, 1.0, up(db, TILT_PIVOT));
        painter.hline(plot.x_range(), end.y, rule(11));
        painter.text(end + vec2(10.0, 0.0), Align2::LEFT_CENTER, format!("−{}", -db), theme::font(10.0), theme::FAINT);
    }
    painter.hline(plot.x_range(), plot.bottom(), rule(50));
}

/// How far up a meter's level lies. Meters share the grid's scale, without its tilt.
pub(super) fn meter_up(db: f32) -> f32 {
    up(db, TILT_PIVOT)
}
