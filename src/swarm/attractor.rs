//! What the swarm flies to.

use crate::math::{Line, MAX_CHANNELS, NoiseBin, Warp};

/// One more than the highest `Tone::id`.
pub(crate) const MAX_TONES: usize = 5120;

/// A peak of the sound, at the end of the hop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tone {
    /// Stays with it for life.
    pub(crate) id: u16,
    pub(crate) is_new: bool,
    pub(crate) hz: f32,
    pub(crate) power: [f32; MAX_CHANNELS],
    pub(crate) phase_turns: [f32; MAX_CHANNELS],
    /// How loud the sines' layer and the untouched input play the same peak, against the swarm.
    pub(crate) layer_ratio: f32,
}

impl Tone {
    pub(super) fn total_power(&self) -> f32 {
        self.power[0] + self.power[1]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    pub(crate) hz: f32,
    pub(crate) velocity: f32,
    /// Its amplitude against the other notes'.
    pub(crate) gain: f32,
}

/// A sound's power alone, which is all that equal partials go by.
#[derive(Clone, Copy)]
pub(crate) struct Spectrum<'a> {
    /// In order of frequency.
    pub(crate) lines: &'a [Line],
    pub(crate) noise: &'a [NoiseBin],
}

pub(crate) struct Attractor<'a> {
    /// In order of frequency.
    pub(crate) tones: &'a [Tone],
    /// In `Bands`, and still to be moved by `noise_warp`.
    pub(crate) noise: &'a [NoiseBin],
    pub(crate) noise_warp: Warp,
    /// The loudness to follow in each channel.
    pub(crate) power: [f32; MAX_CHANNELS],
    pub(crate) blend: Blend<'a>,
}

/// What the paper's swarm blends in by itself, as far as `morph` and `notes` in its settings say.
#[derive(Clone, Copy)]
pub(crate) struct Blend<'a> {
    pub(crate) target: Spectrum<'a>,
    pub(crate) notes: &'a [Note],
    /// The target's noise and the notes are still to be moved by this.
    pub(crate) warp: Warp,
}
