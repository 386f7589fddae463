//! The notes that Snap draws to, as lit keys under faint rails.

use egui::{Color32, Mesh, Painter, Rect};

use super::axis;
use crate::editor::controls::choice::title;
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::engine::settings::{Param, Scale};
use crate::engine::snapshot::Snapshot;
use crate::math::{PitchClasses, Tuning};

/// The MIDI keys between 20 Hz and 20 kHz.
const KEYS: std::ops::RangeInclusive<i32> = 16..=134;
const KEY_HEIGHT: f32 = 7.0;

pub(super) struct ShownScale {
    pub(super) name: String,
    classes: PitchClasses,
    tonic: Option<i32>,
    snap: f32,
    tuning: Tuning,
}

impl ShownScale {
    /// `None` while Snap is at 0.
    pub(super) fn of(edits: &Edits, snapshot: Option<&Snapshot>) -> Option<Self> {
        let settings = &edits.routed;
        let snap = Some(settings.share(Param::Snap)).filter(|&snap| snap > 0.0)?;
        let scale = settings.choice::<Scale>(Param::Scale);
        let key = settings.get(Param::Key) as i32;
        let [key_name, scale_name] =
            [Param::Key, Param::Scale].map(|param| title(&param.spec().format(settings.get(param))));
        let (name, tonic) = match scale {
            Scale::Held => ("Held notes".to_owned(), None),
            Scale::Chromatic => (scale_name, None),
            _ => (format!("{key_name} {}", scale_name.to_lowercase()), Some(key)),
        };
        let classes = scale.classes(key, snapshot.map(|now| now.scale).unwrap_or_default());
        Some(Self { name, classes, tonic, snap, tuning: settings.tuning() })
    }

    /// The rails lie behind the sound.
    pub(super) fn paint_rails(&self, painter: &Painter, plot: Rect) {
        let mut mesh = Mesh::default();
        for key in KEYS.filter(|&key| self.classes.has(key)) {
            let x = self.x_of(plot, key as f32);
            let strength = (0.4 + 0.6 * self.snap) * if self.is_tonic(key) { 0.5 } else { 0.22 };
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x - 0.5..=x + 0.5, plot.y_range()),
                theme::SCALE.gamma_multiply(strength),
            );
            mesh.vertices.iter_mut().rev().skip(2).take(2).for_each(|top| top.color = Color32::TRANSPARENT);
        }
        painter.add(mesh);
    }

    pub(super) fn paint_keys(&self, painter: &Painter, plot: Rect) {
        let mut mesh = Mesh::default();
        for key in KEYS {
            let colour = match self.classes.has(key) {
                true if self.is_tonic(key) => theme::SCALE.lerp_to_gamma(theme::TEXT, 0.6),
                true => theme::SCALE,
                false => theme::RAISED,
            };
            let across = self.x_of(plot, key as f32 - 0.4)..=self.x_of(plot, key as f32 + 0.4);
            mesh.add_colored_rect(Rect::from_x_y_ranges(across, plot.bottom() - KEY_HEIGHT..=plot.bottom()), colour);
        }
        painter.add(mesh);
    }

    fn is_tonic(&self, key: i32) -> bool {
        self.tonic == Some(key % 12)
    }

    fn x_of(&self, plot: Rect, key: f32) -> f32 {
        axis::x_at(plot, self.tuning.key_hz(key))
    }
}
