//! What moves the sines: `pitch`, `snap`, the range, and the IDs and phases that follow them.

use super::*;
use crate::engine::transform::phase::{Phase, PhaseMode};
use crate::engine::transform::pitch::Pitch;
use crate::engine::transform::snap::{Snap, SnapSettings};
use crate::engine::transform::{SineIds, range};
use crate::math::{PitchClasses, RangeSettings, Scale, Tuning, Warp, WorkingRange, wrap_turns};

#[test]
fn pitch_moves_the_sines_and_the_noise_and_fades_what_nears_nyquist() {
    let mut frame = noisy_frame_of(&[(440.0, 0.1), (11_350.0, 0.1), (15_000.0, 0.1)], 1500.0, 0.01);
    Pitch::new(CLOCK).apply(&mut frame, Warp { ratio: 2.0, shift_hz: 100.0 }, 1.0);
    // 22.8 kHz is halfway through the fade.
    assert_heard(&frame, &[(980.0, 0.1), (22_800.0, 0.025)], 1e-3);
    // The band is now twice as wide.
    assert_near(noise_at(&frame, 3000.0), 0.005, 1e-3);
    assert_near(frame.noise_power()[0], 0.01, 1e-3);
}

fn snap_to_c_major(share: f32) -> SnapSettings {
    let scale = Scale::Major.classes(0, PitchClasses::default());
    SnapSettings { share, scale, tuning: Tuning { a4_hz: 440.0 }, flight_step: 0.5, response: 1.0 }
}

#[test]
fn snap_takes_sines_part_of_the_way_to_a_note_and_at_the_top_makes_one_of_them_and_the_noise() {
    let sound = noisy_frame_of(&[(430.0, 0.1), (455.0, 0.2)], 3560.0, 0.01);
    let [half, full] = [(0.5, None), (1.0, Some(Warp::NONE))].map(|(share, noise_warp)| {
        let mut snap = Snap::new(CLOCK);
        after(40, &sound, |frame| snap.apply(frame, snap_to_c_major(share), noise_warp))
    });
    assert_heard(&half, &[((430.0f32 * 440.0).sqrt(), 0.1), ((455.0f32 * 440.0).sqrt(), 0.2)], 1e-3);
    assert_heard(&full, &[(440.0, 0.3), (3520.0, 0.01)], 1e-3);
    assert_eq!(full.noise_power()[0], 0.0);
}

#[test]
fn a_snapped_sine_leaves_its_note_only_well_past_halfway_to_the_next() {
    let mut snap = Snap::new(CLOCK);
    for (semitones, note_hz) in [(0.0, 440.0), (1.2, 440.0), (1.4, 493.88), (0.8, 493.88)] {
        let sound = frame_of(&[(440.0 * f32::exp2(semitones / 12.0), 0.1)]);
        assert_heard(
            &after(90, &sound, |frame| snap.apply(frame, snap_to_c_major(1.0), None)),
            &[(note_hz, 0.1)],
            1e-3,
        );
    }
}

#[test]
fn a_moved_sines_phase_advances_at_its_new_frequency_and_then_returns_to_the_measured_one() {
    let mut phase = Phase::new(CLOCK);
    let mut measured_turns = 0.0;
    let mut step = |ratio: f32| {
        let mut frame = frame_of(&[(440.0, 0.1)]);
        measured_turns = wrap_turns(measured_turns + 440.0 * CLOCK.hop_seconds());
        frame.sines[0].peak.phase_turns[0] = measured_turns;
        frame.sines[0].hz *= ratio;
        phase.apply(&mut frame, PhaseMode::Locked, Warp { ratio, shift_hz: 0.0 });
        frame.sines[0]
    };
    let turns = [1.5; 5].map(|ratio| step(ratio).played().phase_turns[0]);
    assert!(turns.windows(2).all(|pair| wrap_turns(pair[1] - pair[0] - 660.0 * CLOCK.hop_seconds()).abs() < 1e-4));
    // It is detuned by 3 Hz at most, so half a turn takes 32 hops.
    let offsets = [1.0; 33].map(|ratio| step(ratio).offset_turns);
    assert!(offsets.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 3.01 * CLOCK.hop_seconds()));
    assert!(offsets[0] != 0.0 && offsets[32] == 0.0, "{offsets:?}");
}

#[test]
fn a_sine_keeps_its_id_for_life_and_a_new_one_does_not_get_that_of_one_just_ended() {
    let mut sine_ids = SineIds::new(CLOCK);
    let [first, second] = [[300.0, 1000.0], [1010.0, 5000.0]].map(|lines| {
        let mut frame = frame_of(&lines.map(|hz| (hz, 0.1)));
        sine_ids.assign(&mut frame, Some(8));
        frame.sines
    });
    assert_eq!((second[0].id, second[0].is_new, second[1].is_new), (first[1].id, false, true));
    assert!(first[0].id != first[1].id && first.iter().all(|sine| sine.id != second[1].id));
}

#[test]
fn the_range_fills_the_dip_at_its_edge_and_silences_only_sines_that_were_moved_outside() {
    let settings = RangeSettings { edges_log2_hz: [1500f32.log2(), 14.0], weights: [1.0, 0.0] };
    let range = WorkingRange::new(settings, 2000, CLOCK);
    // Half of the amplitude is inside, and so a quarter of the power. The outside has another quarter.
    let mut frame = noisy_frame_of(&[(1500.0, 0.25), (5000.0, 1.0)], 1500.0, 0.25);
    range::make_up_sines(&mut frame, &range);
    range::make_up_noise(&mut frame, &Bands::new(CLOCK), &range);
    assert_heard(&frame, &[(1500.0, 0.75), (5000.0, 1.0)], 0.01);
    assert_near(noise_at(&frame, 1500.0), 0.75, 0.01);

    let mut frame = noisy_frame_of(&[(300.0, 0.1), (4000.0, 0.1), (5000.0, 0.1)], 3000.0, 0.1);
    frame.sines[1].hz = 400.0;
    frame.sines[2].hz = 6000.0;
    range::confine_sines(&mut frame, &range);
    range::confine_noise(&mut frame, &Bands::new(CLOCK), &range, Warp { ratio: 0.1, shift_hz: 0.0 });
    assert_heard(&frame, &[(300.0, 0.1), (6000.0, 0.1)], 1e-3);
    assert!(frame.noise_power()[0] < 1e-9);
}
