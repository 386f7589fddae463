//! What the flags of `render` do to the sound.

use crate::common::{Desk, assert_same, band_db, difference, level_db, midi_file, music, peak, rms_db, tone};
use crate::{RATE_HZ, SECOND, desk};

#[test]
fn the_transparent_preset_nulls_against_the_input_at_every_resolution() {
    let desk = desk();
    for resolution in ["live", "balanced", "fine"] {
        let output = desk.render(&format!("in.wav --preset transparent --set resolution={resolution}"));
        for (output, input) in output.iter().zip(&desk.wav("in.wav").1) {
            assert!(rms_db(&difference(output, input)) - rms_db(input) < -100.0, "{resolution}");
        }
    }
}

#[test]
fn the_block_size_changes_nothing_even_under_automation_notes_and_stretch() {
    let desk = desk();
    desk.put("forces.csv", "time,attraction,notes\n0.0123,0,100\n0.2,100,20");
    desk.put("notes.mid", midi_file(&[(11, &[0x90, 60, 99]), (99, &[0xff, 0x51, 3, 4, 0, 0]), (170, &[0x80, 60, 0])]));
    for stretch in ["1", "1.7"] {
        let flags = format!("--automation forces.csv --midi notes.mid --stretch {stretch} --set lfo_repulsion=50");
        let expected = desk.render(&format!("in.wav {flags}"));
        for size in [1, 7, 64, 100_000] {
            assert_same(&desk.render(&format!("in.wav {flags} --block-size {size}")), &expected, (stretch, size));
        }
    }
}

#[test]
fn the_stems_sum_to_the_wet_output() {
    let desk = desk();
    let output = desk.render("in.wav --stems stems --set noise=-3 output=2");
    let stems = ["sines", "noise", "transients", "swarm"].map(|name| desk.wav(&format!("stems/{name}.wav")).1);
    for (side, output) in output.iter().enumerate() {
        assert!(stems.iter().all(|stem| peak(&stem[side]) > 1e-3));
        let rest = stems.iter().fold(output.clone(), |rest, stem| difference(&rest, &stem[side]));
        assert!(peak(&rest) < 1e-6, "{}", peak(&rest));
    }
    assert!(!desk.path("stems/outside.wav").exists());
}

#[test]
fn with_a_range_the_stems_have_its_outside_too() {
    let desk = desk();
    desk.put("sweep.csv", "time,range_high\n0,20000\n0.2,500");
    for range in ["--set range_low=400", "--automation sweep.csv"] {
        let output = desk.render(&format!("in.wav --stems stems {range} --set dissolve=30 output=2"));
        let names = ["sines", "noise", "transients", "swarm", "outside"];
        let stems = names.map(|name| desk.wav(&format!("stems/{name}.wav")).1.remove(0));
        assert!(peak(&stems[4]) > 0.05, "{range}");
        assert!(peak(&stems.iter().fold(output[0].clone(), |rest, stem| difference(&rest, stem))) < 1e-6, "{range}");
    }
    let warnings = desk.render_with_warnings("in.wav --stems stems").1;
    assert!(warnings.contains("outside.wav") && warnings.contains("no range"), "{warnings}");

    let (stretched, warnings) = desk.render_with_warnings("in.wav --stems long --stretch 2 --set range_low=400");
    assert!(warnings.contains("do nothing with --stretch") && !desk.path("long/outside.wav").exists(), "{warnings}");
    assert_eq!(stretched, desk.render("in.wav --stretch 2"));
}

#[test]
fn the_tail_continues_the_same_render() {
    let desk = desk();
    let short = desk.render("in.wav --set blur=80");
    let long = desk.render("in.wav --set blur=80 --tail 0.2");
    assert_eq!(long[0].len(), short[0].len() + SECOND / 5);
    assert!(long[0].starts_with(&short[0]) && peak(&long[0][short[0].len()..]) > 0.001);
}

