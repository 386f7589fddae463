//! The sidechain and MIDI notes as the swarm's reference.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;
use sineswarm::NoteEvent;

fn morphed(text: &str, input: &[f32], sidechain: &[f32]) -> Vec<f32> {
    play(RATE, text, &vec![input.to_vec()], sidechain, |_, _| {}).remove(0)
}

/// The spectrum of steady noise, played as notes after these events.
fn played(notes: u32, events: &[NoteEvent]) -> Spectrum {
    let conduct = |engine: &mut sineswarm::Engine, now: f64| {
        events.iter().filter(|_| now == 0.0).for_each(|&event| engine.note(event))
    };
    let output = play(RATE, &format!("{TIGHT} notes={notes}"), &vec![white(0.9, 1)], &[], conduct);
    Spectrum::new(during(&output[0], 0.3..0.9))
}

fn on(key: u8, velocity: f32) -> NoteEvent {
    NoteEvent::On { channel: 2, key, velocity }
}

#[test]
fn a_peak_glides_to_the_sidechains_at_the_inputs_loudness() {
    let (input, sidechain) = (note(400.0, 1, 0.9), scaled(&note(1600.0, 1, 0.9), 0.05));
    let axis = |hz: f64| (1.0 + hz / 150.0).powf(0.25);
    for morph in [0.0, 0.25, 0.5, 1.0] {
        let output = morphed(&format!("{TIGHT} morph={}", 100.0 * morph), &input, &sidechain);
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
        let output = morphed(text, &white(1.5, 1), &dull);
        let (got, wanted) = (Spectrum::new(during(&output, 0.3..1.4)), Spectrum::new(&dull));
        for band in [200.0..1000.0, 2000.0..4000.0, 8000.0..16_000.0] {
            assert_near(10.0 * (got.share(band.clone()) / wanted.share(band.clone())).log10(), 0.0, 1.2, band);
        }
        assert_near(got.db(ALL_HZ), -20.0, 0.5, text);
    }
}

#[test]
fn a_silent_sidechain_is_held_and_without_one_the_input_serves() {
    let (input, text) = (note(400.0, 1, 2.0), format!("{TIGHT} morph=100"));
    for ending in [note(1600.0, 1, 0.5), during(&note(1600.0, 1, 1.0), 0.0..0.5003).to_vec()] {
        assert!(Spectrum::new(during(&morphed(&text, &input, &ending), 1.5..1.9)).share_near(1600.0) > 0.97);
    }
    assert_eq!(morphed("morph=100", &input, &[]), render("", &input));
    assert_eq!(morphed("morph=100", &input, &vec![0.0; input.len()]), render("", &input));
}

#[test]
fn held_notes_draw_the_swarm_by_their_velocity() {
    let chord = played(100, &[on(69, 1.0), on(73, 0.5)]);
    let fundamentals_share = 1.0 / (1..=12).map(|k| f64::from(k).powi(-2)).sum::<f64>();
    assert_near(chord.share_near(554.4) / chord.share_near(440.0), 0.25, 0.03, "velocity");
    assert_near(chord.share_near(880.0) / chord.share_near(440.0), 0.25, 0.03, "harmonics");
    assert_near(played(50, &[on(69, 1.0)]).share_near(440.0), 0.5 * fundamentals_share, 0.04, "half");
    assert!(played(0, &[on(69, 1.0)]).share_near(440.0) < 0.01);
}

#[test]
fn bend_sustain_and_release_act_on_their_own_channel() {
    let (off, pedal) = (NoteEvent::Off { channel: 2, key: 69 }, |down| NoteEvent::Sustain { channel: 2, down });
    let bend = |channel| NoteEvent::Bend { channel, amount: 1.0 };
    let pitch_hz = |events: &[NoteEvent]| {
        let spectrum = played(100, &[&[on(69, 1.0)], events].concat());
        (spectrum.share(400.0..520.0) > 0.5).then(|| spectrum.centre_hz(400.0..520.0).round())
    };
    assert_eq!(pitch_hz(&[bend(2)]), Some(494.0));
    assert_eq!(pitch_hz(&[bend(3), NoteEvent::AllOff { channel: 3 }]), Some(440.0));
    assert_eq!(pitch_hz(&[pedal(true), off]), Some(440.0));
    for ended in [&[off][..], &[pedal(true), off, pedal(false)], &[NoteEvent::AllOff { channel: 2 }]] {
        assert_eq!(pitch_hz(ended), None, "{ended:?}");
    }
}
