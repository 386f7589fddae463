//! Times the editor's frames with the largest swarm, on what the engine really sends.

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use egui::{Context, RawInput, Rect};

use super::view::DEFAULT_POINTS;
use super::{Editor, Host, Tap, theme};
use crate::demo;
use crate::engine::settings::MAX_SWARM;
use crate::engine::{Engine, Param, Settings};

const RATE_HZ: f64 = 48_000.0;
const FRAME_SAMPLES: usize = 800;

struct Untouched(Settings);

impl Host for Untouched {
    fn value(&self, param: Param) -> f32 {
        self.0.get(param)
    }

    fn set(&self, _: Param, _: f32) {}
}

/// Prints the time to lay out and tessellate a frame. It is public only for `cargo bench`, and is not part of the API.
pub fn editor_benchmark() -> Result<(), Box<dyn Error>> {
    let mut settings = Settings::default();
    settings.set(Param::Count, MAX_SWARM as f32)?;
    settings.set(Param::LfoAttraction, 50.0)?;
    let mut engine = Engine::new(RATE_HZ, 1, &settings)?;
    let mut tap = Tap::default();
    let mut editor = Editor::new(Box::new(Untouched(settings)), Arc::default(), tap.feed(), None);
    let context = Context::default();
    theme::install(&context);

    let mut times_ms = Vec::new();
    let mut most_vertices = 0;
    let mut phrase = demo::phrase(RATE_HZ);
    let beat = demo::beat(RATE_HZ);
    for (block, sidechain) in phrase.chunks_mut(FRAME_SAMPLES).zip(beat.chunks(FRAME_SAMPLES)) {
        let block = &mut [block];
        tap.before(block);
        engine.process(block, &[sidechain]);
        tap.after(block, &mut engine, RATE_HZ);

        let window = Rect::from_min_size(egui::Pos2::ZERO, DEFAULT_POINTS);
        let start = Instant::now();
        let input = RawInput { screen_rect: Some(window), ..RawInput::default() };
        let mut output = context.run_ui(input, |ui| editor.show(ui, window));
        output.textures_delta.clear();
        let meshes = context.tessellate(output.shapes, output.pixels_per_point);
        times_ms.push(start.elapsed().as_secs_f64() * 1000.0);
        let vertices = meshes.iter().map(|mesh| match &mesh.primitive {
            egui::epaint::Primitive::Mesh(mesh) => mesh.vertices.len(),
            egui::epaint::Primitive::Callback(_) => 0,
        });
        most_vertices = vertices.sum::<usize>().max(most_vertices);
    }
    times_ms.sort_by(f64::total_cmp);
    let [median, slow] = [50, 95].map(|percentile| times_ms[times_ms.len() * percentile / 100]);
    println!(
        "editor frame, {MAX_SWARM} partials, up to {most_vertices} vertices: \
         median {median:.2} ms, 95th percentile {slow:.2} ms (target: under 4 ms)"
    );
    Ok(())
}
