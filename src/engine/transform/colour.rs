//! A sound's colour: its power in bands about as wide as the ear's, and the gains that turn one colour into another.

use crate::engine::frame::Frame;
use crate::math::{Bands, Clock, TOP_HZ, flushed, lerp};

const BANDS: usize = 48;
/// The bands are even in the fourth root of the frequency plus this. One is 60 Hz wide at 200 Hz, and 450 Hz at 4 kHz.
const KNEE_HZ: f32 = 60.0;

/// A place among the bands: the one below, and the share of the way to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place(u8, f32);

impl Place {
    #[inline]
    pub(super) fn of(hz: f32) -> Self {
        let root = |hz: f32| (hz + KNEE_HZ).sqrt().sqrt();
        let place = (root(hz.max(0.0)) - root(0.0)) * ((BANDS - 1) as f32 / (root(TOP_HZ) - root(0.0)));
        let below = (place as u8).min(BANDS as u8 - 2);
        Self(below, (place - f32::from(below)).min(1.0))
    }

    /// The place of each band of a noise spectrum.
    pub(super) fn of_noise(clock: Clock) -> Vec<Self> {
        let bands = Bands::new(clock);
        (0..bands.count()).map(|band| Self::of(bands.middle_hz(band))).collect()
    }
}

/// A value for each band.
#[derive(Clone, Copy, Debug)]
pub(super) struct Colour([f32; BANDS]);

impl Colour {
    pub(super) fn of(powers: impl Iterator<Item = (Place, f32)>) -> Self {
        // Successive powers mostly fall in one band. Rotating among four sets of sums keeps each addition from stalling
        // on the last.
        let mut sums = [[[0.0; 2]; BANDS]; 4];
        powers.enumerate().for_each(|(at, (Place(below, upper), power))| {
            let sum = &mut sums[at % 4][usize::from(below)];
            *sum = [sum[0] + power * (1.0 - upper), sum[1] + power * upper];
        });
        let part = |band: usize, side: usize| sums.iter().map(|sums| sums[band][side]).sum::<f32>();
        Self(std::array::from_fn(|band| part(band, 0) + band.checked_sub(1).map_or(0.0, |below| part(below, 1))))
    }

    pub(super) const fn flat(value: f32) -> Self {
        Self([value; BANDS])
    }

    pub(super) fn map(&self, change: impl Fn(f32) -> f32) -> Self {
        Self(self.0.map(change))
    }

    /// Combines two colours band by band.
    pub(super) fn with(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(std::array::from_fn(|band| combine(self.0[band], other.0[band])))
    }

    pub(super) fn towards(&self, other: &Self, share: f32) -> Self {
        self.with(other, |own, other| flushed(lerp(own, other, share)))
    }

    /// Spread over two bands each way, so that single notes no longer stand out.
    pub(super) fn smoothed(&self) -> Self {
        let near = |band: usize, by: usize| self.0[band.saturating_sub(by)] + self.0[(band + by).min(BANDS - 1)];
        Self(std::array::from_fn(|band| (3.0 * self.0[band] + 2.0 * near(band, 1) + near(band, 2)) / 9.0))
    }

    #[inline]
    pub(super) fn at(&self, Place(below, upper): Place) -> f32 {
        lerp(self.0[usize::from(below)], self.0[usize::from(below) + 1], upper)
    }

    /// The power that lies above each band's middle. The lowest band lies wholly above its own.
    pub(super) fn summed_from_top(&self) -> Self {
        let mut sums = self.0;
        let mut above = 0.0;
        for (band, sum) in sums.iter_mut().enumerate().rev() {
            *sum = above + if band == 0 { *sum } else { *sum / 2.0 };
            above += self.0[band];
        }
        Self(sums)
    }

    pub(super) fn total(&self) -> f32 {
        self.0.iter().sum()
    }

    pub(super) fn scaled(self, factor: f32) -> Self {
        self.map(|power| power * factor)
    }

    /// The gains that give these powers this colour. A band counts as at least `floor_share` of their sum, so that
    /// what is all but absent is not lifted without limit.
    pub(super) fn gains_for(&self, powers: impl Iterator<Item = (Place, f32)>, floor_share: f32) -> Self {
        let have = Self::of(powers);
        let floor = floor_share * have.total() + 1e-30;
        Self(std::array::from_fn(|band| (self.0[band].sqrt() / have.0[band].max(floor).sqrt()).min(1e12)))
    }

    /// The share of each band's power that another colour falls short by.
    pub(super) fn lacking_in(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|band| (1.0 - other.0[band] / (self.0[band] + 1e-30)).max(0.0)))
    }
}

/// The place and the power of each sine, and then of each band of the noise.
pub(super) fn powers<'a>(frame: &'a Frame, noise_places: &'a [Place]) -> impl Iterator<Item = (Place, f32)> + 'a {
    let sines = frame.sines.iter().map(|sine| (Place::of(sine.hz), sine.total_power()));
    sines.chain(noise_places.iter().zip(&frame.noise).map(|(place, bin)| (*place, bin.total_power())))
}
