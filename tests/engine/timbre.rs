//! `timbre`: the input's notes speak with the target's words.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;

const LAYERS: [&str; 2] = ["swarm=0", CONDENSED];

#[test]
fn the_notes_are_the_inputs_and_the_vowel_is_the_targets() {
    let input = note(130.0, 50, 0.9);
    for (text, resonance_hz) in LAYERS.into_iter().flat_map(|text| [(text, 700.0), (text, 2400.0)]) {
        let target = vowel(187.0, resonance_hz, 0.9);
        let output = render_with_sidechain(&format!("{text} timbre=100"), &input, &target);
        let [wanted, got] = [&target, &output].map(|audio| Spectrum::new(during(audio, 0.3..0.8)));
        assert!(got.share_on(series(130.0, 50)) > 0.97, "{text}");
        assert_near(got.centre_hz(ALL_HZ) / wanted.centre_hz(ALL_HZ), 1.0, 0.06, (text, resonance_hz));
    }
}

#[test]
fn the_rhythm_is_the_targets_whatever_its_level() {
    let input = note(130.0, 50, 1.2);
    let syllable = vowel(187.0, 1000.0, 0.4);
    let target = [syllable.clone(), vec![0.0; frames(0.4)], scaled(&syllable, 0.25)].concat();
    for (text, gain) in LAYERS.into_iter().flat_map(|text| [(text, 1.0), (text, 0.3)]) {
        let output =
            render_with_sidechain(&format!("{text} timbre=100 timbre_match=off"), &input, &scaled(&target, gain));
        let [loud, gap, soft] =
            [0.15..0.3, 0.55..0.7, 0.95..1.1].map(|time| rms_db(during(&output, time)) - rms_db(&input));
        assert_near(loud, 5.5, 1.5, (text, gain));
        assert_near(loud - soft, 12.0, 1.5, (text, gain));
        assert!(gap < -50.0, "{text}: {gap}");
    }
}

#[test]
fn a_dark_pad_can_say_an_s() {
    let hiss: Vec<f32> = white(0.8, 1).windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]).collect();
    let output = render_with_sidechain("swarm=0 timbre=100", &note(130.0, 3, 0.8), &hiss);
    let spectrum = Spectrum::new(during(&output, 0.3..0.7));
    assert!(spectrum.share(4000.0..24_000.0) > 0.95 && spectrum.db(ALL_HZ) > -25.0);
}

#[test]
fn with_no_target_it_changes_nothing() {
    let input = note(130.0, 10, 0.4);
    assert_eq!(render("timbre=100", &input), render("", &input));
}

#[test]
fn a_pause_of_the_target_does_not_end_a_blurred_tail() {
    let input = [note(130.0, 50, 0.8), vec![0.0; frames(1.7)]].concat();
    let syllable = vowel(187.0, 1000.0, 0.9);
    let target = [syllable.clone(), vec![0.0; frames(0.7)], syllable].concat();
    for text in LAYERS {
        let output = render_with_sidechain(&format!("{text} timbre=100 blur=100"), &input, &target);
        assert_near(rms_db(during(&output, 1.8..2.2)), rms_db(during(&output, 0.6..0.8)), 6.0, text);
    }
}

#[test]
fn one_wild_sample_of_the_target_costs_no_more_than_a_sound_at_full_scale() {
    let input = note(130.0, 50, 1.2);
    let mut target = vowel(187.0, 1000.0, 1.2);
    let level_db =
        |target: &[f32]| rms_db(during(&render_with_sidechain("swarm=0 timbre=100", &input, target), 0.8..1.1));
    let usual_db = level_db(&target);
    let headroom_db = -rms_db(&target);
    target[frames(0.3)] = 5000.0;
    assert!(level_db(&target) > usual_db - headroom_db);
}

#[test]
fn timbre_match_keeps_the_loudness_under_a_sustained_or_a_sparse_target() {
    let input = scaled(&note(110.0, 60, 4.0), 0.3);
    let gated = |samples: Vec<f32>| {
        samples.chunks(frames(0.15)).enumerate().flat_map(|(at, part)| scaled(part, f32::from(at % 3 == 0))).collect()
    };
    for target in [note(700.0, 8, 4.0), gated(white(4.0, 3))] {
        let change_db = |text: &str| {
            let output = render_with_sidechain(text, &input, &target);
            loudness_db(during(&output, 1.2..3.9)) - loudness_db(during(&input, 1.2..3.9))
        };
        for text in ["timbre=100", "timbre=100 swarm=0", "timbre=50"] {
            assert_near(change_db(text), 0.0, 1.0, text);
        }
        assert!(change_db("timbre=100 timbre_match=off").abs() > 2.0);
    }
}

#[test]
fn timbre_match_does_not_lift_a_hot_master_and_outlasts_its_rests() {
    let master: Vec<f32> = note(110.0, 20, 3.0).iter().map(|sample| (12.0 * sample).tanh()).collect();
    let output = render_with_sidechain("swarm=0 timbre=100", &master, &hits(RATE).0);
    assert!(output.chunks(frames(0.02)).all(|part| rms_db(part) < rms_db(&master) + 1.5));

    let phrases = [note(110.0, 20, 1.5), vec![0.0; frames(1.0)], note(110.0, 20, 0.5)].concat();
    let target = [note(300.0, 4, 2.0), scaled(&note(300.0, 4, 1.0), 0.2)].concat();
    let output = render_with_sidechain("swarm=0 timbre=100", &phrases, &target);
    assert!(rms_db(during(&output, 2.6..2.9)) < rms_db(during(&output, 1.0..1.4)) - 8.0);
}
