//! The paper's swarm finds the sound, and is as loud as it.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;

#[test]
fn each_harmonic_comes_out_at_its_own_level() {
    let input = note(237.0, 5, 1.5);
    let wanted = Spectrum::new(during(&input, 0.7..1.4));
    for (seed, count) in [(1, 512), (2, 2048), (3, 16_384)] {
        let output = render_stereo(&format!("{TIGHT} seed={seed} count={count}"), &input, &input);
        for (got, number) in output.iter().map(|channel| Spectrum::new(during(channel, 0.7..1.4))).zip([1.0, 4.0]) {
            for hz in [237.0 * number, 237.0 * (number + 1.0)] {
                assert_near(got.db(hz - 10.0..hz + 10.0), wanted.db(hz - 10.0..hz + 10.0), 0.5, (count, hz));
            }
        }
    }
}

#[test]
fn a_thousand_partials_start_as_noise_and_gather_into_the_tone() {
    let output = render(&format!("{PAPER} count=1000 attraction=50 repulsion=0"), &note(350.0, 4, 4.0));
    let tonal = |time| {
        let spectrum = Spectrum::new(during(&output, time));
        (1..=4).map(|k| spectrum.share_near(350.0 * f64::from(k))).sum::<f64>()
    };
    let shares = [0.05..0.25, 0.8..1.0, 3.5..3.9].map(tonal);
    assert!(shares[0] < 0.1 && shares[1] > shares[0] && shares[2] > 0.98, "{shares:?}");
}

#[test]
fn glide_time_and_loudness_depend_on_nothing_but_the_forces() {
    let glide = |rate: u32, text: &str, gain: f32| {
        let input = scaled(&leap(rate, 600.0, 1800.0, 1.0, 2.5), gain);
        let output = render_at(rate, &format!("{TIGHT} attraction=60 {text}"), &input);
        let part = |seconds: f64| &output[(seconds * f64::from(rate)) as usize..][..rate as usize / 25];
        let level_db = rms_db(&output[rate as usize / 2..]) - rms_db(&input[rate as usize / 2..]);
        (Spectrum::at(rate, part(1.08)).centre_hz(ALL_HZ), level_db)
    };
    let usual_hz = glide(RATE, "", 1.0).0;
    assert!((1000.0..1500.0).contains(&usual_hz), "it is under way: {usual_hz}");
    let others = ["resolution=live", "resolution=fine", "count=16", "count=16384"].map(|text| (RATE, text, 1.0));
    for (rate, text, gain) in others.into_iter().chain([(22_050, "", 1.0), (96_000, "", 1.0), (RATE, "", 0.002)]) {
        let (hz, level_db) = glide(rate, text, gain);
        assert_near(hz, usual_hz, 50.0, (rate, text, gain));
        assert_near(level_db, 0.0, 0.5, (rate, text, gain));
    }
}

#[test]
fn the_follow_modes_track_the_level_thin_out_or_drone() {
    let input = [note(300.0, 4, 0.8), scaled(&note(300.0, 4, 1.2), 0.01)].concat();
    let cloud = |follow: &str| render(&format!("{PAPER} attraction=0 repulsion=0 follow={follow}"), &input);
    let level = cloud("level");
    let count = cloud("count");
    let off = cloud("off");
    for time in [0.2..0.7, 1.1..1.9] {
        let db = |audio: &[f32]| rms_db(during(audio, time.clone()));
        assert_near(db(&level), db(&input), 0.5, "level");
        assert_near(db(&count), db(&input), 0.5, "count");
        assert_near(db(&off), -18.0, 0.5, "off");
    }
    // 40 dB down, about thirty partials are left, and most of the spectrum is empty.
    let filled = |audio: &[f32]| {
        let spectrum = Spectrum::new(during(audio, 1.1..1.9));
        (5..200).filter(|&band| spectrum.share(f64::from(band * 20)..f64::from(band * 20 + 20)) > 1e-4).count()
    };
    assert!(filled(&level) > 190 && (10..50).contains(&filled(&count)), "{} and {}", filled(&level), filled(&count));
    assert_near(
        rms_db(during(&render("follow=off swarm=100", &vec![0.0; frames(1.0)]), 0.2..1.0)),
        -18.0,
        0.5,
        "no input",
    );
}

#[test]
fn the_swarm_stays_between_low_and_high_and_fills_the_gap() {
    for edges in ["low=1000 high=3000", "low=3000 high=1000"] {
        let output = render_changing(&format!("{PAPER} attraction=0"), 0.3, edges, &note(220.0, 3, 1.0));
        let spectrum = Spectrum::new(during(&output, 0.4..0.9));
        assert!(spectrum.share(950.0..3050.0) > 0.99 && spectrum.share(1500.0..2500.0) > 0.35, "{edges}");
    }
}

#[test]
fn scatter_throws_the_swarm_back_into_noise_once() {
    let output = render_changing(&format!("{TIGHT} attraction=60"), 1.0, "scatter=on", &note(500.0, 1, 2.2));
    let tonal = [0.8..0.99, 1.01..1.1, 1.9..2.1].map(|time| Spectrum::new(during(&output, time)).share(470.0..530.0));
    assert!(tonal[0] > 0.99 && tonal[1] < 0.1 && tonal[2] > 0.99, "{tonal:?}");
}

#[test]
fn a_sweep_of_count_leaves_a_tone_a_tone() {
    let conduct = |engine: &mut sineswarm::Engine, now: f64| {
        engine.set_settings(&settings(&format!("{TIGHT} count={:.0}", 1000.0 + 900.0 * (4.0 * now).sin())));
    };
    let input = note(500.0, 1, 2.0);
    let output = play(RATE, TIGHT, &vec![input.clone()], &[], conduct).remove(0);
    assert!(Spectrum::new(during(&output, 0.3..1.9)).share(470.0..530.0) > 0.95);
    assert_near(rms_db(during(&output, 0.3..1.9)), rms_db(&input), 1.0, "level");
}

#[test]
fn pitch_and_shift_move_the_swarms_reference() {
    let output = render(&format!("{TIGHT} pitch=12 shift=100"), &note(500.0, 1, 0.8));
    assert_near(Spectrum::new(during(&output, 0.4..0.7)).centre_hz(ALL_HZ), 1100.0, 0.5, "centre");
}
