//! Playing a sound from a MIDI file.

use crate::common::{Audio, Desk, band_db, level_db, midi_file, peak, rms_db, tone};
use crate::{RATE_HZ, SECOND};

const KEYS: &str = "--set swarm=100 notes=100 attraction=100 repulsion=0";
/// At 120 BPM.
const TICKS_PER_SECOND: u32 = 960;
/// A preset whose frozen sound is three sines: 200, 400 and 600 Hz, at 0.2 in each channel.
const FROZEN_PAD: &str = include_str!("../fixtures/frozen-3.toml");

fn desk(events: &[(u32, &[u8])]) -> Desk {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &vec![tone(300.0, 0.2, RATE_HZ, 3 * SECOND)]);
    desk.put("keys.mid", midi_file(events));
    desk.put("pad.toml", FROZEN_PAD);
    desk
}

fn during(audio: &Audio, rate_hz: u32, seconds: std::ops::Range<f64>) -> &[f32] {
    &audio[0][(seconds.start * f64::from(rate_hz)) as usize..(seconds.end * f64::from(rate_hz)) as usize]
}

#[test]
fn a_key_that_is_repeated_before_its_note_off_sounds_until_the_second_one() {
    let on = &[0x90, 69, 100][..];
    let off = &[0x80, 69, 0][..];
    let desk = desk(&[(0, on), (TICKS_PER_SECOND, on), (TICKS_PER_SECOND, off), (2210, off)]);
    for gate in ["off", "on key_release=10"] {
        let output = desk.render(&format!("in.wav --midi keys.mid {KEYS} key_gate={gate}"));
        let db = |seconds| level_db(during(&output, RATE_HZ, seconds), 440.0, RATE_HZ);
        assert!((db(1.1..2.28) - db(0.2..0.9)).abs() < 0.5 && db(2.15..2.28) > -20.0 && db(2.4..2.9) < -60.0, "{gate}");
    }
}

#[test]
fn a_key_that_is_struck_twice_and_lifted_once_does_not_stick() {
    let on = &[0x90, 69, 100][..];
    let off = &[0x80, 69, 0][..];
    let desk = desk(&[(0, on), (480, on), (960, off), (1440, on), (1920, off)]);
    let output = desk.render(&format!("in.wav --midi keys.mid {KEYS} key_gate=on key_release=10"));
    let sounds = [0.1, 0.6, 1.1, 1.6, 2.1].map(|from| peak(during(&output, RATE_HZ, from..from + 0.3)) > 0.0);
    assert_eq!(sounds, [true, true, false, true, false]);
}

#[test]
fn with_no_input_the_keys_and_the_pedal_that_a_file_leaves_down_are_released() {
    let desk = desk(&[(0, &[0xb0, 64, 127]), (0, &[0x91, 50, 127]), (0, &[0x90, 69, 127]), (960, &[0x80, 69, 0])]);
    let output = desk.render("--preset pad.toml --midi keys.mid");
    assert!(peak(during(&output, 48_000, 0.9..1.0)) > 0.1 && peak(during(&output, 48_000, 1.49..1.5)) < 1e-4);
}

#[test]
fn in_a_file_with_a_zone_channel_10_plays_and_bends_by_48_semitones() {
    let notes: [(u32, &[u8]); 3] = [(0, &[0xe9, 0x55, 0x42]), (0, &[0x99, 69, 100]), (0, &[0x91, 45, 100])];
    for master in [0xb0, 0xbf] {
        let zone: [(u32, &[u8]); 3] = [(0, &[master, 101, 0]), (0, &[master, 100, 6]), (0, &[master, 6, 15])];
        let [with, without] = [&[zone, notes].concat()[..], &notes].map(|events| {
            let output = desk(events).render(&format!("in.wav --midi keys.mid {KEYS} key_gate=on"));
            level_db(during(&output, RATE_HZ, 0.5..2.0), 493.88, RATE_HZ)
        });
        assert!(with > -22.0 && without < -60.0, "{with} and {without}");
    }
}

