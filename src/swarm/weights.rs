//! Divides a sound between the flocks and the air.

use super::air_spectrum::AirSpectrum;
use super::attractor::{Attractor, MAX_TONES, Tone};
use super::axis::{Span, position_of};
use super::clarity::Clarity;
use super::flocks::Flocks;
use super::reference::FAINTEST_POWER;
use super::settings::SwarmSettings;
use crate::math::{Clock, cos_turns};
use fearless_simd::Simd;

pub(super) struct Weights {
    flocks: Flocks,
    air_spectrum: Box<AirSpectrum>,
    /// The flocks' share of the power.
    flock_share: f32,
    /// Where each peak lies on the axis.
    positions: Vec<f32>,
}

impl Weights {
    pub(super) fn new(clock: Clock, channels: usize) -> Self {
        Self {
            flocks: Flocks::new(),
            air_spectrum: Box::new(AirSpectrum::new(clock, channels)),
            flock_share: 0.0,
            positions: Vec::with_capacity(MAX_TONES),
        }
    }

    pub(super) fn forget(&mut self) {
        self.flocks.forget();
        self.air_spectrum.forget();
        self.flock_share = 0.0;
    }

    pub(super) fn scatter(&mut self) {
        self.air_spectrum.scatter();
    }

    pub(super) fn flocks(&self) -> &Flocks {
        &self.flocks
    }

    pub(super) fn air_spectrum(&self) -> &AirSpectrum {
        &self.air_spectrum
    }

    pub(super) fn flock_share(&self) -> f32 {
        self.flock_share
    }

    /// `tones` are the sound's peaks within the span. While the sound is all but silent, the last weights are kept.
    #[inline(always)]
    pub(super) fn update<S: Simd>(
        &mut self,
        simd: S,
        sound: &Attractor,
        tones: &[Tone],
        span: Span,
        settings: &SwarmSettings,
        clarity: &Clarity,
    ) {
        let noise_power = self.air_spectrum.gather_noise(sound, span, settings.magnet, clarity);
        let power = noise_power + tones.iter().map(Tone::total_power).sum::<f32>();
        if power > FAINTEST_POWER {
            self.flocks.assign(tones, clarity.flocks, clarity);
            let mut held_power = 0.0;
            // Apart from the loop below, these square roots are taken a vector at a time.
            self.positions.clear();
            self.positions.extend(tones.iter().take(MAX_TONES).map(|tone| tone.hz));
            self.positions.iter_mut().for_each(|hz| *hz = position_of(*hz));
            for (peak, (tone, &position)) in tones.iter().zip(&self.positions).enumerate() {
                let held_share = if self.flocks.is_served(peak) { clarity.held_share } else { 0.0 };
                held_power += held_share * tone.total_power();
                let [left, right] = tone.power.map(|power| power * (1.0 - held_share));
                let common = left.sqrt() * right.sqrt() * cos_turns(tone.phase_turns[1] - tone.phase_turns[0]);
                let position = settings.magnet.moved(position).max(span.low).min(span.high);
                self.air_spectrum.loosen(position, [left, right, common, 0.0]);
            }
            self.flock_share = (held_power / power).min(1.0);
            self.air_spectrum.settle(simd, span, clarity);
        } else {
            self.flocks.hold(clarity.flocks);
            self.air_spectrum.hold(span, settings.magnet);
        }
        self.air_spectrum.spread_air(span, settings.magnet);
        self.air_spectrum.flatten(span, settings.flatness, clarity);
    }
}
