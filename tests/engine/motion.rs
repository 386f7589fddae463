//! The LFO and the envelope follower play the forces.

use crate::rig::*;
use crate::signals::*;
use sineswarm::Engine;

/// Whether a 1 kHz line is a wide band at each of these times.
fn is_wide<const N: usize>(output: &[f32], seconds: [f64; N]) -> [bool; N] {
    seconds.map(|at| Spectrum::new(during(output, at - 0.04..at + 0.04)).width_hz(500.0..2000.0) > 25.0)
}

#[test]
fn the_lfo_is_locked_to_the_song_and_runs_at_120_without_one() {
    let pulsed = |text: &str, transport: Option<(f64, f64)>| {
        let conduct = |engine: &mut Engine, now: f64| {
            if let (Some((bpm, beat)), 0.0) = (transport, now) {
                engine.set_transport(bpm, Some(beat));
            }
        };
        let output = play(
            RATE,
            &format!("{TIGHT} lfo_rate=1/2 lfo_shape=square {text}"),
            &vec![note(1000.0, 1, 2.0)],
            &[],
            conduct,
        );
        is_wide(&output[0], [0.4, 0.9, 1.4, 1.9])
    };
    assert_eq!(pulsed("lfo_repulsion=100", None), [true, false, true, false]);
    assert_eq!(pulsed("lfo_repulsion=-100", None), [false, true, false, true]);
    assert_eq!(pulsed("lfo_repulsion=100", Some((120.0, 33.0))), [false, true, false, true]);
    assert_eq!(pulsed("lfo_repulsion=100", Some((60.0, -2.0))), [true, true, false, false]);
    assert_eq!(pulsed("attraction=50 repulsion=10 lfo_attraction=100", None), [false, true, false, true]);
}

#[test]
fn the_free_lfo_keeps_its_own_rate_at_any_tempo() {
    let text = format!("{TIGHT} lfo_shape=square lfo_repulsion=100 lfo_sync=off lfo_hz=0.5");
    let output = play(RATE, &text, &vec![note(1000.0, 1, 2.6)], &[], |engine, _| engine.set_transport(173.0, None));
    assert_eq!(is_wide(&output[0], [0.4, 0.9, 1.4, 1.9, 2.4]), [true, true, false, false, true]);
}

#[test]
fn loud_moments_play_the_forces() {
    let tone = note(1000.0, 1, 1.0);
    let input = [scaled(&tone, 0.01), tone.clone(), scaled(&tone, 0.01)].concat();
    let wide = |text: &str| is_wide(&render(&format!("{TIGHT} {text}"), &input), [0.8, 1.8, 2.8]);
    assert_eq!(wide("env_repulsion=100"), [false, true, false]);
    assert_eq!(wide("repulsion=10 env_attraction=-100"), [false, true, false]);
    assert_eq!(wide("repulsion=80 env_repulsion=-100"), [true, false, true]);
}
