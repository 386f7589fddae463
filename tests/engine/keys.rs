//! `notes`: the sound is played on the keys that are held.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, NoteEvent};

/// The spectrum of steady noise, played by the paper's swarm after these events.
fn played(notes: u32, events: &[NoteEvent]) -> Spectrum {
    Spectrum::new(during(&render_with_notes(&format!("{TIGHT} notes={notes}"), &white(0.9, 1), events), 0.3..0.9))
}

#[test]
fn held_notes_draw_the_swarm_by_their_velocity() {
    let chord = played(100, &[key_on(69, 1.0), key_on(73, 0.5)]);
    let fundamentals_share = 1.0 / (1..=12).map(|k| f64::from(k).powi(-2)).sum::<f64>();
    assert_near(chord.share_near(554.4) / chord.share_near(440.0), 0.25, 0.03, "velocity");
    assert_near(chord.share_near(880.0) / chord.share_near(440.0), 0.25, 0.03, "harmonics");
    assert_near(played(50, &[key_on(69, 1.0)]).share_near(440.0), 0.5 * fundamentals_share, 0.04, "half");
    assert!(played(0, &[key_on(69, 1.0)]).share_near(440.0) < 0.01);
}

#[test]
fn bend_sustain_and_release_act_on_their_own_channel() {
    let off = NoteEvent::Off { channel: 2, key: 69 };
    let pedal = |down| NoteEvent::Sustain { channel: 2, down };
    let bend = |channel| NoteEvent::Bend { channel, amount: 1.0 };
    let pitch_hz = |events: &[NoteEvent]| {
        let spectrum = played(100, &[&[key_on(69, 1.0)], events].concat());
        (spectrum.share(400.0..520.0) > 0.5).then(|| spectrum.centre_hz(400.0..520.0).round())
    };
    assert_eq!(pitch_hz(&[bend(2)]), Some(494.0));
    assert_eq!(pitch_hz(&[bend(3), NoteEvent::AllOff { channel: 3 }]), Some(440.0));
    assert_eq!(pitch_hz(&[pedal(true), off]), Some(440.0));
    for ended in [&[off][..], &[pedal(true), off, pedal(false)], &[NoteEvent::AllOff { channel: 2 }]] {
        assert_eq!(pitch_hz(ended), None, "{ended:?}");
    }
}

#[test]
fn the_bend_range_and_a_notes_tuning_are_followed_until_the_controllers_are_reset() {
    let midi = |bytes| NoteEvent::from_midi(bytes).unwrap();
    let octave_up = [[0xb2, 101, 0], [0xb2, 100, 0], [0xb2, 6, 12], [0xe2, 127, 127]].map(midi);
    let tuned = NoteEvent::Tuning { channel: 2, key: 69, semitones: 7.0 };
    for (events, semitones) in
        [(&octave_up[..], 12.0), (&[tuned], 7.0), (&[&octave_up[..], &[midi([0xb2, 121, 0])]].concat(), 0.0)]
    {
        let spectrum = played(100, &[&[key_on(69, 1.0)], events].concat());
        assert!(spectrum.share_on([440.0 * f64::exp2(semitones / 12.0)]) > 0.6, "{events:?}");
    }
}

#[test]
fn a_voice_sings_the_chord_with_its_own_vowel_and_level() {
    // No two of these keys share a low harmonic, which would beat slowly.
    let keys = [48, 54, 65];
    let text = format!("{CONDENSED} notes=100");
    for resonance_hz in [700.0, 2400.0] {
        let input = vowel(113.0, resonance_hz, 0.9);
        let output = render_with_notes(&text, &input, &keys.map(|key| key_on(key, 0.8)));
        let [wanted, got] = [&input, &output].map(|audio| Spectrum::new(during(audio, 0.3..0.8)));
        assert!(got.share_on(keys.iter().flat_map(|&key| series(key_hz(key), 56))) > 0.97, "{resonance_hz}");
        assert_near(got.centre_hz(ALL_HZ) / wanted.centre_hz(ALL_HZ), 1.0, 0.06, resonance_hz);
        assert_near(got.db(ALL_HZ), wanted.db(ALL_HZ), 0.7, resonance_hz);
    }
}

#[test]
fn high_keys_sound_at_the_level_of_a_bass() {
    let input = note(60.0, 2, 0.9);
    let output = render_with_notes(&format!("{CONDENSED} notes=100"), &input, &[key_on(76, 1.0), key_on(81, 1.0)]);
    let spectrum = Spectrum::new(during(&output, 0.3..0.8));
    assert_near(spectrum.db(ALL_HZ), rms_db(during(&input, 0.3..0.8)), 0.5, "level");
    [76, 81].into_iter().for_each(|key| assert_near(spectrum.share_on([key_hz(key)]), 0.5, 0.05, key));
}

#[test]
fn a_drum_loop_on_the_keys_keeps_its_hits() {
    let (input, onsets) = hits(RATE);
    let output = render_with_notes(&format!("{CONDENSED} notes=100"), &input, &[key_on(45, 1.0)]);
    for onset in onsets {
        let db = |from_seconds: f64| rms_db(&output[onset + frames(from_seconds)..][..frames(0.06)]);
        assert!(db(0.0) > -45.0 && db(0.0) > db(0.15) + 25.0, "{} and {}", db(0.0), db(0.15));
    }
}

#[test]
fn a_note_and_a_scatter_count_even_if_they_end_at_once() {
    let share_after = |pulse: &dyn Fn(&mut Engine)| {
        let mut is_due = true;
        let conduct = |engine: &mut Engine, now: f64| {
            if now > 0.5 && std::mem::take(&mut is_due) {
                pulse(engine);
            }
        };
        let output = play(RATE, &format!("{CONDENSED} notes=100"), &vec![note(500.0, 1, 0.8)], &[], conduct).remove(0);
        Spectrum::new(during(&output, 0.5..0.56)).share(450.0..550.0)
    };
    assert!(share_after(&|_| {}) > 0.9);
    let off = NoteEvent::Off { channel: 2, key: 68 };
    assert!(share_after(&|engine| [key_on(68, 1.0), off].into_iter().for_each(|event| engine.note(event))) < 0.7);
    let scatter = |switch| settings(&format!("solo=swarm scatter={switch}"));
    assert!(
        share_after(&|engine| ["on", "off"].into_iter().for_each(|switch| engine.set_settings(&scatter(switch)))) < 0.5
    );
}

#[test]
fn the_keys_and_the_scale_follow_the_tuning() {
    let pitch_hz = |text: &str, events: &[NoteEvent]| {
        Spectrum::new(during(&render_with_notes(text, &note(432.0, 1, 0.9), events), 0.4..0.8)).centre_hz(380.0..500.0)
    };
    for tuning_hz in [440.0, 432.0, 427.5] {
        for text in ["swarm=0 snap=100", &format!("{CONDENSED} snap=100"), &format!("{CONDENSED} notes=100")] {
            assert_near(pitch_hz(&format!("{text} tuning={tuning_hz}"), &[key_on(69, 1.0)]), tuning_hz, 0.1, text);
        }
    }
}
