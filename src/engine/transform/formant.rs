//! `formant` and `formant_lock`: the sines slide under their envelope, and the noise's spectrum slides with it.
//!
//! Where a voice's harmonics are buried in its breath noise, there are no sines to reshape. So a share of the noise is
//! reshaped too, and a resonance that moves there is still heard.

use super::envelope::SpectralEnvelope;
use crate::engine::frame::{Frame, MAX_SINES};
use crate::math::{Bands, Clock, NoiseBin, Warp, flushed, interpolate, lerp, push_bounded};

/// 30 dB: the most that the envelope may lift a sine, which might be little more than noise. It may cut by 60 dB.
const MOST_LIFT: f32 = 1e3;
const DEEPEST_CUT: f32 = 1e-6;
/// The share of a note's noise that slides with its sines, and the most that it is lifted: 24 dB.
const SLIDING_SHARE: f32 = 0.5;
const MOST_NOISE_LIFT: f32 = 250.0;
/// The noise's level is averaged over this time, and over this many bands each way.
const NOISE_SECONDS: f32 = 0.015;
const NOISE_REACH_BANDS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct FormantSettings {
    pub(in crate::engine) ratio: f32,
    /// From 0 to 1.
    pub(in crate::engine) lock: f32,
}

pub(in crate::engine) struct Formant {
    bands: Bands,
    level_step: f32,
    envelope: SpectralEnvelope,
    /// The noise's power in each band, smoothed, and the share of it that slides.
    noise_levels: Vec<f32>,
    sliding_share: f32,
    /// Whether `noise_levels` and the envelope hold anything of an earlier frame.
    has_memory: bool,
    /// What each sine's power is to be multiplied by.
    lifts: Vec<f32>,
    slid_noise: Vec<NoiseBin>,
}

impl Formant {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        let bands = Bands::new(clock);
        Self {
            level_step: clock.smoothing_step(NOISE_SECONDS),
            envelope: SpectralEnvelope::new(clock),
            noise_levels: vec![0.0; bands.count()],
            sliding_share: 0.0,
            has_memory: false,
            lifts: Vec::with_capacity(MAX_SINES),
            slid_noise: bands.silence(),
            bands,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        if std::mem::take(&mut self.has_memory) {
            self.envelope.reset();
            self.noise_levels.fill(0.0);
        }
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, settings: FormantSettings, warp: Warp) {
        // From a sine's frequency to the place on the envelope that it will lie under.
        let slide = Warp {
            ratio: lerp(1.0, warp.ratio, settings.lock) / settings.ratio,
            shift_hz: settings.lock * warp.shift_hz / settings.ratio,
        };
        if slide == Warp::NONE {
            self.reset();
        } else {
            self.measure(frame);
            self.reshape_sines(frame, slide);
            self.reshape_noise(frame, slide);
        }
        if settings.ratio != 1.0 {
            frame.slide_noise(&self.bands, settings.ratio, &mut self.slid_noise);
        }
    }

    fn measure(&mut self, frame: &Frame) {
        self.envelope.fit(&frame.sines);
        let share = if std::mem::replace(&mut self.has_memory, true) { self.level_step } else { 1.0 };
        for (band, level) in self.noise_levels.iter_mut().enumerate() {
            let near = &frame.noise
                [band.saturating_sub(NOISE_REACH_BANDS)..=(band + NOISE_REACH_BANDS).min(frame.noise.len() - 1)];
            *level =
                flushed(lerp(*level, near.iter().map(|bin| bin.total_power()).sum::<f32>() / near.len() as f32, share));
        }
        let sines: f32 = frame.sines.iter().map(|sine| sine.total_power()).sum();
        let tonal_share = sines / (sines + NoiseBin::sum(&frame.noise).total_power() + f32::MIN_POSITIVE);
        self.sliding_share = SLIDING_SHARE * tonal_share * self.envelope.pitched_share();
    }

    /// The envelope's power, plus that of the share of the noise that slides with the sines.
    #[inline]
    fn power(&self, hz: f32, corner: &mut usize) -> f32 {
        let width_hz = self.bands.width_hz();
        let noise = interpolate(&self.noise_levels, hz / width_hz) * self.envelope.spacing_hz(hz) / width_hz;
        self.envelope.power(hz, corner) + self.sliding_share * noise + 1e-20
    }

    /// Gives each sine the envelope's level at its new place, and keeps their total power. The gains do not glide:
    /// one that suited a faint sine would be far too high once that had swelled.
    fn reshape_sines(&mut self, frame: &mut Frame, slide: Warp) {
        let mut before = 0.0;
        let mut after = f32::MIN_POSITIVE;
        let [old_corner, new_corner] = &mut [0; 2];
        for sine in &frame.sines {
            let lift = (self.power(slide.hz(sine.hz), new_corner) / self.power(sine.hz, old_corner))
                .clamp(DEEPEST_CUT, MOST_LIFT);
            before += sine.total_power();
            after += sine.total_power() * lift;
            push_bounded(&mut self.lifts, lift);
        }
        let level = before / after;
        for (sine, lift) in frame.sines.iter_mut().zip(self.lifts.drain(..)) {
            sine.gain *= (lift * level).min(MOST_LIFT).sqrt();
        }
    }

    fn reshape_noise(&mut self, frame: &mut Frame, slide: Warp) {
        if self.sliding_share == 0.0 {
            return;
        }
        let width_hz = self.bands.width_hz();
        let [old_corner, new_corner] = &mut [0; 2];
        for band in 0..self.bands.count() {
            let hz = self.bands.middle_hz(band);
            let source = (hz - slide.shift_hz) / slide.ratio / width_hz;
            let own = frame.noise[band];
            self.slid_noise[band] = if (0.0..=(self.bands.count() - 1) as f32).contains(&source) {
                let lift =
                    (self.power(hz, new_corner) / self.power(source * width_hz, old_corner)).min(MOST_NOISE_LIFT);
                own.towards(
                    NoiseBin::between(&frame.noise, source - 0.5, source + 0.5).scaled(lift),
                    self.sliding_share,
                )
            } else {
                own
            };
        }
        frame.noise.copy_from_slice(&self.slid_noise);
    }
}
