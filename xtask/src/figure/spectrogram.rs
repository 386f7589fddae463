//! A sound's levels over time and pitch. As in the editor, each octave has the same height and pink noise is even.

use std::f32::consts::PI;

use anyhow::Result;
use realfft::RealFftPlanner;

/// The demo's rate.
pub const RATE_HZ: usize = 48_000;
pub type Stereo = [f32; 2];

/// Longer than any window, so that the rows of the bass, which lie closer than a window's bins, are smooth.
const FFT_SIZE: usize = 16_384;
const SILENT_POWER: f32 = 1e-20;

pub struct View {
    pub range_hz: [f32; 2],
    pub ticks_hz: &'static [f32],
    /// In samples. A short window shows hits, and a long one shows notes.
    pub window: usize,
    /// From the brightest colour to the darkest.
    pub depth_db: f32,
}

impl View {
    pub fn share_from_top(&self, hz: f32) -> f32 {
        let [low, high] = self.range_hz;
        (high / hz).ln() / (high / low).ln()
    }

    fn hz_at(&self, share_from_top: f32) -> f32 {
        let [low, high] = self.range_hz;
        high * (low / high).powf(share_from_top)
    }
}

pub struct Spectrogram {
    /// Row by row from the top.
    pub levels_db: Vec<f32>,
}

impl Spectrogram {
    pub fn new(sound: &[Stereo], seconds: usize, view: &View, [width, height]: [usize; 2]) -> Result<Self> {
        let fft = RealFftPlanner::new().plan_fft_forward(FFT_SIZE);
        let window: Vec<f32> = (0..view.window).map(|n| (PI * n as f32 / view.window as f32).sin().powi(3)).collect();
        let bin_at = |row: usize| (view.hz_at(row as f32 / height as f32) * FFT_SIZE as f32 / RATE_HZ as f32) as usize;
        let mut bins = fft.make_output_vec();
        let mut powers = vec![SILENT_POWER; width * height];
        for column in 0..width {
            let middle = column * seconds * RATE_HZ / width;
            for channel in 0..2 {
                let mut frame = fft.make_input_vec();
                for (n, (sample, weight)) in frame.iter_mut().zip(&window).enumerate() {
                    let heard = (middle + n).checked_sub(view.window / 2).and_then(|place| sound.get(place));
                    *sample = heard.map_or(0.0, |stereo| stereo[channel] * weight);
                }
                fft.process(&mut frame, &mut bins)?;
                for row in 0..height {
                    let band = &bins[bin_at(row + 1)..=bin_at(row)];
                    let mean = band.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / band.len() as f32;
                    powers[row * width + column] += mean * view.hz_at(row as f32 / height as f32);
                }
            }
        }
        Ok(Self { levels_db: powers.iter().map(|power| 10.0 * power.log10()).collect() })
    }

    pub fn loudest_db(&self) -> f32 {
        self.levels_db.iter().copied().fold(f32::MIN, f32::max)
    }
}
