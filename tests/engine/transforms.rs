//! Pitch, shift, formant, freeze and blur.

use crate::common::{difference, level_db, music, rms_db};
use crate::rig::*;
use crate::signals::*;

fn steady(text: &str, input: &[f32]) -> Spectrum {
    Spectrum::new(during(&render(&format!("swarm=0 {text}"), input), 0.25..0.9))
}

#[test]
fn pitch_is_right_to_a_cent_and_keeps_the_level() {
    let input = note(440.0, 1, 1.0);
    for semitones in [-24.0, -0.3, 7.0, 24.0] {
        for mode in ["", "phase=free", "engine=oscillators"] {
            let spectrum = steady(&format!("pitch={semitones} {mode}"), &input);
            let hz = 440.0 * f64::exp2(semitones / 12.0);
            assert_near(1200.0 * (spectrum.centre_hz(ALL_HZ) / hz).log2(), 0.0, 0.1, (semitones, mode));
            assert_near(spectrum.db(hz - 10.0..hz + 10.0), -16.99, 0.05, (semitones, mode));
        }
    }
}

#[test]
fn shift_moves_every_partial_by_the_same_hertz() {
    let output = render("swarm=0 shift=-130", &note(300.0, 3, 1.0));
    for (hz, wanted_db) in [(170.0, -13.98), (470.0, -20.0), (770.0, -23.52)] {
        assert_near(level_db(during(&output, 0.25..0.9), hz, RATE), wanted_db, 0.05, hz);
    }
}

#[test]
fn nothing_folds_back_from_nyquist_or_from_zero() {
    for (hz, text) in [(13_000.0, "pitch=12"), (6_100.0, "pitch=24 engine=oscillators"), (400.0, "shift=-1000")] {
        assert!(steady(text, &note(hz, 1, 1.0)).db(ALL_HZ) < -85.0, "{text}");
    }
    let treble = difference(&white(1.0, 1), &[&[0.0], &white(1.0, 1)[..frames(1.0) - 1]].concat());
    assert!(steady("formant=12", &treble).db(0.0..2000.0) < steady("", &treble).db(0.0..2000.0));
}

#[test]
fn formant_moves_the_envelope_and_the_lock_holds_it() {
    let input = vowel(150.0, 1500.0, 1.0);
    let band = 500.0..4500.0;
    let home = steady("", &input);
    for (text, pitch_ratio, envelope_ratio) in [
        ("formant=5", 1.0, 1.335),
        ("formant=-5", 1.0, 0.749),
        ("pitch=5", 1.335, 1.335),
        ("pitch=5 formant_lock=on", 1.335, 1.0),
    ] {
        let spectrum = steady(text, &input);
        assert_near(spectrum.centre_hz(band.clone()) / home.centre_hz(band.clone()), envelope_ratio, 0.05, text);
        let harmonic_hz = 1200.0 * pitch_ratio;
        assert_near(spectrum.centre_hz(harmonic_hz - 70.0..harmonic_hz + 70.0), harmonic_hz, 1.0, text);
        assert_near(spectrum.db(ALL_HZ), home.db(ALL_HZ), 0.1, text);
    }
}

#[test]
fn the_narrow_resonances_of_a_vowel_stay_under_the_lock_and_move_with_formant() {
    let resonance =
        |hz: f64, (centre, width): (f64, f64)| centre.powi(2) / (centre.powi(2) - hz * hz).hypot(width * hz);
    let resonances =
        [(600.0, 90.0), (1400.0, 110.0), (2600.0, 160.0), (3500.0, 200.0), (4500.0, 250.0), (5500.0, 300.0)];
    let gain = |hz: f64| resonances.iter().map(|&one| resonance(hz, one)).product::<f64>() / hz.hypot(150.0);
    for pitch_hz in [98.0, 150.0, 262.0] {
        let input =
            harmonics(RATE, 1.0, &series(pitch_hz, (6000.0 / pitch_hz) as u32).map(gain).collect::<Vec<_>>(), |_| {
                pitch_hz
            });
        for (text, semitones) in
            [("pitch=-5 formant_lock=on", [-5, 0]), ("pitch=7 formant_lock=on", [7, 0]), ("formant=4", [0, 4])]
        {
            let [pitch_ratio, envelope_ratio] = semitones.map(|semitones| (f64::from(semitones) / 12.0).exp2());
            let spectrum = steady(text, &input);
            let error_db = |hz: f64| spectrum.db(hz - 20.0..hz + 20.0) - 20.0 * gain(hz / envelope_ratio).log10();
            let errors: Vec<f64> =
                series(pitch_hz * pitch_ratio, 60).take_while(|&hz| hz < 3800.0).map(error_db).collect();
            let mean = errors.iter().sum::<f64>() / errors.len() as f64;
            let spread_db =
                (errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / errors.len() as f64).sqrt();
            assert!(spread_db < pitch_hz / 100.0, "{pitch_hz} Hz with {text}: {spread_db:.1} dB");
        }
    }
}

