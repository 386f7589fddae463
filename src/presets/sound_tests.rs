//! The built-in presets, played on the start of the demo.

use realfft::RealFftPlanner;

use crate::demo;
use crate::engine::{Engine, Settings};
use crate::presets::Preset;

const RATE_HZ: f64 = 48_000.0;
const FRAME: usize = 4096;
const LENGTH: usize = 24 * FRAME;

/// The sound that a category is made for.
fn sound(category: &str) -> Vec<f32> {
    if category == "Drums" { demo::beat(RATE_HZ) } else { demo::phrase(RATE_HZ) }
}

/// On a bare track, with no sidechain and no keys.
fn play(preset: &Preset, input: &[f32]) -> Vec<f32> {
    let mut engine = Engine::new(RATE_HZ, 1, &preset.applied_to(&Settings::default())).unwrap();
    engine.set_target(preset.sound());
    let mut audio = input[..LENGTH + engine.latency_samples()].to_vec();
    engine.process(&mut [&mut audio], &[]);
    audio.split_off(engine.latency_samples())
}

/// Power through the K filter of ITU-R BS.1770.
fn loudness_db(samples: &[f32]) -> f64 {
    let stages = [
        [1.535_124_86, -2.691_696_19, 1.198_392_81, -1.690_659_29, 0.732_480_77],
        [1.0, -2.0, 1.0, -1.990_047_45, 0.990_072_25],
    ];
    let mut states = [[0.0; 2]; 2];
    let weighted = samples.iter().map(|&sample| {
        stages.iter().zip(&mut states).fold(f64::from(sample), |input, ([b0, b1, b2, a1, a2], state)| {
            let output = b0 * input + state[0];
            *state = [b1 * input - a1 * output + state[1], b2 * input - a2 * output];
            output
        })
    });
    10.0 * weighted.map(|sample| sample * sample).sum::<f64>().log10()
}

/// Levels in thirds of an octave, frame by frame, down to 60 dB under full scale.
fn bands_db(samples: &[f32]) -> Vec<f32> {
    let fft = RealFftPlanner::new().plan_fft_forward(FRAME);
    let frame = |frame: &[f32]| {
        let window = |at: usize| (std::f32::consts::PI * at as f32 / FRAME as f32).sin().powi(2) * 4.0 / FRAME as f32;
        let mut windowed: Vec<_> = frame.iter().enumerate().map(|(at, sample)| sample * window(at)).collect();
        let mut bins = fft.make_output_vec();
        fft.process(&mut windowed, &mut bins).unwrap();
        let edge = |band: u8| (8.0 * (f32::from(band) / 3.0).exp2()) as usize;
        let power = move |band| bins[edge(band)..edge(band + 1)].iter().map(|bin| bin.norm_sqr()).sum::<f32>();
        (0..21).map(move |band| 10.0 * power(band).max(1e-6).log10())
    };
    samples.chunks(FRAME).flat_map(frame).collect()
}

#[test]
fn the_effects_are_as_loud_as_their_input_and_differ_from_it_and_from_each_other() {
    assert!(Preset::built_in().len() >= 20);
    for category in ["Voice", "Drums", "Pads", "Morph"] {
        let sound = sound(category);
        let dry = &sound[..LENGTH];
        let mut heard = vec![("the input", bands_db(dry))];
        for preset in Preset::built_in().iter().filter(|preset| preset.category == category) {
            let (name, output) = (preset.name.as_str(), play(preset, &sound));
            let (change_db, bands) = (loudness_db(&output) - loudness_db(dry), bands_db(&output));
            assert!(change_db.abs() < 2.0, "{name} is {change_db:.1} dB louder");
            for (other, others) in &heard {
                let squares = bands.iter().zip(others).map(|(one, other)| (one - other).powi(2));
                let distance_db = (squares.sum::<f32>() / bands.len() as f32).sqrt();
                assert!(distance_db > 3.0, "{name} is only {distance_db:.1} dB from {other}");
            }
            heard.push((name, bands));
        }
        assert!(heard.len() > 4, "{category}");
    }
}

#[test]
fn the_three_splits_add_up_to_the_input() {
    let sound = sound("Drums");
    let mut rest = sound[..LENGTH].to_vec();
    for name in ["Tone only", "Noise only", "Attacks only"] {
        let part = play(&Preset::find(name.as_ref(), None).unwrap(), &sound);
        assert!(loudness_db(&part) > loudness_db(&sound[..LENGTH]) - 20.0, "{name}");
        rest.iter_mut().zip(part).for_each(|(rest, part)| *rest -= part);
    }
    assert!(rest.iter().all(|sample| sample.abs() < 1e-5));
}
