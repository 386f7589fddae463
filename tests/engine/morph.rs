//! `morph`, in each layer.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;

#[test]
fn a_peak_glides_to_the_sidechains_at_the_inputs_loudness() {
    let input = note(400.0, 1, 0.9);
    let sidechain = scaled(&note(1600.0, 1, 0.9), 0.05);
    let axis = |hz: f64| (1.0 + hz / 150.0).powf(0.25);
    for morph in [0.0, 0.25, 0.5, 1.0] {
        let output = render_with_sidechain(&format!("{TIGHT} morph={}", 100.0 * morph), &input, &sidechain);
        let hz = 150.0 * ((axis(400.0) + morph * (axis(1600.0) - axis(400.0))).powi(4) - 1.0);
        assert!(Spectrum::new(during(&output, 0.4..0.8)).share_near(hz) > 0.99, "{morph}");
        assert_near(rms_db(during(&output, 0.4..0.8)), -17.0, 0.5, morph);
    }
}

#[test]
fn the_noise_takes_the_sidechains_colour() {
    let dull: Vec<f32> =
        white(1.5, 2).iter().scan(0.0, |state, x| Some(std::mem::replace(state, 0.9 * *state + 0.01 * x))).collect();
    for text in ["solo=noise morph=100", "solo=noise morph=100 residual=original"] {
        let output = render_with_sidechain(text, &white(1.5, 1), &dull);
        let got = Spectrum::new(during(&output, 0.3..1.4));
        let wanted = Spectrum::new(&dull);
        for band in [200.0..1000.0, 2000.0..4000.0, 8000.0..16_000.0] {
            assert_near(10.0 * (got.share(band.clone()) / wanted.share(band.clone())).log10(), 0.0, 1.2, band);
        }
        assert_near(got.db(ALL_HZ), -20.0, 0.5, text);
    }
}

#[test]
fn a_silent_sidechain_is_held_and_without_one_the_input_serves() {
    let input = note(400.0, 1, 2.0);
    let text = format!("{TIGHT} morph=100");
    for ending in [note(1600.0, 1, 0.5), during(&note(1600.0, 1, 1.0), 0.0..0.5003).to_vec()] {
        assert!(
            Spectrum::new(during(&render_with_sidechain(&text, &input, &ending), 1.5..1.9)).share_near(1600.0) > 0.97
        );
    }
    assert_eq!(render_with_sidechain("morph=100", &input, &[]), render("", &input));
    assert_eq!(render_with_sidechain("morph=100", &input, &vec![0.0; input.len()]), render("", &input));
}

#[test]
fn halfway_between_two_notes_is_one_note_with_a_timbre_between_theirs() {
    let mellow = [0.2, 0.1, 0.05, 0.025, 0.0125];
    let hollow = [0.1, 0.02, 0.1, 0.02, 0.1];
    let input = harmonics(RATE, 1.0, &mellow, |_| 200.0);
    let target = harmonics(RATE, 1.0, &hollow, |_| 290.0);
    for text in ["solo=sines", CONDENSED] {
        let output = render_with_sidechain(&format!("{text} morph=50"), &input, &target);
        let spectrum = Spectrum::new(during(&output, 0.4..0.9));
        let hz = f64::sqrt(200.0 * 290.0);
        assert!(spectrum.share_on(series(hz, 5)) > 0.99, "{text}");
        // The fifth harmonic is 24 dB under the first in one, and level with it in the other.
        let fifth_db = 10.0 * (spectrum.share_near(5.0 * hz) / spectrum.share_near(hz)).log10();
        assert!((-14.0..-4.0).contains(&fifth_db), "{text}: {fifth_db}");
        assert_near(spectrum.db(ALL_HZ), rms_db(during(&input, 0.4..0.9)), 0.5, text);
    }
}

#[test]
fn a_full_morph_plays_the_targets_chord_and_morph_sines_keeps_the_sines_out_of_it() {
    let input = note(196.0, 6, 1.0);
    let pitches_hz = [310.0, 470.0, 830.0, 1790.0];
    let chord = pitches_hz.map(|hz| note(hz, 1, 1.0)).into_iter().reduce(|a, b| sum(&a, &b)).unwrap();
    let spectrum = |text: &str| {
        Spectrum::new(during(&render_with_sidechain(&format!("{text} morph=100"), &input, &chord), 0.4..0.9))
    };
    for text in ["swarm=0", CONDENSED] {
        pitches_hz.iter().for_each(|&hz| assert_near(spectrum(text).share_on([hz]), 0.25, 0.02, (text, hz)));
    }
    assert!(spectrum("swarm=0 morph_sines=off").share_on(series(196.0, 6)) > 0.99);
}
