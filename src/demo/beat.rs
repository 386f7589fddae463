//! A drum machine's kick, snare and hi-hats.

use std::f64::consts::TAU;

use super::bars::{BEAT_SECONDS, frames, normalised};
use super::hiss::Hiss;

/// Two bars of sixteenths for each drum: `X` is a full hit and `x` a soft one.
const KICK: &str = "X.....x...X.....X.....x.X.X....x";
const SNARE: &str = "....X.......X.......X..x....X.x.";
const CLOSED_HAT: &str = "X.x.X.x.X.x.X.xxX.x.X.x.X.x.X...";
const OPEN_HAT: &str = "..............................X.";
const HIT_SECONDS: f64 = 0.5;

/// A skin whose pitch falls from `from_hz` to `to_hz` as it slackens.
fn skin(seconds: f64, from_hz: f64, to_hz: f64) -> f64 {
    const FALL_SECONDS: f64 = 0.025;
    (TAU * (to_hz * seconds + (from_hz - to_hz) * FALL_SECONDS * (1.0 - (-seconds / FALL_SECONDS).exp()))).sin()
}

pub(crate) fn beat(rate_hz: f64) -> Vec<f32> {
    let mut mix = vec![0.0; frames(rate_hz)];
    let mut play = |pattern: &str, voice: &mut dyn FnMut(f64) -> f64| {
        for (step, hit) in pattern.repeat(2).chars().enumerate().filter(|(_, hit)| *hit != '.') {
            let start = (step as f64 * BEAT_SECONDS / 4.0 * rate_hz) as usize;
            let length = ((HIT_SECONDS * rate_hz) as usize).min(mix.len() - start);
            for (frame, sum) in mix[start..][..length].iter_mut().enumerate() {
                let seconds = frame as f64 / rate_hz;
                let edges = (seconds / 0.0003).min((length - frame) as f64 / rate_hz / 0.03).min(1.0);
                *sum += edges * voice(seconds) * if hit == 'X' { 1.0 } else { 0.5 };
            }
        }
    };
    let decay = |seconds: f64, time_constant: f64| (-seconds / time_constant).exp();
    let mut wires = Hiss::new(rate_hz, 3200.0, 4000.0);
    let mut metal = Hiss::new(rate_hz, 9000.0, 3000.0);
    play(KICK, &mut |at| skin(at, 170.0, 49.0) * decay(at, 0.11) + 0.15 * wires.next() * decay(at, 0.003));
    play(SNARE, &mut |at| 0.5 * skin(at, 260.0, 185.0) * decay(at, 0.05) + 0.35 * wires.next() * decay(at, 0.07));
    play(CLOSED_HAT, &mut |at| 0.12 * metal.next() * decay(at, 0.02));
    play(OPEN_HAT, &mut |at| 0.1 * metal.next() * decay(at, 0.12));
    normalised(mix, 0.55)
}
