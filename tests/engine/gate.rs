//! `key_gate`: each key rises and falls on its own, and rests are silent.

use crate::common::{assert_same, level_db, peak, rms_db};
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, NoteEvent, Sound};
use std::sync::Arc;

const PAD: &str = "swarm=100 notes=100 key_gate=on freeze=on";
/// Forces that leave each harmonic one steady line.
const STILL: &str = "clarity=100 attraction=100 repulsion=0";

type Cues = Vec<(f64, NoteEvent)>;

/// Each is a start and a length in seconds, a key and a MIDI velocity.
fn notes(notes: &[(f64, f64, u8, u8)]) -> Cues {
    let both = |&(start, length, key, velocity): &(f64, f64, u8, u8)| {
        [(start, key_on(key, f32::from(velocity) / 127.0)), (start + length, NoteEvent::Off { channel: 2, key })]
    };
    notes.iter().flat_map(both).collect()
}

fn chord(start: f64, length: f64, keys: &[u8], velocity: u8) -> Cues {
    notes(&keys.iter().map(|&key| (start, length, key, velocity)).collect::<Vec<_>>())
}

/// Gives each event at its very sample, and returns the output in line with the input.
fn perform_with(mut engine: Engine, rate: u32, block: usize, input: &[f32], cues: &Cues) -> Vec<f32> {
    let latency = engine.latency_samples();
    let mut audio = [input, &vec![0.0; latency]].concat();
    let mut cues: Vec<_> = cues.iter().map(|&(at, event)| ((at * f64::from(rate)) as usize, Some(event))).collect();
    cues.push((audio.len(), None));
    cues.sort_by_key(|cue| cue.0);
    let mut done = 0;
    for (frame, event) in cues {
        audio[done..frame].chunks_mut(block).for_each(|block| engine.process(&mut [block], &[]));
        event.into_iter().for_each(|event| engine.note(event));
        done = frame;
    }
    audio.split_off(latency)
}

fn perform(text: &str, input: &[f32], cues: &Cues) -> Vec<f32> {
    perform_with(Engine::new(RATE.into(), 1, &settings(text)).unwrap(), RATE, 512, input, cues)
}

fn voice(seconds: f64) -> Vec<f32> {
    vowel(180.0, 700.0, seconds)
}

fn db(output: &[f32], seconds: std::ops::Range<f64>) -> f64 {
    rms_db(during(output, seconds))
}

fn key_db(output: &[f32], seconds: std::ops::Range<f64>, key: u8) -> f64 {
    level_db(during(output, seconds), key_hz(key), RATE)
}

#[test]
fn rests_are_silent_and_a_soft_note_is_softer_on_every_kind_of_sound() {
    let cues = notes(&[(0.5, 0.4, 57, 127), (1.4, 0.4, 57, 30)]);
    let silence = vec![0.0; frames(2.3)];
    let shot = Arc::new(Sound::new(RATE.into(), &[voice(0.35)]).unwrap());
    let gated = "swarm=100 notes=100 key_gate=on";
    for (text, input) in [
        (gated.to_owned(), voice(2.3)),
        (format!("{gated} swarm=50 notes=0"), sum(&voice(2.3), &scaled(&white(2.3, 1), 0.3))),
        (format!("{gated} clarity=0"), voice(2.3)),
        (format!("{gated} dissolve=70 resolution=live"), voice(2.3)),
        (PAD.to_owned(), [voice(0.4), vec![0.0; frames(1.9)]].concat()),
        (format!("{gated} target=sound transition=100 follow=off"), silence),
    ] {
        let mut engine = Engine::new(RATE.into(), 1, &settings(&text)).unwrap();
        engine.set_target(Some(shot.clone()));
        let output = perform_with(engine, RATE, 512, &input, &cues);
        let [hard_db, soft_db] = [0.6, 1.5].map(|start| db(&output, start..start + 0.3));
        assert!(hard_db > rms_db(&voice(1.0)) - 3.0, "{text}: {hard_db}");
        assert_near(hard_db - soft_db, 20.0 * (127.0f64 / 30.0).log10(), 1.5, &text);
        for rest in [0.0..0.49, 1.11..1.39, 2.01..2.3] {
            assert!(db(&output, rest.clone()) < hard_db - 60.0, "{text}: {rest:?}");
        }
    }
}

