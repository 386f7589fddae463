//! How loud a power is to the ear at each frequency.

use super::{Bands, lanes};

/// The corners of the K-weighting's two stages, and the power gain of its shelf: 4 dB.
const HIGH_PASS_HZ: f32 = 38.135;
const SHELF_HZ: f32 = 1681.97;
const SHELF_GAIN: f32 = 2.512;

/// The power gain of the K-weighting in ITU-R BS.1770, as an analogue filter.
#[inline(always)]
fn k_weight(hz: f32) -> f32 {
    let square = hz * hz;
    let high_pass = square / (square + HIGH_PASS_HZ * HIGH_PASS_HZ);
    let shelf = (square / (SHELF_HZ * SHELF_HZ)).powi(2);
    high_pass * high_pass * (1.0 + SHELF_GAIN * shelf) / (1.0 + shelf)
}

/// A sound's power, plain and K-weighted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Loudness {
    pub(crate) power: f32,
    pub(crate) weighted_power: f32,
}

impl Loudness {
    #[inline(always)]
    pub(crate) fn of(hz: f32, power: f32) -> Self {
        Self { power, weighted_power: power * k_weight(hz) }
    }

    /// That of `count` sines, each a frequency and a power, summed in an order that the compiler can vectorise.
    #[inline(always)]
    pub(crate) fn of_many(count: usize, sine: impl Fn(usize) -> (f32, f32)) -> Self {
        const CHUNK: usize = 64;
        let mut powers = [0.0; CHUNK];
        let mut weighted_powers = [0.0; CHUNK];
        for first in (0..count).step_by(CHUNK) {
            for ((sum, weighted_sum), at) in powers.iter_mut().zip(&mut weighted_powers).zip(first..count) {
                let (hz, power) = sine(at);
                *sum += power;
                *weighted_sum += power * k_weight(hz);
            }
        }
        Self { power: lanes::sum(&powers), weighted_power: lanes::sum(&weighted_powers) }
    }

    /// The weight of each band of a noise spectrum.
    pub(crate) fn weights_of(bands: &Bands) -> Vec<f32> {
        (0..bands.count()).map(|band| k_weight((bands.edge_hz(band) + bands.edge_hz(band + 1)) / 2.0)).collect()
    }

    /// The K-weighting's mean power gain for this sound. `None` for silence.
    pub(crate) fn mean_weight(self) -> Option<f32> {
        (self.power > 0.0).then(|| self.weighted_power / self.power)
    }
}

impl std::ops::Add for Loudness {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { power: self.power + other.power, weighted_power: self.weighted_power + other.weighted_power }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use realfft::num_complex::Complex64;

    #[test]
    fn it_is_the_standards_filter() {
        // The standard's two biquads for 48 kHz, each as its numerator and its denominator.
        let stages = [
            [
                [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85],
                [1.0, -1.690_659_293_182_41, 0.732_480_774_215_85],
            ],
            [[1.0, -2.0, 1.0], [1.0, -1.990_047_454_833_98, 0.990_072_250_366_21]],
        ];
        for hz in [20.0, 60.0, 200.0, 997.0, 1700.0, 4000.0, 16_000.0] {
            let delay = Complex64::cis(-std::f64::consts::TAU * hz / 48_000.0);
            let power = |[a, b, c]: [f64; 3]| (a + delay * (b + delay * c)).norm_sqr();
            let wanted: f64 = stages.iter().map(|&[above, below]| power(above) / power(below)).product();
            let error_db = 10.0 * (f64::from(k_weight(hz as f32)) / wanted).log10();
            assert!(error_db.abs() < 0.1, "{hz} Hz: {error_db} dB");
        }
    }
}
