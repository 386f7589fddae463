//! Finds each sine's counterpart in the target.
//!
//! If both sounds have a pitch, the interval between them is taken out first, so harmonic k meets harmonic k. Then
//! two sines are a pair if each is the other's best match nearby, in pitch and in level.

use super::fundamental::Fundamental;
use crate::analysis::tracking::MAX_TRACKS;
use crate::engine::frame::{MORPH_IDS, Sine};
use crate::math::{Clock, flushed, lerp, rough_log2};

/// Time constants of the interval: to follow two pitched sounds, and to return to zero while either has no pitch.
const INTERVAL_SECONDS: [f32; 2] = [0.01, 0.4];
const FURTHEST_OCTAVES: f32 = 0.3;
/// A difference of 3 dB in two sines' shares of their sounds counts as this much distance.
const OCTAVES_PER_DOUBLING: f32 = 0.012;
/// Multiplies the distance of the last frame's pair, so that pairs do not flicker.
const LOYALTY: f32 = 0.6;
/// Each input sine is compared with this many of the target's on each side.
const NEIGHBOURS: usize = 3;

#[derive(Clone, Copy)]
struct Point {
    octaves: f32,
    share_log2: f32,
    /// Its best match so far: the index, and the distance.
    best: Option<(usize, f32)>,
}

pub(super) struct Pairing {
    clock: Clock,
    fundamentals: [Fundamental; 2],
    interval_octaves: Option<f32>,
    points: [Vec<Point>; 2],
    /// The ID of each input sine's counterpart at the last frame, indexed by the sine's own ID.
    partners: Vec<Option<u16>>,
}

