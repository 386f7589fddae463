//! Plays tracked partials with either of the two sine synthesisers.

use super::dual_chirp::DualChirp;
use super::oscillators;
use super::segments::Segments;
use crate::math::{Clock, Knot};
use fearless_simd::Level;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SineEngine {
    Ifft,
    Oscillators,
}

pub(crate) struct SineSynth {
    level: Level,
    segments: Segments<1>,
    dual_chirp: DualChirp,
}

impl SineSynth {
    pub(crate) fn new(clock: Clock, most_partials: usize, level: Level) -> Self {
        Self { level, segments: Segments::new(most_partials), dual_chirp: DualChirp::new(clock.hop, level) }
    }

    /// Writes one hop. Both engines meet the same knots, so either may follow the other.
    pub(crate) fn render(&mut self, engine: SineEngine, partials: impl Iterator<Item = [Knot; 2]>, output: &mut [f32]) {
        self.segments.len = 0;
        partials.for_each(|[start, end]| self.segments.join(start, end));
        match engine {
            SineEngine::Ifft => {
                self.dual_chirp.add(&self.segments, 1);
                self.dual_chirp.finish(0, output);
            }
            SineEngine::Oscillators => oscillators::render(self.level, &self.segments, output),
        }
    }
}