#[test]
fn a_one_shot_on_the_track_or_as_the_target_holds_for_as_long_as_its_key() {
    let shot: Vec<f32> = voice(0.5).iter().zip(0..).map(|(sample, n)| 4.0 * sample * 0.9997f32.powi(n)).collect();
    let on_track = [&shot[..], &vec![0.0; frames(2.5)]].concat();
    for (text, input) in [("", on_track), ("target=sound transition=100", vec![0.0; frames(3.0)])] {
        let text = format!("swarm=100 notes=100 key_gate=on follow=off transients=-inf {STILL} {text}");
        let mut engine = Engine::new(RATE.into(), 1, &settings(&text)).unwrap();
        engine.set_target(Sound::new(RATE.into(), &[&shot]).ok().map(Arc::new));
        let output = perform_with(engine, RATE, 512, &input, &notes(&[(0.8, 2.0, 64, 127)]));
        let held = during(&output, 0.82..2.8);
        assert!(swing_db(held) < 3.0, "{text}: {}", swing_db(held));
        assert!(Spectrum::new(held).share_on(series(key_hz(64), 40)) > 0.9, "{text}");
    }
}

#[test]
fn a_key_starts_within_6_ms_at_every_rate_and_resolution() {
    for (rate, resolution) in [44_100, 48_000, 96_000].into_iter().flat_map(|rate| RESOLUTIONS.map(|name| (rate, name)))
    {
        let starts = [0, 1, 2, 3].map(|index| 0.45 + 0.1015 * f64::from(index));
        let cues = notes(&starts.map(|start| (start, 0.06, 84, 127)));
        for layers in ["", "swarm=0"] {
            let text = format!("{PAD} key_attack=1 key_release=10 resolution={resolution} {layers}");
            let engine = Engine::new(rate.into(), 1, &settings(&text)).unwrap();
            let output = perform_with(engine, rate, 512, &harmonics(rate, 0.9, &[0.2], |_| 1000.0), &cues);
            for start in starts {
                let around = &output[((start - 0.02) * f64::from(rate)) as usize..];
                // Its first trace, and its full level.
                for level in [1e-4, 0.14] {
                    let at = around.iter().position(|sample| sample.abs() > level).unwrap();
                    assert_near(1000.0 * at as f64 / f64::from(rate) - 20.0, 0.0, 6.0, (rate, &text, start, level));
                }
            }
        }
    }
}

#[test]
fn a_key_that_joins_a_chord_starts_on_time_too() {
    for resolution in RESOLUTIONS {
        let cues = notes(&[(0.3, 0.6, 45, 127), (0.6013, 0.3, 100, 127)]);
        let output =
            perform(&format!("{PAD} {STILL} key_attack=1 resolution={resolution}"), &note(110.0, 3, 1.2), &cues);
        let high = band(&output, 1500.0..4000.0);
        let half = peak(during(&high, 0.7..0.8)) / 2.0;
        let at = high.iter().position(|sample| sample.abs() > half).unwrap();
        assert_near(at as f64 / f64::from(RATE), 0.6013, 0.006, resolution);
    }
}

