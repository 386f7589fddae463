//! With `clarity` the swarm can become the sound, and is still a swarm.

use crate::common::{difference, peak, rms_db};
use crate::rig::*;
use crate::signals::*;

fn steady(text: &str, input: &[f32]) -> Spectrum {
    Spectrum::new(during(&render(text, input), 0.4..0.9))
}

#[test]
fn at_full_pull_the_swarm_is_the_waveform_of_a_sung_note() {
    let input = harmonics(RATE, 1.0, &saw(30), |now| 220.0 + 5.0 * (35.0 * now).sin());
    let output = render(CONDENSED, &input);
    assert!(srr_db(during(&input, 0.2..0.9), during(&output, 0.2..0.9)) > 25.0);
}

#[test]
fn a_harmonic_60_db_down_keeps_its_level() {
    let input = harmonics(RATE, 1.0, &[0.3, 0.0, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0003], |_| 500.0);
    let spectrum = steady(CONDENSED, &input);
    for (hz, wanted_db) in [(500.0, -13.47), (1500.0, -53.47), (5000.0, -73.47)] {
        assert_near(spectrum.db(hz - 15.0..hz + 15.0), wanted_db, 0.5, hz);
    }
}

#[test]
fn no_pull_is_a_whisper_of_the_same_vowel_and_each_step_of_attraction_adds_pitch() {
    let input = vowel(150.0, 1500.0, 1.0);
    let wanted = Spectrum::new(during(&input, 0.4..0.9));
    let spectra =
        [0, 25, 50, 75, 100].map(|percent| steady(&format!("solo=swarm attraction={percent} repulsion=0"), &input));
    for spectrum in &spectra {
        assert_near(spectrum.centre_hz(ALL_HZ) / wanted.centre_hz(ALL_HZ), 1.0, 0.06, "vowel");
        assert_near(spectrum.db(ALL_HZ), wanted.db(ALL_HZ), 0.7, "level");
    }
    // Bands of 16 Hz in every 150 Hz hold 11% of a smooth noise.
    let shares = spectra.map(|spectrum| spectrum.share_on(series(150.0, 40)));
    assert!(shares[0] < 0.15 && shares.is_sorted() && shares[4] > 0.97, "{shares:?}");
}

#[test]
fn partials_fly_to_a_new_note_as_slowly_as_resistance_says_and_overshoot_with_inertia() {
    let output = |text: &str| render(&format!("solo=swarm repulsion=0 {text}"), &leap(RATE, 600.0, 900.0, 0.6, 1.8));
    let share = |text: &str, time, hz| Spectrum::new(during(&output(text), time)).share(hz);
    let between = [0, 40, 70].map(|percent| share(&format!("resistance={percent} inertia=0"), 0.3..1.5, 650.0..850.0));
    assert!(between[0] < 0.05 && between.is_sorted() && between[2] > 0.25, "{between:?}");
    let beyond = [0, 80].map(|percent| share(&format!("resistance=50 inertia={percent}"), 0.9..1.7, 950.0..1300.0));
    assert!(beyond[0] < 0.01 && beyond[1] > 0.5, "{beyond:?}");
}

#[test]
fn detuned_partials_keep_each_harmonic_at_its_level() {
    let input = note(170.0, 6, 3.0);
    let wanted = Spectrum::new(during(&input, 0.1..2.9));
    for text in ["", "resistance=0 inertia=0", "repulsion=0", "repulsion=8 clarity=100", "repulsion=3 clarity=80"] {
        let spectrum = Spectrum::new(during(&render(&format!("solo=swarm {text}"), &input), 0.1..2.9));
        for hz in series(170.0, 6) {
            assert_near(spectrum.db(hz - 80.0..hz + 80.0), wanted.db(hz - 80.0..hz + 80.0), 1.5, (text, hz));
        }
    }
}

#[test]
fn a_whisper_has_no_rumble_under_the_voice() {
    assert!(steady("solo=swarm attraction=0", &note(250.0, 10, 1.0)).share(0.0..120.0) < 1e-3);
}

