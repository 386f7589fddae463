//! The transformations, on frames whose sines and noise are known.

mod colouring;
mod holding;
mod transition;
mod tuning;

use crate::engine::frame::{Frame, Sine};
use crate::math::{Bands, Clock, NoiseBin};

/// A hop is 16/3 ms, and a band of the noise is 93.75 Hz wide.
const CLOCK: Clock = Clock { rate_hz: 48_000.0, hop: 256 };

/// A mono frame of steady, measured sines, from their frequencies and powers.
fn frame_of(lines: &[(f32, f32)]) -> Frame {
    let mut frame = Frame::new(CLOCK);
    let sine = |(id, &(hz, power)): (u16, _)| Sine { is_free: false, ..Sine::made(id, hz, [power, 0.0], false) };
    frame.sines.extend((0..).zip(lines).map(sine));
    frame
}

/// The same with noise in one band.
fn noisy_frame_of(lines: &[(f32, f32)], noise_hz: f32, power: f32) -> Frame {
    let mut frame = frame_of(lines);
    frame.noise[Bands::new(CLOCK).band_at(noise_hz)] = NoiseBin::coherent([power, 0.0]);
    frame
}

/// Harmonics whose powers fall as 1/k².
fn note(pitch_hz: f32, harmonics: u8, power: f32) -> Vec<(f32, f32)> {
    (1..=harmonics).map(f32::from).map(|k| (k * pitch_hz, power / (k * k))).collect()
}

/// The last of this many frames of a steady sound, each of which has been through `apply`.
fn after(hops: usize, sound: &Frame, mut apply: impl FnMut(&mut Frame)) -> Frame {
    let mut frame = Frame::new(CLOCK);
    for _ in 0..hops {
        frame.copy_spectrum(sound);
        apply(&mut frame);
    }
    frame
}

/// The frequency and the power of each sine that can be heard, in order.
fn heard(frame: &Frame) -> Vec<(f32, f32)> {
    let mut lines: Vec<_> = frame.sines.iter().map(|sine| (sine.hz, sine.total_power())).collect();
    lines.retain(|line| line.1 > 1e-9);
    lines.sort_by(|a, b| a.0.total_cmp(&b.0));
    lines
}

fn noise_at(frame: &Frame, hz: f32) -> f32 {
    frame.noise[Bands::new(CLOCK).band_at(hz)].total_power()
}

#[track_caller]
fn assert_near(value: f32, wanted: f32, tolerance_share: f32) {
    assert!((value - wanted).abs() <= tolerance_share * wanted.abs(), "{value} is not {wanted}");
}

/// The frequencies must be right within two cents.
#[track_caller]
fn assert_heard(frame: &Frame, wanted: &[(f32, f32)], power_tolerance_share: f32) {
    let lines = heard(frame);
    let is_near = |(line, wanted): (&(f32, f32), &(f32, f32))| {
        (line.0 / wanted.0 - 1.0).abs() < 1e-3 && (line.1 / wanted.1 - 1.0).abs() <= power_tolerance_share
    };
    assert!(lines.len() == wanted.len() && lines.iter().zip(wanted).all(is_near), "{lines:?} is not {wanted:?}");
}
