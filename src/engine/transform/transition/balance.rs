//! The level and the colour of each of the two sounds during a transition.
//!
//! The sound that is nearer to its own recent peak ducks the other: gently if they have notes, and wholly if they are
//! drums. So soft hits leave first and strong ones arrive first. Both are filtered to one colour, between their own.

use super::super::colour::{Colour, Place};
use crate::engine::frame::Frame;
use crate::math::{Bands, Clock, Loudness, SILENT_POWER, flushed, lerp};

/// Decay times of the two peak followers: a sound's present level, and the recent peak that it is compared with.
const HIT_SECONDS: f32 = 0.1;
const LOUDEST_SECONDS: f32 = 4.0;
/// Added to each sound's level as a share of its peak power, which bounds how far the other can duck it.
const LEAST_POWER_CLAIM: f32 = 0.15;
/// The same for drums, in amplitude.
const LEAST_AMPLITUDE_CLAIM: f32 = 0.12;
/// Even alone, a hit is softer until the transition has come this share of the way to its sound.
const FULL_HITS_FROM: f32 = 0.4;
/// -1.5 dB. Halfway there are the hits of both sounds, which would be louder than either.
const HALFWAY_HIT_FACTOR: f32 = 0.7;
/// -60 dBFS. Hiss in a long rest must not come to count as a sound at its loudest.
const LEAST_LOUDEST_POWER: f32 = 1e-6;
const COLOUR_SECONDS: f32 = 1.5;
/// 12 dB: the most by which the two colours are taken to differ. More would lift hiss.
const MOST_COLOUR_RATIO: f32 = 16.0;
/// -50 dB. Bands that are fainter in both sounds are left alone.
const FAINT_SHARE: f32 = 1e-5;
/// The filters are smoothed over this time, so that the first rough measure of a colour cannot make them jump.
const FILTER_SECONDS: f32 = 0.15;
/// -30 dB. A sound this far under the other is too faint for its colour to be trusted.
const UNKNOWN_COLOUR_SHARE: f32 = 1e-3;
/// Keeps an onset at the very end of a hop from counting as a huge power.
const SHORTEST_HIT_HOPS: f32 = 0.25;

/// Each pair is the input's and the target's. Powers are K-weighted.
#[derive(Clone, Copy)]
pub(super) struct Memory {
    recent_powers: [f32; 2],
    loudest_powers: [f32; 2],
    colours: [Colour; 2],
    /// The base-2 logarithm of the target's colour over the input's.
    contrast_log2: Colour,
}

const BLANK: Memory = Memory {
    recent_powers: [0.0; 2],
    loudest_powers: [0.0; 2],
    colours: [Colour::flat(0.0); 2],
    contrast_log2: Colour::flat(0.0),
};

pub(super) struct Balance {
    clock: Clock,
    noise_places: Vec<Place>,
    noise_weights: Vec<f32>,
    pub(super) memory: Memory,
    /// What each sound's power is multiplied by in each band.
    filters: [Colour; 2],
}

impl Balance {
    pub(super) fn new(clock: Clock) -> Self {
        let bands = Bands::new(clock);
        Self {
            clock,
            noise_places: Place::of_noise(clock),
            noise_weights: Loudness::weights_of(&bands),
            memory: BLANK,
            filters: [Colour::flat(1.0); 2],
        }
    }

    pub(super) fn reset(&mut self) {
        self.memory = BLANK;
    }

    pub(super) fn sine_gain(&self, side: usize, hz: f32) -> f32 {
        self.filters[side].at(Place::of(hz)).sqrt()
    }

    pub(super) fn noise_factor(&self, side: usize, band: usize) -> f32 {
        self.filters[side].at(self.noise_places[band])
    }

    /// Returns what the input's power and the target's are multiplied by.
    pub(super) fn update(&mut self, frames: [&Frame; 2], share: f32, percussive_share: f32) -> [f32; 2] {
        let levels = [0, 1].map(|side| self.hear(side, frames[side]));
        self.set_filters(share);
        let [shared, exclusive] = [shared_weights(levels, share), exclusive_weights(levels, share)];
        [0, 1].map(|side| lerp(shared[side], exclusive[side], percussive_share))
    }

