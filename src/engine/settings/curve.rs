//! The drawn curve: points joined by lines that can bend.

use arrayvec::ArrayVec;

use super::{Param, SettingsError, limits};

/// The exponent of a full bend, which covers 98% of the way in half the time.
const FULL_BEND_EXPONENT: f32 = 8.0;
/// A smaller bend is a straight line. The exponential would lose its digits.
const LEAST_BEND: f32 = 1e-4;

/// A corner of a [`Curve`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// From 0 at the start of the cycle to 1 at its end.
    pub time: f32,
    /// From 0 to 1.
    pub level: f32,
    /// Of the line to the next point, from -1 to 1. At 0 it is straight, above 0 it moves early, and below 0 late.
    pub bend: f32,
}

impl CurvePoint {
    /// [`Curve::new`] checks the ranges.
    pub const fn new(time: f32, level: f32, bend: f32) -> Self {
        Self { time, level, bend }
    }

    /// The share of the way to the next point's level, after this share of the time.
    pub(crate) fn progress(&self, time_share: f32) -> f32 {
        let exponent = -FULL_BEND_EXPONENT * self.bend;
        if self.bend.abs() < LEAST_BEND { time_share } else { (exponent * time_share).exp_m1() / exponent.exp_m1() }
    }

    /// The bend that makes this much progress in half the time, or the nearest to it.
    pub(crate) fn bend_for(halfway_progress: f32) -> f32 {
        let progress = halfway_progress.clamp(1e-3, 1.0 - 1e-3);
        (2.0 * (progress / (1.0 - progress)).ln() / FULL_BEND_EXPONENT).clamp(-1.0, 1.0)
    }
}

/// One cycle of [`RouteSource::Curve`](super::RouteSource::Curve).
///
/// Two points at one time make a step. The last point is joined to the first of the next cycle.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(ArrayVec<CurvePoint, { Self::MAX_POINTS }>);

impl Default for Curve {
    /// The shape `pump`.
    fn default() -> Self {
        SHAPES[0].curve()
    }
}

impl Curve {
    /// The most points in a curve.
    pub const MAX_POINTS: usize = limits::MAX_CURVE_POINTS;

    /// Takes at least one point, in order of time.
    pub fn new(points: &[CurvePoint]) -> Result<Self, SettingsError> {
        let list = ArrayVec::try_from(points).ok().filter(|list| !list.is_empty());
        let list = list.ok_or(SettingsError::CurveLength { points: points.len() })?;
        let mut last_time = 0.0;
        for (index, point) in points.iter().enumerate() {
            let rules = [
                ((0.0..=1.0).contains(&point.time), "its time must be from 0 to 1"),
                (point.time >= last_time, "its time is before that of the point before it"),
                ((0.0..=1.0).contains(&point.level), "its level must be from 0 to 1"),
                ((-1.0..=1.0).contains(&point.bend), "its bend must be from -1 to 1"),
            ];
            if let Some((_, cause)) = rules.into_iter().find(|(is_met, _)| !is_met) {
                return Err(SettingsError::CurvePoint { index, cause });
            }
            last_time = point.time;
        }
        Ok(Self(list))
    }

    /// A starting shape: `pump`, `gate`, `steps`, `swell` or `riser`. The first two are drawn for a negative depth on
    /// a level, which ducks where they are high.
    pub fn shape(name: &str) -> Result<Self, SettingsError> {
        let index = super::text::position(name, SHAPES.iter().map(|shape| [shape.id; 2]));
        let unknown =
            |nearest: usize| SettingsError::UnknownShape { id: name.trim().into(), nearest: SHAPES[nearest].id };
        index.map(|index| SHAPES[index].curve()).map_err(unknown)
    }

    /// In order of time.
    pub fn points(&self) -> &[CurvePoint] {
        &self.0
    }

