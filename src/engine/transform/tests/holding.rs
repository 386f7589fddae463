//! What keeps a sound after it has gone: `freeze`, `blur` and the drone.

use super::*;
use crate::engine::transform::{Drone, Hold, HoldSettings};

#[test]
fn blur_lets_the_power_decay_with_its_time_constant() {
    let mut hold = Hold::new(CLOCK);
    let mut blur = |frame: &mut Frame| hold.apply(frame, HoldSettings { freeze: false, blur_seconds: 0.08 });
    after(150, &noisy_frame_of(&[(440.0, 0.1)], 3000.0, 0.01), &mut blur);
    // 15 hops are one time constant.
    let frame = after(15, &frame_of(&[(700.0, 0.1)]), &mut blur);
    let left_share = (-1f32).exp();
    assert_heard(&frame, &[(440.0, 0.1 * left_share), (700.0, 0.1 * (1.0 - left_share))], 1e-3);
    assert_near(noise_at(&frame, 3000.0), 0.01 * left_share, 1e-3);
}

#[test]
fn a_freeze_set_in_silence_holds_the_next_sound_until_it_is_switched_off() {
    let mut hold = Hold::new(CLOCK);
    let mut play = |sound: &Frame, freeze: bool| {
        after(50, sound, |frame| hold.apply(frame, HoldSettings { freeze, blur_seconds: 0.0 }))
    };
    play(&frame_of(&[]), true);
    play(&noisy_frame_of(&[(440.0, 0.1)], 3000.0, 0.01), true);
    let other = frame_of(&[(700.0, 0.3)]);
    let frozen = play(&other, true);
    assert_heard(&frozen, &[(440.0, 0.1)], 1e-3);
    assert_near(noise_at(&frozen, 3000.0), 0.01, 0.02);
    assert_heard(&play(&other, false), &[(700.0, 0.3)], 1e-3);
}

#[test]
fn the_drone_holds_a_notes_body_and_not_its_tail_until_a_new_sound_rises() {
    let mut drone = Drone::new(CLOCK, 1);
    let mut play = |hops, line| after(hops, &frame_of(&[line]), |frame| drone.apply(frame, true, false));
    play(40, (440.0, 0.1));
    assert_heard(&play(1, (430.0, 0.01)), &[(430.0, 0.01)], 1e-3);
    assert_heard(&play(40, (420.0, 1e-5)), &[(440.0, 0.1)], 1e-3);
    assert_heard(&play(5, (660.0, 1e-3)), &[(660.0, 1e-3)], 1e-3);
}
