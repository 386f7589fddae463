//! Plays tracked partials with either of the two sine synthesisers.

use super::dual_chirp::DualChirp;
use super::oscillators;
use super::segments::Segments;
use crate::math::{Breakpoint, Clock, lerp, onset_step};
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
    after_onset: Vec<f32>,
}

impl SineSynth {
    pub(crate) fn new(clock: Clock, most_partials: usize, level: Level) -> Self {
        Self {
            level,
            segments: Segments::new(most_partials),
            dual_chirp: DualChirp::new(clock.hop, level),
            after_onset: vec![0.0; clock.hop],
        }
    }

    /// Writes a hop that may hold an onset, this far into it. Each partial then keeps its start values until the onset
    /// and steps to its end values there, so that a new note does not fade in early.
    pub(crate) fn render_around(
        &mut self,
        onset: Option<f32>,
        engine: SineEngine,
        partials: impl Iterator<Item = [Breakpoint; 2]> + Clone,
        output: &mut [f32],
    ) {
        let Some(onset) = onset else { return self.render(engine, partials, output) };
        let moved = |breakpoint: Breakpoint, hops: f32| Breakpoint {
            phase_turns: breakpoint.phase_turns + hops * breakpoint.turns_per_hop,
            ..breakpoint
        };
        let sounds = |[start, _]: &[Breakpoint; 2]| start.amplitude > 0.0;
        let mut after = std::mem::take(&mut self.after_onset);
        self.render(engine, partials.clone().map(|[start, _]| [start, moved(start, 1.0)]).filter(sounds), output);
        self.render(engine, partials.map(|[_, end]| [moved(end, -1.0), end]).filter(sounds), &mut after);
        let hop = output.len() as f32;
        for (n, (output, after)) in output.iter_mut().zip(&after).enumerate() {
            *output = lerp(*output, *after, onset_step(onset, n as f32 / hop));
        }
        self.after_onset = after;
    }

    /// Writes one hop. Both engines meet the same breakpoints, so either may follow the other.
    pub(crate) fn render(
        &mut self,
        engine: SineEngine,
        partials: impl Iterator<Item = [Breakpoint; 2]>,
        output: &mut [f32],
    ) {
        self.segments.fill(partials);
        match engine {
            SineEngine::Ifft => {
                self.dual_chirp.add(&self.segments, 1);
                self.dual_chirp.finish(0, output);
            }
            SineEngine::Oscillators => oscillators::render(self.level, &self.segments, output),
        }
    }
}
