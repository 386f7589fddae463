//! The noise, both synthetic and true. The mixer chooses between them.

use crate::engine::frame::Frame;
use crate::engine::mixer::Layers;
use crate::math::{Clock, copy_hop};
use crate::synthesis::noise::{NoiseSettings, NoiseSynth};
use crate::synthesis::phase_retrieval::PhaseRetrieval;
use fearless_simd::Level;

pub(in crate::engine) struct NoiseLayer {
    /// Independent grains, for a noise that is held, or whose overlap the user has chosen.
    grains: NoiseSynth,
    retrieval: PhaseRetrieval,
    retrieved_gain: f32,
}

impl NoiseLayer {
    pub(in crate::engine) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            grains: NoiseSynth::new(clock, channels, level),
            retrieval: PhaseRetrieval::new(clock, channels, level),
            retrieved_gain: 0.0,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.grains.reset();
        self.retrieval.reset();
    }

    pub(in crate::engine) fn silence(&mut self) {
        self.grains.silence();
        self.retrieval.silence();
        self.retrieved_gain = 0.0;
    }

    pub(in crate::engine) fn render(
        &mut self,
        frame: &Frame,
        is_heard: bool,
        settings: &NoiseSettings,
        layers: &mut Layers,
    ) {
        let share = if is_heard { frame.detail.share * settings.smooth_share() } else { 0.0 };
        self.grains.render(is_heard.then_some(&frame.noise), share, settings, &mut layers.noise);
        let gains = [std::mem::replace(&mut self.retrieved_gain, share.sqrt()), share.sqrt()];
        if gains != [0.0; 2] {
            self.retrieval.add(&frame.noise, &frame.detail, settings.overlap.seed, gains, &mut layers.noise);
            if share == 0.0 {
                self.retrieval.silence();
            }
        }
        copy_hop(&frame.waveform.remainder, &mut layers.remainder);
        copy_hop(&frame.waveform.sub, &mut layers.sub);
    }
}
