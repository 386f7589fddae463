//! The model on signals like those of real tracks.

use crate::common::{difference, peak, rms_db};
use crate::rig::*;
use crate::signals::*;
use std::f64::consts::TAU;

/// A two-pole band-pass filter, with a gain of one at its centre.
fn resonance(input: &[f32], hz: f64, width_hz: f64) -> Vec<f32> {
    let radius = (-TAU * width_hz / 2.0 / f64::from(RATE)).exp();
    let angle = TAU * hz / f64::from(RATE);
    let step = |[last, older]: &mut [f64; 2], &sample: &f32| {
        let next = f64::from(sample) + 2.0 * radius * angle.cos() * *last - radius * radius * *older;
        let output = (next - *older) * (1.0 - radius * radius) / 2.0;
        (*older, *last) = (*last, next);
        Some(output as f32)
    };
    input.iter().scan([0.0; 2], step).collect()
}

/// Noise with steep sides.
fn band_of_noise(hz: f64, width_hz: f64, seconds: f64) -> Vec<f32> {
    (0..3).fold(white(seconds, 11), |noise, _| resonance(&noise, hz, width_hz))
}

/// Plucked sixteenths at 120 beats a minute, from E1 to G2.
fn bass_line() -> Vec<f32> {
    let pluck = |hz: f64| {
        (0..frames(0.125)).map(move |frame| {
            let now = frame as f64 / f64::from(RATE);
            let partial = |k: f64| 0.3 / k * (TAU * k * hz * now).sin() * (-now * (4.0 + 3.0 * k)).exp();
            let fade = (now / 0.003).min((0.125 - now) / 0.01).min(1.0);
            (fade * (1..=12).map(f64::from).map(partial).sum::<f64>()) as f32
        })
    };
    [41.2, 82.4, 55.0, 61.7, 98.0, 49.0, 73.4, 65.4].repeat(2).into_iter().flat_map(pluck).collect()
}

/// A major seventh in close position, with two players on each note, each with a vibrato of their own.
fn string_chord() -> Vec<f32> {
    let player = |(number, hz): (u32, f64)| {
        let rate_hz = 4.6 + 0.23 * f64::from(number);
        let detune = if number < 4 { 0.997 } else { 1.003 };
        let pitch_hz = |now: f64| hz * detune * (1.0 + 0.004 * (TAU * rate_hz * now + f64::from(number)).sin());
        scaled(&harmonics(RATE, 1.5, &saw(10), pitch_hz), 0.3)
    };
    (0..).zip([130.8, 164.8, 196.0, 246.9].repeat(2)).map(player).reduce(|a, b| sum(&a, &b)).unwrap()
}

/// An open vowel on glottal pulses, whose lengths and strengths are as uneven as a speaker's.
fn low_voice(pitch_hz: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut pulses = vec![0.0; frames(1.5)];
    let mut now = 0.05;
    for chance in white(0.1, 12).chunks(2) {
        let Some(pulse) = pulses.get_mut(frames(now)) else { break };
        *pulse = 20.0 * (1.0 + 0.5 * chance[0]);
        now += (1.0 + 0.05 * f64::from(chance[1])) / pitch_hz(now);
    }
    // A glottal pulse is soft: its harmonics fall away above the first few.
    let source = resonance(&pulses, 120.0, 300.0);
    let formants = [(650.0, 90.0, 2.0), (1100.0, 110.0, 1.2), (2500.0, 160.0, 0.5)];
    let formant = |(hz, width_hz, gain)| scaled(&resonance(&source, hz, width_hz), gain);
    formants.into_iter().map(formant).fold(scaled(&source, 0.3), |a, b| sum(&a, &b))
}

/// The sines' SRR, and how far the noise lies under the input, must both pass each resolution's figure.
#[track_caller]
fn assert_is_in_the_sines(input: &[f32], least_db: [f64; 3]) {
    for (resolution, least_db) in RESOLUTIONS.into_iter().zip(least_db) {
        let layer = |name: &str| render(&format!("solo={name} resolution={resolution}"), input);
        let srr = srr_db(input, &layer("sines"));
        let noise_under_db = rms_db(input) - rms_db(&layer("noise"));
        assert!(srr > least_db && noise_under_db > least_db, "{resolution}: {srr} and {noise_under_db}");
    }
}

#[test]
fn the_sines_follow_a_fast_bass_line() {
    assert_is_in_the_sines(&bass_line(), [11.5, 18.5, 18.0]);
}

