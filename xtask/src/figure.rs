//! Draws Kobayashi's figure 3 from the demo's phrase: 1,000 partials start as noise and gather into the tone.

use std::f32::consts::PI;
use std::fs::File;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use realfft::RealFftPlanner;

use crate::workspace::{Workspace, run as run_command};

const PICTURE: &str = "docs/images/gathering.png";
const SWARM: &str = "solo=swarm count=1000 repulsion=3 reach=100";
/// The panels under the phrase itself: a weak pull and a strong one.
const ATTRACTIONS: [u32; 2] = [40, 85];
/// The phrase's last, long note, in seconds.
const NOTE_SECONDS: [f32; 2] = [4.1, 7.1];
const WIDTH: usize = 840;
/// Bins in each panel, which reach 2 kHz as in the paper.
const HEIGHT: usize = 171;
const GAP: usize = 6;
const FRAME: usize = 4096;
const DEPTH_DB: f32 = 55.0;
const COLOURS: [[f32; 3]; 5] =
    [[8., 10., 22.], [52., 28., 110.], [176., 54., 122.], [250., 140., 70.], [255., 250., 200.]];

pub fn run(workspace: &Workspace) -> Result<()> {
    workspace.bundle()?;
    let folder = workspace.target.join("figure");
    run_command(Command::new(workspace.command()).args(["demo", "-o"]).arg(&folder))?;
    let (phrase, note_path) = (left_channel(&folder.join("sineswarm-1-phrase-dry.wav"))?, folder.join("note.wav"));
    let [from, to] = NOTE_SECONDS.map(|seconds| (seconds * 48_000.0) as usize);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut note = hound::WavWriter::create(&note_path, spec)?;
    phrase[from..to].iter().try_for_each(|&sample| note.write_sample(sample))?;
    note.finalize()?;

    let mut pixels = spectrogram(&phrase[from..to])?;
    for attraction in ATTRACTIONS {
        let (path, settings) = (folder.join("swarm.wav"), format!("{SWARM} attraction={attraction}"));
        let mut render = Command::new(workspace.command());
        render.arg("render").arg(&note_path).args(["--force", "--bits", "16", "-o"]).arg(&path);
        run_command(render.args(settings.split(' ').flat_map(|setting| ["--set", setting])))?;
        pixels.extend([255; 3 * WIDTH * GAP]);
        pixels.extend(spectrogram(&left_channel(&path)?)?);
    }
    let mut encoder = png::Encoder::new(File::create(PICTURE)?, WIDTH as u32, (pixels.len() / 3 / WIDTH) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels)?;
    println!("Drew {PICTURE}");
    Ok(())
}

fn left_channel(path: &Path) -> Result<Vec<i16>> {
    let reader = hound::WavReader::open(path)?;
    let channels = usize::from(reader.spec().channels);
    Ok(reader.into_samples().step_by(channels).collect::<Result<_, _>>()?)
}

/// Rows of red, green and blue bytes, from the top.
fn spectrogram(samples: &[i16]) -> Result<Vec<u8>> {
    let fft = RealFftPlanner::new().plan_fft_forward(FRAME);
    let (mut pixels, mut bins) = (vec![0; 3 * WIDTH * HEIGHT], fft.make_output_vec());
    for column in 0..WIDTH {
        let frame = samples[column * (samples.len() - FRAME) / WIDTH..][..FRAME].iter().enumerate();
        let mut windowed: Vec<f32> =
            frame.map(|(n, &x)| f32::from(x) * (PI * n as f32 / FRAME as f32).sin().powi(4)).collect();
        fft.process(&mut windowed, &mut bins)?;
        for (row, bin) in bins[..HEIGHT].iter().rev().enumerate() {
            // The top of the scale is a sine at about -16 dBFS.
            let level_db = 20.0 * (bin.norm() / (1000.0 * FRAME as f32)).log10();
            let shade = (1.0 + level_db / DEPTH_DB).clamp(0.0, 0.999) * (COLOURS.len() - 1) as f32;
            let (dark, light) = (COLOURS[shade as usize], COLOURS[shade as usize + 1]);
            let colour = [0, 1, 2].map(|part| (dark[part] + (light[part] - dark[part]) * shade.fract()) as u8);
            pixels[3 * (row * WIDTH + column)..][..3].copy_from_slice(&colour);
        }
    }
    Ok(pixels)
}