#[test]
fn no_note_clicks_at_the_default_attack() {
    let held = (0.3, 0.7, 50, 127);
    let off = |key| (0.7, NoteEvent::Off { channel: 2, key });
    let crowd: Vec<u8> = (36..76).collect();
    for (name, cues) in [
        ("alone", notes(&[(0.6013, 0.1, 57, 127)])),
        ("the shortest", notes(&[(0.6, 0.0, 72, 127)])),
        ("over a held one", notes(&[held, (0.6, 0.1, 57, 127)])),
        ("legato", notes(&[(0.3, 0.3, 50, 127), (0.6, 0.2, 52, 127)])),
        ("in its own release", notes(&[(0.3, 0.25, 57, 127), (0.6, 0.2, 57, 127)])),
        ("repeated", [notes(&[(0.3, 0.7, 57, 20)]), vec![(0.6, key_on(57, 1.0)), off(57)]].concat()),
        ("more than there are voices", [chord(0.3, 0.25, &crowd, 127), chord(0.6, 0.2, &crowd[..20], 127)].concat()),
    ] {
        for text in ["", STILL, "swarm=50", "resolution=live", "clarity=0 high=1500"] {
            let click = click_db(&perform(&format!("{PAD} {text}"), &note(331.0, 2, 1.1), &cues));
            assert!(click < -55.0, "{name}, {text}: {click:.1} dB");
        }
    }
}

#[test]
fn a_key_at_the_very_start_rises_from_silence() {
    let output = perform(
        "swarm=100 notes=100 key_gate=on follow=off key_attack=100",
        &voice(0.3),
        &notes(&[(0.0, 0.3, 57, 127)]),
    );
    assert!(db(&output, 0.0..0.01) < db(&output, 0.15..0.25) - 25.0);
}

#[test]
fn the_attack_and_the_release_take_their_times() {
    let text = format!("{PAD} {STILL} key_attack=400 key_release=800");
    let output = perform(&text, &voice(2.3), &notes(&[(0.4, 0.8, 69, 127)]));
    let gain = |at: f64| 10f64.powf((db(&output, at - 0.01..at + 0.01) - db(&output, 1.0..1.2)) / 20.0);
    // Smoothstep up, and a cube down.
    for (at, wanted) in [(0.5, 0.156), (0.6, 0.5), (0.8, 1.0), (1.4, 0.422), (1.6, 0.125), (2.02, 0.0)] {
        assert_near(gain(at), wanted, 0.03, at);
    }
}

#[test]
fn a_release_rings_on_under_the_next_chord_and_the_pedal_holds() {
    let text = format!("{PAD} {STILL} key_release=1600");
    let first = notes(&[(0.4, 0.4, 66, 127)]);
    let alone = perform(&text, &voice(2.6), &first);
    let under = perform(&text, &voice(2.6), &[first.clone(), chord(0.9, 1.6, &[52, 57, 60], 127)].concat());
    // It falls as it does alone, and the chord takes under 5 dB from it.
    for start in [1.0, 1.3, 1.6] {
        let [alone_db, under_db] = [&alone, &under].map(|output| key_db(output, start..start + 0.2, 66));
        assert!((0.0..5.0).contains(&(alone_db - under_db)), "{start}: {alone_db} and {under_db}");
    }

    let pedal = |at, down| (at, NoteEvent::Sustain { channel: 2, down });
    let held =
        perform(&format!("{PAD} {STILL}"), &voice(2.0), &[first, vec![pedal(0.5, true), pedal(1.5, false)]].concat());
    assert_near(db(&held, 1.2..1.5), db(&held, 0.5..0.8), 0.3, "the pedal");
    assert_eq!(peak(during(&held, 1.71..2.0)), 0.0);
}

#[test]
fn each_key_of_a_chord_has_its_own_velocity_and_pressure() {
    let pressed = |key| (1.0, NoteEvent::Pressure { channel: 2, key, amount: 1.0 });
    let balance_db = |velocity, more: &[(f64, NoteEvent)]| {
        let cues = [&notes(&[(0.4, 1.2, 57, 127), (0.4, 1.2, 66, velocity)])[..], more].concat();
        let output = perform(&format!("{PAD} {STILL}"), &voice(1.7), &cues);
        key_db(&output, 1.2..1.6, 66) - key_db(&output, 1.2..1.6, 57)
    };
    let even_db = balance_db(127, &[]);
    assert_near(balance_db(32, &[]) - even_db, -12.0, 0.5, "velocity");
    assert_near(balance_db(32, &[pressed(Some(66))]) - even_db, 3.0, 0.5, "its own pressure");
    assert_near(balance_db(32, &[pressed(None)]) - even_db, 0.0, 0.5, "the channel's pressure");
}

