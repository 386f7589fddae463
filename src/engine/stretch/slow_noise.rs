//! Keeps noise from turning tonal when it is slowed a long way.
//!
//! A vocoder holds each chance peak of a noise for as long as it slows it, and that rings. So a share of the model's
//! noise is taken out before the vocoder, and is made anew from its spectra.

use super::tape::Tape;
use crate::analysis::Resolution;
use crate::engine::Settings;
use crate::engine::controls::Controls;
use crate::engine::frame::Frame;
use crate::engine::listener::{Listener, Split};
use crate::engine::moment::Moment;
use crate::math::{Clock, Hop, NoiseBin, lerp, silent_hop};
use crate::synthesis::noise::{NoiseSettings, NoiseSynth};
use crate::synthesis::phase_retrieval::PhaseRetrieval;
use fearless_simd::Level;
use std::collections::VecDeque;

/// Up to this factor the vocoder keeps all of the noise. Beyond it, its share of the power falls steeply.
const SLOWEST_WHOLE: f64 = 1.5;
/// How steeply it falls: by 12 dB for each doubling of the factor.
const KEPT_EXPONENT: i32 = 4;
/// New noise that is slowed by more than this would ring too, if all of it kept its fine spectrum.
const SLOWEST_DETAIL: f64 = 2.0;
/// Makes up the 0.3 dB that white noise loses in the model.
const MAKE_UP_GAIN: f32 = 1.035;
const RESOLUTION: Resolution = Resolution::Balanced;

pub(super) struct SlowNoise {
    clock: Clock,
    /// The share of the noise's power that the vocoder keeps.
    kept_share: f32,
    /// The share of the new noise that has the fine spectrum.
    detail_share: f32,
    /// The default settings. The user's own act later, on the stretched sound.
    controls: Controls,
    listener: Listener,
    frame: Frame,
    /// The noise's coarse and fine spectra, a hop apart, and the frame of the sound at which the first is centred.
    spectra: VecDeque<(Vec<NoiseBin>, Hop)>,
    first: i64,
    synth: NoiseSynth,
    retrieval: PhaseRetrieval,
    settings: NoiseSettings,
    made: Hop,
}

impl SlowNoise {
    /// There is none if the vocoder needs no help.
    pub(super) fn new(clock: Clock, channels: usize, factor: f64, seed: u32, level: Level) -> Option<Self> {
        (factor > SLOWEST_WHOLE).then(|| {
            let controls = Controls::new(&Moment::new(&Settings::default()));
            let mut settings = controls.noise;
            settings.overlap.seed = seed;
            let mut listener = Listener::new(clock, channels, level);
            listener.restart(RESOLUTION);
            Self {
                clock,
                kept_share: (SLOWEST_WHOLE / factor).powi(KEPT_EXPONENT) as f32,
                detail_share: (SLOWEST_DETAIL / factor).min(1.0) as f32,
                retrieval: PhaseRetrieval::new(clock, channels, level),
                controls,
                listener,
                frame: Frame::for_tracks(clock),
                spectra: VecDeque::new(),
                first: -(RESOLUTION.lookahead_samples(clock) as i64),
                synth: NoiseSynth::new(clock, channels, level),
                settings,
                made: silent_hop(clock.hop),
            }
        })
    }

    /// Analyses the hop that was just pushed to the tape, and subtracts a share of an earlier hop's noise from the
    /// tape.
    pub(super) fn take(&mut self, hop: &Hop, tape: &mut Tape) {
        let split = Split { engine: self.controls.engine, attack_share: 1.0, dissolved_share: 0.0, needs_detail: true };
        self.listener.hear(hop);
        self.listener.analyse(self.controls.analysis, split);
        self.listener.describe(&mut self.frame);
        let start = self.first + (self.spectra.len() * self.clock.hop) as i64;
        let share = 1.0 - self.kept_share.sqrt();
        tape.subtract(start, &self.frame.waveform.remainder, share);
        // The spectrum leaves the lowest part out, so the vocoder keeps that.
        tape.subtract(start, &self.frame.waveform.sub, -share);
        self.spectra.push_back((self.frame.noise.clone(), self.frame.detail.power.clone()));
    }

    /// Adds the next hop of noise, which ends with the spectrum at this frame of the sound.
    pub(super) fn add(&mut self, frame: f64, output: &mut Hop) {
        let hop = self.clock.hop as i64;
        while self.spectra.len() > 2 && (self.first + hop) as f64 <= frame {
            self.spectra.pop_front();
            self.first += hop;
        }
        let share = ((frame - self.first as f64) / hop as f64).clamp(0.0, 1.0) as f32;
        let (Some(early), Some(late)) = (self.spectra.front(), self.spectra.get(1)) else { return };
        let Frame { noise, detail, .. } = &mut self.frame;
        for ((bin, early), late) in noise.iter_mut().zip(&early.0).zip(&late.0) {
            *bin = early.towards(*late, share);
        }
        for ((power, early), late) in
            detail.power.iter_mut().flatten().zip(early.1.iter().flatten()).zip(late.1.iter().flatten())
        {
            *power = lerp(*early, *late, share);
        }
        let retrieved_share = (1.0 - self.kept_share) * self.detail_share;
        self.synth.render(Some(noise), self.kept_share + retrieved_share, &self.settings, &mut self.made);
        self.retrieval.add(noise, detail, self.settings.overlap.seed, [retrieved_share.sqrt(); 2], &mut self.made);
        for (output, made) in output.iter_mut().flatten().zip(self.made.iter().flatten()) {
            *output += MAKE_UP_GAIN * made;
        }
    }
}
