//! With the swarm off, each layer holds what it should and little else.

use crate::common::{difference, level_db, rms_db};
use crate::rig::*;
use crate::signals::*;
use std::f64::consts::TAU;

#[test]
fn the_sines_follow_a_vibrato_with_either_engine() {
    let input = harmonics(RATE, 1.5, &saw(20), |now| 330.0 * (0.5 / 12.0 * (TAU * 6.0 * now).sin()).exp2());
    for text in ["", "engine=oscillators", "resolution=live", "resolution=fine"] {
        let srr = srr_db(&input, &render(&format!("solo=sines {text}"), &input));
        assert!(srr > 40.0, "{text}: {srr}");
    }
}

#[test]
fn the_harmonics_of_a_bass_are_resolved() {
    for rate in [22_050, 48_000, 192_000] {
        for (resolution, hz) in [("balanced", 55.0), ("fine", 31.0)] {
            let input = harmonics(rate, 1.5, &saw(30), |_| hz);
            let output = render_at(rate, &format!("solo=sines resolution={resolution}"), &input);
            let steady = rate as usize / 2..rate as usize * 5 / 4;
            let srr = srr_db(&input[steady.clone()], &output[steady]);
            assert!(srr > 35.0, "{resolution} at {rate}: {srr}");
        }
    }
}

#[test]
fn a_dc_offset_or_a_slow_rumble_does_not_disturb_a_low_note() {
    for (rumble_hz, hz, least_db) in [(0.0, 65.0, 38.0), (0.0, 131.0, 50.0), (1.0, 140.0, 40.0)] {
        let note = harmonics(RATE, 1.2, &[0.05, 0.025, 0.017], |_| hz);
        let rumble = |n: usize| (0.01 * (TAU * rumble_hz * n as f64 / f64::from(RATE)).cos()) as f32;
        let rumble: Vec<f32> = (0..note.len()).map(rumble).collect();
        for resolution in RESOLUTIONS {
            // Each channel has an offset of its own.
            let [left, right] = [1.0, -1.0].map(|sign| sum(&note, &scaled(&rumble, sign)));
            for sines in render_stereo(&format!("solo=sines resolution={resolution}"), &left, &right) {
                let srr = srr_db(during(&note, 0.5..1.0), during(&sines, 0.5..1.0));
                assert!(srr > least_db, "{hz} Hz over {rumble_hz} Hz in {resolution}: {srr}");
            }
        }
    }
}

#[test]
fn a_chord_has_the_same_partials_at_any_rate() {
    const CHORD_HZ: [f64; 3] = [65.4, 329.6, 3136.0];
    for rate in [8_000, 22_050, 44_100, 96_000, 192_000] {
        let chord =
            CHORD_HZ.map(|hz| harmonics(rate, 0.8, &[0.1], |_| hz)).into_iter().reduce(|a, b| sum(&a, &b)).unwrap();
        let output = render_at(rate, "solo=sines", &chord);
        for hz in CHORD_HZ {
            assert_near(level_db(&output[rate as usize / 5..rate as usize * 3 / 5], hz, rate), -20.0, 0.05, (rate, hz));
        }
    }
}

#[test]
fn a_tone_is_drawn_out_of_noise_at_any_level() {
    let tone = note(262.0, 12, 1.5);
    let noisy = sum(&tone, &scaled(&white(1.5, 2), 0.55));
    assert_near(srr_db(&tone, &noisy), 10.0, 0.5, "the input");
    for gain in [4.0, 0.003] {
        let srr = srr_db(&scaled(&tone, gain), &render("solo=sines", &scaled(&noisy, gain)));
        assert!(srr > 21.0, "{gain}: {srr}");
    }
}

