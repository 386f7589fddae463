//! `transition` ends on the target itself, and is one sound on the way.

use crate::common::{Audio, assert_same, music, peak, rms_db};
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, Param, Sound};
use std::sync::Arc;

fn chord(keys: &[f64], seconds: f64) -> Vec<f32> {
    keys.iter().map(|&key| scaled(&note(hz_of(key), 5, seconds), 0.4)).reduce(|a, b| sum(&a, &b)).unwrap()
}

fn hz_of(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// With a stereo sidechain, in line with the input.
fn play_stereo(text: &str, input: &Audio, sidechain: &Audio) -> Audio {
    let mut engine = Engine::new(RATE.into(), 2, &settings(text)).unwrap();
    let mut audio: Audio =
        input.iter().map(|side| [side.clone(), vec![0.0; engine.latency_samples()]].concat()).collect();
    engine.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), &[&sidechain[0], &sidechain[1]]);
    audio.into_iter().map(|side| side[engine.latency_samples()..].to_vec()).collect()
}

#[test]
fn at_the_end_it_is_the_targets_waveform_on_each_side_even_over_silence() {
    let mut target = music(2, RATE, frames(1.0), 310.0);
    // A side that rests must not be taken for a sidechain that is wired in mono.
    target[1][frames(0.5)..frames(0.7)].fill(0.0);
    for input in [music(2, RATE, frames(1.0), 220.0), vec![vec![0.0; frames(1.0)]; 2]] {
        for more in ["resolution=live", "resolution=fine", "morph=100 timbre=100 freeze=on via_noise=100"] {
            let output = play_stereo(&format!("swarm=0 residual=original transition=100 {more}"), &input, &target);
            for (wanted, got) in target.iter().zip(&output) {
                let db = srr_db(during(wanted, 0.2..1.0), during(got, 0.2..1.0));
                assert!(db > 60.0, "{more}: {db:.1} dB");
            }
        }
    }
}

#[test]
fn the_target_passes_through_whatever_else_is_set() {
    let input = note(150.0, 3, 1.0);
    let target = vowel(200.0, 900.0, 1.0);
    for text in
        ["swarm=0 pitch=7", "swarm=0 formant=6", "swarm=0 blur=60", "snap=100 scale=fifths", "dissolve=100", CONDENSED]
    {
        let arrived = render_with_sidechain(&format!("{text} transition=100"), &input, &target);
        let [got, wanted] = [arrived, render(text, &target)].map(|output| Spectrum::new(during(&output, 0.3..0.9)));
        assert_near(got.db(ALL_HZ), wanted.db(ALL_HZ), 0.7, text);
        assert_near(got.centre_hz(ALL_HZ) / wanted.centre_hz(ALL_HZ), 1.0, 0.08, text);
    }
}

#[test]
fn two_notes_meet_as_one_at_each_step() {
    for (percent, to_hz) in [(25, 330.0), (50, 311.0), (50, 700.0), (75, 147.0)] {
        for layer in ["swarm=0", CONDENSED] {
            let output = render_with_sidechain(
                &format!("{layer} transition={percent}"),
                &note(220.0, 6, 1.0),
                &note(to_hz, 4, 1.0),
            );
            let hz = 220.0 * (to_hz / 220.0).powf(f64::from(percent) / 100.0);
            let share = Spectrum::new(during(&output, 0.4..0.9)).share_on(series(hz, 6));
            assert!(share > 0.97, "{layer} at {percent}% to {to_hz} Hz: {share}");
        }
    }
}

#[test]
fn two_chords_meet_as_one_whose_notes_keep_their_harmonics() {
    // The common note stays, and the others go halfway.
    let output = render_with_sidechain(
        "swarm=0 transition=50",
        &chord(&[55.0, 60.0, 64.0], 1.5),
        &chord(&[55.0, 62.0, 65.0], 1.5),
    );
    let harmonics = [55.0, 61.0, 64.5].into_iter().flat_map(|key| series(hz_of(key), 5));
    let share = Spectrum::new(during(&output, 0.8..1.4)).share_on(harmonics);
    assert!(share > 0.93, "{share}");
}

#[test]
fn a_held_note_keeps_its_level_all_the_way() {
    for text in ["swarm=0", "repulsion=0 attraction=100"] {
        let mut moved = settings(text);
        let conduct = |engine: &mut Engine, now: f64| {
            moved.set(Param::Transition, (50.0 * (now - 0.3)).clamp(0.0, 100.0) as f32).unwrap();
            engine.set_settings(&moved);
        };
        let output = play(RATE, text, &vec![note(400.0, 1, 2.7)], &note(450.0, 1, 2.7), conduct).remove(0);
        let levels: Vec<f64> = during(&output, 0.2..2.6).chunks(frames(0.01)).map(rms_db).collect();
        assert!(levels.iter().all(|db| (db - levels[0]).abs() < 1.0), "{text}: {levels:.1?}");
    }
}

#[test]
fn between_two_drum_loops_the_stronger_hit_plays_alone() {
    let kit = |hz: std::ops::Range<f64>, levels: [f32; 2]| {
        let noise = white(3.2, hz.start as u64);
        let hit = |(n, sample): (usize, &f32)| {
            sample * levels[n / frames(0.4) % 2] * (-((n % frames(0.4)) as f32) / 1000.0).exp()
        };
        band(&noise.iter().enumerate().map(hit).collect::<Vec<_>>(), hz)
    };
    let (low, high) = (1000.0..2500.0, 3500.0..5000.0);
    let kits = [kit(low.clone(), [3.0, 1.0]), kit(high.clone(), [1.0, 3.0])];
    let takes = ["swarm=0", "swarm=100"]
        .map(|text| render_with_sidechain(&format!("{text} transition=50"), &kits[0], &kits[1]));
    for (output, from, leader) in takes.iter().flat_map(|output| [(output, 2.4, 0), (output, 2.8, 1)]) {
        let change_db = |side: usize| {
            let hz = [&low, &high][side].clone();
            rms_db(during(&band(output, hz), from..from + 0.1)) - rms_db(during(&kits[side], from..from + 0.1))
        };
        // A cross-fade would take 3 dB off each.
        assert!(change_db(leader) > -3.0 && change_db(1 - leader) < -10.0, "{} and {}", change_db(0), change_db(1));
    }
}