#[test]
fn every_key_is_as_loud_and_has_its_fundamental() {
    let keys = [28, 40, 45, 52, 57, 63, 69, 81, 93];
    let start = |index: usize| 0.4 + 0.4 * index as f64;
    let cues = notes(&keys.iter().enumerate().map(|(index, &key)| (start(index), 0.3, key, 127)).collect::<Vec<_>>());
    for input in [note(220.0, 8, 4.2), note(440.0, 1, 4.2)] {
        let output = perform(&format!("{PAD} {STILL} key_release=20"), &input, &cues);
        for (index, key) in keys.into_iter().enumerate() {
            let span = start(index) + 0.03..start(index) + 0.3;
            assert_near(db(&output, span.clone()), db(&input, 1.0..2.0), 0.7, key);
            assert!(key_db(&output, span.clone(), key) > db(&output, span) - 10.0, "{key}");
        }
    }
}

#[test]
fn a_chord_is_little_louder_than_a_note_and_never_clips() {
    let keys = [36, 48, 55, 60, 64, 67, 72, 76, 79, 84];
    let cues = [chord(0.4, 0.5, &[60], 127), chord(1.2, 0.8, &keys, 127), chord(2.3, 0.8, &keys, 30)].concat();
    for (gain, text) in [(1.0, ""), (4.2, ""), (4.2, STILL), (4.2, "swarm=50")] {
        let input = scaled(&note(220.0, 2, 3.2), gain * 0.8);
        assert!(peak(&input) < 1.0);
        let output = perform(&format!("{PAD} {text}"), &input, &cues);
        let [one_db, hard_db, soft_db] = [0.5..0.9, 1.3..2.0, 2.4..3.1].map(|span| db(&output, span));
        assert!(hard_db < one_db + 3.5 && soft_db < hard_db - 8.0, "{gain} {text}: {one_db} {hard_db} {soft_db}");
        assert!(peak(&output) < 0.9, "{gain} {text}: {}", peak(&output));
    }
}

#[test]
fn the_dry_sound_and_what_lies_outside_the_range_are_not_gated() {
    let input = sum(&note(60.0, 1, 0.8), &note(2000.0, 1, 0.8));
    for (text, wanted) in [("mix=50", scaled(&input, 0.5)), ("range_low=400", note(60.0, 1, 0.8))] {
        let output = perform(&format!("key_gate=on {text}"), &input, &Vec::new());
        assert!(srr_db(during(&wanted, 0.2..0.6), during(&output, 0.2..0.6)) > 50.0, "{text}");
    }
}

#[test]
fn the_played_sound_does_not_depend_on_the_block_size() {
    let cues = [chord(0.3001, 0.2, &[50, 57], 90), chord(0.45, 0.1, &[62], 127)].concat();
    let [short, long] = [37, 4096].map(|block| {
        let engine = Engine::new(RATE.into(), 1, &settings(&format!("{PAD} swarm=50 key_attack=2"))).unwrap();
        vec![perform_with(engine, RATE, block, &scaled(&voice(0.8), 4.0), &cues)]
    });
    assert_same(&short, &long, "blocks");
}

#[test]
fn a_held_scale_keeps_its_notes_through_the_release() {
    let text = format!("key_gate=on key_release=2000 swarm=0 snap=100 scale=held {STILL}");
    let output = perform(&text, &note(410.0, 1, 1.2), &notes(&[(0.2, 0.3, 69, 127)]));
    assert!(Spectrum::new(during(&output, 0.7..1.0)).share_on([440.0]) > 0.95);
}
