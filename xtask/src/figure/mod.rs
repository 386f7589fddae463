//! Draws the manual's spectrograms: the demo's sounds, before and after the command has processed them.

mod canvas;
mod list;
mod sounds;
mod spectrogram;

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::workspace::Workspace;
use canvas::{Align, Canvas};
use list::{FIGURES, Figure};
use sounds::Studio;
use spectrogram::Spectrogram;

const MOST_BYTES: u64 = 160_000;
/// In pixels. The margins hold the axes, and each panel has its title above it.
const PANEL_WIDTH: usize = 800;
const LEFT: usize = 62;
const RIGHT: usize = 18;
const TITLE_HEIGHT: usize = 28;
const BOTTOM: usize = 28;
const TICK: usize = 4;
const TITLE_SIZE: f32 = 17.0;
const AXIS_SIZE: f32 = 14.0;

pub fn run(workspace: &Workspace) -> Result<()> {
    workspace.bundle()?;
    let studio = Studio::open(workspace.command(), workspace.target.join("figure"))?;
    for figure in FIGURES {
        let path = Path::new("docs/images").join(figure.name).with_extension("png");
        draw(figure, &studio)?.save(&path)?;
        let bytes = fs::metadata(&path)?.len();
        ensure!(bytes <= MOST_BYTES, "{} has {bytes} bytes, and may have {MOST_BYTES}", path.display());
        println!("Drew {}", path.display());
    }
    Ok(())
}

fn draw(figure: &Figure, studio: &Studio) -> Result<Canvas> {
    let size = [PANEL_WIDTH, figure.panel_height];
    let spectrograms = figure
        .panels
        .iter()
        .map(|(_, sound)| Spectrogram::new(&studio.play(figure, sound)?, figure.seconds, &figure.view, size))
        .collect::<Result<Vec<_>>>()?;
    // The panels share one scale, so that their levels can be compared.
    let top_db = spectrograms.iter().map(Spectrogram::loudest_db).fold(f32::MIN, f32::max);

    let stride = TITLE_HEIGHT + figure.panel_height;
    let floor = stride * spectrograms.len();
    let mut canvas = Canvas::new(LEFT + PANEL_WIDTH + RIGHT, floor + BOTTOM)?;
    for (index, ((title, _), spectrogram)) in figure.panels.iter().zip(&spectrograms).enumerate() {
        let top = index * stride + TITLE_HEIGHT;
        canvas.write(title, [LEFT, top - 8], TITLE_SIZE, Align::Left);
        for (place, level_db) in spectrogram.levels_db.iter().enumerate() {
            let brightness = 1.0 + (level_db - top_db) / figure.view.depth_db;
            canvas.shade([LEFT + place % PANEL_WIDTH, top + place / PANEL_WIDTH], brightness);
        }
        for &hz in figure.view.ticks_hz {
            let y = top + (figure.view.share_from_top(hz) * figure.panel_height as f32) as usize;
            let label = if hz < 1000.0 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000.0) };
            canvas.fill([LEFT - TICK, y], [TICK, 1]);
            canvas.write(&label, [LEFT - 2 * TICK, y + 4], AXIS_SIZE, Align::Right);
        }
    }
    for second in 0..=figure.seconds {
        let x = LEFT + second * (PANEL_WIDTH - 1) / figure.seconds;
        canvas.fill([x, floor], [1, TICK]);
        canvas.write(&format!("{second} s"), [x, floor + 19], AXIS_SIZE, Align::Centre);
    }
    Ok(canvas)
}
