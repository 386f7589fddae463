//! `timbre`: the target's colour and loudness are laid over the input's notes, as a vocoder would.

use super::colour::{Colour, Place, powers};
use crate::engine::frame::Frame;
use crate::math::{Bands, Clock, NoiseBin, lerp, smoothstep};

/// -40 dB. What the input has less of than this is not lifted to the target's level.
const FLOOR_SHARE: f32 = 1e-4;
/// Between these the target's own noise begins to make up what the input lacks, so that a dark pad can say an S.
const SIBILANTS_HZ: [f32; 2] = [2000.0, 4000.0];
/// The input's own swells would garble the words, so they are evened out over this time, by up to this ratio of powers.
const STEADY_SECONDS: f32 = 0.3;
const STEADY_RATIO: f32 = 6.0;

pub(in crate::engine) struct Timbre {
    noise_places: Vec<Place>,
    sibilant_shares: Vec<f32>,
    steady_step: f32,
    steady_power: f32,
    /// The hops since the input last leapt up.
    steady_hops: f32,
}

impl Timbre {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        let bands = Bands::new(clock);
        let [low, high] = SIBILANTS_HZ;
        let sibilant_shares =
            (0..bands.count()).map(|band| smoothstep((bands.middle_hz(band) - low) / (high - low))).collect();
        Self {
            noise_places: Place::of_noise(clock),
            sibilant_shares,
            steady_step: clock.lag(STEADY_SECONDS),
            steady_power: 0.0,
            steady_hops: 0.0,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.steady_power = 0.0;
    }

    /// The input's mean power. A new note starts a new mean, so that it keeps its attack.
    fn steady(&mut self, power: f32) -> f32 {
        self.steady_hops = if power >= STEADY_RATIO * self.steady_power { 1.0 } else { self.steady_hops + 1.0 };
        let step = self.steady_step.max(self.steady_hops.recip());
        self.steady_power = lerp(self.steady_power, power, step).min(STEADY_RATIO * power);
        self.steady_power
    }

    /// `loudness` is what the input's power is multiplied by.
    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, target: &Frame, loudness: f32, share: f32) {
        if share == 0.0 {
            return self.reset();
        }
        let [left, right] = frame.power();
        let wanted = Colour::of(powers(target, &self.noise_places));
        let scale = loudness * self.steady(left + right) / (wanted.total() + 1e-20);
        let wanted = wanted.scaled(scale);
        let gains = wanted.gains_for(powers(frame, &self.noise_places), FLOOR_SHARE);
        let shaped =
            powers(frame, &self.noise_places).map(|(place, power)| (place, power * gains.at(place) * gains.at(place)));
        let lacking = wanted.lacking_in(&Colour::of(shaped));

        frame.sines.iter_mut().for_each(|sine| sine.gain *= lerp(1.0, gains.at(Place::of(sine.hz)), share));
        let stereo = NoiseBin::coherent([left, right]).scaled(scale * share * share / (left + right + 1e-20));
        let bands = self.noise_places.iter().zip(&self.sibilant_shares).zip(&target.noise);
        for (bin, ((&place, sibilant_share), sibilant)) in frame.noise.iter_mut().zip(bands) {
            let added = stereo.scaled(sibilant.total_power() * sibilant_share * lacking.at(place));
            *bin = NoiseBin::sum(&[bin.scaled(lerp(1.0, gains.at(place), share).powi(2)), added]);
        }
        // Only synthetic noise can be given another colour.
        frame.remainder_share *= 1.0 - share;
    }
}
