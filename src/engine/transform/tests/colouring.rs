//! What gives a sound another's colour or notes: `formant`, `morph`, `timbre` and `notes`.

use super::*;
use crate::engine::keyboard::Keyboard;
use crate::engine::transform::colour::{Colour, Place};
use crate::engine::transform::morph::{Morph, MorphSettings};
use crate::engine::transform::notes::Notes;
use crate::engine::transform::timbre::{Timbre, TimbreSettings};
use crate::engine::transform::timbre_match::{PowerSums, TimbreMatch};
use crate::engine::transform::{Formant, FormantSettings};
use crate::engine::voices::Voices;
use crate::engine::{NoteEvent, Param, Settings, Tag};
use crate::math::{Loudness, Warp};

#[test]
fn the_colour_bands_keep_the_power_and_sum_it_from_the_top() {
    let lines = [(0.0, 1.0), (333.0, 2.0), (4321.0, 4.0), (23_000.0, 8.0)];
    let colour = Colour::of(lines.into_iter().map(|(hz, power)| (Place::of(hz), power)));
    assert_near(colour.total(), 15.0, 1e-5);
    for (hz, above) in [(0.0, 15.0), (100.0, 14.0), (1000.0, 12.0), (9000.0, 8.0)] {
        assert_near(colour.summed_from_top().at(Place::of(hz)), above, 1e-5);
    }
}

#[test]
fn formant_moves_a_resonance_over_the_harmonics_and_formant_lock_undoes_the_move_by_pitch() {
    // Straight in decibels on each side of its top, so that a line through the harmonics is exact.
    let vowel = |ratio: f32| {
        let power = |hz: f32| (-(hz / ratio - 1200.0).abs() / 400.0).exp();
        let harmonics = (2..=12u8).map(|k| 200.0 * f32::from(k));
        harmonics.map(|hz| (hz, 0.01 * power(hz))).collect::<Vec<_>>()
    };
    let sound = frame_of(&vowel(1.0));
    for (ratio, lock, pitch_ratio) in [(1.25, 0.0, 1.0), (1.0, 1.0, 0.8)] {
        let warp = Warp { ratio: pitch_ratio, shift_hz: 0.0 };
        let frame = after(1, &sound, |frame| Formant::new(CLOCK).apply(frame, FormantSettings { ratio, lock }, warp));
        assert_near(frame.power()[0], sound.power()[0], 1e-4);
        // The lowest reads the envelope under the first harmonic, where it is flat.
        let levels: Vec<_> = heard(&frame).iter().zip(vowel(1.25)).skip(1).map(|(a, b)| a.1 / b.1).collect();
        levels.iter().for_each(|&level| assert_near(level, levels[0], 0.01));
    }
}

#[test]
fn morph_glides_a_note_to_the_targets_pitch_and_noise_at_the_inputs_level() {
    let input = noisy_frame_of(&note(200.0, 6, 0.1), 3000.0, 0.01);
    let target = noisy_frame_of(&note(450.0, 6, 0.001), 6000.0, 0.0001);
    for (share, pitch_hz) in [(0.0, 200.0), (0.5, 300.0), (1.0, 450.0)] {
        let mut morph = Morph::new(CLOCK);
        let frame = after(2, &input, |frame| morph.apply(frame, &target, MorphSettings { sines: share, noise: share }));
        assert_heard(&frame, &note(pitch_hz, 6, 0.1), 1e-3);
        assert_near(noise_at(&frame, 3000.0), 0.01 * (1.0 - share), 1e-3);
        assert_near(noise_at(&frame, 6000.0), 0.01 * share, 1e-3);
    }
    // A harmonic that the target lacks moves with its note.
    let mut richer = frame_of(&note(200.0, 7, 0.1));
    Morph::new(CLOCK).apply(&mut richer, &target, MorphSettings { sines: 0.5, noise: 0.0 });
    assert_near(heard(&richer)[6].0, 7.0 * 300.0, 1e-3);
}

