//! The pitch of a frame: the harmonic series that best explains its strongest sines.

use crate::engine::frame::Sine;
use crate::math::smoothstep;

const STRONGEST: usize = 12;
/// Each of the `TRIED` strongest sines is tried as each of the first `HARMONICS` harmonics.
const TRIED: usize = 4;
const HARMONICS: usize = 8;
const LOWEST_HZ: f32 = 38.0;
/// A sine this far from a harmonic, as a share of the spacing, counts for nothing.
const TOLERANCE: f32 = 0.12;
/// What a series loses for each harmonic that it has to skip, so that half the pitch does not win.
const GAP_COST: f32 = 0.35;
/// Added to the fit of a pitch near the last frame's, so that the pitch does not flicker between candidates.
const LOYALTY: f32 = 0.08;
/// As the fit goes from the first to the second, `pitched_share` goes from 0 to 1.
const PITCHED_FITS: [f32; 2] = [0.6, 0.8];
/// About a semitone. A pitch this near to the last frame's gets `LOYALTY`.
const SAME_PITCH_SHARE: f32 = 0.06;
/// -34 dB. A harmonic this far under the strongest sine counts as skipped, so that noise cannot fill a gap.
const PRESENT_SHARE: f32 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fundamental {
    pub(super) hz: f32,
    /// Near 1 for one clear note, and far lower for a chord or a bell.
    pub(super) fit: f32,
}

impl Fundamental {
    /// How far the sound counts as one note, from 0 to 1.
    pub(super) fn pitched_share(self) -> f32 {
        smoothstep((self.fit - PITCHED_FITS[0]) / (PITCHED_FITS[1] - PITCHED_FITS[0]))
    }

    pub(super) fn update(&mut self, sines: &[Sine]) {
        let mut strongest = [(0.0, 0.0); STRONGEST];
        for sine in sines {
            let power = sine.total_power();
            if power > strongest[STRONGEST - 1].1 {
                let place = strongest.partition_point(|&(_, other)| other >= power);
                strongest.copy_within(place..STRONGEST - 1, place + 1);
                strongest[place] = (sine.hz, power);
            }
        }
        let strongest = strongest.map(|(hz, power)| (hz, power.sqrt()));
        let tried =
            strongest[..TRIED].iter().flat_map(|&(hz, _)| (1..=HARMONICS).map(move |number| hz / number as f32));
        let worth = |other: &Self| other.fit + LOYALTY * f32::from((other.hz / self.hz - 1.0).abs() < SAME_PITCH_SHARE);
        let best = tried
            .filter(|&hz| hz >= LOWEST_HZ)
            .map(|hz| Self::near(hz, &strongest))
            .max_by(|a, b| worth(a).total_cmp(&worth(b)));
        *self = best.unwrap_or(Self { fit: 0.0, ..*self });
    }

    /// Fits the series by least squares. The sines are frequencies and amplitudes.
    fn near(hz: f32, sines: &[(f32, f32); STRONGEST]) -> Self {
        let mut total = 1e-20;
        let mut explained = 0.0;
        let mut moments = [0.0, 1e-20];
        let mut numbers = 0u64;
        let period_seconds = hz.recip();
        for &(sine_hz, amplitude) in sines {
            let ratio = sine_hz * period_seconds;
            let number = ((ratio + 0.5) as i32).clamp(1, 63);
            let weight = amplitude * (1.0 - ((ratio - number as f32) * TOLERANCE.recip()).powi(2)).max(0.0);
            total += amplitude;
            explained += weight;
            moments = [moments[0] + weight * sine_hz, moments[1] + weight * number as f32];
            numbers |= u64::from(weight > PRESENT_SHARE * sines[0].1) << number;
        }
        let gap_share = 1.0 - numbers.count_ones() as f32 / (numbers | 2).ilog2() as f32;
        Self {
            hz: if explained > 0.0 { moments[0] / moments[1] } else { hz },
            fit: explained / total - GAP_COST * gap_share,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(lines: &[(f32, f32)]) -> Fundamental {
        let mut fundamental = Fundamental::default();
        fundamental.update(&lines.iter().map(|&(hz, power)| Sine::made(0, hz, [power, 0.0], true)).collect::<Vec<_>>());
        fundamental
    }

    #[test]
    fn a_note_is_found_whichever_harmonics_it_lacks() {
        let series = |numbers: &[f32]| numbers.iter().map(|number| (123.0 * number, 1.0 / number)).collect::<Vec<_>>();
        for numbers in [&[1.0][..], &[1.0, 2.0, 3.0, 4.0], &[1.0, 3.0, 5.0, 7.0], &[2.0, 3.0, 4.0, 5.0, 6.0]] {
            let found = of(&series(numbers));
            assert!((found.hz - 123.0).abs() < 0.01 && found.fit > 0.8, "{numbers:?}: {found:?}");
        }
    }

    #[test]
    fn a_bell_has_no_pitch() {
        assert!(of(&[1.0, 2.76, 5.4, 8.93, 1.18, 3.47].map(|ratio| (300.0 * ratio, 1.0))).fit < 0.6);
    }
}
