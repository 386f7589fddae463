//! Finds the hits of a sound, which must stay sharp and on their beats when its speed changes.

use std::ops::Range;

const SLICE_SECONDS: f64 = 0.001;
/// A hit is where this many slices have far more power than the longer stretch before them, in the whole or the treble.
const AFTER_SLICES: usize = 12;
const BEFORE_SLICES: usize = 30;
const LEAST_RISE: f32 = 3.5;
/// Of two hits within this many slices, only the sharper counts.
const APART_SLICES: usize = 45;
/// A hit's first sample is looked for from this many slices before the rise.
const EARLY_SLICES: usize = 6;
/// -50 dB. Nothing this far under the loudest slice is a hit.
const FAINTEST_SHARE: f32 = 1e-5;

/// How much of the sound each side of a hit decides whether it is one.
pub(in crate::engine) fn context_frames(rate_hz: f64) -> usize {
    (APART_SLICES + BEFORE_SLICES + AFTER_SLICES + 1) * slice_frames(rate_hz)
}

fn slice_frames(rate_hz: f64) -> usize {
    ((SLICE_SECONDS * rate_hz) as usize).max(1)
}

/// The frames at which the hits start, in order.
pub(in crate::engine) fn find<T: Copy + Into<f32>>(channels: &[impl AsRef<[T]>], rate_hz: f64) -> Vec<usize> {
    let slice = slice_frames(rate_hz);
    let slices = channels[0].as_ref().len() / slice;
    let mut powers = [vec![0.0; slices], vec![0.0; slices]];
    for samples in channels {
        let mut last = 0.0;
        for (at, &sample) in samples.as_ref()[..slices * slice].iter().enumerate() {
            let sample: f32 = sample.into();
            powers[0][at / slice] += sample * sample;
            powers[1][at / slice] += (sample - std::mem::replace(&mut last, sample)).powi(2);
        }
    }
    let floors = powers.each_ref().map(|powers| FAINTEST_SHARE * powers.iter().copied().fold(1e-20, f32::max));
    let mean = |powers: &[f32]| powers.iter().sum::<f32>() / powers.len().max(1) as f32;
    let rise = |at: usize| {
        let of = |(powers, floor): (&Vec<f32>, f32)| {
            mean(&powers[at..slices.min(at + AFTER_SLICES)])
                / (mean(&powers[at.saturating_sub(BEFORE_SLICES)..at]) + floor)
        };
        powers.iter().zip(floors).map(of).fold(0.0, f32::max)
    };
    let rises: Vec<f32> = (0..slices).map(rise).collect();
    let is_hit = |&at: &usize| {
        let near = at.saturating_sub(APART_SLICES)..slices.min(at + APART_SLICES);
        rises[at] > LEAST_RISE && near.into_iter().all(|other| (rises[other], other) <= (rises[at], at))
    };
    let around = |at: usize| (at - EARLY_SLICES) * slice..slices.min(at + AFTER_SLICES + 1) * slice;
    (APART_SLICES..slices).filter(is_hit).map(|at| first_frame(channels, around(at)).unwrap_or(at * slice)).collect()
}

/// Change-point detection: the frame that most likely divides this span into a softer noise and a louder one, measured
/// on the differenced signal.
fn first_frame<T: Copy + Into<f32>>(channels: &[impl AsRef<[T]>], frames: Range<usize>) -> Option<usize> {
    let step = |samples: &[T], at: usize| f64::from(samples[at].into() - samples[at - 1].into());
    let power = |at: usize| channels.iter().map(|samples| step(samples.as_ref(), at).powi(2)).sum::<f64>();
    let powers: Vec<f64> = frames.clone().map(power).collect();
    let total: f64 = powers.iter().sum();
    let floor = f64::from(FAINTEST_SHARE) * total / powers.len() as f64;
    let mut sum = 0.0;
    let costs = (1..powers.len()).filter_map(|count| {
        sum += powers[count - 1];
        let counts = [count as f64, (powers.len() - count) as f64];
        let [before, after] = [sum / counts[0] + floor, (total - sum) / counts[1] + floor];
        (after > before).then(|| (count, counts[0] * before.ln() + counts[1] * after.ln()))
    });
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(count, _)| frames.start + count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{Random, Stream};

    #[test]
    fn a_hit_is_found_at_its_first_sample_in_silence_and_in_noise() {
        let mut random = Random::new(1, Stream::Noise);
        for hiss in [0.0, 0.01] {
            let starts = [5003, 17_777, 30_001];
            let mut sound: Vec<f32> = (0..40_000).map(|_| hiss * (random.uniform() - 0.5)).collect();
            for (start, decay_frames) in starts.into_iter().zip([50.0, 300.0, 2000.0]) {
                for (age, sample) in sound[start..].iter_mut().enumerate() {
                    *sample += 0.5 * (age as f32 * 0.9).cos() * (-(age as f32) / decay_frames).exp();
                }
            }
            assert_eq!(find(&[sound], 48_000.0), starts, "{hiss}");
        }
    }
}
