//! What cannot be seen from outside: SIMD levels, stems and the display's snapshot.

use super::overlap_plot::OverlapPlot;
use super::snapshot::{CURVE_POINTS, Snapshot, curve_hz};
use super::{Engine, NoteEvent, Param, Settings, Sound};
use crate::math::{Random, Stream, levels};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A half-scale 440 Hz sine and a fifth above it, in a little noise.
fn sound(frames: usize) -> Vec<f32> {
    let mut random = Random::new(1, Stream::Noise);
    let sine = |hz: f64, n: usize| (std::f64::consts::TAU * hz * n as f64 / 48_000.0).sin() as f32;
    (0..frames).map(|n| 0.5 * sine(440.0, n) + 0.1 * sine(660.0, n) + 0.01 * (random.uniform() - 0.5)).collect()
}

/// The left channel of the output, and then of each stem.
fn layers(engine: &mut Engine, input: &[f32]) -> [Vec<f32>; 6] {
    let mut layers: [Vec<f32>; 6] = Default::default();
    engine.run(&[input, input], &[], &mut |made| {
        layers.iter_mut().zip([made.output].iter().chain(&made.stems)).for_each(|(layer, part)| layer.extend(part[0]));
    });
    layers
}

fn energy(samples: impl Iterator<Item = f32>) -> f32 {
    samples.map(|sample| sample * sample).sum()
}

#[test]
fn every_simd_level_sounds_as_the_narrowest() {
    // The swarm, and the default window's noise, feed on their own past and magnify each rounding. They are compared
    // sample by sample while they are young, and by their level after.
    let input = sound(24_000);
    for (engine, window, noise_frames) in
        [("ifft", "hann", 24_000), ("oscillators", "hann", 24_000), ("ifft", "sine", 3_500)]
    {
        let settings =
            Settings::of(&[("engine", engine), ("window", window), ("reach", "50"), ("collisions", "scatter")]);
        let mut takes =
            levels().map(|level| layers(&mut Engine::build(48_000.0, 2, &settings, None, level).unwrap(), &input));
        let narrowest = takes.next().unwrap();
        for take in takes {
            for (stem, frames, tolerance) in
                [(1, 24_000, 1e-8), (2, noise_frames, 1e-3), (3, 24_000, 1e-6), (4, 3_500, 1e-3)]
            {
                let (a, b) = (&narrowest[stem][..frames], &take[stem][..frames]);
                let error = energy(a.iter().zip(b).map(|(a, b)| a - b)) / energy(a.iter().copied());
                assert!(error < tolerance, "{engine} {window}, stem {stem}: {error}");
            }
            for (stem, tolerance) in [(2, 0.05), (4, 0.15)] {
                let ratio = energy(take[stem].iter().copied()) / energy(narrowest[stem].iter().copied());
                assert!((ratio - 1.0).abs() < tolerance, "{engine} {window}, stem {stem}: {ratio}");
            }
        }
    }
}

#[test]
fn under_a_held_key_the_built_in_chords_are_a_target_like_any_other() {
    for clarity in ["0", "100"] {
        let values = [("target", "sound"), ("morph", "100"), ("notes", "50"), ("clarity", clarity)];
        let [plain, stand_in] = [false, true].map(|stands_in| {
            let mut target = Sound::new(32_000.0, &[sound(32_000)]).unwrap();
            target.stands_in_for_keys = stands_in;
            let mut engine = Engine::new(48_000.0, 2, &Settings::of(&values)).unwrap();
            engine.set_target(Some(target.into()));
            engine.note(NoteEvent::On { channel: 0, key: 50, velocity: 1.0 });
            layers(&mut engine, &sound(12_000))
        });
        assert!(plain == stand_in, "clarity={clarity}");
    }
}

#[test]
fn the_stems_sum_to_the_wet_output() {
    let settings = Settings::of(&[("output", "-3"), ("noise", "6"), ("count", "16"), ("range_low", "500")]);
    let [output, stems @ ..] = layers(&mut Engine::new(48_000.0, 2, &settings).unwrap(), &sound(12_000));
    assert!(stems.iter().all(|stem| energy(stem.iter().copied()) > 0.0));
    assert!((0..output.len()).all(|n| (stems.iter().map(|stem| stem[n]).sum::<f32>() - output[n]).abs() < 1e-6));
}

