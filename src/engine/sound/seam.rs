//! Mends the seam of a loop. Only its end changes, so that it keeps its length and its first hit.
//!
//! The end fades over to what comes before the start. If the sound has nothing there, linear prediction makes it up.

use crate::math::{lerp, smoothstep};
use std::ops::Range;

const FADE_SECONDS: f64 = 0.012;
const ORDER: usize = 32;
/// A first sample under this share of the peak just after it is the sound's natural beginning, and not a cut.
const BEGINNING_SHARE: f32 = 0.03;
/// A start with this many times the end's peak is a hit.
const HIT_RATIO: f32 = 2.0;
/// A seam counts as smooth while it bends at most this many times as sharply as the waveform beside it.
const SEAMLESS_RATIO: f32 = 1.5;

/// For each channel, what to play in place of the loop's last frames. A loop that is seamless already gets nothing.
pub(super) fn mend(channels: &[Vec<i16>], looped: Range<usize>, rate_hz: f64) -> Vec<Vec<f32>> {
    let length = ((FADE_SECONDS * rate_hz) as usize).min(looped.len() / 4);
    let mend_channel = |samples: &Vec<i16>| {
        let part = |frames: Range<usize>| samples[frames].iter().copied().map(f32::from).collect::<Vec<_>>();
        let head = part(looped.start..looped.start + 4 * length);
        let tail = part(looped.end - length..looped.end);
        if length < 4 || is_seamless(&tail, &head[..length]) {
            return Vec::new();
        }
        let lead_in = if looped.start >= length {
            part(looped.start - length..looped.start)
        } else if head[0].abs() <= BEGINNING_SHARE * peak(&head[..length]) && is_hit(&tail, &head[..length]) {
            vec![0.0; length]
        } else {
            predict_backwards(&head, length)
        };
        let faded = |(at, (tail, lead_in))| lerp(tail, lead_in, smoothstep((at + 1) as f32 / length as f32));
        tail.into_iter().zip(lead_in).enumerate().map(faded).collect()
    };
    channels.iter().map(mend_channel).collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

fn is_hit(tail: &[f32], head: &[f32]) -> bool {
    peak(head) > HIT_RATIO * peak(tail)
}

/// Whether the waveform bends no more sharply at the seam than it does beside it. A hit may start with a corner.
fn is_seamless(tail: &[f32], head: &[f32]) -> bool {
    let bend = |three: &[f32]| (three[0] - 2.0 * three[1] + three[2]).abs();
    let usual = tail.windows(3).chain(head.windows(3)).map(bend).fold(2.0, f32::max);
    let across = [tail[tail.len() - 2], tail[tail.len() - 1], head[0], head[1]];
    bend(&across) <= SEAMLESS_RATIO * usual && (bend(&across[1..]) <= SEAMLESS_RATIO * usual || is_hit(tail, head))
}

/// The samples that would have come before these, by Burg's method, whose filter cannot grow without bound.
fn predict_backwards(samples: &[f32], count: usize) -> Vec<f32> {
    let mut reversed: Vec<f64> = samples.iter().rev().copied().map(f64::from).collect();
    let mut forward = reversed.clone();
    let mut backward = reversed.clone();
    let mut filter = vec![1.0];
    for _ in 0..ORDER.min(samples.len() / 2) {
        forward.remove(0);
        backward.pop();
        let pairs = || forward.iter().zip(&backward);
        let reflection =
            -2.0 * pairs().map(|(a, b)| a * b).sum::<f64>() / (pairs().map(|(a, b)| a * a + b * b).sum::<f64>() + 1.0);
        for (ahead, behind) in forward.iter_mut().zip(&mut backward) {
            (*ahead, *behind) = (*ahead + reflection * *behind, *behind + reflection * *ahead);
        }
        filter.push(0.0);
        filter = filter.iter().zip(filter.iter().rev()).map(|(own, mirrored)| own + reflection * mirrored).collect();
    }
    for _ in 0..count {
        reversed.push(-filter[1..].iter().zip(reversed.iter().rev()).map(|(tap, sample)| tap * sample).sum::<f64>());
    }
    let limit = 2.0 * peak(samples);
    reversed.iter().rev().take(count).map(|&sample| (sample as f32).clamp(-limit, limit)).collect()
}