#[test]
fn a_lone_tone_in_noise_stays_a_tone_under_the_lock() {
    let input = sum(&note(440.0, 1, 1.0), &scaled(&white(1.0, 2), 0.02));
    for (text, hz) in [("pitch=-24", 110.0), ("pitch=-5", 329.6), ("pitch=24", 1760.0)] {
        let spectrum = steady(&format!("{text} formant_lock=on"), &input);
        assert_near(spectrum.db(ALL_HZ), -17.0, 0.3, text);
        assert!(spectrum.share_on([hz]) > 0.98, "{text}: {}", spectrum.share_on([hz]));
    }
}

#[test]
fn the_residual_comes_from_the_untransformed_sines() {
    let input = &music(1, RATE, frames(0.6), 220.0)[0];
    for layer in ["solo=noise", "solo=noise residual=original", "solo=transients"] {
        assert_eq!(
            render(&format!("{layer} pitch=7 pitch_noise=off shift=99 phase=free"), input),
            render(layer, input),
            "{layer}"
        );
    }
}

#[test]
fn free_phase_keeps_the_spectrum_and_locking_brings_the_waveform_back() {
    let input = harmonics(RATE, 1.5, &saw(6), |now| 300.0 + 30.0 * (40.0 * now).sin());
    let output = render_changing("solo=sines phase=free", 0.8, "phase=locked", &input);
    assert!(srr_db(during(&input, 0.4..0.8), during(&output, 0.4..0.8)) < 25.0);
    assert_near(rms_db(during(&output, 0.4..0.8)), rms_db(during(&input, 0.4..0.8)), 0.1, "level");
    assert!(srr_db(during(&input, 1.1..1.4), during(&output, 1.1..1.4)) > 35.0);
}

#[test]
fn freeze_holds_tone_and_noise_through_other_sound_and_silence() {
    let held = sum(&note(500.0, 1, 1.0), &scaled(&white(1.0, 1), 0.1));
    let input = [held, note(800.0, 3, 0.5), vec![0.0; frames(2.5)]].concat();
    // Set from the start, it waits for something to hold.
    for (seconds, text) in [(0.6, "swarm=0"), (0.0, "swarm=0 residual=original")] {
        let output = render_changing(text, seconds, "freeze=on", &input);
        for time in [1.0..1.5, 3.0..4.0] {
            let spectrum = Spectrum::new(during(&output, time));
            assert_near(spectrum.db(490.0..510.0), -16.99, 0.2, "tone");
            assert_near(spectrum.db(700.0..24_000.0), -40.1, 0.7, "noise");
        }
    }
}

#[test]
fn blur_lets_a_note_die_with_its_time_constant() {
    let input = [note(500.0, 1, 1.5), vec![0.0; frames(1.0)]].concat();
    let output = render("swarm=0 blur=50", &input);
    let level = |time| level_db(during(&output, time), 500.0, RATE);
    assert_near(level(1.2..1.4), -13.98, 0.2, "sustain");
    // Half a second is two time constants of the power.
    assert_near(level(1.7..1.8) - level(2.2..2.3), 8.69, 0.1, "decay");
    assert!(level(0.05..0.1) < -19.0);
}
