//! Sixteen numbers at a time, on whatever instructions the processor has.
//!
//! Everything that takes a `Simd` token is `#[inline(always)]`: only code inlined into a `dispatch!`
//! is compiled for the wider instructions.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x16, mask32x16};
use std::ops::{Add, Mul, Sub};

pub(crate) const LANES: usize = 16;

pub(crate) type Lanes<S> = f32x16<S>;

/// A length rounded up to whole vectors.
pub(crate) const fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(lanes: Lanes<S>, values: &mut [f32], at: usize) {
    lanes.store_slice(&mut values[at..at + LANES]);
}

/// 0, 1, 2 and so on.
#[inline(always)]
pub(crate) fn ramp<S: Simd>(simd: S) -> Lanes<S> {
    load(simd, &[0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.], 0)
}

#[inline(always)]
pub(crate) fn to_indices<S: Simd>(values: Lanes<S>) -> [i32; LANES] {
    values.to_int::<i32x16<S>>().to_array()
}

/// The first and the second numbers of a table's entries. An index past the end reads the last.
#[inline(always)]
pub(crate) fn gather_pairs<S: Simd>(simd: S, table: &[[f32; 2]], indices: [i32; LANES]) -> [Lanes<S>; 2] {
    let mut pairs = [[0.0; 2]; LANES];
    for (pair, index) in pairs.iter_mut().zip(indices) {
        *pair = table[(index as usize).min(table.len() - 1)];
    }
    let (low, high) = (load(simd, pairs.as_flattened(), 0), load(simd, pairs.as_flattened(), LANES));
    [low.unzip_low(high), low.unzip_high(high)]
}

/// Writes sixteen entries of such a table, from `at` on.
#[inline(always)]
pub(crate) fn store_pairs<S: Simd>([first, second]: [Lanes<S>; 2], table: &mut [[f32; 2]], at: usize) {
    let (early, late) = first.interleave(second);
    let entries = table[at..at + LANES].as_flattened_mut();
    store(early, entries, 0);
    store(late, entries, LANES);
}

/// The first, second, third and fourth numbers of sixteen groups of four.
#[inline(always)]
pub(crate) fn load_fours<S: Simd>(simd: S, values: &[f32]) -> [Lanes<S>; 4] {
    let mut quarters = [[f32x4::splat(simd, 0.0); 4]; 4];
    for (quarter, groups) in quarters.iter_mut().zip(values[..4 * LANES].as_chunks::<LANES>().0) {
        *quarter = simd.load_four_interleaved_f32x4(groups);
    }
    let mut columns = [splat(simd, 0.0); 4];
    for (n, column) in columns.iter_mut().enumerate() {
        *column = quarters[0][n].combine(quarters[1][n]).combine(quarters[2][n].combine(quarters[3][n]));
    }
    columns
}

/// As `math::rough_log2`.
#[inline(always)]
pub(crate) fn rough_log2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    x.bitcast::<i32x16<S>>().to_float::<Lanes<S>>().mul_add(1.0 / 8_388_608.0, -126.957)
}

#[inline(always)]
pub(crate) fn wrap_turns<S: Simd>(turns: Lanes<S>) -> Lanes<S> {
    turns - turns.round_ties_even()
}

#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Lanes<S>, highest_first: [f32; N]) -> Lanes<S> {
    let mut sum = splat(x.simd, highest_first[0]);
    for &coefficient in &highest_first[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// The cosine of a phase in turns, within 2e-6.
#[inline(always)]
pub(crate) fn cos_turns<S: Simd>(turns: Lanes<S>) -> Lanes<S> {
    let x = splat(turns.simd, 0.25) - wrap_turns(turns).abs();
    x * polynomial(x * x, [-70.993_43, 81.340_77, -41.337_143, 6.283_164])
}

/// The phase of a complex number in turns, within 3e-6.
#[inline(always)]
pub(crate) fn phase_turns<S: Simd>(z: ComplexLanes<S>) -> Lanes<S> {
    let x = z.re.abs();
    let y = z.im.abs();
    let simd = z.re.simd;
    let ratio = x.min(y) / x.max(y).max(1e-30);
    let series = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let octant = ratio * polynomial(ratio * ratio, series) * (1.0 / std::f32::consts::TAU);
    let quadrant = y.simd_gt(x).select(splat(simd, 0.25) - octant, octant);
    z.re.simd_lt(0.0).select(splat(simd, 0.5) - quadrant, quadrant).copysign(z.im)
}

/// 2 to the power `x`, within 1e-5 of its value, for `x` within ±120.
#[inline(always)]
pub(crate) fn exp2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let whole = x.round_ties_even();
    let scale: Lanes<S> = ((whole.to_int::<i32x16<S>>() + 127) << 23).bitcast();
    scale * polynomial(x - whole, [0.009_666_4, 0.055_922, 0.240_223_5, 0.693_121, 1.0])
}

#[derive(Clone, Copy)]
pub(crate) struct ComplexLanes<S: Simd> {
    pub(crate) re: Lanes<S>,
    pub(crate) im: Lanes<S>,
}

impl<S: Simd> ComplexLanes<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, re: f32, im: f32) -> Self {
        Self { re: splat(simd, re), im: splat(simd, im) }
    }

    /// The unit phasor at a phase in turns.
    #[inline(always)]
    pub(crate) fn phasor(turns: Lanes<S>) -> Self {
        Self { re: cos_turns(turns), im: cos_turns(turns - 0.25) }
    }

    #[inline(always)]
    pub(crate) fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// These in the lanes where the mask is set, and `other` in the rest.
    #[inline(always)]
    pub(crate) fn select(self, mask: mask32x16<S>, other: Self) -> Self {
        Self { re: mask.select(self.re, other.re), im: mask.select(self.im, other.im) }
    }

    #[inline(always)]
    pub(crate) fn times_i(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    #[inline(always)]
    pub(crate) fn power(self) -> Lanes<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub(crate) fn scaled(self, factor: impl SimdInto<Lanes<S>, S>) -> Self {
        let factor: Lanes<S> = factor.simd_into(self.re.simd);
        Self { re: self.re * factor, im: self.im * factor }
    }
}

impl<S: Simd> Add for ComplexLanes<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for ComplexLanes<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for ComplexLanes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re.mul_sub(other.re, self.im * other.im), im: self.re.mul_add(other.im, self.im * other.re) }
    }
}

/// The sum of any number of values, in an order that the compiler can vectorise.
#[inline(always)]
pub(crate) fn sum(values: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    let (chunks, rest) = values.as_chunks::<8>();
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, value)| *sum += value);
    }
    sums.iter().chain(rest).sum()
}

/// The sum of squares of whole vectors, in an order that the compiler can vectorise.
#[inline(always)]
pub(crate) fn energy(samples: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for chunk in samples.as_chunks::<LANES>().0 {
        for (sum, sample) in sums.iter_mut().zip(chunk) {
            *sum += sample * sample;
        }
    }
    sums.iter().sum()
}

/// The largest magnitude in whole vectors of finite samples.
#[inline(always)]
pub(crate) fn peak(samples: &[f32]) -> f32 {
    let mut peaks = [0.0f32; LANES];
    for chunk in samples.as_chunks::<LANES>().0 {
        for (peak, sample) in peaks.iter_mut().zip(chunk) {
            *peak = if sample.abs() > *peak { sample.abs() } else { *peak };
        }
    }
    peaks.into_iter().fold(0.0, f32::max)
}
