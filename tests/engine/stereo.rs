//! The stereo image stays where it was.

use crate::common::{music, rms_db};
use crate::rig::*;
use crate::signals::*;

const MODELS: [&str; 6] = [
    "solo=sines",
    "solo=noise",
    "solo=transients",
    "swarm=0 pitch=5 phase=free",
    "swarm=0 blur=40",
    "solo=noise density=40",
];

fn correlation(audio: &[Vec<f32>]) -> f64 {
    let dot = |a: usize, b: usize| audio[a].iter().zip(&audio[b]).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    dot(0, 1) / (dot(0, 0) * dot(1, 1)).sqrt()
}

#[test]
fn a_panned_source_keeps_its_balance() {
    let source = &music(1, RATE, frames(6.0), 220.0)[0];
    for text in MODELS.into_iter().chain(["solo=swarm", PAPER, TIGHT, CONDENSED]) {
        let output = render_stereo(text, &scaled(source, 0.25), source);
        assert_near(rms_db(&output[1]) - rms_db(&output[0]), 12.04, 0.5, text);
    }
}

#[test]
fn a_silent_channel_stays_silent() {
    let source = &music(1, RATE, frames(0.5), 220.0)[0];
    let silence = vec![0.0; frames(0.5)];
    for (silent, output) in
        [render_stereo("", &silence, source), render_stereo("", source, &silence)].iter().enumerate()
    {
        assert_eq!(output[silent], silence);
        assert_near(rms_db(&output[1 - silent]), rms_db(source), 1.5, silent);
    }
}

#[test]
fn identical_channels_stay_identical_and_opposed_ones_survive() {
    // Each render draws its own noise, so it must be long enough that the click at its end does not set its level.
    let source = &music(1, RATE, frames(3.2), 220.0)[0];
    for text in MODELS {
        let same = render_stereo(text, source, source);
        assert!(srr_db(&same[0], &same[1]) > 100.0, "{text}: {}", srr_db(&same[0], &same[1]));
        let opposed = render_stereo(text, source, &scaled(source, -1.0));
        assert_near(rms_db(&opposed[0]), rms_db(&same[0]), 0.3, text);
        assert_near(correlation(&opposed), -1.0, 0.001, text);
    }
}

#[test]
fn noise_keeps_its_width() {
    let left = white(2.0, 1);
    let other = white(2.0, 2);
    for wanted in [0.0f32, 0.7] {
        let right = sum(&scaled(&left, wanted), &scaled(&other, (1.0 - wanted * wanted).sqrt()));
        for text in ["swarm=0", "swarm=0 blur=30", "swarm=0 density=60"] {
            assert_near(correlation(&render_stereo(text, &left, &right)), wanted.into(), 0.06, text);
        }
    }
}

#[test]
fn width_takes_the_swarm_from_mono_to_uncorrelated() {
    let source = note(220.0, 8, 1.5);
    let at = |width: u32| correlation(&render_stereo(&format!("{PAPER} attraction=0 width={width}"), &source, &source));
    assert_near(at(0), 1.0, 1e-6, "mono");
    // The mean of sin 2θ over a quarter turn of pans.
    assert_near(at(50), 2.0 / std::f64::consts::PI, 0.05, "half");
    assert_near(at(100), 0.0, 0.05, "full");
}

#[test]
fn a_source_panned_almost_to_one_side_keeps_its_level() {
    let source = white(1.5, 1);
    for leak in [4.4e-8, 3e-7, 1e-6, 1e-5] {
        for (loud, output) in [(&source, &scaled(&source, leak)), (&scaled(&source, leak), &source)]
            .map(|(left, right)| render_stereo("swarm=0 blur=40", left, right))
            .iter()
            .enumerate()
        {
            assert_near(rms_db(during(&output[loud], 0.8..1.4)), -20.0, 0.5, (leak, loud));
        }
    }
}
