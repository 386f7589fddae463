//! `--target`, and the controllers of a MIDI file.

use crate::common::{Desk, assert_same, band_db, difference, midi_file, music, peak, rms_db, tone};
use crate::faults::assert_one_line;
use crate::{RATE_HZ, SECOND, desk};

const PULL: &str = "--set swarm=100 morph=100 attraction=100 repulsion=0";

fn lean_db(samples: &[f32], to_hz: f64, from_hz: f64) -> f64 {
    band_db(samples, to_hz, RATE_HZ) - band_db(samples, from_hz, RATE_HZ)
}

#[test]
fn a_target_file_loops_and_pulls_every_pair_of_channels_to_its_pitch() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &vec![tone(300.0, 0.3, RATE_HZ, 3 * SECOND / 2); 3]);
    desk.put_wav("short.wav", 8000, &vec![tone(1300.0, 0.3, 8000, 2000)]);
    for channel in desk.render(&format!("in.wav --target short.wav {PULL}")) {
        assert!(lean_db(&channel[SECOND..], 1300.0, 300.0) > 15.0);
    }
}

#[test]
fn a_built_in_target_goes_by_its_name_and_a_file_comes_first() {
    let desk = desk();
    let render = |target: &str| desk.render(&format!("in.wav --target {target} {PULL}"));
    let talk = render("talk");
    let bells = render("Bells");
    assert!(peak(&difference(&talk[0], &bells[0])) > 0.01);
    desk.put("talk", desk.bytes("in.wav"));
    assert_same(&render("talk"), &render("in.wav"), "a file of that name");
}

#[test]
fn a_long_target_is_cut_with_a_notice_and_a_bad_one_is_refused() {
    let desk = desk();
    desk.put_wav("long.wav", 8000, &music(1, 8000, 30 * 8000 + 1, 220.0));
    let (_, warning) = desk.render_with_warnings("in.wav --target long.wav --set timbre=50");
    assert_eq!(warning, "warning: long.wav: only its first 30 seconds are the target\n");
    desk.put_wav("silent.wav", 8000, &vec![vec![0.0; 99]]);
    for (target, cause) in
        [("silent.wav", "silent.wav: the sound is silent"), ("gone.wav", "cannot read"), ("tlak", "talk")]
    {
        let output = desk.run(&format!("render in.wav -o new.wav --target {target}"));
        assert_one_line(&output, 1, cause);
    }
}

#[test]
fn a_sidechain_is_heard_whichever_target_the_preset_has() {
    let desk = desk();
    desk.put_wav("side.wav", RATE_HZ, &music(2, RATE_HZ, SECOND / 4, 500.0));
    desk.put("mine.toml", "version = 2\n[parameters]\nmorph = 80\ntarget = \"sound\"");
    let expected = desk.render("in.wav --sidechain side.wav --set morph=80");
    assert_same(&desk.render("in.wav --sidechain side.wav --preset mine.toml"), &expected, "the flag over the preset");
    let (_, warning) = desk.render_with_warnings("in.wav --sidechain side.wav --target talk --set morph=80");
    assert_eq!(warning, "warning: --sidechain does nothing unless `target` is sidechain\n");
}

#[test]
fn a_preset_brings_its_own_sound_unless_the_flag_names_another() {
    let desk = desk();
    desk.put("mine.toml", "version = 2\nsound = \"Bells\"\n[parameters]\nmorph = 80\ntarget = \"sound\"");
    let expected = |target: &str| desk.render(&format!("in.wav --target {target} --set morph=80"));
    assert_same(&desk.render("in.wav --preset mine.toml"), &expected("bells"), "its own");
    assert_same(&desk.render("in.wav --preset mine.toml --target talk"), &expected("talk"), "the flag's");
    let (unaimed, warning) = desk.render_with_warnings("in.wav --set morph=80 target=sound");
    assert!(warning.contains("there is none") && unaimed != expected("bells"), "{warning}");
}

#[test]
fn a_midi_file_sets_the_bend_range_and_resets_its_controllers() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE_HZ, &music(1, RATE_HZ, 2 * SECOND, 130.0));
    // A5 is bent down by a range of seven semitones to D5, and comes back after a second.
    let range: [&[u8]; 4] = [&[0xb0, 101, 0], &[0xb0, 100, 0], &[0xb0, 6, 7], &[0xb0, 38, 0]];
    let notes: [(u32, &[u8]); 3] = [(0, &[0xe0, 0, 0]), (0, &[0x90, 81, 127]), (960, &[0xb0, 121, 0])];
    desk.put("bend.mid", midi_file(&[&range.map(|bytes| (0, bytes))[..], &notes].concat()));
    let output = desk.render("in.wav --midi bend.mid --set swarm=100 notes=100 attraction=100 repulsion=0").remove(0);
    let bent = &output[SECOND * 7 / 10..SECOND * 19 / 20];
    let leans =
        [lean_db(bent, 587.3, 784.0), lean_db(bent, 587.3, 880.0), lean_db(&output[SECOND * 17 / 10..], 880.0, 587.3)];
    assert!(leans.iter().all(|db| *db > 10.0), "{leans:?}");
}

#[test]
fn a_presets_loop_follows_the_tempo_and_a_file_in_its_place_keeps_its_own_speed() {
    let desk = desk();
    let render = |more: &str| desk.render(&format!("in.wav --preset beat-gate {more}"));
    assert!(peak(&difference(&render("--bpm 120")[0], &render("--bpm 140")[0])) > 0.01);
    assert_same(&render("--bpm 140 --target beat"), &render("--bpm 140"), "a built-in loop");
    std::fs::create_dir(desk.path("beat")).unwrap();
    assert_same(&render("--bpm 140 --target beat"), &render("--bpm 140"), "a folder of that name");
    assert_same(&render("--bpm 140 --target in.wav"), &render("--bpm 120 --target in.wav"), "a file");
}

#[test]
fn a_transition_is_stretched_with_its_input_and_says_when_it_has_no_target() {
    let desk = desk();
    desk.put_wav("side.wav", RATE_HZ, &music(1, RATE_HZ, SECOND, 330.0));
    desk.put_wav("rest.wav", RATE_HZ, &vec![vec![0.0; SECOND]]);
    let wanted = desk.render("side.wav --stretch 1.5 --set swarm=0").remove(0);
    let got = desk.render("rest.wav --sidechain side.wav --stretch 1.5 --set swarm=0 transition=100").remove(0);
    for (wanted, got) in wanted.chunks(SECOND / 20).zip(got.chunks(SECOND / 20)) {
        assert!((rms_db(wanted) - rms_db(got)).abs() < 1.0);
    }
    assert!(desk.render_with_warnings("in.wav --set transition=50").1.contains("does nothing without a target"));
}

#[test]
fn a_spike_in_a_target_or_a_sidechain_is_silence_at_any_rate() {
    let desk = desk();
    for (flag, rate_hz, spikes) in
        [("--target", RATE_HZ, &[50.0, 1e5, 1e30][..]), ("--sidechain", 32_000, &[1e5, 1e30, f32::NAN])]
    {
        let render = |spike: f32| {
            let mut sound = music(1, rate_hz, 8000, 347.0);
            sound[0][4000] = spike;
            desk.put_wav("other.wav", rate_hz, &sound);
            desk.render_with_warnings(&format!("in.wav {flag} other.wav --set morph=50")).0
        };
        let expected = render(0.0);
        spikes.iter().for_each(|&spike| assert_same(&render(spike), &expected, (flag, spike)));
    }
}