#[test]
fn repulsion_widens_each_note() {
    let input = note(1000.0, 1, 1.0);
    let widths =
        [0, 25, 50, 100].map(|percent| steady(&format!("{CONDENSED} repulsion={percent}"), &input).width_hz(ALL_HZ));
    assert!(widths[0] < 3.0 && widths.is_sorted_by(|a, b| *b > 1.5 * a) && widths[3] > 40.0, "{widths:?}");
}

#[test]
fn low_reach_keeps_the_weight_on_the_peak_that_caught_it() {
    let near = scaled(&note(400.0, 1, 0.6), 0.5);
    let input = [near, sum(&scaled(&note(400.0, 1, 0.6), 0.1), &note(4000.0, 1, 0.6))].concat();
    let share = |reach: u32| {
        Spectrum::new(during(&render(&format!("solo=swarm reach={reach}"), &input), 0.8..1.0)).share(300.0..500.0)
    };
    assert!(share(100) < 0.03 && share(0) > 0.3, "{} and {}", share(100), share(0));
}

#[test]
fn count_goes_from_a_few_whistles_to_a_cloud() {
    let filled = |count: u32| {
        let spectrum = Spectrum::new(during(
            &render(&format!("{CONDENSED} attraction=30 count={count}"), &white(0.8, 1)),
            0.5..0.6,
        ));
        (10..150).filter(|&band| spectrum.share(f64::from(band * 100)..f64::from(band * 100 + 100)) > 1e-3).count()
    };
    assert!(filled(16) < 50 && filled(4096) > 130, "{} and {}", filled(16), filled(4096));
}

#[test]
fn each_sound_keeps_its_side_and_width_spreads_all_but_the_bass() {
    let (low, high) = (note(80.0, 1, 1.0), note(2000.0, 1, 1.0));
    for text in ["solo=swarm", CONDENSED] {
        let apart = render_stereo(&format!("{text} width=0"), &low, &high);
        let [left, right] = [0, 1].map(|channel| Spectrum::new(during(&apart[channel], 0.4..0.9)));
        assert!(left.share(0.0..300.0) > 0.999 && right.share(1000.0..3000.0) > 0.999, "{text}");

        let both = sum(&low, &high);
        let wide = render_stereo(&format!("{text} width=100"), &both, &both);
        let side = Spectrum::new(during(&difference(&wide[0], &wide[1]), 0.4..0.9));
        assert!(side.db(0.0..150.0) < -50.0 && side.db(1000.0..3000.0) > -22.0, "{text}");
    }
}

#[test]
fn the_first_sound_and_one_after_a_silence_get_no_burst_of_noise() {
    let input = [note(500.0, 1, 0.4), vec![0.0; frames(1.5)], note(1200.0, 1, 0.4)].concat();
    let output = render("solo=swarm", &input);
    for (time, hz) in [(0.0..0.1, 500.0), (1.9..2.0, 1200.0)] {
        let share = Spectrum::new(during(&output, time)).share(hz - 150.0..hz + 150.0);
        assert!(share > 0.97, "{hz}: {share}");
    }
}

#[test]
fn no_clarity_or_blend_changes_the_level_or_blasts() {
    let input = note(170.0, 20, 1.0);
    for forces in ["", "attraction=100 repulsion=0 resistance=0 inertia=0"] {
        for (clarity, swarm) in [(20, 100), (50, 100), (80, 100), (100, 100), (90, 50), (100, 50), (100, 20)] {
            let output = render(&format!("{forces} clarity={clarity} swarm={swarm}"), &input);
            let what = (forces, clarity, swarm);
            assert_near(rms_db(during(&output, 0.2..0.9)), rms_db(during(&input, 0.2..0.9)), 1.5, what);
            assert!(peak(&output) < 2.5 * peak(&input), "{what:?}");
        }
    }
}

#[test]
fn a_scatter_is_even_between_low_and_high_and_piles_nothing_on_them() {
    let text = "solo=swarm attraction=0 low=300 high=1200 count=64";
    let output = render_changing(text, 0.3, "scatter=on", &note(190.0, 20, 1.5));
    let spectrum = Spectrum::new(during(&output, 0.5..1.4));
    let at_the_edges = spectrum.share(290.0..330.0) + spectrum.share(1150.0..1210.0);
    assert!(at_the_edges < 0.2, "{at_the_edges}");
}
