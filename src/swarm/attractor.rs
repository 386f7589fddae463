//! What the swarm flies to.

use crate::math::{Line, MAX_CHANNELS, NoiseBin, Warp};

/// One more than the highest `Tone::id`.
pub(crate) const MAX_TONES: usize = 5120;

/// A peak of the sound, at the end of the hop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tone {
    /// The same for as long as the peak lasts.
    pub(crate) id: u16,
    pub(crate) is_new: bool,
    pub(crate) hz: f32,
    pub(crate) power: [f32; MAX_CHANNELS],
    pub(crate) phase_turns: [f32; MAX_CHANNELS],
    /// The amplitude of the same peak in the sines' layer and the input outside the range, over its amplitude in the
    /// swarm.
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

/// A sound's power spectrum without phases or stereo, which is all that equal partials need.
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

/// The target and the held keys, which equal partials blend into their reference by `SwarmSettings::morph` and `notes`.
#[derive(Clone, Copy)]
pub(crate) struct Blend<'a> {
    pub(crate) target: Spectrum<'a>,
    pub(crate) notes: &'a [Note],
    /// The target's noise and the notes are still to be moved by this.
    pub(crate) warp: Warp,
}
