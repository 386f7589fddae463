//! Finds each sine's counterpart in the target.
//!
//! If both sounds have a pitch, the interval between them is taken out first, so harmonic k meets harmonic k. Then
//! two sines are a pair if each is the other's best match nearby, in pitch and in level.

use super::fundamental::Fundamental;
use crate::analysis::tracking::MAX_TRACKS;
use crate::engine::frame::{Sine, TARGET_IDS};
use crate::math::{Clock, flushed, lerp, rough_log2, smoothstep};

/// Between these fits a sound comes to count as one note.
const PITCHED_FITS: [f32; 2] = [0.6, 0.8];
/// How soon the interval follows two notes, and how soon it is forgotten without them.
const INTERVAL_SECONDS: [f32; 2] = [0.01, 0.4];
const FURTHEST_OCTAVES: f32 = 0.3;
/// A difference of 3 dB in two sines' shares of their sounds counts as this much distance.
const OCTAVES_PER_DOUBLING: f32 = 0.012;
/// The last frame's pair seems this much nearer.
const LOYALTY: f32 = 0.6;
/// Each sine looks at this many on each side.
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
    /// The ID of each input sine's last counterpart, by its own.
    partners: Vec<Option<u16>>,
}

impl Pairing {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            clock,
            fundamentals: Default::default(),
            interval_octaves: None,
            points: std::array::from_fn(|_| Vec::with_capacity(MAX_TRACKS)),
            partners: vec![None; TARGET_IDS.into()],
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
        let pitched_share =
            smoothstep((input.fit.min(target.fit) - PITCHED_FITS[0]) / (PITCHED_FITS[1] - PITCHED_FITS[0]));
        let [follow, forget] = INTERVAL_SECONDS.map(|seconds| self.clock.lag(seconds));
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
