//! The ring buffer of recent input.

use crate::math::{Hop, MAX_CHANNELS, lanes};

/// Each sample is stored twice, a ring apart, so that any span can be read as one slice.
pub(crate) struct History {
    rings: [Vec<f32>; MAX_CHANNELS],
    channels: usize,
    next: usize,
    /// How many of the newest samples are zero in every channel, in whole hops.
    silent_samples: usize,
}

impl History {
    pub(crate) fn new(channels: usize, span: usize, hop: usize) -> Self {
        let length = |channel: usize| if channel < channels { 2 * span.next_multiple_of(hop) } else { 0 };
        Self { rings: std::array::from_fn(|n| vec![0.0; length(n)]), channels, next: 0, silent_samples: usize::MAX }
    }

    pub(crate) fn reset(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        self.silent_samples = usize::MAX;
    }

    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    /// Returns the hop's peak.
    pub(crate) fn push(&mut self, hop: &Hop) -> f32 {
        let span = self.rings[0].len() / 2;
        let length = hop[0].len();
        let peak = hop.iter().take(self.channels).map(|samples| lanes::peak(samples)).fold(0.0, f32::max);
        if peak > 0.0 || !self.is_silent() {
            for (ring, samples) in self.rings.iter_mut().zip(hop).take(self.channels) {
                ring[self.next..][..length].copy_from_slice(samples);
                ring[self.next + span..][..length].copy_from_slice(samples);
            }
        }
        self.next = (self.next + length) % span;
        self.silent_samples = if peak > 0.0 { 0 } else { self.silent_samples.saturating_add(length) };
        peak
    }

    /// The `length` samples that end `age` samples ago.
    pub(crate) fn span(&self, channel: usize, age: usize, length: usize) -> &[f32] {
        let ring = &self.rings[channel];
        let end = self.next + ring.len() / 2 - age;
        &ring[end - length..end]
    }

    /// That span of each channel. A mono input is given for both.
    pub(crate) fn hop(&self, age: usize, length: usize) -> [&[f32]; MAX_CHANNELS] {
        std::array::from_fn(|channel| self.span(channel.min(self.channels - 1), age, length))
    }

    /// The mean square of such a span, averaged over the channels.
    pub(crate) fn power(&self, age: usize, length: usize) -> f32 {
        let energy = (0..self.channels).map(|channel| lanes::energy(self.span(channel, age, length)));
        energy.sum::<f32>() / (self.channels * length) as f32
    }

    /// Whether all that it holds is zero.
    pub(crate) fn is_silent(&self) -> bool {
        self.silent_samples >= self.rings[0].len() / 2
    }
}
