//! The colour of each key under `key_gate`, where a key must sound alike alone and in a chord, and at any pitch.
//!
//! A harmonic takes the sound's power from a band around its own frequency. The band is at least as wide as the spacing
//! of the sound's own harmonics, or a key under the sound's pitch would have gaps and seem an octave too high.
//!
//! Matching the whole chord to the sound's bands, as `notes` does without the gate, would lift a fading key back to its
//! full level.

use super::colour::{Colour, Place};
use super::fundamental::Fundamental;
use crate::engine::frame::Sine;
use crate::math::{Clock, lerp, smoothstep};

/// As the fundamental's fit goes from the first to the second, the sound's own pitch comes to set the width.
const FITS: [f32; 2] = [0.3, 0.7];
/// Caps the width. A higher note is close to a pure tone, whose power must not be spread over everything below it.
const WIDEST_SPACING_HZ: f32 = 1000.0;
const SPACING_SECONDS: f32 = 0.05;

pub(super) struct KeyColour {
    step: f32,
    fundamental: Fundamental,
    /// How far apart the sound's harmonics lie, while any key sounds.
    spacing_hz: Option<f32>,
    power_above: Colour,
}

impl KeyColour {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            step: clock.smoothing_step(SPACING_SECONDS),
            fundamental: Fundamental::default(),
            spacing_hz: None,
            power_above: Colour::flat(0.0),
        }
    }

    pub(super) fn reset(&mut self) {
        self.fundamental = Fundamental::default();
        self.spacing_hz = None;
    }

    pub(super) fn update(&mut self, sines: &[Sine], colour: &Colour) {
        self.fundamental.update(sines);
        let Fundamental { hz, fit } = self.fundamental;
        let spacing_hz = hz.min(WIDEST_SPACING_HZ) * smoothstep((fit - FITS[0]) / (FITS[1] - FITS[0]));
        self.spacing_hz = Some(self.spacing_hz.map_or(spacing_hz, |last_hz| lerp(last_hz, spacing_hz, self.step)));
        self.power_above = colour.summed_from_top();
    }

    /// The relative power of a key's harmonic. `number` counts from 1.
    pub(super) fn weight(&self, key_hz: f32, number: usize) -> f32 {
        let width_hz = key_hz.max(self.spacing_hz.unwrap_or(0.0));
        let hz = key_hz * number as f32;
        let above = |hz: f32| self.power_above.at(Place::of(hz));
        // The harmonics up to the sound's own pitch share all that lies down there.
        let from_hz = if hz <= width_hz { 0.0 } else { hz - width_hz / 2.0 };
        (above(from_hz) - above(hz.max(width_hz) + width_hz / 2.0)).max(0.0)
    }
}
