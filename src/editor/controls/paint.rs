//! Dimming, and the shaded fills that egui lacks.

use egui::{Color32, Painter, Pos2, Rect, Ui, Vec2};

const DIMMED_OPACITY: f32 = 0.4;

/// A dimmed control still works.
pub(in crate::editor) fn dimmed_unless<T>(is_awake: bool, ui: &mut Ui, show: impl FnOnce(&mut Ui) -> T) -> T {
    let before = ui.opacity();
    ui.set_opacity(if is_awake { 1.0 } else { DIMMED_OPACITY });
    let shown = show(ui);
    ui.set_opacity(before);
    shown
}

/// Fills a rectangle with a colour that changes from top to bottom.
pub(in crate::editor) fn gradient(painter: &Painter, rect: Rect, top: Color32, bottom: Color32) {
    let mut mesh = egui::Mesh::default();
    mesh.add_colored_rect(rect, top);
    mesh.vertices[2..].iter_mut().for_each(|vertex| vertex.color = bottom);
    painter.add(mesh);
}

/// Fills a disc with a colour that depends on the direction from its centre.
pub(in crate::editor) fn disc(
    painter: &Painter,
    centre: Pos2,
    radius: f32,
    middle: Color32,
    rim: impl Fn(Vec2) -> Color32,
) {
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

pub(in crate::editor) fn halo(painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
    disc(painter, centre, radius, colour, |_| Color32::TRANSPARENT);
}
