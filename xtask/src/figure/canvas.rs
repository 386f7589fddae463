//! A picture with few colours, which keeps a PNG of noise small: the spectrogram's shades, and greys for the labels.

use std::fs::{self, File};
use std::path::Path;

use ab_glyph::{Font, FontVec, ScaleFont, point};
use anyhow::Result;

const FONT: &str = "assets/fonts/Inter-Medium.otf";
/// The palette runs through the first colours in `SHADES` steps, and then from the paper to the ink in `GREYS`.
const HEAT: [[f32; 3]; 5] =
    [[8., 10., 22.], [52., 28., 110.], [176., 54., 122.], [250., 140., 70.], [255., 250., 200.]];
const PAPER_AND_INK: [[f32; 3]; 2] = [[26., 28., 40.], [226., 229., 240.]];
const SHADES: u8 = 20;
const GREYS: u8 = 12;

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

pub struct Canvas {
    width: usize,
    /// Places in the palette, row by row from the top.
    pixels: Vec<u8>,
    font: FontVec,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Result<Self> {
        Ok(Self { width, pixels: vec![SHADES; width * height], font: FontVec::try_from_vec(fs::read(FONT)?)? })
    }

    /// `brightness` is clamped to 0 to 1.
    pub fn shade(&mut self, [x, y]: [usize; 2], brightness: f32) {
        self.pixels[y * self.width + x] = step(brightness, SHADES);
    }

    /// Inks a rectangle.
    pub fn fill(&mut self, [left, top]: [usize; 2], [width, height]: [usize; 2]) {
        for y in top..top + height {
            self.pixels[y * self.width + left..][..width].fill(SHADES + GREYS - 1);
        }
    }

    pub fn write(&mut self, text: &str, [x, baseline]: [usize; 2], size: f32, align: Align) {
        let font = self.font.as_scaled(size);
        let width: f32 = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
        let mut pen = match align {
            Align::Left => x as f32,
            Align::Centre => x as f32 - width / 2.0,
            Align::Right => x as f32 - width,
        };
        for id in text.chars().map(|letter| font.glyph_id(letter)) {
            let glyph = id.with_scale_and_position(size, point(pen, baseline as f32));
            pen += font.h_advance(id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|right, down, coverage| {
                let place = (corner.y as usize + down as usize) * self.width + corner.x as usize + right as usize;
                self.pixels[place] = self.pixels[place].max(SHADES + step(coverage, GREYS));
            });
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let height = self.pixels.len() / self.width;
        let mut encoder = png::Encoder::new(File::create(path)?, self.width as u32, height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(gradient(&HEAT, SHADES).chain(gradient(&PAPER_AND_INK, GREYS)).collect::<Vec<_>>());
        encoder.set_compression(png::Compression::High);
        Ok(encoder.write_header()?.write_image_data(&self.pixels)?)
    }
}

fn step(share: f32, steps: u8) -> u8 {
    (share.clamp(0.0, 1.0) * f32::from(steps - 1)).round() as u8
}

/// The red, green and blue of each step through these colours.
fn gradient(colours: &[[f32; 3]], steps: u8) -> impl Iterator<Item = u8> {
    (0..steps).flat_map(move |step| {
        let place = f32::from(step) / f32::from(steps - 1) * (colours.len() - 1) as f32;
        let [dark, light] = [place.floor(), place.ceil()].map(|place| colours[place as usize]);
        [0, 1, 2].map(|part| (dark[part] + (light[part] - dark[part]) * place.fract()) as u8)
    })
}