#[test]
fn drums_do_not_bend_a_note() {
    let (kicks, _) = kicks();
    let output = render_with_sidechain("solo=sines transition=50", &note(900.0, 1, 1.6), &kicks);
    let spectrum = Spectrum::new(during(&output, 0.6..1.5));
    assert!(spectrum.share(870.0..930.0) > 0.95 * spectrum.share(400.0..24_000.0));
}

#[test]
fn via_noise_is_noise_in_the_middle_alone_and_as_loud() {
    let input = note(300.0, 3, 1.0);
    let target = note(300.0, 3, 1.0);
    for (percent, tonal_shares) in [(0, 0.99..1.01), (50, 0.0..0.1), (100, 0.99..1.01)] {
        let output = render_with_sidechain(&format!("swarm=0 via_noise=100 transition={percent}"), &input, &target);
        let output = during(&output, 0.3..0.9);
        assert!(tonal_shares.contains(&Spectrum::new(output).share_on(series(300.0, 3))), "{percent}%");
        assert_near(loudness_db(output), loudness_db(during(&input, 0.3..0.9)), 1.0, percent);
    }
}

#[test]
fn with_no_target_it_does_nothing() {
    let input = music(1, RATE, frames(0.5), 220.0);
    for text in ["transition=50 via_noise=100", "transition=100 target=sound"] {
        assert_same(&vec![render(text, &input[0])], &vec![render("", &input[0])], text);
    }
}

#[test]
fn a_stored_sound_that_has_played_is_not_taken_for_a_sidechain() {
    let sound = Arc::new(Sound::new(RATE.into(), &[note(500.0, 1, 0.5)]).unwrap());
    let conduct = |engine: &mut Engine, now: f64| {
        engine.set_target(Some(sound.clone()));
        engine.set_settings(&settings(if now < 0.3 {
            "swarm=0 transition=100 target=sound"
        } else {
            "swarm=0 transition=100"
        }));
    };
    let output = play(RATE, "", &vec![note(200.0, 1, 1.0)], &[], conduct).remove(0);
    assert!(Spectrum::new(during(&output, 0.7..0.9)).share(170.0..230.0) > 0.99);
}

#[test]
fn just_off_an_end_a_struck_note_keeps_its_own_phase() {
    let input = [vec![0.0; frames(0.4)], crate::common::tone(220.0, 0.3, RATE, frames(0.5))].concat();
    let output = render_with_sidechain("swarm=0 residual=original transition=0.1", &input, &note(222.0, 1, 0.9));
    assert!(srr_db(during(&input, 0.4..0.8), during(&output, 0.4..0.8)) > 25.0);
}

#[test]
fn neither_one_tone_on_both_inputs_nor_a_late_right_side_clicks() {
    let tone = note(220.0, 1, 1.0);
    let conduct = |engine: &mut Engine, now: f64| {
        engine.set_settings(&settings(&format!("swarm=0 transition={:.2}", (100.0 * now).min(100.0))))
    };
    assert!(click_db(&play(RATE, "", &vec![tone.clone()], &tone, conduct)[0]) < -70.0);

    let target = vec![tone, [vec![0.0; frames(0.6)], note(330.0, 1, 0.4)].concat()];
    let output = play_stereo("swarm=0 residual=original transition=100", &vec![vec![0.0; frames(1.0)]; 2], &target);
    assert!(click_db(&output[1]) < -70.0);
}

#[test]
fn the_tail_is_endless_while_the_target_can_sound_alone_and_the_engine_still_falls_silent() {
    let has_end = |text: &str, sound: Option<Sound>| {
        let mut engine = Engine::new(RATE.into(), 1, &settings(text)).unwrap();
        engine.set_target(sound.map(Arc::new));
        engine.tail_samples().is_some()
    };
    let sound = || Sound::new(RATE.into(), &[note(300.0, 1, 0.2)]).ok();
    assert!(!has_end("transition=1", None) && !has_end("transition=1 target=sound", sound()));
    assert!(has_end("transition=1 target=sound", None) && has_end("morph=100 target=sound", sound()));

    let target = [note(300.0, 2, 0.3), vec![0.0; frames(1.0)], note(300.0, 2, 0.3)].concat();
    let output = render_with_sidechain("transition=100", &vec![0.0; target.len()], &target);
    assert_eq!(peak(during(&output, 1.0..1.2)), 0.0);
    assert_near(rms_db(during(&output, 1.35..1.55)), rms_db(during(&target, 1.35..1.55)), 1.5, "after its rest");
}

#[test]
fn a_drone_holds_the_body_of_a_target_that_ends() {
    let target = [note(500.0, 1, 0.5), vec![0.0; frames(1.0)]].concat();
    let output = render_with_sidechain("solo=swarm follow=off transition=100", &note(200.0, 1, 1.5), &target);
    assert!(Spectrum::new(during(&output, 1.0..1.4)).share(450.0..550.0) > 0.7);
}