#[test]
fn the_sines_follow_a_kick_down_its_sweep() {
    let kick = (0..frames(0.4)).map(|frame| {
        let now = frame as f64 / f64::from(RATE);
        let turns = 48.0 * now + 130.0 * 0.03 * (1.0 - (-now / 0.03).exp());
        (0.6 * (TAU * turns).sin() * (-now / 0.07).exp()) as f32
    });
    assert_is_in_the_sines(&kick.collect::<Vec<_>>().repeat(3), [11.0, 24.0, 20.0]);
}

#[test]
fn the_sines_hold_a_close_chord_with_its_beats() {
    assert_is_in_the_sines(&string_chord(), [15.0, 24.0, 31.0]);
}

#[test]
fn the_sines_follow_a_low_pulsed_voice() {
    assert_is_in_the_sines(&low_voice(|now| 88.0 + 12.0 * (TAU * 1.5 * now).sin()), [11.5, 14.5, 15.0]);
}

#[test]
fn a_low_voice_stays_harmonic_when_it_is_transposed() {
    let input = low_voice(|_| 85.0);
    let hz = 85.0 * f64::exp2(7.0 / 12.0);
    let spectrum = Spectrum::new(during(&render("swarm=0 pitch=7", &input), 0.3..1.4));
    let on_harmonics: f64 = (1..=40).map(f64::from).map(|k| spectrum.share((k - 0.15) * hz..(k + 0.15) * hz)).sum();
    assert!(on_harmonics > 0.93, "{on_harmonics}");
    assert_near(spectrum.db(ALL_HZ), rms_db(during(&input, 0.3..1.4)), 0.5, "level");
}

#[test]
fn the_lowest_notes_of_a_five_string_bass_stay_harmonic_when_they_are_transposed() {
    for (rate, resolution) in [(48_000, "balanced"), (44_100, "balanced"), (96_000, "balanced"), (48_000, "live")] {
        for (pitch_hz, semitones) in [(30.87, -2.0), (32.7, 5.0), (36.71, 12.0)] {
            let input = harmonics(rate, 2.0, &saw(20), |_| pitch_hz);
            let output = render_at(rate, &format!("swarm=0 resolution={resolution} pitch={semitones}"), &input);
            let spectrum = Spectrum::at(rate, &output[output.len() / 8..output.len() * 7 / 8]);
            let share: f64 =
                series(pitch_hz * f64::exp2(semitones / 12.0), 20).map(|hz| spectrum.share(hz - 2.5..hz + 2.5)).sum();
            assert!(share > 0.99, "{pitch_hz} Hz in {resolution} at {rate} Hz: {share}");
        }
    }
}

#[test]
fn clicks_under_a_held_chord_go_to_the_transients_and_leave_the_chord_in_the_sines() {
    let chord =
        [196.0, 246.9, 293.7].map(|hz| scaled(&note(hz, 10, 2.2), 0.2)).into_iter().reduce(|a, b| sum(&a, &b)).unwrap();
    let mut clicks = vec![0.0; chord.len()];
    let noise = white(2.2, 4);
    for (onset, age) in
        (1..6).flat_map(|number| (0..frames(0.02)).map(move |age| (frames(0.353 * f64::from(number)), age)))
    {
        clicks[onset + age] = 3.0 * noise[onset + age] * (-(age as f32) / frames(0.003) as f32).exp();
    }
    let input = sum(&sum(&chord, &clicks), &scaled(&white(2.2, 9), 0.03));
    for (layer, wanted, least_db) in [("transients", &clicks, 17.5), ("sines", &chord, 23.0)] {
        let output = render(&format!("swarm=0 residual=original solo={layer}"), &input);
        let db = srr_db(during(wanted, 0.25..2.0), during(&output, 0.25..2.0));
        assert!(db > least_db, "{layer}: {db:.1} dB");
    }
}

#[test]
fn the_layers_of_a_mix_add_up_to_it_with_the_true_residual() {
    let input = [string_chord(), hits(RATE).0].iter().fold(bass_line(), |mix, part| sum(&mix, part));
    for resolution in RESOLUTIONS {
        let layer = |name: &str| render(&format!("solo={name} residual=original resolution={resolution}"), &input);
        let layers = sum(&sum(&layer("sines"), &layer("noise")), &layer("transients"));
        assert!(peak(&difference(&input, &layers)) < 1e-6, "{resolution}");
    }
}

#[test]
fn no_layer_sounds_before_a_hit_wherever_the_faders_stand() {
    let (input, onsets) = hits(RATE);
    for moved in ["transients=-inf", "sines=-inf", "transients=12", "noise=12", "pitch=7", "pitch=-12"] {
        for resolution in RESOLUTIONS {
            let output = render(&format!("swarm=0 {moved} resolution={resolution}"), &input);
            for &onset in &onsets {
                let before_db = rms_db(&output[onset - frames(0.03)..onset - frames(0.002)]);
                let pre_echo_db = before_db - rms_db(&input[onset..onset + frames(0.03)]);
                assert!(pre_echo_db < -80.0, "{moved} in {resolution} at {onset}: {pre_echo_db}");
            }
        }
    }
}