impl Pairing {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            clock,
            fundamentals: Default::default(),
            interval_octaves: None,
            points: std::array::from_fn(|_| Vec::with_capacity(MAX_TRACKS)),
            partners: vec![None; MORPH_IDS.into()],
        }
    }

    pub(super) fn reset(&mut self) {
        (self.fundamentals, self.interval_octaves) = Default::default();
        self.partners.fill(None);
    }

    /// From the input's pitch up to the target's.
    pub(super) fn interval_octaves(&self) -> f32 {
        self.interval_octaves.unwrap_or(0.0)
    }

    /// The counterpart of a sine of the input (side 0) or of the target (side 1). Both are indices.
    pub(super) fn partner(&self, side: usize, index: usize) -> Option<usize> {
        let best = |side: usize, index: usize| Some(self.points[side].get(index)?.best?.0);
        best(side, index).filter(|&other| best(1 - side, other) == Some(index))
    }

    /// Each list is in order of frequency.
    pub(super) fn update(&mut self, sounds: [&[Sine]; 2]) {
        self.follow_interval(sounds);
        for (side, offset_octaves) in [self.interval_octaves(), 0.0].into_iter().enumerate() {
            let total_log2 = rough_log2(sounds[side].iter().map(Sine::total_power).sum());
            let points = &mut self.points[side];
            let most = MAX_TRACKS;
            points.clear();
            points.extend(sounds[side].iter().take(most).map(|sine| Point {
                octaves: sine.hz.max(1.0).log2() + offset_octaves,
                share_log2: rough_log2(sine.total_power()) - total_log2,
                best: None,
            }));
        }
        let [inputs, targets] = &mut self.points;
        let mut above = 0;
        for (index, (input, sine)) in inputs.iter_mut().zip(sounds[0]).enumerate() {
            above += targets[above..].iter().take_while(|target| target.octaves < input.octaves).count();
            let last = self.partners[usize::from(sine.id)].filter(|_| !sine.is_new);
            for (other, target) in
                targets.iter_mut().enumerate().take(above + NEIGHBOURS).skip(above.saturating_sub(NEIGHBOURS))
            {
                let distance = (target.octaves - input.octaves).abs()
                    + OCTAVES_PER_DOUBLING * (target.share_log2 - input.share_log2).abs();
                let distance = distance * if last == Some(sounds[1][other].id) { LOYALTY } else { 1.0 };
                for (best, partner) in [(&mut input.best, other), (&mut target.best, index)] {
                    if distance < best.map_or(FURTHEST_OCTAVES, |best| best.1) {
                        *best = Some((partner, distance));
                    }
                }
            }
        }
        for (index, sine) in sounds[0].iter().enumerate() {
            self.partners[usize::from(sine.id)] = self.partner(0, index).map(|other| sounds[1][other].id);
        }
    }

    fn follow_interval(&mut self, sounds: [&[Sine]; 2]) {
        self.fundamentals.iter_mut().zip(sounds).for_each(|(fundamental, sines)| fundamental.update(sines));
        let [input, target] = self.fundamentals;
        let pitched_share = input.pitched_share().min(target.pitched_share());
        let [follow, forget] = INTERVAL_SECONDS.map(|seconds| self.clock.smoothing_step(seconds));
        self.interval_octaves =
            self.interval_octaves.map(|octaves| flushed(octaves * (1.0 - forget * (1.0 - pitched_share))));
        if pitched_share > 0.0 {
            let octaves = (target.hz / input.hz).log2();
            self.interval_octaves = Some(
                self.interval_octaves
                    .map_or(octaves * pitched_share, |last| lerp(last, octaves, follow * pitched_share)),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lines are frequencies and powers. Returns each input sine's counterpart.
    fn pair(pairing: &mut Pairing, sounds: [&[(f32, f32)]; 2]) -> Vec<Option<usize>> {
        let sine = |(id, &(hz, power)): (u16, &(f32, f32))| Sine::made(id, hz, [power, 0.0], false);
        let [input, target] = sounds.map(|lines| (0..).zip(lines).map(sine).collect::<Vec<_>>());
        pairing.update([&input, &target]);
        let partners: Vec<_> = (0..input.len()).map(|index| pairing.partner(0, index)).collect();
        for (index, partner) in partners.iter().enumerate() {
            assert!(partner.is_none_or(|partner| pairing.partner(1, partner) == Some(index)));
        }
        partners
    }

    fn pairing() -> Pairing {
        Pairing::new(Clock::new(48_000.0))
    }

    /// Sines with no common pitch, around these.
    fn bell(lines: &[(f32, f32)]) -> Vec<(f32, f32)> {
        [&[(211.0, 1.0), (347.0, 1.0), (571.0, 1.0)], lines, &[(4513.0, 1.0), (7307.0, 1.0)]].concat()
    }

    #[test]
    fn each_harmonic_meets_the_one_with_its_number_at_any_interval() {
        let note = |pitch_hz: f32, count: u8| {
            (1..=count).map(f32::from).map(|k| (k * pitch_hz, k.powi(-2))).collect::<Vec<_>>()
        };
        for ratio in [0.3, 0.75, 1.0, 1.26, 2.0, 3.7] {
            let mut pairing = pairing();
            let partners = pair(&mut pairing, [&note(220.0, 12), &note(220.0 * ratio, 10)]);
            assert_eq!(partners, (0..12).map(|index| (index < 10).then_some(index)).collect::<Vec<_>>(), "{ratio}");
            assert!((pairing.interval_octaves() - ratio.log2()).abs() < 1e-4, "{ratio}");
        }
    }

    #[test]
    fn without_a_pitch_the_nearest_within_three_tenths_of_an_octave_are_paired() {
        for (octaves, partner) in [(-0.28, Some(3)), (0.28, Some(3)), (0.32, None)] {
            let mut pairing = pairing();
            let partners = pair(&mut pairing, [&bell(&[(1500.0, 1.0)]), &bell(&[(1500.0 * f32::exp2(octaves), 1.0)])]);
            assert_eq!(partners, [Some(0), Some(1), Some(2), partner, Some(4), Some(5)], "{octaves}");
            assert_eq!(pairing.interval_octaves(), 0.0);
        }
    }

    #[test]
    fn a_sine_of_like_level_beats_a_nearer_faint_one() {
        // 40 dB count as 0.16 octaves.
        let target = |octaves: f32| bell(&[(1500.0, 1e-4), (1500.0 * octaves.exp2(), 1.0)]);
        assert_eq!(pair(&mut pairing(), [&bell(&[(1500.0, 1.0)]), &target(0.14)])[3], Some(4));
        assert_eq!(pair(&mut pairing(), [&bell(&[(1500.0, 1.0)]), &target(0.18)])[3], Some(3));
    }

    #[test]
    fn a_pair_holds_until_another_is_clearly_nearer() {
        let mut pairing = pairing();
        let target = bell(&[(1400.0, 1.0), (1600.0, 1.0)]);
        let partners = [1420.0, 1510.0, 1560.0, 1490.0].map(|hz| pair(&mut pairing, [&bell(&[(hz, 1.0)]), &target])[3]);
        assert_eq!(partners, [3, 3, 4, 4].map(Some));
    }
}
