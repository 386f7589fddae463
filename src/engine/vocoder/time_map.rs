//! Which frame of a source is played when. Around each hit the source keeps its own speed, and the time that this
//! costs is made up close by, so that all else is on time too.

/// The time is made up within this many times `reach_frames` of the hit.
const SPAN_REACHES: f64 = 3.0;
/// Between close hits, at most this share of the time is played at the source's own speed.
const MOST_OWN_SHARE: f64 = 0.8;

#[derive(Clone, Copy)]
pub(super) struct TimeMap {
    /// Frames of the source for each that is played.
    pub(super) speed: f64,
    /// How long the source keeps its own speed each side of a hit.
    pub(super) reach_frames: f64,
}

impl TimeMap {
    /// How far from a hit the source can be played early or late.
    pub(super) fn widest_span_frames(self) -> f64 {
        SPAN_REACHES * self.reach_frames * self.speed.max(1.0)
    }

    /// The frame to play when `place` is due, between these two hits.
    pub(super) fn frame(self, place: f64, [before, after]: [f64; 2]) -> f64 {
        let hit = if place - before < after - place { before } else { after };
        let span = self.widest_span_frames().min((after - before) / 2.0);
        if (place - hit).abs() >= span {
            return place;
        }
        let played = (place - hit).abs() / self.speed;
        let played_span = span / self.speed;
        let reach = self.reach_frames.min(MOST_OWN_SHARE * span.min(played_span));
        let made_up = (played - reach).max(0.0) / (played_span - reach) * (span - played_span);
        hit + (played + made_up).copysign(place - hit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn time_runs_forwards_and_each_hit_is_on_time_at_its_own_speed(speed in 0.05..8.0, gap in 2000.0..50_000.0) {
            let map = TimeMap { speed, reach_frames: 700.0 };
            let frame = |place: f64| map.frame(place, [0.0, gap]);
            prop_assert!((frame(50.0 * speed) - 50.0).abs() < 1e-6);
            prop_assert!((frame(gap - 50.0 * speed) - (gap - 50.0)).abs() < 1e-6);
            prop_assert!((frame(gap / 2.0) - gap / 2.0).abs() < 1e-6);
            let frames: Vec<f64> = (0..=1000).map(|step| frame(gap * f64::from(step) / 1000.0)).collect();
            prop_assert!(frames.is_sorted());
        }
    }

    #[test]
    fn far_from_any_hit_the_pace_is_even() {
        let map = TimeMap { speed: 0.25, reach_frames: 700.0 };
        assert_eq!(map.frame(2100.0, [0.0, f64::INFINITY]), 2100.0);
        assert_eq!(map.frame(-5.0, [f64::NEG_INFINITY, f64::INFINITY]), -5.0);
    }
}
