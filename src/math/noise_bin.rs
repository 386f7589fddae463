//! The power of a stereo noise at one frequency.

use super::{Complex, MAX_CHANNELS, flushed, lerp};

/// Each channel's power, and their cross-power. A spectrum of these sums to the mean square.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NoiseBin {
    pub(crate) power: [f32; MAX_CHANNELS],
    /// The right channel times the conjugate of the left.
    pub(crate) cross: Complex,
}

impl NoiseBin {
    /// A channel's incoherent part counts as zero under this share of its power, so that rounding cannot decorrelate
    /// identical channels.
    pub(crate) const ROUNDING_SHARE: f32 = 1e-5;

    #[inline(always)]
    pub(crate) fn new(left: Complex, right: Complex) -> Self {
        Self { power: [left.norm_sqr(), right.norm_sqr()], cross: right * left.conj() }
    }

    /// The same noise in both channels, at these powers.
    pub(crate) fn coherent(power: [f32; MAX_CHANNELS]) -> Self {
        Self { power, cross: (power[0].sqrt() * power[1].sqrt()).into() }
    }

    #[inline(always)]
    pub(crate) fn total_power(self) -> f32 {
        self.power[0] + self.power[1]
    }

    #[inline(always)]
    pub(crate) fn scaled(self, factor: f32) -> Self {
        Self { power: self.power.map(|power| power * factor), cross: self.cross * factor }
    }

    #[inline(always)]
    pub(crate) fn towards(self, other: Self, share: f32) -> Self {
        let (from, to) = (self.to_array(), other.to_array());
        let [left, right, re, im] = std::array::from_fn(|part| flushed(lerp(from[part], to[part], share)));
        // The cross-power must be zero if either channel was flushed to zero.
        let common = f32::from((left > 0.0) & (right > 0.0));
        Self { power: [left, right], cross: Complex::new(re, im) * common }
    }

    /// Both powers, and the real and imaginary parts of the cross-power.
    #[inline(always)]
    pub(crate) fn to_array(self) -> [f32; 4] {
        [self.power[0], self.power[1], self.cross.re, self.cross.im]
    }

    /// The transfer from the left channel to the right, and the right's power that is incoherent with the left.
    #[inline(always)]
    pub(crate) fn right_from_left(self) -> (Complex, f32) {
        let transfer = self.cross / self.power[0].max(f32::MIN_POSITIVE);
        let own_power = self.power[1] - (transfer * self.cross.conj()).re;
        (transfer, if own_power > Self::ROUNDING_SHARE * self.power[1] { own_power } else { 0.0 })
    }

    /// The power between two positions in bins. Each bin reaches half a bin either way.
    #[inline]
    pub(crate) fn between(spectrum: &[Self], low: f32, high: f32) -> Self {
        let (low, high) = (low + 0.5, high + 0.5);
        let mut sum = Self::default();
        // Through `i32`, whose conversions are quick.
        for bin in (low as i32).max(0)..(high as i32).clamp(0, spectrum.len() as i32 - 1) + 1 {
            sum = sum + spectrum[bin as usize].scaled(high.min(bin as f32 + 1.0) - low.max(bin as f32));
        }
        sum
    }

    #[inline]
    pub(crate) fn sum(bins: &[Self]) -> Self {
        // Four sums take turns, so that each addition need not wait for the last.
        let (fours, rest) = bins.as_chunks::<4>();
        let sums = fours.iter().fold([Self::default(); 4], |sums, four| std::array::from_fn(|at| sums[at] + four[at]));
        sums.iter().chain(rest).fold(Self::default(), |sum, bin| sum + *bin)
    }
}

impl std::ops::Add for NoiseBin {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            power: [self.power[0] + other.power[0], self.power[1] + other.power[1]],
            cross: self.cross + other.cross,
        }
    }
}