#[test]
fn timbre_gives_the_input_the_targets_balance_and_the_hiss_that_it_lacks() {
    let input = frame_of(&[(300.0, 0.005), (1500.0, 0.005)]);
    let target = noisy_frame_of(&[(300.0, 0.7), (1500.0, 0.1)], 9000.0, 0.2);
    let shaped = |share: f32, matching: f32| {
        after(1, &input, |frame| Timbre::new(CLOCK).apply(frame, &target, 2.0, TimbreSettings { share, matching }))
    };
    assert_heard(&shaped(0.0, 0.0), &heard(&input), 0.0);
    assert_heard(&shaped(1.0, 0.0), &[(300.0, 0.014), (1500.0, 0.002)], 1e-3);
    assert_near(noise_at(&shaped(1.0, 0.0), 9000.0), 0.004, 1e-3);
    let loudness = |frame: &Frame| {
        let parts = heard(frame).into_iter().chain([(9000.0, noise_at(frame, 9000.0))]);
        parts.map(|(hz, power)| Loudness::of(hz, power).weighted_power).sum::<f32>()
    };
    [0.5, 1.0].into_iter().for_each(|share| assert_near(loudness(&shaped(share, 1.0)), loudness(&input), 1e-3));
}

#[test]
fn timbre_match_restores_the_mean_power_and_keeps_the_targets_rhythm() {
    let mut matcher = TimbreMatch::new();
    // The target beats in every 40 hops, by 6 dB.
    let output_power = |hop: usize| {
        let gain = [0.25, 0.5][hop / 20 % 2];
        let mut moments = PowerSums::default();
        moments.add(0.01, gain);
        0.01 * gain * gain * matcher.factor(moments, 1.0, f32::MAX, CLOCK)
    };
    let powers: Vec<f32> = (0..2000).map(output_power).collect();
    assert_near(powers[1960..].iter().sum::<f32>() / 40.0, 0.01, 0.03);
    assert_near(powers[1990] / powers[1970], 4.0, 0.05);
}

/// A sound at `notes=100`, with these keys down.
fn under_keys(sound: &Frame, keys: &[u8], is_gated: bool) -> Frame {
    let mut keyboard = Keyboard::default();
    keys.iter().for_each(|&key| keyboard.play(NoteEvent::On { channel: 0, key, velocity: 1.0 }, Tag::default(), 0.0));
    let mut settings = Settings::default();
    settings.set_clamped(Param::KeyGate, is_gated.into());
    let mut voices = Voices::new(CLOCK);
    voices.follow(&keyboard, &settings, is_gated);
    after(1, sound, |frame| Notes::new(CLOCK).apply(frame, &voices, 1.0))
}

#[test]
fn notes_gives_the_sounds_power_to_the_harmonics_near_it_and_the_bass_to_the_fundamental() {
    let sound = noisy_frame_of(&[(100.0, 0.02), (1330.0, 0.1)], 12_000.0, 0.01);
    let frame = under_keys(&sound, &[69], false);
    assert_heard(&frame, &[(440.0, 0.02), (1320.0, 0.1)], 1e-3);
    assert_near(noise_at(&frame, 12_000.0), 0.01, 1e-3);
}

#[test]
fn under_the_gate_a_key_has_the_same_colour_in_a_chord_and_no_gaps_under_a_higher_sound() {
    let sound = frame_of(&note(660.0, 4, 0.1));
    let alone = heard(&under_keys(&sound, &[57], true));
    assert_near(alone.iter().map(|line| line.1).sum(), sound.power()[0], 1e-3);
    assert!(alone.iter().zip(note(220.0, 12, 0.0)).all(|(line, harmonic)| line.0 == harmonic.0), "{alone:?}");
    let mut chord = under_keys(&sound, &[57, 61], true);
    chord.sines.retain(|sine| sine.hz % 220.0 == 0.0);
    assert_heard(&chord, &alone.iter().map(|&(hz, power)| (hz, power / 2.0)).collect::<Vec<_>>(), 1e-3);
}
