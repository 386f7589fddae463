//! `--stretch` keeps the pitch and the attacks.

use crate::common::{Desk, midi_file, peak, rms_db};
use crate::rig::*;
use crate::signals::*;

fn stretched(input: &[f32], factor: f64) -> Vec<f32> {
    stretched_with("", input, factor)
}

fn stretched_with(text: &str, input: &[f32], factor: f64) -> Vec<f32> {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE, &vec![input.to_vec()]);
    desk.render(&format!("in.wav --stretch {factor} --set swarm=0 {text}")).remove(0)
}

#[test]
fn a_tone_keeps_its_pitch_its_level_and_its_noise() {
    for (factor, seconds) in [(0.25, 3.0), (1.37, 1.0), (16.0, 0.5)] {
        let input = sum(&note(440.0, 2, seconds), &scaled(&white(seconds, 1), 0.1));
        let output = stretched(&input, factor);
        assert_eq!(output.len(), (input.len() as f64 * factor).round() as usize);
        let spectrum = Spectrum::new(&output[output.len() / 4..output.len() * 3 / 4]);
        assert_near(spectrum.centre_hz(400.0..480.0), 440.0, 0.25, factor);
        assert_near(spectrum.db(430.0..450.0), -16.99, 0.1, factor);
        assert_near(spectrum.db(2000.0..24_000.0), -40.4, 0.5, factor);
    }
}

#[test]
fn attacks_land_on_their_samples_and_stay_sharp() {
    let (input, onsets) = hits(RATE);
    for factor in [0.25, 0.6, 1.01, 1.5, 2.0, 8.0] {
        let output = stretched(&input, factor);
        for &onset in &onsets {
            let attack = &input[onset..][..frames(0.008)];
            let due = (onset as f64 * factor) as usize;
            let fit_db = |at: usize| srr_db(attack, &output[at..][..attack.len()]);
            let found = (due - 1..=due + 1).max_by(|&a, &b| fit_db(a).total_cmp(&fit_db(b))).unwrap();
            assert!(fit_db(found) > 20.0, "{factor} at {onset}: {}", fit_db(found));
            assert!(peak(&output[found - frames(0.02)..found - frames(0.002)]) < 0.001, "{factor} at {onset}");
        }
    }
}

#[test]
fn a_fast_roll_keeps_its_place_when_squeezed() {
    let hit = &hits(RATE).0[frames(0.2)..][..frames(0.08)];
    let roll = [hit.repeat(50), vec![0.0; frames(2.0)]].concat();
    let output = stretched(&roll, 0.25);
    assert!(rms_db(during(&output, 0.8..1.0)) > -40.0);
    assert!(peak(during(&output, 1.15..1.5)) < 1e-9);
    let output = stretched_with("residual=original", &roll, 0.25);
    for due in (1..50).map(|number| 0.02 * f64::from(number)) {
        let rise_db = rms_db(during(&output, due..due + 0.003)) - rms_db(during(&output, due - 0.005..due - 0.002));
        assert!(rise_db > 10.0, "at {due} s: {rise_db}");
    }
}

#[test]
fn a_chord_over_a_low_bass_stays_on_its_notes_and_runs_on_under_a_hit() {
    let pitches_hz = [41.2, 82.4, 123.6, 164.8, 247.0, 311.0, 370.0, 494.0, 622.0, 740.0, 1480.0];
    let chord = pitches_hz.map(|hz| scaled(&note(hz, 1, 1.5), 0.3)).into_iter().reduce(|a, b| sum(&a, &b)).unwrap();
    let mut clicked = chord.clone();
    clicked[frames(0.75)] += 0.4;
    for factor in [0.6, 1.5, 4.0] {
        let output = stretched(&clicked, factor);
        let held = during(&output, 0.25 * factor..1.25 * factor);
        assert!(Spectrum::new(held).share_on(pitches_hz) > 0.995, "{factor}");
        assert_near(rms_db(held), rms_db(during(&chord, 0.25..1.25)), 0.2, factor);
    }
}

#[test]
fn a_noise_that_is_slowed_a_long_way_does_not_ring() {
    for factor in [2.0, 4.0, 12.0] {
        let output = stretched(&white(0.8, 3), factor);
        // The mean log power of a bin of noise lies 2.5 dB under its mean power. Ringing deepens that.
        let frames = during(&output, 0.2 * factor..0.7 * factor).chunks_exact(2400).map(Spectrum::new);
        let bins = |spectrum: Spectrum| {
            (50..500).map(|bin| 20.0 * f64::from(bin)).map(move |hz| spectrum.db(hz - 1.0..hz + 1.0))
        };
        let levels: Vec<f64> = frames.flat_map(bins).collect();
        let mean = |of: fn(f64) -> f64| levels.iter().copied().map(of).sum::<f64>() / levels.len() as f64;
        let depth_db = 10.0 * mean(|db| 10f64.powf(db / 10.0)).log10() - mean(|db| db);
        assert!(depth_db < 3.5, "{factor}: {depth_db}");
    }
}

#[test]
fn a_sound_that_dies_away_to_nothing_and_comes_back_makes_no_burst() {
    let gain = |n: usize| 10f32.powf(-20.0 * (1.0 - (n as f32 / frames(0.6) as f32 - 1.0).abs()));
    let input: Vec<f32> = white(1.2, 5).iter().enumerate().map(|(n, sample)| sample * gain(n)).collect();
    let input = [&input[..], &[0.0; 9000], &input, &[0.0; 9000], &input].concat();
    for factor in [0.3, 0.67, 1.5, 3.0] {
        let output = stretched_with("residual=original", &input, factor);
        assert!(
            peak(&output) < 2.0 * peak(&input) && peak(during(&output, 0.4 * factor..0.8 * factor)) < 1e-6,
            "{factor}"
        );
    }
}

#[test]
fn automation_and_the_shortest_notes_stay_in_time_with_the_input() {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE, &vec![note(220.0, 6, 3.0)]);
    desk.put("step.csv", "time,output\n0.999,0\n1,-20");
    // A note of one millisecond at each half second.
    let tap = |beat: u32| [(480 * beat, &[0x90u8, 57, 127][..]), (480 * beat + 1, &[0x80, 57, 0])];
    desk.put("taps.mid", midi_file(&(1..=4).flat_map(tap).collect::<Vec<_>>()));
    for factor in [0.25, 3.0] {
        let render = |flags: &str| desk.render(&format!("in.wav --stretch {factor} {flags}")).remove(0);
        let output = render("--automation step.csv --set swarm=0");
        let around_db = |from: f64, to: f64| rms_db(during(&output, factor + from..factor + to));
        assert_near(around_db(-0.07, -0.025) - around_db(0.1, 0.145), 20.0, 0.5, factor);
        let output = render("--midi taps.mid --set swarm=0 key_gate=on key_attack=1 key_release=20");
        for due in [0.5, 1.0, 1.5, 2.0].map(|seconds| seconds * factor) {
            assert!(peak(during(&output, due - 0.02..due + 0.03)) > 0.1, "{factor} at {due} s");
            assert_eq!(peak(during(&output, due - 0.06..due - 0.025)), 0.0, "{factor} before {due} s");
        }
    }
}