#[test]
fn a_presets_frozen_sound_is_played_with_no_input_for_as_long_as_the_notes_last() {
    let desk = desk(&[(480, &[0x90, 69, 127]), (4 * TICKS_PER_SECOND, &[0x80, 69, 0])]);
    let output = desk.render("--preset pad.toml --midi keys.mid");
    assert_eq!((desk.wav("out.wav").0.sample_rate, output.len(), output[0].len()), (48_000, 2, 48_000 * 9 / 2));
    assert_eq!(peak(during(&output, 48_000, 0.0..0.49)), 0.0);
    let held = during(&output, 48_000, 1.0..4.0);
    assert!((rms_db(held) - 10.0 * 0.06f64.log10()).abs() < 0.5 && band_db(held, 440.0, 48_000) > -15.0);
    assert!(peak(during(&output, 48_000, 4.49..4.5)) < 1e-4);

    // An input gives the rate and the length, and nothing of its sound.
    let (output, warnings) = desk.render_with_warnings("in.wav --preset pad.toml --midi keys.mid");
    assert!(warnings.contains("the notes go on for 1.5 s after the output ends"), "{warnings}");
    assert!((rms_db(during(&output, RATE_HZ, 1.0..2.9)) - rms_db(held)).abs() < 0.5);
}

#[test]
fn keys_with_nothing_to_play_and_a_gate_with_no_keys_are_explained() {
    let desk = desk(&[(0, &[0x90, 69, 127]), (480, &[0x80, 69, 0])]);
    desk.put("damaged.toml", FROZEN_PAD.replace("spectrum = \"", "spectrum = \"AAAA"));
    desk.put("late.csv", "time,freeze\n0,off\n0.2,on\n");
    for (arguments, status, words) in [
        ("--midi keys.mid --preset pad.toml --automation late.csv -o out.wav", 1, "the keys have no sound to play"),
        ("--midi keys.mid -o out.wav", 1, "the keys have no sound to play"),
        ("--midi keys.mid --preset pad.toml --set freeze=off -o out.wav", 1, "the keys have no sound to play"),
        ("--midi keys.mid --preset pad.toml -o folder/", 1, "-o must name a file"),
        ("--midi keys.mid --preset damaged.toml -o out.wav", 1, "the frozen sound is damaged"),
        ("--preset pad.toml -o out.wav", 2, "needs an input file"),
        ("in.wav --preset pad.toml -o out.wav", 0, "`key_gate` keeps the effect silent without --midi"),
    ] {
        let output = desk.run(&format!("render {arguments}"));
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(status) && said.contains(words), "{arguments}: {said}");
    }
}

#[test]
fn the_built_in_chords_stop_for_good_at_the_first_key() {
    let desk = desk(&[(TICKS_PER_SECOND, &[0x90, 69, 127]), (1440, &[0x80, 69, 0])]);
    let render = |name: &str| {
        let mut command = desk.command("render in.wav --midi keys.mid -o out.wav --force --preset");
        assert!(command.arg(name).status().unwrap().success());
        desk.wav("out.wav").1
    };
    let [gated, gliding] = ["Play the keys", "Gliding keys"].map(render);
    // How much of the output is not the input's own note.
    let other_db = |output: &Audio, seconds| {
        let part = during(output, RATE_HZ, seconds);
        rms_db(part) + 3.0 - band_db(part, 300.0, RATE_HZ)
    };
    assert!(other_db(&gated, 0.4..0.9) > 6.0 && other_db(&gliding, 0.4..0.9) > 6.0);
    assert_eq!(peak(during(&gated, RATE_HZ, 1.75..3.0)), 0.0);
    assert!(other_db(&gliding, 2.4..2.9) < 2.0, "{}", other_db(&gliding, 2.4..2.9));
}
