//! A stored sound as the target.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, Sound};
use std::sync::Arc;

/// The pitch at three times, morphed to a loop of two notes of half a second each, which has its own sample rate.
fn pitches_hz(text: &str, start_beat: f64) -> [f64; 3] {
    let sound = Arc::new(Sound::new(32_000.0, &[leap(32_000, 600.0, 900.0, 0.5, 1.0)]).unwrap());
    let conduct = |engine: &mut Engine, now: f64| {
        if now == 0.0 {
            engine.set_target(Some(sound.clone()));
            engine.set_transport(120.0, Some(start_beat));
        }
    };
    let output =
        play(RATE, &format!("solo=sines morph=100 {text}"), &vec![note(300.0, 1, 1.5)], &note(1400.0, 1, 1.5), conduct);
    [0.2, 0.7, 1.2].map(|from| Spectrum::new(during(&output[0], from..from + 0.2)).centre_hz(ALL_HZ).round())
}

#[test]
fn it_loops_in_step_with_the_song_and_only_when_it_is_the_target() {
    assert_eq!(pitches_hz("target=sound", 0.0), [600.0, 900.0, 600.0]);
    assert_eq!(pitches_hz("target=sound", 101.0), [900.0, 600.0, 900.0]);
    assert_eq!(pitches_hz("target=sidechain", 0.0), [1400.0; 3]);
}

#[test]
fn a_sidechain_on_the_left_pin_alone_or_a_capture_of_it_morphs_both_sides() {
    for text in ["morph=100", "morph=100 swarm=0", "morph=100 swarm=0 target=sound"] {
        let mut engine = Engine::new(RATE.into(), 2, &settings(text)).unwrap();
        let [mut left, mut right] = [(); 2].map(|()| note(300.0, 2, 0.8));
        let side = note(500.0, 2, 0.8);
        let pins: [&[f32]; 2] = [&side, &vec![0.0; side.len()]];
        engine.set_target(Sound::new(RATE.into(), &pins).ok().map(Arc::new));
        engine.process(&mut [&mut left, &mut right], &pins);
        assert_near(rms_db(during(&right, 0.2..0.7)), rms_db(during(&left, 0.2..0.7)), 1.5, text);
    }
}

#[test]
fn a_mono_track_hears_both_sides_of_a_stereo_target() {
    let tone = note(500.0, 2, 0.5);
    let rest = vec![0.0; frames(0.5)];
    let sound = Arc::new(Sound::new(RATE.into(), &[[&tone[..], &rest].concat(), [&rest[..], &tone].concat()]).unwrap());
    let conduct = |engine: &mut Engine, _| drop(engine.set_target(Some(sound.clone())));
    let output = play(RATE, "swarm=0 timbre=100 target=sound", &vec![note(250.0, 8, 1.0)], &[], conduct).remove(0);
    assert_near(rms_db(during(&output, 0.7..0.9)), rms_db(during(&output, 0.2..0.4)), 1.0, "right against left");
}