#[test]
fn the_noise_has_no_pre_echo_wherever_in_a_hop_a_hit_falls() {
    let hit = &hits(RATE).0[frames(0.2)..][..frames(0.2)];
    // Each hit comes 8 samples later in its hop than the last.
    let spacing = 64 * 256 + 8;
    let input = [&vec![0.0; spacing - hit.len()], hit].concat().repeat(32);
    for resolution in RESOLUTIONS {
        let output = render(&format!("solo=noise resolution={resolution}"), &input);
        for onset in (1..=32).map(|count| count * spacing - hit.len()) {
            assert!(peak(&output[onset - frames(0.03)..onset - frames(0.002)]) < 1e-5, "{resolution} at {onset}");
        }
    }
}

#[test]
fn a_struck_tone_is_in_the_sines_from_its_onset() {
    for onset in [0.2, 0.2013, 0.2027, 0.204].map(frames) {
        let ring = |frame: usize| frame as f64 / f64::from(RATE);
        let ring = (0..frames(0.3)).map(ring).map(|now| (0.3 * (TAU * 700.0 * now).cos() * (-now / 0.1).exp()) as f32);
        let input: Vec<f32> = std::iter::repeat_n(0.0, onset).chain(ring).collect();
        let output = render("solo=sines", &input);
        let attack = onset + frames(0.002)..onset + frames(0.012);
        assert_eq!(peak(&output[..onset - frames(0.002)]), 0.0, "{onset}");
        assert!(srr_db(&input[attack.clone()], &output[attack]) > 20.0, "{onset}");
    }
}

#[test]
fn a_low_narrow_noise_stays_narrow_and_is_a_new_waveform() {
    let input = scaled(&resonance(&white(3.0, 11), 300.0, 40.0), 10.0);
    let layer = |residual: &str| render(&format!("solo=noise sensitivity=0 residual={residual}"), &input);
    let made = layer("stochastic");
    let true_noise = layer("original");
    let share = |noise: &[f32]| Spectrum::new(noise).share(260.0..340.0);
    assert!(share(&made) > 0.85 * share(&true_noise), "{} of {}", share(&made), share(&true_noise));
    assert_near(srr_db(&true_noise, &made), -3.0, 2.0, "unrelated noises of one level");
    assert_near(rms_db(&made), rms_db(&input), 0.5, "level");
}

#[test]
fn a_pulsed_hiss_keeps_its_gaps() {
    let is_on = |frame: usize| frame % frames(0.0125) < frames(0.005);
    let input: Vec<f32> =
        (0..).zip(white(1.5, 13)).map(|(frame, hiss)| if is_on(frame) { hiss } else { 0.0 }).collect();
    let output = render("solo=noise sensitivity=0", &input);
    let level_db = |on: bool| {
        let part = (0..).zip(&output).skip(frames(0.3)).filter(|&(frame, _)| is_on(frame) == on);
        rms_db(&part.map(|(_, &sample)| sample).collect::<Vec<_>>())
    };
    assert!(level_db(true) - level_db(false) > 6.5, "{}", level_db(true) - level_db(false));
}

#[test]
fn pitch_moves_the_noise_and_the_attacks_unless_it_is_told_not_to() {
    let hiss = band_of_noise(4000.0, 1500.0, 1.0);
    let decay = |frame: usize| (-((frame % frames(0.25)) as f32) / frames(0.006) as f32).exp();
    let ticks: Vec<f32> = (0..).zip(&hiss).map(|(frame, hiss)| hiss * decay(frame)).collect();
    for (layer, input) in [("noise", &hiss), ("noise residual=original", &hiss), ("transients", &ticks)] {
        let heard = |text: &str| Spectrum::new(&render(&format!("solo={layer} sensitivity=0 {text}"), input));
        let home = heard("");
        for (text, semitones) in
            [("pitch=7", 7.0), ("pitch=-12", -12.0), ("pitch=7 pitch_noise=off", 0.0), ("pitch=7 formant_lock=on", 0.0)]
        {
            let moved = heard(text);
            assert_near(
                12.0 * (moved.centre_hz(ALL_HZ) / home.centre_hz(ALL_HZ)).log2(),
                semitones,
                0.15,
                (layer, text),
            );
            // A resampled attack keeps its level and changes its length.
            let longer_db = if layer == "transients" { -semitones / 4.0 } else { 0.0 };
            assert_near(moved.db(ALL_HZ), home.db(ALL_HZ) + longer_db, 0.8, (layer, text));
        }
    }
}
