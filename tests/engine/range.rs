//! Outside the range the input passes untouched, and drives nothing.

use crate::common::{difference, music, peak, rms_db};
use crate::rig::*;
use crate::signals::*;
use sineswarm::Engine;

/// A bass note, a note between 400 and 1,500 Hz with a little noise, and a high one.
fn parts(seconds: f64) -> [Vec<f32>; 3] {
    let breath = band(&scaled(&white(seconds, 1), 0.3), 450.0..1400.0);
    [note(70.0, 1, seconds), sum(&note(460.0, 3, seconds), &breath), scaled(&note(6000.0, 1, seconds), 0.5)]
}

const RANGE: &str = "range_low=200 range_high=2500";

#[test]
fn every_transformation_leaves_the_outside_as_it_came_in_every_resolution() {
    let [low, middle, high] = parts(1.0);
    let input = sum(&sum(&low, &middle), &high);
    let changes = "swarm=50 swarm=0 dissolve=100 clarity=0 pitch=-24 pitch=24 shift=-400 formant=-12 freeze=on blur=60 \
        morph=100 timbre=100 snap=100 follow=off magnet=-100 density=10 sines=-inf mix=50";
    for (resolution, change) in
        RESOLUTIONS.into_iter().flat_map(|at| changes.split_whitespace().map(move |change| (at, change)))
    {
        let text = format!("{RANGE} resolution={resolution} {change}");
        let output = render_with_sidechain(&text, &input, &note(85.0, 60, 1.0));
        for hz in [20.0..100.0, 5000.0..20_000.0] {
            let srr = srr_db(during(&band(&input, hz.clone()), 0.2..0.8), during(&band(&output, hz.clone()), 0.2..0.8));
            assert!(srr > 35.0, "{text}, {hz:?}: {srr}");
        }
    }
}

#[test]
fn with_every_layer_off_the_inside_is_gone_and_a_solo_has_no_outside() {
    let [low, middle, high] = parts(1.0);
    let outside = sum(&low, &high);
    let input = sum(&outside, &middle);
    let output = render(&format!("{RANGE} swarm=0 sines=-inf noise=-inf transients=-inf"), &input);
    assert!(srr_db(during(&outside, 0.2..0.8), during(&output, 0.2..0.8)) > 60.0);
    let soloed = render(&format!("{RANGE} solo=sines"), &input);
    assert!(srr_db(during(&note(460.0, 3, 1.0), 0.2..0.8), during(&soloed, 0.2..0.8)) > 25.0);
}

#[test]
fn the_outside_drives_nothing() {
    let [low, middle, high] = parts(1.0);
    let outside = sum(&low, &high);
    let quiet = scaled(&middle, 0.05);
    // It would set the swarm's level, take the few sines, and open the envelope.
    for text in
        ["dissolve=100", "swarm=0 partials=2 noise=-inf", "swarm=100 attraction=0 repulsion=0 env_attraction=100"]
    {
        let text = format!("{RANGE} {text}");
        let alone = Spectrum::new(during(&render(&text, &quiet), 0.3..0.9));
        let beside = Spectrum::new(during(&difference(&render(&text, &sum(&quiet, &outside)), &outside), 0.3..0.9));
        assert_near(beside.db(ALL_HZ), alone.db(ALL_HZ), 0.7, &text);
        assert_near(beside.share_near(460.0), alone.share_near(460.0), 0.1, &text);
    }
}

#[test]
fn it_adds_no_latency_and_the_true_residual_still_nulls_while_its_edges_sweep() {
    let input = music(2, RATE, frames(0.8), 190.0);
    for resolution in RESOLUTIONS {
        let text = format!("swarm=0 residual=original resolution={resolution}");
        let latency = |text: &str| Engine::new(RATE.into(), 2, &settings(text)).unwrap().latency_samples();
        assert_eq!(latency(&format!("{text} {RANGE}")), latency(&text));
        let conduct = |engine: &mut Engine, now: f64| {
            let hz = 20.0 * 1000f64.powf((now / 0.8).min(1.0));
            engine.set_settings(&settings(&format!("{text} range_low={hz:.1} range_high={:.1}", 20_020.0 - hz)));
        };
        let output = play(RATE, &text, &input, &[], conduct);
        assert!(input.iter().zip(&output).all(|(input, output)| srr_db(input, output) > 100.0), "{resolution}");
    }
}