#[test]
fn steady_noise_stays_noise_at_its_own_level_and_colour() {
    let hiss = white(10.0, 3);
    let rumble: Vec<f32> =
        hiss.iter().scan(0.0, |state, x| Some(std::mem::replace(state, 0.9 * *state + 0.4 * x))).collect();
    for input in [hiss, rumble] {
        let layer = |name: &str| during(&render(&format!("solo={name}"), &input), 0.3..9.9).to_vec();
        assert!(rms_db(&layer("sines")) < rms_db(&input) - 25.0);
        assert!(rms_db(&layer("transients")) < rms_db(&input) - 40.0);
        let got = Spectrum::new(&layer("noise"));
        let wanted = Spectrum::new(during(&input, 0.3..9.9));
        for low in [125.0, 500.0, 2000.0, 8000.0] {
            assert_near(got.db(low..2.0 * low), wanted.db(low..2.0 * low), 0.8, low);
        }
    }
}

#[test]
fn a_steady_tone_has_no_transients() {
    let pulses = crate::common::tone(41.0, 1.0, RATE, frames(1.5)).iter().map(|x| 0.3 * x.signum()).collect();
    for input in [note(55.0, 40, 1.5), note(880.0, 8, 1.5), pulses] {
        assert!(rms_db(during(&render("solo=transients", &input), 0.2..1.4)) < rms_db(&input) - 60.0);
    }
}

#[test]
fn attacks_keep_their_waveform_and_nothing_comes_before_them() {
    for rate in [22_050, 48_000, 96_000] {
        let (input, onsets) = hits(rate);
        let ms = rate as usize / 1000;
        for resolution in RESOLUTIONS {
            let output = render_at(rate, &format!("swarm=0 resolution={resolution}"), &input);
            for &onset in &onsets {
                let attack = onset..onset + 5 * ms;
                let before = &output[onset - 30 * ms..onset - 2 * ms];
                assert!(rms_db(before) < rms_db(&input[onset..onset + 30 * ms]) - 80.0, "{resolution} at {rate}");
                assert!(srr_db(&input[attack.clone()], &output[attack]) > 30.0, "{resolution} at {rate}");
            }
        }
    }
}

#[test]
fn sensitivity_moves_sound_from_the_noise_to_the_sines_over_its_whole_range() {
    let falling: Vec<f64> = (0..30).map(|k| 0.1 * 0.83f64.powi(k)).collect();
    let input = sum(&harmonics(RATE, 1.0, &falling, |_| 300.0), &scaled(&white(1.0, 4), 0.3));
    let noise_db =
        [0, 25, 50, 75, 100].map(|percent| rms_db(&render(&format!("solo=noise sensitivity={percent}"), &input)));
    assert!(noise_db.is_sorted_by(|a, b| a - b > 0.5), "{noise_db:?}");
}

#[test]
fn partials_keeps_the_strongest() {
    let input = note(300.0, 12, 0.8);
    for kept in [1, 4, 9] {
        let output = render(&format!("solo=sines partials={kept}"), &input);
        let wanted = note(300.0, kept, 0.8);
        assert!(srr_db(during(&wanted, 0.2..0.7), during(&output, 0.2..0.7)) > 50.0, "{kept}");
    }
}

#[test]
fn a_track_rises_out_of_noise_without_a_click_or_a_warble() {
    let swell: Vec<f32> =
        (0..).zip(note(1000.0, 1, 3.0)).map(|(n, x)| x * 10f32.powf(n as f32 / 48_000.0 - 3.0)).collect();
    let output = render("solo=sines sensitivity=40", &sum(&swell, &scaled(&white(3.0, 5), 0.1)));
    assert!(Spectrum::new(during(&output, 0.3..2.0)).share(700.0..1300.0) > 0.999);
    assert!(rms_db(&difference(during(&swell, 2.0..2.9), during(&output, 2.0..2.9))) < -60.0);
}

#[test]
fn an_offset_does_not_turn_into_a_rumble() {
    let input: Vec<f32> = note(440.0, 1, 1.5).iter().map(|sample| sample + 0.05).collect();
    for text in ["swarm=0", "swarm=0 blur=25", TIGHT] {
        assert!(Spectrum::new(during(&render(text, &input), 0.9..1.4)).db(15.0..300.0) < -70.0, "{text}");
    }
}