    /// Returns the sound's power as a share of its loudest.
    fn hear(&mut self, side: usize, frame: &Frame) -> f32 {
        let sines = frame
            .sines
            .iter()
            .map(|sine| (Place::of(sine.hz), Loudness::of(sine.hz, sine.total_power()).weighted_power));
        let noise = frame.noise.iter().zip(&self.noise_weights).map(|(bin, weight)| bin.total_power() * weight);
        let colour = Colour::of(sines.chain(self.noise_places.iter().copied().zip(noise)));
        // The transients fill only the part of the hop that follows their onset.
        let power = colour.total() + frame.transient_power / (1.0 - frame.onset.unwrap_or(0.0)).max(SHORTEST_HIT_HOPS);

        let Memory { recent_powers, loudest_powers, colours, .. } = &mut self.memory;
        for (held, seconds) in [(&mut recent_powers[side], HIT_SECONDS), (&mut loudest_powers[side], LOUDEST_SECONDS)] {
            *held = flushed(power.max(*held * (1.0 - self.clock.smoothing_step(seconds))));
        }
        colours[side] = colours[side].towards(&colour, self.clock.smoothing_step(COLOUR_SECONDS));
        recent_powers[side] / loudest_powers[side].max(LEAST_LOUDEST_POWER)
    }

    fn set_filters(&mut self, share: f32) {
        let Memory { colours, contrast_log2, .. } = &mut self.memory;
        let totals = colours.map(|colour| colour.total());
        let shapes = [0, 1].map(|side| colours[side].scaled((totals[side] + SILENT_POWER).recip()));
        // The filters fade out when one sound's mean power is over 30 dB under the other's, since its colour is then
        // unknown.
        let trust =
            (totals[0].min(totals[1]) / (UNKNOWN_COLOUR_SHARE * totals[0].max(totals[1]) + SILENT_POWER)).min(1.0);
        let [own, target] = shapes.map(|shape| shape.smoothed());
        let contrast = own.with(&target, |own, target| {
            trust
                * ((target + FAINT_SHARE) / (own + FAINT_SHARE))
                    .clamp(MOST_COLOUR_RATIO.recip(), MOST_COLOUR_RATIO)
                    .log2()
        });
        *contrast_log2 = contrast_log2.towards(&contrast, self.clock.smoothing_step(FILTER_SECONDS));
        for (side, way) in [share, share - 1.0].into_iter().enumerate() {
            let filter = contrast_log2.map(|contrast| (way * contrast).exp2());
            let level = (shapes[side].total() + FAINT_SHARE)
                / (shapes[side].with(&filter, |power, factor| power * factor).total() + FAINT_SHARE);
            self.filters[side] = filter.scaled(level);
        }
    }
}

/// The power weights for sounds with notes. If each sound's power is its claim, the weighted sum is the claims' root
/// mean square.
fn shared_weights(levels: [f32; 2], share: f32) -> [f32; 2] {
    let claims = levels.map(|level| LEAST_POWER_CLAIM + level);
    // Squared, so that a sound alone in the other's rest rises as in an equal-power fade.
    let ways = [(1.0 - share).powi(2), share * share];
    let parts = ways.map(|way| way / (ways[0] + ways[1]));
    let mean = (parts[0] * claims[0] * claims[0] + parts[1] * claims[1] * claims[1]).sqrt();
    [0, 1].map(|side| if parts[side] == 1.0 { 1.0 } else { parts[side] * claims[side] / mean })
}

/// The weights that let one hit sound at a time, at nearly its full level, as on one kit.
fn exclusive_weights(levels: [f32; 2], share: f32) -> [f32; 2] {
    let ways = [1.0 - share, share];
    // These exponents make the ducking switch sides within about 5 dB, and shift that point by 7 dB at a quarter of the
    // way.
    let claims = [0, 1].map(|side| ways[side].powi(3) * (LEAST_AMPLITUDE_CLAIM + levels[side].sqrt()).powi(4));
    let level = lerp(1.0, HALFWAY_HIT_FACTOR, 4.0 * ways[0] * ways[1]);
    [0, 1].map(|side| level * claims[side] / (claims[0] + claims[1]) * (ways[side] / FULL_HITS_FROM).min(1.0).powi(2))
}
