//! Arithmetic that the analysis, the swarm and the synthesisers share.

mod bands;
mod clock;
mod convolution;
mod detail;
mod fft;
pub(crate) mod lanes;
mod line;
mod loudness;
mod noise_bin;
mod random;
mod range;
mod sample_rule;
mod scale;
mod simd_level;
mod sorter;
mod split_fft;

pub(crate) use bands::Bands;
pub(crate) use clock::{Clock, Hop, ONSET_STEP_HOPS, copy_hop, onset_step, silence, silent_hop};
pub(crate) use convolution::Convolver;
pub(crate) use detail::Detail;
pub(crate) use fft::{Complex, RealFft, fft_size_at_most};
pub(crate) use line::{Breakpoint, Line, Warp};
pub(crate) use loudness::Loudness;
pub(crate) use noise_bin::NoiseBin;
pub(crate) use random::{Random, Stream};
pub(crate) use range::{BLACKMAN, Edge, RangeSettings, WorkingRange};
pub(crate) use sample_rule::{LOUDEST_SAMPLE, sane, silence_faults};
pub(crate) use scale::{PitchClasses, Scale, Tuning};
pub(crate) use simd_level::quickest_level;
pub(crate) use sorter::Sorter;
pub(crate) use split_fft::{Bins, ForwardFft, SplitFft};

/// Channels that one engine takes.
pub(crate) const MAX_CHANNELS: usize = 2;
/// The top of hearing. No sine is looked for above it.
pub(crate) const TOP_HZ: f32 = 20_000.0;
/// -130 dB. A sound that has sunk below this has ended.
pub(crate) const SILENT_POWER: f32 = 1e-13;
/// Smoothed powers below this are set to zero, so that no state decays into subnormal numbers.
pub(crate) const NEGLIGIBLE_POWER: f32 = 1e-18;

/// The sum of a Hann window's bin powers, over its peak's.
pub(crate) const HANN_BANDWIDTH_BINS: f32 = 1.5;

/// Moves `share` of the way to the target, and lands on it exactly once it is near.
pub(crate) fn glide(value: &mut f32, target: f32, share: f32) {
    *value = if (target - *value).abs() < 1e-5 * target.abs().max(1.0) { target } else { lerp(*value, target, share) };
}

#[inline(always)]
pub(crate) fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// The lower first.
pub(crate) fn ordered([a, b]: [f32; 2]) -> [f32; 2] {
    [a.min(b), a.max(b)]
}

/// Rises from 0 to 1 as `x` does, with no corner at either end.
pub(crate) fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// sin(πx) / πx, which is 1 at 0.
pub(crate) fn sinc(x: f32) -> f32 {
    let angle = std::f32::consts::PI * x;
    if x.abs() < 1e-4 { 1.0 } else { angle.sin() / angle }
}

/// The equivalent phase from -0.5 to 0.5 turns.
#[inline(always)]
pub(crate) fn wrap_turns(turns: f32) -> f32 {
    // Adding 1.5 * 2^23 rounds to a whole number, where `round` would be a library call on SSE2.
    const SHIFT: f32 = 12_582_912.0;
    turns - ((turns + SHIFT) - SHIFT)
}

/// The cosine within 0.001, and exact at the quarter turns.
#[inline(always)]
pub(crate) fn cos_turns(turns: f32) -> f32 {
    let x = 1.0 - 4.0 * wrap_turns(turns).abs();
    x * (1.570_6 + x * x * (-0.643_2 + x * x * 0.072_6))
}

/// log2 within 0.05, for comparing levels.
#[inline(always)]
pub(crate) fn rough_log2(x: f32) -> f32 {
    x.to_bits() as i32 as f32 / 8_388_608.0 - 126.957
}

/// Zero for a negligible value, so that a decaying state never becomes subnormal.
#[inline(always)]
pub(crate) fn flushed(power: f32) -> f32 {
    if power.abs() < NEGLIGIBLE_POWER { 0.0 } else { power }
}

pub(crate) fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

pub(crate) fn semitones_to_ratio(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}

/// Reads between a table's entries, and holds its ends.
#[inline(always)]
pub(crate) fn interpolate(table: &[f32], position: f32) -> f32 {
    let last = table.len() - 1;
    let position = position.clamp(0.0, last as f32);
    let index = position as i32 as usize;
    lerp(table[index], table[(index + 1).min(last)], position - index as f32)
}

/// Appends without ever growing the vector, so that it is safe on the audio thread.
#[inline(always)]
pub(crate) fn push_bounded<T>(list: &mut Vec<T>, item: T) {
    if list.len() < list.capacity() {
        list.push(item);
    }
}

/// A vector of zeros whose pages the system has mapped. It would otherwise map each at its first use, and make the
/// audio thread wait.
pub(crate) fn mapped_zeros<T: Copy + Default>(length: usize) -> Vec<T> {
    let mut values = vec![T::default(); length];
    std::hint::black_box(&mut values[..]).fill(T::default());
    values
}

/// The periodic Hann window.
pub(crate) fn hann(size: usize) -> Vec<f32> {
    (0..size).map(|n| (std::f32::consts::PI * n as f32 / size as f32).sin().powi(2)).collect()
}

/// Each SIMD level that this processor has, narrowest first. With `scalar-tests`, the scalar one leads.
/// `.ci/run` finds the tests that call this by `every_simd_level` in their names.
#[cfg(test)]
pub(crate) fn levels() -> impl Iterator<Item = fearless_simd::Level> {
    use fearless_simd::Level;
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let found = [
        best.as_sse2().map(Level::Sse2),
        best.as_sse4_2().map(Level::Sse4_2),
        best.as_avx2().map(Level::Avx2),
        best.as_avx512().map(Level::Avx512),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let found = [Some(best)];
    let scalar = [
        #[cfg(feature = "scalar-tests")]
        Level::fallback(),
    ];
    scalar.into_iter().chain(found.into_iter().flatten())
}
