//! A stored sound that is heard: fitted to the song, and with no click at its seam or at a jump.

use crate::common::{peak, rms_db, tone};
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, Sound};
use std::f64::consts::TAU;
use std::sync::Arc;

const HEARD: &str = "swarm=0 residual=original transition=100 target=sound";

/// `song` gives the tempo and the position at each time, as a host does for each block.
fn hear(text: &str, sound: Sound, seconds: f64, song: impl Fn(f64) -> (f64, f64)) -> Vec<f32> {
    let sound = Arc::new(sound);
    let conduct = |engine: &mut Engine, now: f64| {
        engine.set_target(Some(sound.clone()));
        engine.set_transport(song(now).0, Some(song(now).1));
    };
    play(RATE, &format!("{HEARD} {text}"), &vec![vec![0.0; frames(seconds)]], &[], conduct).remove(0)
}

fn steady(bpm: f64) -> impl Fn(f64) -> (f64, f64) {
    move |now| (bpm, now * bpm / 60.0)
}

/// A bar of four plucks at 120 BPM.
fn plucks(rate: u32) -> Sound {
    let pluck = (0..rate / 2)
        .map(|n| f64::from(n) / f64::from(rate))
        .map(|now| 0.4 * (TAU * 1500.0 * now).sin() * (-now / 0.03).exp());
    Sound::new(rate.into(), &[pluck.map(|sample| sample as f32).collect::<Vec<_>>().repeat(4)]).unwrap()
}

#[track_caller]
fn assert_struck_at(output: &[f32], seconds: impl Iterator<Item = f64>) {
    for due in seconds {
        let start = during(output, due - 0.05..due + 0.05).iter().position(|sample| sample.abs() > 0.1).unwrap();
        assert_near(start as f64 / f64::from(RATE) - 0.05, 0.0, 0.001, due);
        assert!(peak(during(output, due - 0.03..due - 0.002)) < 0.01, "before {due} s");
    }
}

#[test]
fn hits_fall_on_the_beats_at_their_own_pitch_at_any_tempo_and_rate() {
    for (rate, bpm) in [(48_000, 140.0), (44_100, 71.0), (22_050, 200.0), (96_000, 97.0)] {
        let output = hear("target_beats=4", plucks(rate), 6.0 * 60.0 / bpm, steady(bpm));
        assert_struck_at(&output, (1..6).map(|beat| f64::from(beat) * 60.0 / bpm));
        assert!(Spectrum::new(&output).share(1450.0..1550.0) > 0.9, "{rate} Hz at {bpm} BPM");
    }
}

#[test]
fn each_hit_is_on_its_sample_and_keeps_its_waveform() {
    let (sound, onsets) = hits(RATE);
    for bpm in [53.0, 105.0, 170.0] {
        let factor = 4.0 * 60.0 / bpm / (sound.len() as f64 / f64::from(RATE));
        let output = hear("target_beats=4", Sound::new(RATE.into(), &[&sound]).unwrap(), 4.0 * 60.0 / bpm, steady(bpm));
        for &onset in &onsets {
            let attack = &sound[onset..][..frames(0.004)];
            let due = (onset as f64 * factor) as usize;
            let fit_db =
                (due - 1..=due + 1).map(|at| srr_db(attack, &output[at..][..attack.len()])).fold(0.0, f64::max);
            assert!(fit_db > 30.0, "{bpm} BPM at {onset}: {fit_db}");
        }
    }
}

#[test]
fn they_stay_there_through_a_change_of_tempo_and_a_jump() {
    let song = |now: f64| match now {
        ..1.2 => (100.0, now / 0.6),
        ..2.6 => (150.0, 2.0 + (now - 1.2) / 0.4),
        _ => (150.0, 40.25 + (now - 2.6) / 0.4),
    };
    assert_struck_at(&hear("target_beats=4", plucks(RATE), 3.6, song), [0.6, 1.2, 1.6, 2.0, 2.4, 2.9, 3.3].into_iter());
}