#[test]
fn the_snapshot_shows_the_sound() {
    let settings = Settings::of(&[
        ("attraction", "100"),
        ("repulsion", "0"),
        ("reach", "100"),
        ("count", "520"),
        ("clarity", "0"),
    ]);
    let mut engine = Engine::new(48_000.0, 2, &settings).unwrap();
    let mut snapshot = Snapshot::default();
    layers(&mut engine, &sound(30_000));
    engine.snapshot(&mut snapshot);
    let top = (0..CURVE_POINTS).max_by(|&a, &b| snapshot.input_db[a].total_cmp(&snapshot.input_db[b])).unwrap();
    assert!((curve_hz(top) - 440.0).abs() < 10.0 && (snapshot.input_db[top] + 6.0).abs() < 1.5);
    let treble_db = |curve: &[f32]| curve[300..340].iter().sum::<f32>() / 40.0;
    assert!((treble_db(&snapshot.noise_db) - treble_db(&snapshot.input_db)).abs() < 5.0);
    assert!((snapshot.sines[0].hz - 440.0).abs() < 0.1 && (snapshot.sines[0].amplitude - 0.5).abs() < 0.005);
    assert_eq!(snapshot.swarm.iter().filter(|partial| (partial.hz - 660.0).abs() < 5.0).count(), 20);
}

#[test]
fn the_overlap_plot_shows_hanns_ripple_and_its_cure() {
    let ripple = |offsets| {
        let plot = OverlapPlot::new(&Settings::of(&[("window", "hann"), ("offsets", offsets)]));
        plot.power.iter().map(|power| (power - 1.0).abs()).fold(0.0, f32::max)
    };
    assert!((ripple("1") - 1.0 / 3.0).abs() < 0.001 && ripple("2") < 1e-5);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn no_partial_leaves_its_range(
        start in prop::collection::vec(-0.1f32..1.1, Param::ALL.len()),
        moves in prop::collection::vec((prop::sample::select(Param::ALL), -0.1f32..1.1), 80),
    ) {
        let mut drawn = Settings::default();
        let turn = |settings: &mut Settings, (param, travel): (Param, f32)| {
            settings.set_clamped(param, param.spec().value_at(travel));
            settings.set_clamped(Param::Solo, 4.0);
        };
        Param::ALL.iter().copied().zip(start).for_each(|change| turn(&mut drawn, change));
        // A drawn range may miss the sound and leave no partial to look at, so each case also starts with one around it.
        let mut around = drawn.clone();
        around.set_clamped(Param::RangeLow, drawn.get(Param::RangeLow).min(400.0));
        around.set_clamped(Param::RangeHigh, drawn.get(Param::RangeHigh).max(500.0));
        for (mut settings, must_sound) in [(drawn, false), (around, true)] {
            let mut snapshot = Snapshot::default();
            let mut seen = 0;
            let mut engine = Engine::new(48_000.0, 2, &settings).unwrap();
            // The gate may be drawn too.
            engine.note(crate::NoteEvent::On { channel: 0, key: 69, velocity: 1.0 });
            for (block, &change) in sound(80 * 256).chunks(256).zip(&moves) {
                turn(&mut settings, change);
                engine.set_settings(&settings);
                layers(&mut engine, block);
                // The swarm answers the settings as they were at its own frame.
                let flow = engine.finished_flow();
                let [a, b] = flow.controls.swarm.edges_hz.map(|hz| flow.input.range().fenced_hz(hz));
                engine.snapshot(&mut snapshot);
                let range = a.min(b) * 0.999_99..=a.max(b) * 1.000_01;
                prop_assert!(snapshot.swarm.iter().all(|partial| range.contains(&partial.hz)), "{:?}", settings);
                seen += snapshot.swarm.len();
            }
            prop_assert!(seen > 0 || !must_sound);
        }
    }
}
