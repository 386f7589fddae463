//! Onsets, and how the residual is shared around them.

use super::*;
use crate::analysis::attacks::Attacks;
use crate::analysis::held_notes::HeldNotes;
use crate::analysis::hit_end::HitEnd;
use crate::analysis::onsets::{Onset, OnsetDetector};
use crate::analysis::residual::Residual;
use crate::math::{NoiseBin, WorkingRange, lanes};

const LOOKAHEAD: usize = 7 * HOP;

/// An onset has just been heard, this long after the frame's time.
fn attacks_with_onset(ahead_samples: usize) -> Attacks {
    let mut attacks = Attacks::new(CLOCK, LOOKAHEAD);
    attacks.advance(Some(Onset { age_samples: LOOKAHEAD - ahead_samples, is_first: true }), LOOKAHEAD, 0.0);
    attacks
}

#[test]
fn hits_are_placed_to_an_eighth_of_a_hop_and_the_pulses_of_a_low_note_are_not_hits() {
    // The second follows within 35 ms, and so only prolongs the first.
    let hits = [(9001, 0.05), (10_200, 0.8), (19_333, 0.3)];
    let mut noise = white_noise(1.0);
    let mut sample = |n: usize| {
        let bursts = hits.iter().filter(|(at, _)| n >= *at).map(|(at, gain)| gain * (-((n - at) as f64) / 200.0).exp());
        // A sawtooth at 40 Hz.
        (noise() * bursts.sum::<f64>() + 0.02 * ((n % 1200) as f64 / 1200.0 - 0.5)) as f32
    };
    let mut history = History::new(1, 4 * HOP, HOP);
    let mut detector = OnsetDetector::new(CLOCK, Level::new());
    let mut firsts = Vec::new();
    for end in (HOP..24_000).step_by(HOP) {
        history.push(&[(end - HOP..end).map(&mut sample).collect(), Vec::new()]);
        let onset = detector.detect(&history, &WorkingRange::whole());
        // The note's own start is an onset too.
        firsts.extend(onset.filter(|onset| onset.is_first && end > 3000).map(|onset| end - onset.age_samples));
    }
    assert!(matches!(firsts[..], [a, b] if a.abs_diff(9001) <= HOP / 8 && b.abs_diff(19_333) <= HOP / 8), "{firsts:?}");
}

#[test]
fn the_transients_share_rises_in_a_quarter_hop_holds_for_two_and_a_half_and_falls_in_five() {
    let mut attacks = attacks_with_onset(2 * HOP + 64);
    let mut gate = [0.0; 12 * HOP];
    for (hop, gate) in gate.chunks_mut(HOP).enumerate() {
        attacks.advance(None, LOOKAHEAD, 0.0);
        attacks.gate(0.0, gate);
        assert_eq!((attacks.is_imminent(), attacks.onset()), (hop == 1, (hop == 2).then_some(0.25)));
    }
    for (hops, share) in [(-0.25, 0.0), (-0.125, 0.5), (0.0, 1.0), (2.5, 1.0), (5.0, 0.5), (7.5, 0.0)] {
        assert!((gate[((2.25 + hops) * HOP as f32) as usize] - share).abs() < 1e-4, "{hops} hops");
    }
}

#[test]
fn held_notes_are_offered_only_near_an_attack_and_run_on_without_their_glide() {
    let tone = Chirp { hz_per_second: 900.0, ..Chirp::steady(440.0, 0.2) };
    let mut held = HeldNotes::new(CLOCK, Level::new());
    assert!(held.carry(&[tone.peak()], &attacks_with_onset(5 * HOP)).is_none());
    let wanted = Chirp { turns: tone.turns + 440.0 * HOP as f64 / RATE_HZ, ..tone }.phasor();
    for (hops, is_covered) in [(3, false), (1, true)] {
        let peak = held.carry(&[tone.peak()], &attacks_with_onset(hops * HOP)).expect("the notes")[0];
        assert_eq!((peak.hz, peak.is_covered), (440.0, is_covered));
        assert!((peak.phasor[0] - wanted).norm() < 1e-4, "{peak:?}");
    }
}

#[test]
fn a_hit_ends_once_it_has_fallen_13_db_but_only_under_held_notes() {
    for (held, wanted) in [(0.5, [1.0, 1.0, 0.0, 1.0]), (0.0, [1.0; 4])] {
        let sines = [vec![held; HOP]];
        let mut hit_end = HitEnd::default();
        hit_end.rest(&sines);
        // The last is a second hit.
        let last_shares = [1.0, 0.25, 0.2, 1.0].map(|residual| {
            let mut gate = [1.0; HOP];
            hit_end.close([&[held + residual; HOP]; 2], &sines, &mut gate);
            gate[HOP - 1].round()
        });
        assert_eq!(last_shares, wanted);
    }
}

#[test]
fn the_layers_sum_to_the_input_and_the_transients_and_the_noise_share_its_power() {
    let mut residual = Residual::new(CLOCK, 1, Level::new());
    let sines: Hop = [vec![0.25; HOP], Vec::new()];
    // Whole periods of 1.5 kHz, with a mean square of 0.5.
    let input: Vec<f32> = (0..HOP).map(|n| 0.25 + (TAU * n as f64 / 32.0).sin() as f32).collect();
    (0..4).for_each(|_| residual.split([&input; 2], &sines, Some(&[0.6; HOP])));
    residual.measure();
    let errors: Vec<_> =
        (0..HOP).map(|n| sines[0][n] + residual.transients[0][n] + residual.remainder[0][n] - input[n]).collect();
    assert!(lanes::peak(&errors) < 1e-6);
    assert!((residual.transient_power[0] - 0.5 * 0.36).abs() < 1e-4);
    // Bin 16 is 1.5 kHz, and the Hann window spreads it over three.
    assert!((NoiseBin::sum(&residual.spectrum[15..=17]).power[0] - 0.5 * 0.64).abs() < 2e-3);
}
