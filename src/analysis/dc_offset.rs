//! The input's DC offset, which is taken out of each spectrum before sines are measured in it.
//!
//! The Hann window spreads an offset into bin 1, where a low sine would take it for its own. That error is the same in
//! every frame, so it would be heard as a hum at the frame rate. A high-pass filter would remove the offset too, but
//! would turn the phases of the bass.

use crate::math::{Clock, MAX_CHANNELS, flushed, lerp};

/// Long enough to average out what a bass leaks into a window's mean.
const SMOOTHING_SECONDS: f32 = 0.05;
/// A kick moves the mean too, for as long as it is in the window. So an offset must last this many windows.
const LASTING_WINDOWS: f32 = 1.5;
/// An offset is at most this many times the smallest mean in that time. More than one leaves room for the bass's leak.
const MOST_OVER_SMALLEST: f32 = 2.0;

pub(super) struct DcOffset {
    hop: usize,
    step: f32,
    smoothed: [f32; MAX_CHANNELS],
    /// A ring of the last hops' means.
    means: Vec<[f32; MAX_CHANNELS]>,
    next: usize,
}

impl DcOffset {
    pub(super) fn new(clock: Clock, most_window_samples: usize) -> Self {
        Self {
            hop: clock.hop,
            step: clock.smoothing_step(SMOOTHING_SECONDS),
            smoothed: [0.0; MAX_CHANNELS],
            means: vec![[0.0; MAX_CHANNELS]; lasting_hops(most_window_samples, clock.hop)],
            next: 0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.smoothed = [0.0; MAX_CHANNELS];
        self.means.fill([0.0; MAX_CHANNELS]);
        self.next = 0;
    }

    /// Takes each channel's mean under a window, once a hop, and returns its offset.
    pub(super) fn update(&mut self, means: [f32; MAX_CHANNELS], window_samples: usize) -> [f32; MAX_CHANNELS] {
        let ring = &mut self.means[..lasting_hops(window_samples, self.hop)];
        ring[self.next] = means;
        self.next = (self.next + 1) % ring.len();
        std::array::from_fn(|channel| {
            let smoothed = &mut self.smoothed[channel];
            *smoothed = flushed(lerp(*smoothed, means[channel], self.step));
            let limits = ring.iter().map(|means| MOST_OVER_SMALLEST * means[channel]);
            let (lowest, highest) = limits.fold((f32::MAX, f32::MIN), |(low, high), at| (low.min(at), high.max(at)));
            // Means of both signs leave no room for an offset.
            smoothed.min(lowest.max(0.0)).max(highest.min(0.0))
        })
    }
}

fn lasting_hops(window_samples: usize, hop: usize) -> usize {
    (LASTING_WINDOWS * window_samples as f32) as usize / hop + 1
}