#[test]
fn stretch_scales_the_length_and_the_timing_and_keeps_the_pitch() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &vec![[vec![0.0; SECOND / 2], tone(440.0, 0.5, RATE_HZ, SECOND / 2)].concat()]);
    for factor in [0.25, 1.5, 16.0] {
        let output = desk.render(&format!("in.wav --stretch {factor} --set swarm=0")).remove(0);
        assert_eq!(output.len(), (SECOND as f64 * factor).round() as usize);
        let part = |from: usize, to: usize| &output[output.len() * from / 100..output.len() * to / 100];
        assert!(peak(part(0, 40)) < 0.005, "{factor}");
        assert!((level_db(part(60, 90), 440.0, RATE_HZ) + 6.0).abs() < 1.0, "{factor}");
    }
}

#[test]
fn automation_lies_over_set_which_lies_over_the_preset() {
    let desk = desk();
    desk.put("preset.toml", "version = 2\n[parameters]\nswarm = 10\npitch = 1\nseed = 1");
    desk.put("seed.csv", "time,seed\n0,3");
    let layered = desk.render("--automation seed.csv --set pitch=2 --set seed=2 in.wav --preset preset.toml");
    assert_same(&layered, &desk.render("in.wav --set swarm=10 pitch=2 seed=3"), "layers");
}

#[test]
fn automation_is_linear_between_rows_and_in_time_with_the_input() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &vec![tone(1000.0, 0.5, RATE_HZ, 2 * SECOND)]);
    desk.put("fade.csv", "time,output\n0.5,0\n1.5,-20");
    let output = desk.render("in.wav --automation fade.csv --set mix=0").remove(0);
    for (seconds, db) in [(0.25, 0.0), (0.75, -5.0), (1.0, -10.0), (1.75, -20.0)] {
        let middle = (seconds * f64::from(RATE_HZ)) as usize;
        let level = level_db(&output[middle - 200..middle + 200], 1000.0, RATE_HZ) + 6.02;
        assert!((level - db).abs() < 0.5, "{level} dB at {seconds} s");
    }
}

#[test]
fn midi_notes_play_the_swarm_at_the_files_tempo() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &music(1, RATE_HZ, 2 * SECOND, 130.0));
    // At 60 BPM: a second of C6, and then of F sharp 5.
    let slow: &[u8] = &[0xff, 0x51, 3, 0x0f, 0x42, 0x40];
    desk.put(
        "notes.mid",
        midi_file(&[(0, slow), (0, &[0x90, 84, 127]), (480, &[0x80, 84, 0]), (480, &[0x90, 78, 127])]),
    );
    let output = desk.render("in.wav --midi notes.mid --set swarm=100 notes=100 attraction=100 repulsion=0").remove(0);
    let lean_db = |part: &[f32]| band_db(part, 1046.5, RATE_HZ) - band_db(part, 740.0, RATE_HZ);
    let leans = [lean_db(&output[SECOND * 7 / 10..SECOND * 19 / 20]), -lean_db(&output[SECOND * 17 / 10..])];
    assert!(leans.iter().all(|db| *db > 10.0), "{leans:?}");
}

#[test]
fn bpm_sets_the_speed_of_the_lfo_as_a_midi_files_tempo_does() {
    let desk = desk();
    desk.put("240.mid", midi_file(&[(0, &[0xff, 0x51, 3, 0x03, 0xd0, 0x90]), (9999, &[0x90, 60, 1])]));
    let render = |flags: &str| desk.render(&format!("in.wav --set lfo_attraction=100 notes=1 {flags}"));
    let fast = render("lfo_rate=1/8 --bpm 240");
    assert_same(&render("lfo_rate=1/16"), &fast, "half the note at half the tempo");
    assert_same(&render("lfo_rate=1/8 --midi 240.mid"), &fast, "the file's tempo");
    assert!(peak(&difference(&render("lfo_rate=1/8")[0], &fast[0])) > 0.01);
}

#[test]
fn a_sidechain_that_cannot_be_heard_gets_a_hint() {
    assert!(desk().render_with_warnings("in.wav --sidechain in.wav").1.contains("--set morph=100"));
}
