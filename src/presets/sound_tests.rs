//! The built-in presets, played on the start of the demo.

use crate::demo;
use crate::engine::{Engine, Param, Settings};
use crate::math::RealFft;
use crate::presets::Preset;
use crate::presets::mutation::{self, Start};

const RATE_HZ: f64 = 48_000.0;
const FRAME: usize = 4096;
const LENGTH: usize = 24 * FRAME;

/// The sound that a category is made for.
fn sound(category: &str) -> Vec<f32> {
    if ["Drums", "Bus"].contains(&category) { demo::beat(RATE_HZ) } else { demo::phrase(RATE_HZ) }
}

/// On a bare track, with no sidechain and no keys.
fn play(preset: &Preset, input: &[f32], length: usize) -> Vec<f32> {
    let mut engine = Engine::new(RATE_HZ, 1, &preset.applied_to(&Settings::default())).unwrap();
    engine.set_target(preset.sound());
    preset.frozen().inspect(|frozen| engine.restore_frozen(Some(frozen)));
    let mut audio = input[..length + engine.latency_samples()].to_vec();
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
    let mut fft = RealFft::new(FRAME);
    let frame = |frame: &[f32]| {
        let window = |at: usize| (std::f32::consts::PI * at as f32 / FRAME as f32).sin().powi(2) * 4.0 / FRAME as f32;
        let windowed: Vec<_> = frame.iter().enumerate().map(|(at, sample)| sample * window(at)).collect();
        fft.samples.copy_from_slice(&windowed);
        fft.forward();
        let edge = |band: u8| (8.0 * (f32::from(band) / 3.0).exp2()) as usize;
        let power = |band| fft.bins[edge(band)..edge(band + 1)].iter().map(|bin| bin.norm_sqr()).sum::<f32>();
        (0..21).map(|band| 10.0 * power(band).max(1e-6).log10()).collect::<Vec<_>>()
    };
    samples.chunks(FRAME).flat_map(frame).collect()
}

#[test]
fn the_effects_are_as_loud_as_their_input_and_differ_from_it_and_from_each_other() {
    assert!(Preset::built_in().len() >= 60);
    // Those in Basic and Clean-up take layers away, and do little to a clean sound.
    for category in ["Voice", "Drums", "Bass", "Pads", "Bus", "Risers and falls", "Transitions", "Drones", "Keys"] {
        // Some take four bars to do their work.
        let length = if ["Risers and falls", "Transitions"].contains(&category) { 90 * FRAME } else { LENGTH };
        let sound = sound(category);
        let dry = &sound[..length];
        let mut heard = vec![("the input", bands_db(dry))];
        for preset in Preset::built_in().iter().filter(|preset| preset.category == category) {
            let name = preset.name.as_str();
            let output = play(preset, &sound, length);
            let change_db = loudness_db(&output) - loudness_db(dry);
            let bands = bands_db(&output);
            // A stored frozen sound has a level of its own.
            assert!(change_db.abs() < 2.0 || preset.frozen().is_some(), "{name} is {change_db:.1} dB louder");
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
        let part = play(&Preset::find(name.as_ref(), None).unwrap(), &sound, LENGTH);
        assert!(loudness_db(&part) > loudness_db(&sound[..LENGTH]) - 20.0, "{name}");
        rest.iter_mut().zip(part).for_each(|(rest, part)| *rest -= part);
    }
    assert!(rest.iter().all(|sample| sample.abs() < 1e-5));
}

#[test]
fn the_released_presets_keep_their_names() {
    let names = "Transparent, Resynthesis, Tone only, Noise only, Attacks only, Cloud, Choir, Whisper, Octave halo, Giant, \
        Starlings, Radio ghost, Sizzle, Laser tails, Tight, Tin kit, Bubbles, Wash, Slow bloom, Tide, Pulse, Glass, \
        Undertow, Cobweb, Talking rhythm, Halfway, Migration, Borrowed breath, Play the keys, Talking pad, Beat gate, \
        Gliding keys, In key, Ringing chord";
    for name in names.split(", ") {
        assert!(Preset::built_in().iter().any(|preset| preset.name == name), "{name}");
    }
}

#[test]
fn mutations_change_the_sound_but_not_its_notes_nor_its_level_on_sounds_that_they_were_not_tried_on() {
    let sounds = [demo::chords(RATE_HZ), demo::talk(RATE_HZ)];
    let levels_db = |settings: &Settings| {
        sounds.each_ref().map(|sound| loudness_db(&play(&Preset::of("Mutant", settings, None), sound, LENGTH)))
    };
    let starts = [
        Settings::default(),
        Settings::of(&[("pitch", "7"), ("snap", "100"), ("output", "-12"), ("hit:dissolve", "30")]),
        // Any of the swarm would be far louder than this layer.
        Settings::of(&[("swarm", "0"), ("sines", "-inf"), ("transients", "-inf"), ("output", "12")]),
    ];
    for (first, least_steps) in starts.into_iter().zip([4, 4, 0]) {
        let mut settings = first.clone();
        let mut steps = 0;
        let first_db = levels_db(&first);
        for seed in 0..4 {
            let start = Start { settings: &settings, preset: "", target: None, frozen: None };
            let Some(step) = mutation::step(&start, seed, |wanted| wanted, |_| true) else { continue };
            assert_ne!(step.settings, settings);
            (settings, steps) = (step.settings, steps + 1);
            for (now_db, first_db) in levels_db(&settings).into_iter().zip(first_db) {
                assert!((now_db - first_db).abs() < 2.0, "{} dB towards {}", now_db - first_db, step.towards);
            }
        }
        let notes = |settings: &Settings| [Param::Pitch, Param::Shift, Param::Snap].map(|param| settings.get(param));
        assert!(steps >= least_steps && notes(&settings) == notes(&first) && settings.routing == first.routing);
    }
}