#[test]
fn there_is_no_dip_or_bump_at_an_edge() {
    // The swarm would fold what lies above `high` into the rest. The noise is long, since over three seconds the level
    // at the edge varies by 0.6 dB from one draw to the next.
    let noise = band(&white(20.0, 1), 0.0..15_000.0);
    for text in ["swarm=0", "swarm=100"] {
        let output = render(&format!("{text} range_low=1000"), &noise);
        let [wanted, got] = [&noise, &output].map(|audio| Spectrum::new(during(audio, 0.2..19.4)));
        for hz in [600.0, 750.0, 900.0, 1050.0, 1200.0] {
            assert_near(got.db(hz..hz + 200.0), wanted.db(hz..hz + 200.0), 1.5, (text, hz));
        }
    }
    for text in ["swarm=0", "", "swarm=100 clarity=100 attraction=100 repulsion=0 resistance=0 inertia=0"] {
        for hz in [850.0, 1000.0, 1150.0] {
            let input = note(hz, 1, 1.0);
            let output = render(&format!("{text} range_low=1000"), &input);
            assert_near(rms_db(during(&output, 0.3..0.9)), rms_db(during(&input, 0.3..0.9)), 1.5, (text, hz));
        }
    }
}

#[test]
fn a_kick_keeps_its_sub_and_does_not_ring_before_it() {
    let (input, onsets) = kicks();
    for (text, most_db) in [("", -55.0), ("dissolve=100", -25.0)] {
        let output = render(&format!("range_low=150 {text}"), &input);
        assert!(srr_db(&band(&input, 20.0..75.0), &band(&output, 20.0..75.0)) > 30.0, "{text}");
        for &onset in &onsets {
            let before_db = rms_db(&output[onset - frames(0.03)..onset - frames(0.002)]);
            assert!(before_db - rms_db(&input[onset..][..frames(0.03)]) < most_db, "{text}: {before_db}");
            assert!(peak(&output[onset - frames(0.06)..onset - frames(0.03)]) < 1e-3, "{text}");
        }
    }
}

#[test]
fn noise_fills_a_range_that_opens_at_once() {
    let output = render_changing("dissolve=100 range_low=4000", 0.6, "range_low=20", &white(1.0, 1));
    let spectrum = Spectrum::new(during(&output, 0.68..0.85));
    assert_near(spectrum.db(200.0..800.0), spectrum.db(4000.0..16_000.0), 2.5, "two octaves each");
}

#[test]
fn a_swarm_that_has_no_room_in_it_does_not_whistle_on_its_edge() {
    let input = white(1.0, 1);
    let wanted = Spectrum::new(during(&input, 0.2..0.9));
    for text in
        ["range_low=16200", "range_low=17000 dissolve=100", "range_low=2000 high=1000", "range_high=300 low=500"]
    {
        let got = Spectrum::new(during(&render(&format!("swarm=100 {text}"), &input), 0.2..0.9));
        for hz in (2..200).map(|band| f64::from(band) * 100.0) {
            assert!(got.db(hz..hz + 100.0) < wanted.db(hz..hz + 100.0) + 8.0, "{text}: {hz} Hz");
        }
    }
}

#[test]
fn a_target_outside_it_is_no_target() {
    let input = note(600.0, 2, 1.0);
    let hum = harmonics(RATE, 1.0, &[0.02], |_| 50.0);
    for text in ["morph=100", "timbre=100"] {
        let output = render_with_sidechain(&format!("range_low=500 range_high=5000 swarm=0 {text}"), &input, &hum);
        assert!(srr_db(during(&input, 0.3..0.9), during(&output, 0.3..0.9)) > 30.0, "{text}");
    }
}
