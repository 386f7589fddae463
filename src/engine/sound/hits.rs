//! Finds the hits of a stored sound, which must stay sharp and on their beats when it is fitted to the song.

const SLICE_SECONDS: f64 = 0.001;
/// A hit is where this many slices have far more power than the longer stretch before them, in the whole or the treble.
const AFTER_SLICES: usize = 12;
const BEFORE_SLICES: usize = 30;
const LEAST_RISE: f32 = 3.5;
/// Of two hits within this many slices, only the sharper counts.
const APART_SLICES: usize = 45;
/// -50 dB. Nothing this far under the loudest slice is a hit.
const FAINTEST_SHARE: f32 = 1e-5;

/// The frames at which they start, in order.
pub(super) fn find(channels: &[Vec<i16>], rate_hz: f64) -> Vec<usize> {
    let slice = ((SLICE_SECONDS * rate_hz) as usize).max(1);
    let slices = channels[0].len() / slice;
    let mut powers = [vec![0.0; slices], vec![0.0; slices]];
    for samples in channels {
        let mut last = 0.0;
        for (at, &sample) in samples[..slices * slice].iter().enumerate() {
            let sample = f32::from(sample);
            powers[0][at / slice] += sample * sample;
            powers[1][at / slice] += (sample - std::mem::replace(&mut last, sample)).powi(2);
        }
    }
    let floors = powers.each_ref().map(|powers| FAINTEST_SHARE * powers.iter().copied().fold(1.0, f32::max));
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
    (APART_SLICES..slices).filter(is_hit).map(|at| at * slice).collect()
}
