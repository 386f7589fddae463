//! `formant` and `formant_lock`: the sines slide under their envelope, and the noise's spectrum slides with it.

use super::envelope::Envelope;
use crate::engine::frame::{Frame, MAX_SINES, Sine};
use crate::math::{Bands, Clock, NoiseBin, Warp, glide, lerp};

/// 24 dB: the most that the envelope may lift a sine, which might be little more than noise.
const MOST_LIFT_LOG2: f32 = 4.0;
const RESHAPE_SECONDS: f32 = 0.015;

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct FormantSettings {
    pub(in crate::engine) ratio: f32,
    /// From 0 to 1.
    pub(in crate::engine) lock: f32,
}

pub(in crate::engine) struct Formant {
    bands: Bands,
    glide_share: f32,
    envelope: Envelope,
    wanted_gains: Vec<f32>,
    /// By the sines' IDs.
    gains: Vec<f32>,
    slid_noise: Vec<NoiseBin>,
}

impl Formant {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        let bands = Bands::new(clock);
        Self {
            glide_share: clock.lag(RESHAPE_SECONDS),
            envelope: Envelope::new(),
            wanted_gains: Vec::with_capacity(MAX_SINES),
            gains: vec![1.0; MAX_SINES],
            slid_noise: bands.silence(),
            bands,
        }
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, settings: FormantSettings, warp: Warp) {
        self.wanted_gains.clear();
        if settings.ratio != 1.0 || (settings.lock != 0.0 && warp != Warp::NONE) {
            self.reshape(&frame.sines, settings, warp);
        }
        for (index, sine) in frame.sines.iter_mut().enumerate() {
            let gain = &mut self.gains[usize::from(sine.id)];
            let wanted = *self.wanted_gains.get(index).unwrap_or(&1.0);
            if sine.is_new {
                *gain = wanted;
            }
            glide(gain, wanted, self.glide_share);
            sine.gain *= *gain;
        }
        if settings.ratio != 1.0 {
            frame.slide_noise(&self.bands, settings.ratio, &mut self.slid_noise);
        }
    }

    /// Gives each sine the envelope's level at its new place, and keeps their total power.
    fn reshape(&mut self, sines: &[Sine], settings: FormantSettings, warp: Warp) {
        self.envelope.fit(sines);
        let mut before = 0.0;
        let mut after = f32::MIN_POSITIVE;
        for sine in sines {
            let place_hz = lerp(sine.hz, warp.hz(sine.hz), settings.lock) / settings.ratio;
            let lift_log2 = self.envelope.amplitude_log2(place_hz) - self.envelope.amplitude_log2(sine.hz);
            let gain = lift_log2.clamp(-2.5 * MOST_LIFT_LOG2, MOST_LIFT_LOG2).exp2();
            let power = sine.total_power();
            before += power;
            after += power * gain * gain;
            self.wanted_gains.push(gain);
        }
        let level = (before / after).sqrt();
        self.wanted_gains.iter_mut().for_each(|gain| *gain *= level);
    }
}
