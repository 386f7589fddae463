//! A panic in the engine, or a sample that is not finite, costs a moment of the wet sound and nothing else.

use super::{BLOCK_FRAMES, RATE_HZ, Rig, music};
use crate::engine::injected::{Fault, hops_left, inject};
use crate::engine::{NoteEvent, Param, Settings};

const QUARTER_SECOND: usize = RATE_HZ as usize / 4;
const FAULTS: [Fault; 4] = [
    Fault::Panic,
    Fault::Sample { side: 0, value: f32::NAN },
    Fault::Sample { side: 0, value: f32::INFINITY },
    Fault::Sample { side: 1, value: f32::NAN },
];
/// Between them, these keep every stage at work.
const BUSY: [&[(&str, &str)]; 3] = [
    &[("target", "sound"), ("morph", "50"), ("timbre", "50"), ("blur", "60"), ("pitch", "3"), ("formant", "2")],
    &[("target", "sound"), ("transition", "50"), ("via_noise", "50"), ("dissolve", "50"), ("range_low", "200")],
    &[("target", "sound"), ("morph", "30"), ("follow", "off"), ("snap", "50"), ("env_attraction", "50")],
];

fn is_finite(outputs: &[Vec<f32>]) -> bool {
    outputs.concat().iter().all(|sample| sample.is_finite())
}

/// Strikes once, and plays until the user is told. Returns whether they were.
fn play_through(rig: &mut Rig, fault: Fault) -> bool {
    inject(fault, 1);
    music(QUARTER_SECOND).chunks(BLOCK_FRAMES).any(|block| {
        assert!(is_finite(&rig.play(block)), "{fault:?}");
        rig.notice().inspect(|text| assert!(text.contains("started again"))).is_some()
    })
}

#[test]
fn after_a_fault_the_engine_is_as_new_the_user_is_told_and_the_state_is_the_same() {
    let input = music(QUARTER_SECOND);
    for settings in BUSY.map(Settings::of) {
        let expected = Rig::new(&settings).play(&input);
        for fault in FAULTS {
            let mut rig = Rig::new(&settings);
            rig.play(&input);
            let saved = rig.save();
            let has_restarted = play_through(&mut rig, fault);
            // A stage may swallow a bad sample of the target, which then does no harm.
            assert!(has_restarted || matches!(fault, Fault::Sample { side: 1, .. }), "{fault:?}");
            let output = rig.play(&input);
            assert!(is_finite(&output) && (output == expected || !has_restarted), "{fault:?}");
            assert!(rig.save() == saved && rig.notice().is_none(), "{fault:?}");
        }
    }
}

#[test]
fn bypass_gives_the_dry_sound_through_one_fault_and_through_endless_ones() {
    let input = music(6 * QUARTER_SECOND);
    for (fault, hops) in FAULTS.into_iter().flat_map(|fault| [(fault, 1), (fault, usize::MAX)]) {
        let mut rig = Rig::new(&Settings::of(&[BUSY[0], &[("bypass", "on"), ("output", "-12")]].concat()));
        let mut output = rig.play(&input[..5000])[0].clone();
        inject(fault, hops);
        let [rest, layers @ ..] = rig.play(&input[5000..]);
        inject(fault, 0);
        output.extend(rest);
        let latency = rig.links.timing.latency_samples() as usize;
        assert!(output[latency..] == input[..input.len() - latency], "{fault:?} for {hops} hops");
        assert!(layers.concat().iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn an_engine_that_always_panics_is_tried_once_a_second_and_bypass_still_works() {
    let mut rig = Rig::new(&Settings::default());
    let input = music(10 * QUARTER_SECOND);
    inject(Fault::Panic, 1000);
    assert!(rig.play(&input).concat().iter().all(|&sample| sample == 0.0));
    assert_eq!(1000 - hops_left(), 4);

    rig.links.parameters.control(Param::Bypass).set_travel(1.0);
    let output = rig.play(&input);
    let latency = rig.links.timing.latency_samples() as usize;
    assert!(output[0][latency..] == input[..input.len() - latency]);

    inject(Fault::Panic, 0);
    rig.links.parameters.control(Param::Bypass).set_travel(0.0);
    assert!(rig.play(&input)[1][5 * QUARTER_SECOND..].iter().any(|&sine| sine > 0.1));
}

#[test]
fn the_frozen_sound_and_the_held_keys_outlast_a_fault() {
    let input = music(QUARTER_SECOND);
    let silence = vec![0.0; QUARTER_SECOND];
    let mut frozen = Rig::new(&Settings::of(&[("freeze", "on"), ("swarm", "0")]));
    frozen.play(&input);
    let saved = frozen.save();
    assert!(play_through(&mut frozen, Fault::Panic));
    assert!(frozen.play(&silence)[0].iter().any(|&sample| sample > 0.1) && frozen.save() == saved);

    let [mut struck, mut fresh] = [(); 2].map(|()| {
        let rig = Rig::new(&Settings::of(&[("notes", "100")]));
        rig.links
            .inbox
            .fill(|events| events.midi(0, NoteEvent::On { channel: 0, key: 81, velocity: 1.0 }, Default::default()));
        rig
    });
    assert!(play_through(&mut struck, Fault::Panic));
    assert!(struck.play(&input) == fresh.play(&input));
}
