//! `--stretch` keeps the pitch and the attacks.

use crate::common::{Desk, peak, rms_db};
use crate::rig::*;
use crate::signals::*;

fn stretched(input: &[f32], factor: f64) -> Vec<f32> {
    let desk = Desk::new();
    desk.put_wav("in.wav", RATE, &vec![input.to_vec()]);
    desk.render(&format!("in.wav --stretch {factor} --set swarm=0")).remove(0)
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
fn attacks_land_on_time_and_stay_sharp() {
    let (input, onsets) = hits(RATE);
    for factor in [0.25, 0.6, 2.0, 8.0] {
        let output = stretched(&input, factor);
        for &onset in &onsets {
            let (attack, due) = (&input[onset..][..frames(0.008)], (onset as f64 * factor) as usize);
            let fit_db = |at: usize| srr_db(attack, &output[at..][..attack.len()]);
            let slack = frames(0.004 + 0.001 * factor);
            let found = (due - slack..due + slack).max_by(|&a, &b| fit_db(a).total_cmp(&fit_db(b))).unwrap();
            assert!(fit_db(found) > 20.0, "{factor} at {onset}: {}", fit_db(found));
            assert!(peak(&output[found - frames(0.02)..found - frames(0.002)]) < 0.001, "{factor} at {onset}");
        }
    }
}

#[test]
fn a_fast_roll_keeps_its_place_when_squeezed() {
    let hit = &hits(RATE).0[frames(0.2)..][..frames(0.08)];
    let output = stretched(&[hit.repeat(50), vec![0.0; frames(2.0)]].concat(), 0.25);
    assert!(rms_db(during(&output, 0.8..1.0)) > -40.0);
    assert_eq!(peak(during(&output, 1.15..1.5)), 0.0);
}
