//! No control sends a chirp or a burst as it moves, and a held sound stays steady.

use crate::common::{peak, rms_db};
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, Param, Sound};
use std::sync::{Arc, LazyLock};

/// These are meant to fill the treble of a dark chord.
const MAKE_TREBLE: [(Param, &str); 6] = [
    (Param::Pitch, "two octaves up, the chord is there"),
    (Param::Low, "it drives the swarm there"),
    (Param::Window, "a rectangular one clicks"),
    (Param::Collisions, "thrown partials land anywhere"),
    (Param::Scatter, "it throws the swarm into noise"),
    (Param::Dissolve, "it ends as pink noise"),
];
/// These may leak a little. The first two hand the chord to the noise layer, whose window is short, and a jump of the
/// magnet sends the swarm across the spectrum within a few hops.
const LEAK: [Param; 3] = [Param::Sensitivity, Param::Partials, Param::Magnet];

static SIDECHAIN: LazyLock<Vec<f32>> = LazyLock::new(|| note(260.0, 4, 1.6));
static SOUND: LazyLock<Arc<Sound>> =
    LazyLock::new(|| Arc::new(Sound::new(RATE.into(), &[note(200.0, 4, 1.6)]).unwrap()));

/// The peak of the output's treble against the input's peak.
fn treble_db(output: &[f32], seconds: std::ops::Range<f64>, input: &[f32]) -> f64 {
    20.0 * f64::from(peak(during(&band(output, 5000.0..24_000.0), seconds)) / peak(input)).log10()
}

/// The same while a control goes from one end to the other and back.
fn splatter_db(base: &str, param: Param, ramp_seconds: f64, chord: &[f32]) -> f64 {
    let mut moved = settings(base);
    let conduct = |engine: &mut Engine, now: f64| {
        let risen = |from: f64| ((now - from) / ramp_seconds).clamp(0.0, 1.0);
        // `turn` rests at each end for a sixth of its draws.
        turn(&mut moved, param, ((risen(0.4) - risen(0.9)) as f32 + 0.25) / 1.5);
        // Gain would raise the chord's own faint treble.
        for gain in [Param::Sines, Param::Noise, Param::Transients, Param::Output] {
            moved.set(gain, moved.get(gain).min(0.0)).unwrap();
        }
        engine.set_settings(&moved);
        engine.set_target(Some(SOUND.clone()));
    };
    let output = play(RATE, base, &vec![chord.to_vec()], &SIDECHAIN, conduct).remove(0);
    treble_db(&output, 0.3..1.4, chord)
}

#[test]
fn no_control_splatters_a_dark_chord_unless_it_is_listed() {
    let chord = dark_chord(1.6);
    let mut wrong = Vec::new();
    for &param in Param::ALL.iter().filter(|&&param| param != Param::Resolution) {
        let db =
            [1e-9, 0.4].map(|seconds| splatter_db("", param, seconds, &chord)).into_iter().fold(f64::MIN, f64::max);
        let limit_db = if LEAK.contains(&param) { -48.0 } else { -55.0 };
        let purpose = MAKE_TREBLE.iter().find(|listed| listed.0 == param);
        wrong.extend(((db > limit_db) != purpose.is_some()).then(|| format!("{param:?}: {db:.1} dB, {purpose:?}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn nor_does_one_while_the_swarm_has_both_kinds_of_partial() {
    let chord = dark_chord(1.6);
    for param in [Param::Swarm, Param::Count, Param::High, Param::RangeLow, Param::RangeHigh] {
        for seconds in [1e-9, 0.4] {
            let db = splatter_db("clarity=40", param, seconds, &chord);
            assert!(db < -55.0, "{param:?} over {seconds} s: {db:.1} dB");
        }
    }
}

#[test]
fn the_first_partials_of_the_air_do_not_blip() {
    let chord = dark_chord(1.6);
    let conduct = |engine: &mut Engine, now: f64| {
        engine.set_settings(&settings(&format!("clarity={:.2}", (6.0 * (now - 0.7)).max(0.0))))
    };
    let output = play(RATE, "clarity=0", &vec![chord.clone()], &[], conduct).remove(0);
    assert!(treble_db(&output, 0.7..1.4, &chord) < -55.0, "{}", treble_db(&output, 0.7..1.4, &chord));
}

#[test]
fn a_held_or_frozen_note_keeps_its_level() {
    for (hz, text) in [220.0, 470.0, 900.0, 1800.0].into_iter().flat_map(|hz| [(hz, ""), (hz, "freeze=on")]) {
        let input = note(hz, 1, 4.0);
        let output = render(text, &input);
        let held = during(&output, 0.5..3.9);
        assert!(swing_db(held) < 5.0, "{hz} Hz {text}: {}", swing_db(held));
        assert_near(rms_db(held), rms_db(during(&input, 0.5..3.9)), 0.7, (hz, text));
    }
}

#[test]
fn a_chorused_pad_has_no_stray_glides_between_its_harmonics() {
    let pad = [0.997, 1.0, 1.004].map(|detune| note(440.0 * detune, 7, 4.0)).into_iter().reduce(|a, b| sum(&a, &b));
    let output = render("", &pad.unwrap());
    let between = |window: &[f32]| {
        let spectrum = Spectrum::new(window);
        series(440.0, 6).map(|hz| spectrum.db(hz + 160.0..hz + 280.0)).fold(f64::MIN, f64::max)
    };
    let loudest_db = during(&output, 0.4..3.8).windows(2048).step_by(1024).map(between).fold(f64::MIN, f64::max);
    assert!(loudest_db < rms_db(&output) - 36.0, "{}", loudest_db - rms_db(&output));
}
