//! Draws the manual's spectrograms from the demo's phrase.

use std::f32::consts::PI;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use realfft::RealFftPlanner;

use crate::workspace::{Workspace, run as run_command};

/// A stretch of the phrase, and under it a panel for each way to play it.
struct Figure {
    path: &'static str,
    seconds: [f32; 2],
    /// The bins in each panel, at 11.7 Hz each.
    height: usize,
    settings: &'static str,
    /// The `attraction` lane of each panel.
    lanes: &'static [&'static str],
}

const FIGURES: [Figure; 2] = [
    Figure {
        path: "docs/images/dissolving.png",
        seconds: [0.0, 7.4],
        height: 256,
        settings: "swarm=100 clarity=100 repulsion=0",
        lanes: &["0,100\n0.8,100\n2.8,0\n4.2,0\n6.6,100"],
    },
    // Kobayashi's figure 3, on the last long note: 1,000 partials gather under a weak pull and under a strong one.
    Figure {
        path: "docs/images/gathering.png",
        seconds: [4.1, 7.1],
        height: 171,
        settings: "solo=swarm clarity=0 count=1000 repulsion=3 reach=100",
        lanes: &["0,40", "0,85"],
    },
];
const WIDTH: usize = 840;
const GAP: usize = 6;
const FRAME: usize = 4096;
const DEPTH_DB: f32 = 55.0;
const COLOURS: [[f32; 3]; 5] =
    [[8., 10., 22.], [52., 28., 110.], [176., 54., 122.], [250., 140., 70.], [255., 250., 200.]];

pub fn run(workspace: &Workspace) -> Result<()> {
    workspace.bundle()?;
    let folder = workspace.target.join("figure");
    run_command(Command::new(workspace.command()).args(["demo", "-o"]).arg(&folder))?;
    let phrase = left_channel(&folder.join("sineswarm-1-phrase-dry.wav"))?;
    FIGURES.iter().try_for_each(|figure| draw(figure, &phrase, workspace, &folder))
}

fn draw(figure: &Figure, phrase: &[i16], workspace: &Workspace, folder: &Path) -> Result<()> {
    let [note_path, lane_path, path] = ["note.wav", "lane.csv", "swarm.wav"].map(|name| folder.join(name));
    let [from, to] = figure.seconds.map(|seconds| (seconds * 48_000.0) as usize);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut note = hound::WavWriter::create(&note_path, spec)?;
    phrase[from..to].iter().try_for_each(|&sample| note.write_sample(sample))?;
    note.finalize()?;

    let mut pixels = spectrogram(&phrase[from..to], figure.height)?;
    for lane in figure.lanes {
        fs::write(&lane_path, format!("time,attraction\n{lane}\n"))?;
        let mut render = Command::new(workspace.command());
        render.arg("render").arg(&note_path).arg("--automation").arg(&lane_path);
        render.args(["--force", "--bits", "16", "-o"]).arg(&path);
        run_command(render.args(figure.settings.split(' ').flat_map(|setting| ["--set", setting])))?;
        pixels.extend([255; 3 * WIDTH * GAP]);
        pixels.extend(spectrogram(&left_channel(&path)?, figure.height)?);
    }
    let mut encoder = png::Encoder::new(File::create(figure.path)?, WIDTH as u32, (pixels.len() / 3 / WIDTH) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels)?;
    println!("Drew {}", figure.path);
    Ok(())
}

fn left_channel(path: &Path) -> Result<Vec<i16>> {
    let reader = hound::WavReader::open(path)?;
    let channels = usize::from(reader.spec().channels);
    Ok(reader.into_samples().step_by(channels).collect::<Result<_, _>>()?)
}

/// Rows of red, green and blue bytes, from the top.
fn spectrogram(samples: &[i16], height: usize) -> Result<Vec<u8>> {
    let fft = RealFftPlanner::new().plan_fft_forward(FRAME);
    let mut pixels = vec![0; 3 * WIDTH * height];
    let mut bins = fft.make_output_vec();
    for column in 0..WIDTH {
        let frame = samples[column * (samples.len() - FRAME) / WIDTH..][..FRAME].iter().enumerate();
        let mut windowed: Vec<f32> =
            frame.map(|(n, &x)| f32::from(x) * (PI * n as f32 / FRAME as f32).sin().powi(4)).collect();
        fft.process(&mut windowed, &mut bins)?;
        for (row, bin) in bins[..height].iter().rev().enumerate() {
            // The top of the scale is a sine at about -16 dBFS.
            let level_db = 20.0 * (bin.norm() / (1000.0 * FRAME as f32)).log10();
            let shade = (1.0 + level_db / DEPTH_DB).clamp(0.0, 0.999) * (COLOURS.len() - 1) as f32;
            let dark = COLOURS[shade as usize];
            let light = COLOURS[shade as usize + 1];
            let colour = [0, 1, 2].map(|part| (dark[part] + (light[part] - dark[part]) * shade.fract()) as u8);
            pixels[3 * (row * WIDTH + column)..][..3].copy_from_slice(&colour);
        }
    }
    Ok(pixels)
}
