//! `timbre`: the target's colour and loudness are laid over the input's notes, as a vocoder would.

use super::colour::{Colour, Place, powers};
use super::timbre_match::{PowerSums, TimbreMatch};
use crate::engine::frame::Frame;
use crate::math::{Bands, Clock, Loudness, NoiseBin, lerp, smoothstep};

/// -40 dB. A band with less than this share of the input's power is not lifted all the way to the target's level.
const FLOOR_SHARE: f32 = 1e-4;
/// From the first to the second, the target's own noise comes to fill in what the input lacks, so that a dark pad can
/// say an S.
const SIBILANTS_HZ: [f32; 2] = [2000.0, 4000.0];
/// The input's own swells would garble the words, so they are evened out over this time, by up to this ratio of powers.
const STEADY_SECONDS: f32 = 0.3;
const STEADY_RATIO: f32 = 6.0;
/// -12 dBFS. Above this mean square the peaks reach full scale, so the match lifts nothing there beyond the input's
/// level.
const HOT_POWER: f32 = 0.063;

/// Shares from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct TimbreSettings {
    pub(in crate::engine) share: f32,
    /// How far the result is brought to the input's loudness.
    pub(in crate::engine) matching: f32,
}

pub(in crate::engine) struct Timbre {
    clock: Clock,
    noise_weights: Vec<f32>,
    matcher: TimbreMatch,
    noise_places: Vec<Place>,
    sibilant_shares: Vec<f32>,
    steady_step: f32,
    steady_power: f32,
    /// The hops since the input's power last jumped by `STEADY_RATIO`.
    steady_hops: f32,
}

impl Timbre {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        let bands = Bands::new(clock);
        let [low, high] = SIBILANTS_HZ;
        let sibilant_shares =
            (0..bands.count()).map(|band| smoothstep((bands.middle_hz(band) - low) / (high - low))).collect();
        Self {
            clock,
            noise_weights: Loudness::weights_of(&bands),
            matcher: TimbreMatch::new(),
            noise_places: Place::of_noise(clock),
            sibilant_shares,
            steady_step: clock.smoothing_step(STEADY_SECONDS),
            steady_power: 0.0,
            steady_hops: 0.0,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.steady_power = 0.0;
    }

    /// Separate from `reset`: the match must outlast a silence, or each phrase would start with a gain guessed from its
    /// first frames.
    pub(in crate::engine) fn forget_loudness(&mut self) {
        self.matcher = TimbreMatch::new();
    }

    /// The input's mean power. A new note starts a new mean, so that it keeps its attack.
    fn steady(&mut self, power: f32) -> f32 {
        self.steady_hops = if power >= STEADY_RATIO * self.steady_power { 1.0 } else { self.steady_hops + 1.0 };
        let step = self.steady_step.max(self.steady_hops.recip());
        self.steady_power = lerp(self.steady_power, power, step).min(STEADY_RATIO * power);
        self.steady_power
    }

    /// `loudness` is what the input's power is multiplied by.
    pub(in crate::engine) fn apply(
        &mut self,
        frame: &mut Frame,
        target: &Frame,
        loudness: f32,
        settings: TimbreSettings,
    ) {
        let TimbreSettings { share, matching } = settings;
        if share == 0.0 {
            self.forget_loudness();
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

        let mut all_added = 0.0;
        let mut moments = PowerSums::default();
        for sine in &mut frame.sines {
            let gain = gains.at(Place::of(sine.hz));
            moments.add(Loudness::of(sine.hz, sine.total_power()).weighted_power, gain);
            sine.gain *= lerp(1.0, gain, share);
        }
        let stereo = NoiseBin::coherent([left, right]).scaled(scale * share * share / (left + right + 1e-20));
        let bands = self.noise_places.iter().zip(&self.sibilant_shares).zip(&target.noise);
        for ((bin, weight), ((&place, sibilant_share), sibilant)) in
            frame.noise.iter_mut().zip(&self.noise_weights).zip(bands)
        {
            let added_power = sibilant.total_power() * sibilant_share * lacking.at(place);
            moments.add(weight * bin.total_power(), gains.at(place));
            moments.0[2] += weight * scale * added_power;
            all_added += stereo.total_power() * added_power;
            *bin = bin.scaled(lerp(1.0, gains.at(place), share).powi(2)) + stereo.scaled(added_power);
        }
        // The input's fine spectrum does not describe the target's noise, which would lose a decibel if it were steered
        // by it.
        frame.detail.share *= 1.0 - matching * (all_added / (frame.noise_power().iter().sum::<f32>() + 1e-30)).min(1.0);
        let louder = |[left, right]: [f32; 2]| left.max(right);
        let input_power = louder([left, right]) * (self.steady_power / (left + right + 1e-20)).max(1.0);
        let headroom = input_power.max(HOT_POWER) / (louder(frame.power()) + 1e-20);
        let factor = self.matcher.factor(moments, share, headroom, self.clock).powf(matching);
        if factor != 1.0 {
            frame.sines.iter_mut().for_each(|sine| sine.gain *= factor.sqrt());
            frame.noise.iter_mut().for_each(|bin| *bin = bin.scaled(factor));
        }
        // Only synthetic noise can be given another colour.
        frame.remainder_share *= 1.0 - share;
    }
}
