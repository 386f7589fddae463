//! What a host relies on: latency, nulls, block sizes, seeds and tails.

use crate::common::{Audio, assert_same, difference, music, peak, rms_db};
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, EngineError, NoteEvent, Settings};

const BUSY: &str = "morph=40 notes=30 lfo_attraction=50 lfo_rate=1/16 lfo_shape=random density=80 offsets=3 blur=10 pitch=3 \
    dissolve=20 range_low=120 range_high=9000 curve_rate=1/16 curve:count=-30 lfo:formant=20 hit:range_low=20 \
    envelope:noise=-20 target_envelope:dissolve=20 velocity:width=-50";

fn in_blocks(engine: &mut Engine, mut length: impl FnMut(usize) -> usize) -> Audio {
    let mut audio = music(2, RATE, 30_000, 220.0);
    let sidechain = music(1, RATE, 30_000, 330.0);
    engine.note(NoteEvent::On { channel: 0, key: 60, velocity: 0.8 });
    let mut at = 0;
    let mut blocks = 0;
    while at < 30_000 {
        let end = (at + length(blocks)).min(30_000);
        engine.process(
            &mut audio.iter_mut().map(|channel| &mut channel[at..end]).collect::<Vec<_>>(),
            &[&sidechain[0][at..end]],
        );
        (at, blocks) = (end, blocks + 1);
    }
    audio
}

#[test]
fn any_block_size_gives_the_same_samples() {
    for resolution in RESOLUTIONS {
        let engine = || Engine::new(RATE.into(), 2, &settings(&format!("{BUSY} resolution={resolution}"))).unwrap();
        let whole = in_blocks(&mut engine(), |_| 30_000);
        assert!(rms_db(&whole[1]) > -30.0);
        for size in [1, 7, 64, 4096] {
            assert_same(&in_blocks(&mut engine(), |_| size), &whole, size);
        }
        assert_same(&in_blocks(&mut engine(), |block| block * 7919 % 701), &whole, "ragged");
    }
}

#[test]
fn a_reset_engine_is_a_new_one_and_the_seed_picks_the_take() {
    let new = |text: &str| in_blocks(&mut Engine::new(RATE.into(), 2, &settings(text)).unwrap(), |_| 500);
    for (before, after) in [("follow=off freeze=on count=99 resolution=fine seed=3", BUSY), (BUSY, BUSY), (BUSY, "")] {
        let mut engine = Engine::new(RATE.into(), 2, &settings(before)).unwrap();
        in_blocks(&mut engine, |_| 500);
        engine.set_settings(&settings(after));
        engine.reset();
        assert_same(&in_blocks(&mut engine, |_| 500), &new(after), after);
    }
    // What has locked to the sound's own phase is the same in every take.
    for (layer, most_db) in [("noise", 3.0), ("swarm clarity=0", 3.0), ("swarm", 15.0)] {
        assert!(
            srr_db(&new(&format!("solo={layer}"))[0], &new(&format!("solo={layer} seed=1"))[0]) < most_db,
            "{layer}"
        );
    }
}

#[test]
fn an_impulse_arrives_at_the_reported_latency_within_the_limit() {
    for rate in [22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000] {
        for (resolution, limit_ms) in RESOLUTIONS.into_iter().zip([20, 48, 100]) {
            let mut engine = Engine::new(rate.into(), 1, &settings(&format!("resolution={resolution}"))).unwrap();
            let latency = engine.latency_samples();
            let mut audio = vec![0.0; rate as usize / 4];
            assert!(latency * 1000 <= limit_ms * rate as usize, "{resolution} at {rate}");
            audio[1001] = 0.5;
            engine.process(&mut [&mut audio], &[]);
            assert_near(audio[1001 + latency].into(), 0.5, 0.02, (resolution, rate));
            assert_eq!(audio[1001 + latency], peak(&audio));
        }
    }
}

#[test]
fn the_true_residual_and_the_dry_path_null() {
    let input = music(2, RATE, frames(0.8), 190.0);
    for resolution in RESOLUTIONS {
        let true_residual = "swarm=0 residual=original";
        for text in
            [true_residual, &format!("{true_residual} engine=oscillators"), &format!("{true_residual} mix=40"), "mix=0"]
        {
            let output = render_stereo(&format!("{text} resolution={resolution}"), &input[0], &input[1]);
            assert!(
                input.iter().zip(&output).all(|(input, output)| srr_db(input, output) > 120.0),
                "{text} {resolution}"
            );
        }
        assert_same(
            &render_stereo(&format!("bypass=on output=9 resolution={resolution}"), &input[0], &input[1]),
            &input,
            "bypass",
        );
    }
}

/// A swarm that locks in phase gives way to the sines, which `clarity.rs` tests.
#[test]
fn the_faders_and_the_swarms_fade_have_their_stated_gains() {
    let input = &music(1, RATE, frames(0.6), 220.0)[0];
    let [sines, noise, transients, swarm] =
        ["sines", "noise", "transients", "swarm"].map(|layer| render(&format!("solo={layer} clarity=0"), input));
    let model = 30f32.to_radians().cos();
    let cloud = 30f32.to_radians().sin();
    let parts = [
        (sines, 0.501_19 * model),
        (noise, 1.995_3 * model),
        (transients, 0.1),
        (swarm, cloud),
        (input.clone(), 1.0 / 3.0),
    ];
    let wanted =
        parts.iter().map(|(part, gain)| scaled(part, gain * 0.75 * 0.501_19)).reduce(|a, b| sum(&a, &b)).unwrap();
    assert!(
        srr_db(&wanted, &render("sines=-6 noise=6 transients=-20 swarm=33.33 mix=75 output=-6 clarity=0", input))
            > 70.0
    );
}

#[test]
fn the_sound_has_ended_after_the_reported_tail() {
    for text in ["", "resolution=fine inertia=100", "blur=30 sines=12 noise=12 output=12"] {
        let mut engine = Engine::new(RATE.into(), 1, &settings(text)).unwrap();
        let mut audio = sum(&note(110.0, 20, 0.5), &white(0.4, 1));
        let tail = engine.tail_samples().unwrap();
        let end = audio.len() + tail;
        audio.resize(end + frames(1.0), 0.0);
        engine.process(&mut [&mut audio], &[]);
        assert!(peak(&audio[end..]) < 3e-5, "{text}: {}", peak(&audio[end..]));
        assert_eq!(peak(&audio[end + frames(0.9)..]), 0.0, "{text}");
    }
    for text in ["freeze=on", "follow=off"] {
        assert_eq!(Engine::new(RATE.into(), 1, &settings(text)).unwrap().tail_samples(), None);
    }
}

#[test]
fn automation_lines_up_with_the_audio() {
    let input = note(440.0, 1, 1.0);
    for resolution in RESOLUTIONS {
        let output = render_changing(&format!("swarm=0 resolution={resolution}"), 0.5, "sines=-inf", &input);
        assert!(peak(&difference(during(&input, 0.4..0.49), during(&output, 0.4..0.49))) < 0.002, "{resolution}");
        assert!(peak(during(&output, 0.55..0.6)) < 0.006, "{resolution}");
    }
}

#[test]
fn an_impossible_engine_is_refused_with_the_cause() {
    let refusal = |rate_hz, channels| Engine::new(rate_hz, channels, &Settings::default()).err().unwrap();
    assert_eq!(refusal(48_000.0, 3), EngineError::Channels(3));
    assert_eq!(refusal(0.0, 1).to_string(), "a sample rate of 0 Hz is outside 1000 to 768000 Hz");
    assert!(matches!(refusal(f64::NAN, 1), EngineError::SampleRate(_)));
}
