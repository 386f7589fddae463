//! `snap`: any sound rings in key.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;
use std::f64::consts::TAU;

const LAYERS: [&str; 2] = ["solo=sines", CONDENSED];

#[test]
fn a_tone_goes_its_share_of_the_way_to_the_nearest_note_of_the_scale() {
    // 0.4 semitones above F sharp.
    let input = note(key_hz(66) * f64::exp2(0.4 / 12.0), 1, 0.8);
    for (change, key) in [
        ("snap=100 key=c scale=major", 67.0),
        ("snap=100 key=d scale=major", 66.0),
        ("snap=100 key=a scale=minor_triad", 64.0),
        ("snap=50 key=c scale=major", 66.7),
    ] {
        for text in LAYERS {
            let spectrum = Spectrum::new(during(&render(&format!("{text} {change}"), &input), 0.3..0.7));
            assert_near(69.0 + 12.0 * (spectrum.centre_hz(ALL_HZ) / 440.0).log2(), key, 0.02, (text, change));
            assert_near(spectrum.db(ALL_HZ), -17.0, 0.3, (text, change));
        }
    }
}

#[test]
fn the_held_scale_is_the_keys_in_any_octave_and_with_none_down_nothing_moves() {
    let input = note(700.0, 1, 0.8);
    let text = "solo=sines snap=100 scale=held";
    for (events, hz) in [(&[key_on(31, 1.0), key_on(38, 1.0)][..], key_hz(79)), (&[], 700.0)] {
        assert!(Spectrum::new(during(&render_with_notes(text, &input, events), 0.3..0.7)).share_on([hz]) > 0.99);
    }
}

#[test]
fn a_vibrato_that_straddles_two_notes_does_not_trill() {
    let input =
        harmonics(RATE, 1.5, &[0.2], |now| key_hz(69) * f64::exp2((0.5 + 0.4 * (TAU * 5.5 * now).sin()) / 12.0));
    let spectrum = Spectrum::new(during(&render("solo=sines snap=100 scale=chromatic", &input), 0.3..1.4));
    assert!(spectrum.share_on([key_hz(69)]).max(spectrum.share_on([key_hz(70)])) > 0.99);
}

#[test]
fn noise_rings_on_the_scale_at_its_own_level() {
    let input = white(1.2, 1);
    let output = render(&format!("{CONDENSED} snap=100 scale=minor_pentatonic"), &input);
    let spectrum = Spectrum::new(during(&output, 0.3..1.1));
    let notes = (62..=107).filter(|key| [0, 3, 5, 7, 10].contains(&(key % 12))).map(key_hz);
    assert!(spectrum.share_on(notes) > 0.85 * spectrum.share(290.0..4000.0));
    assert_near(spectrum.db(290.0..4000.0), Spectrum::new(&render(CONDENSED, &input)).db(290.0..4000.0), 1.0, "level");
}

#[test]
fn resistance_slows_the_flight_to_the_next_note() {
    let input =
        harmonics(RATE, 1.6, &[0.2], |now| key_hz(69) * f64::exp2((now - 0.4).clamp(0.0, 0.3) * 3.0 / 0.3 / 12.0));
    let in_flight = |percent: u32| {
        let output = render(&format!("solo=sines snap=100 scale=minor_triad key=a resistance={percent}"), &input);
        assert_near(rms_db(during(&output, 0.3..1.5)), -17.0, 1.0, percent);
        Spectrum::new(during(&output, 0.4..1.5)).share(455.0..508.0)
    };
    assert!(in_flight(70) > 3.0 * in_flight(0), "{} and {}", in_flight(70), in_flight(0));
}
