//! `transition`: its ends, its notes and their voice leading, the merging of sines, and the balance.

use super::*;
use crate::engine::transform::transition::{Transition, TransitionSettings};

fn blend(transition: &mut Transition, hops: usize, [input, target]: [&Frame; 2], share: f32) -> Frame {
    after(hops, input, |frame| transition.apply(frame, target, TransitionSettings { share, presence: 1.0 }))
}

fn blend_anew(hops: usize, sounds: [&Frame; 2], share: f32) -> Frame {
    blend(&mut Transition::new(CLOCK, false), hops, sounds, share)
}

#[test]
fn the_ends_are_the_two_sounds_exactly() {
    let input = noisy_frame_of(&note(200.0, 6, 0.1), 3000.0, 0.01);
    let target = noisy_frame_of(&note(450.0, 3, 0.02), 6000.0, 0.003);
    for (share, sound) in [(0.0, &input), (1.0, &target)] {
        let frame = blend_anew(5, [&input, &target], share);
        assert_heard(&frame, &heard(sound), 1e-5);
        [3000.0, 6000.0].into_iter().for_each(|hz| assert_near(noise_at(&frame, hz), noise_at(sound, hz), 1e-5));
    }
}

#[test]
fn two_melodies_become_one_note_between_their_pitches_with_the_power_of_either() {
    let sounds = [200.0, 200.0 * 1.2f32.powi(4)].map(|hz| frame_of(&note(hz, 6, 0.1)));
    for quarters in 1..4u8 {
        let frame = blend_anew(1, sounds.each_ref(), f32::from(quarters) / 4.0);
        // The filters towards a common colour have only begun to close.
        assert_heard(&frame, &note(200.0 * 1.2f32.powi(quarters.into()), 6, 0.1), 0.05);
    }
}

#[test]
fn in_a_chord_common_notes_stay_and_the_others_glide_with_their_harmonics() {
    let chord = |keys: [f32; 4]| {
        let mut lines: Vec<_> = keys.iter().flat_map(|key| note(261.63 * (key / 12.0).exp2(), 2, 0.1)).collect();
        lines.sort_by(|a, b| a.0.total_cmp(&b.0));
        lines
    };
    let sounds = [[0.0, 4.0, 7.0, 11.0], [0.0, 3.0, 8.0, 11.0]].map(|keys| frame_of(&chord(keys)));
    assert_heard(&blend_anew(1, sounds.each_ref(), 0.5), &chord([0.0, 3.5, 7.5, 11.0]), 0.05);
}

#[test]
fn a_sound_in_the_others_rest_plays_at_its_own_pitch() {
    let frame = blend_anew(5, [&frame_of(&note(200.0, 3, 0.1)), &frame_of(&[])], 0.5);
    // Its weight is ½ × 1.15 over the root mean square of the claims 1.15 and 0.15.
    assert_heard(&frame, &note(200.0, 3, 0.1 * 0.5 * 1.15 / (1.15f32.hypot(0.15) / 2f32.sqrt())), 0.01);
}

#[test]
fn halfway_both_sounds_are_filtered_to_one_colour() {
    let [mut input, mut target] =
        [[0.04, 0.01], [0.01, 0.04]].map(|[low, high]| frame_of(&[(400.0, low), (800.0, high)]));
    // Each sound's own noise shows its filter, and is too faint to change it.
    input.noise[4] = NoiseBin::coherent([1e-6, 0.0]);
    target.noise[9] = NoiseBin::coherent([1e-6, 0.0]);
    let frame = blend_anew(200, [&input, &target], 0.5);
    // A sound's stronger harmonic goes from 0.04 to 0.025, and has half the weight.
    [4, 9].into_iter().for_each(|band| assert_near(frame.noise[band].power[0], 0.5 * 0.625e-6, 0.05));
}

#[test]
fn of_two_drums_the_one_nearer_to_its_loudest_silences_the_other() {
    // Sines that are new in every frame make a sound count as drums.
    let drum = |noise_hz: f32, power: f32| {
        let mut frame = noisy_frame_of(&[(100.0, 1e-3 * power)], noise_hz, power);
        frame.sines[0].is_new = true;
        frame
    };
    let mut transition = Transition::new(CLOCK, false);
    blend(&mut transition, 30, [&drum(6000.0, 0.1), &drum(6100.0, 0.1)], 0.5);
    let frame = blend(&mut transition, 120, [&drum(6000.0, 0.1), &drum(6100.0, 0.005)], 0.5);
    // Halfway, hits are 1.5 dB down. Between notes the other would keep over a tenth of its power.
    assert_near(noise_at(&frame, 6000.0), 0.07, 0.05);
    assert!(noise_at(&frame, 6100.0) < 0.02 * 0.005, "{}", noise_at(&frame, 6100.0));
}
