//! Test signals. All are seeded.

use crate::rig::{RATE, frames};
use rand::rngs::Xoshiro128PlusPlus;
use rand::{RngExt, SeedableRng};
use std::f64::consts::{PI, TAU};

/// Partials at multiples of a pitch curve, faded in and out over 50 ms.
pub fn harmonics(rate: u32, seconds: f64, amplitudes: &[f64], pitch_hz: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |frame: usize| {
        let now = frame as f64 / f64::from(rate);
        phase += TAU * pitch_hz(now) / f64::from(rate);
        let fade = (PI / 2.0 * (now.min(seconds - now) / 0.05).min(1.0)).sin().powi(2);
        let partials =
            (1..).zip(amplitudes).map(|(k, amplitude)| amplitude * (f64::from(k) * phase + f64::from(k * k)).cos());
        (fade * partials.sum::<f64>()) as f32
    };
    (0..(seconds * f64::from(rate)) as usize).map(sample).collect()
}

/// Amplitudes that fall as 1/k.
pub fn saw(count: u32) -> Vec<f64> {
    (1..=count).map(|k| 0.2 / f64::from(k)).collect()
}

pub fn note(hz: f64, count: u32, seconds: f64) -> Vec<f32> {
    harmonics(RATE, seconds, &saw(count), |_| hz)
}

/// Harmonics under one resonance.
pub fn vowel(pitch_hz: f64, resonance_hz: f64, seconds: f64) -> Vec<f32> {
    let amplitude = |k: u32| 0.05 / (1.0 + (4.0 * (f64::from(k) * pitch_hz / resonance_hz).ln()).powi(2));
    harmonics(RATE, seconds, &(1..=40).map(amplitude).collect::<Vec<_>>(), |_| pitch_hz)
}

/// The first harmonics of a pitch.
pub fn series(pitch_hz: f64, count: u32) -> impl Iterator<Item = f64> {
    (1..=count).map(move |k| f64::from(k) * pitch_hz)
}

/// A sine that jumps to another frequency, with no break in its phase.
pub fn leap(rate: u32, from_hz: f64, to_hz: f64, at_seconds: f64, seconds: f64) -> Vec<f32> {
    harmonics(rate, seconds, &[0.2], |now| if now < at_seconds { from_hz } else { to_hz })
}

/// Nearly Gaussian, at -20 dBFS.
pub fn white(seconds: f64, seed: u64) -> Vec<f32> {
    let mut random = Xoshiro128PlusPlus::seed_from_u64(seed);
    (0..frames(seconds)).map(|_| 0.1 * (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f32>()).collect()
}

/// Noise bursts over damped tones, with silence between them, and their onsets.
pub fn hits(rate: u32) -> (Vec<f32>, Vec<usize>) {
    let rate = f64::from(rate);
    let onsets: Vec<usize> = (0..5).map(|n| (rate * (0.2 + 0.4011 * f64::from(n))) as usize).collect();
    let mut audio = vec![0.0; (2.3 * rate) as usize];
    let noise = white(1.0, 7);
    for (&onset, hz) in onsets.iter().zip([160.0, 410.0, 880.0, 250.0, 600.0]) {
        for (n, noise) in noise.iter().enumerate().take((0.2 * rate) as usize) {
            let now = n as f64 / rate;
            let body = 0.25 * (TAU * hz * now).sin() * (-now / 0.02).exp();
            audio[onset + n] = 1.2 * noise * (-now / 0.008).exp() as f32 + body as f32;
        }
    }
    (audio, onsets)
}

pub fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| sample * gain).collect()
}

pub fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// A minor triad with nothing above 1.4 kHz.
pub fn dark_chord(seconds: f64) -> Vec<f32> {
    [150.0, 178.4, 224.7].map(|hz| note(hz, 6, seconds)).into_iter().reduce(|a, b| sum(&a, &b)).unwrap()
}

/// A drum machine's kick every 0.4 s after silence, with its pitch falling from 170 to 49 Hz, and the onsets.
pub fn kicks() -> (Vec<f32>, Vec<usize>) {
    let onsets: Vec<usize> = (0..4).map(|n| frames(0.2 + 0.4011 * f64::from(n))).collect();
    let mut audio = vec![0.0; frames(1.9)];
    for (n, onset) in (0..frames(0.3)).flat_map(|n| onsets.iter().map(move |onset| (n, onset))) {
        let now = n as f64 / f64::from(RATE);
        let turns = 49.0 * now + 3.0 * (1.0 - (-now / 0.025).exp());
        audio[onset + n] = (0.5 * (TAU * turns).sin() * (-now / 0.08).exp() * (1.0 - now / 0.3)) as f32;
    }
    (audio, onsets)
}