#[test]
fn a_chord_is_stretched_without_a_ripple_and_is_untouched_at_its_own_tempo() {
    let pitches_hz = [220.0, 277.0, 330.0, 660.0];
    let chord = pitches_hz.map(|hz| tone(hz, 0.1, RATE, frames(1.0))).into_iter().reduce(|a, b| sum(&a, &b)).unwrap();
    let sound = || Sound::new(RATE.into(), &[&chord]).unwrap();
    assert!(srr_db(&chord, &hear("target_beats=2", sound(), 1.0, steady(120.0))) > 70.0);
    for bpm in [45.0, 131.0] {
        let output = hear("target_beats=2", sound(), 3.0, steady(bpm));
        assert!(Spectrum::new(&output).share_on(pitches_hz) > 0.995, "{bpm} BPM");
        assert_near(rms_db(&output), rms_db(&chord), 0.3, bpm);
    }
}

#[test]
fn a_transition_to_a_fitted_sound_depends_neither_on_the_blocks_nor_on_what_came_before_a_reset() {
    let text = "transition=40 via_noise=30 timbre=30 target=sound target_beats=3";
    let mut engine = Engine::new(RATE.into(), 1, &settings(text)).unwrap();
    engine.set_target(Some(Arc::new(plucks(44_100))));
    let takes = [4096, 37, 1].map(|block| {
        let mut audio = note(200.0, 4, 0.7);
        engine.reset();
        engine.set_transport(133.0, Some(5.5));
        audio.chunks_mut(block).for_each(|block| engine.process(&mut [block], &[]));
        audio
    });
    assert!(peak(&takes[0]) > 0.1 && takes[1] == takes[0] && takes[2] == takes[0]);
}

#[test]
fn no_seam_clicks() {
    for (rate, length, text) in [(48_000, 0.7013, ""), (44_100, 0.6991, ""), (48_000, 0.6507, "target_beats=1")] {
        for first in [13, 40, 77] {
            let cut = &tone(311.0, 0.2, rate, (length * f64::from(rate)) as usize)[first..];
            let db = click_db(&hear(text, Sound::new(rate.into(), &[cut]).unwrap(), 1.0, steady(87.0)));
            assert!(db < -70.0, "{rate} Hz {text}, from sample {first}: {db:.1} dB");
        }
    }
}

#[test]
fn a_cut_end_leaves_the_first_hit_as_it_is() {
    let (kicks, onsets) = kicks();
    let cut = &kicks[onsets[0]..onsets[1] + frames(0.25)];
    let output = hear("", Sound::new(RATE.into(), &[cut]).unwrap(), 1.0, steady(120.0));
    assert!(srr_db(&cut[..frames(0.1)], &output[cut.len()..][..frames(0.1)]) > 60.0);
    assert!(peak(&output[cut.len() - 24..cut.len()]) < 0.01);
}

#[test]
fn neither_does_a_jump_or_a_new_sound() {
    let sound = |hz: f64| Sound::new(RATE.into(), &[tone(hz, 0.2, RATE, frames(1.0))]).unwrap();
    for text in ["", "target_beats=3"] {
        let song = |now: f64| (120.0, 2.0 * now + if now < 0.7 { 0.0 } else { 17.123 });
        let db = click_db(&hear(text, sound(311.0), 1.0, song));
        assert!(db < -70.0, "a jump with {text:?}: {db:.1} dB");

        let sounds = [311.0, 402.0].map(|hz| Arc::new(sound(hz)));
        let conduct =
            |engine: &mut Engine, now: f64| drop(engine.set_target(Some(sounds[usize::from(now > 0.7)].clone())));
        let db = click_db(&play(RATE, &format!("{HEARD} {text}"), &vec![vec![0.0; frames(1.0)]], &[], conduct)[0]);
        assert!(db < -70.0, "a new sound with {text:?}: {db:.1} dB");
    }
}