    /// The level at a time from 0 to 1. At a step, it is the level after the step.
    pub fn level_at(&self, time: f32) -> f32 {
        let passed = self.0.partition_point(|point| point.time <= time);
        let (index, time) = if passed == 0 { (self.0.len() - 1, time + 1.0) } else { (passed - 1, time) };
        let [from, to] = self.line(index);
        let time_share = ((time - from.time) / (to.time - from.time).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
        from.level + (to.level - from.level) * from.progress(time_share)
    }

    /// A point and the next. The one after the last lies in the next cycle, at a time of 1 or more.
    pub(crate) fn line(&self, index: usize) -> [CurvePoint; 2] {
        let first = self.0[0];
        [self.0[index], self.0.get(index + 1).copied().unwrap_or(CurvePoint { time: first.time + 1.0, ..first })]
    }
}

/// A curve to start from.
pub(crate) struct CurveShape {
    pub(crate) id: &'static str,
    /// The `curve_rate` that it is drawn for.
    rate: &'static str,
    outline: Outline,
}

enum Outline {
    /// The time, the level and the bend of each point.
    Points(&'static [[f32; 3]]),
    /// Levels that are each held for the same time.
    Steps(&'static [f32]),
}

pub(crate) const SHAPES: [CurveShape; 5] = {
    use Outline::*;
    const fn shape(id: &'static str, rate: &'static str, outline: Outline) -> CurveShape {
        CurveShape { id, rate, outline }
    }
    [
        shape("pump", "1/4", Points(&[[0.0, 1.0, 0.0], [0.0625, 1.0, 0.2], [0.625, 0.0, 0.0], [1.0, 0.0, 0.0]])),
        shape("gate", "1/1", Steps(&[0., 0., 1., 0., 0., 1., 0., 1., 0., 0., 1., 0., 0., 1., 0., 1.])),
        shape("steps", "1/1", Steps(&[0.0, 0.5, 0.25, 0.75, 0.125, 1.0, 0.375, 0.625])),
        shape("swell", "2/1", Points(&[[0.0, 0.0, -0.25], [0.5, 1.0, 0.25], [1.0, 0.0, 0.0]])),
        shape("riser", "8/1", Points(&[[0.0, 0.0, -0.25], [1.0, 1.0, 0.0]])),
    ]
};

impl CurveShape {
    pub(crate) fn rate(&self) -> f32 {
        Param::CurveRate.parse(self.rate).unwrap_or(Param::CurveRate.spec().default)
    }

    pub(crate) fn curve(&self) -> Curve {
        let mut points = ArrayVec::new();
        match self.outline {
            Outline::Points(list) => {
                points.extend(list.iter().map(|&[time, level, bend]| CurvePoint { time, level, bend }))
            }
            Outline::Steps(levels) => {
                let mut time = 0.0;
                for run in levels.chunk_by(|a, b| a == b) {
                    points.push(CurvePoint::new(time, run[0], 0.0));
                    time += run.len() as f32 / levels.len() as f32;
                    points.push(CurvePoint::new(time, run[0], 0.0));
                }
            }
        }
        Curve(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(points: &[[f32; 3]]) -> Result<Curve, SettingsError> {
        Curve::new(&points.iter().map(|&[time, level, bend]| CurvePoint::new(time, level, bend)).collect::<Vec<_>>())
    }

    #[test]
    fn lines_steps_and_the_way_round_have_their_levels() {
        let curve = curve(&[[0.25, 0.0, 0.0], [0.5, 1.0, 0.0], [0.5, 0.2, 0.0], [0.75, 0.8, 0.0]]).unwrap();
        for (time, level) in
            [(0.375, 0.5), (0.4999, 1.0), (0.5, 0.2), (0.625, 0.5), (1.0, 0.4), (0.0, 0.4), (0.125, 0.2)]
        {
            assert!((curve.level_at(time) - level).abs() < 1e-3, "at {time}");
        }
    }

    #[test]
    fn a_bend_is_an_exponential_that_can_be_found_from_its_middle() {
        for bend in [-1.0f32, -0.3, 0.0, 0.01, 0.6, 1.0] {
            let middle = curve(&[[0.0, 0.0, bend], [1.0, 1.0, 0.0]]).unwrap().level_at(0.5);
            assert!((middle - 1.0 / (1.0 + (-4.0 * bend).exp())).abs() < 1e-5, "{bend}");
            assert!((CurvePoint::bend_for(middle) - bend).abs() < 1e-4, "{bend}");
        }
    }

    #[test]
    fn every_shape_is_legal_and_spans_the_whole_height() {
        for shape in &SHAPES {
            let curve = Curve::shape(&shape.id.to_uppercase()).unwrap();
            assert_eq!(Curve::new(curve.points()).as_ref(), Ok(&curve));
            assert!([0.0, 1.0].iter().all(|&level| curve.points().iter().any(|point| point.level == level)));
            assert!(Param::CurveRate.parse(shape.rate).is_ok());
        }
    }

    #[test]
    fn a_refusal_names_the_point_and_the_cause() {
        for (points, cause) in [
            (&[[0.5; 3]; 65][..], "65 points, and takes 1 to 64"),
            (&[], "0 points"),
            (&[[0.5, 0.0, 0.0], [0.4, 0.0, 0.0]], "point 2 of the curve is wrong: its time is before"),
            (&[[50.0, 0.0, 0.0]], "time must be from 0 to 1"),
            (&[[0.0, f32::NAN, 0.0]], "level must be from 0 to 1"),
            (&[[0.0, 0.0, -2.0]], "bend must be from -1 to 1"),
        ] {
            let message = curve(points).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert!(curve(&[[0.5; 3]; 64]).is_ok());
        assert!(Curve::shape("rizer").unwrap_err().to_string().contains("did you mean `riser`?"));
    }
}
