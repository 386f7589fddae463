//! Freeze and blur: both let the model's power linger, for ever or with a time constant.

use crate::analysis::peaks::Peak;
use crate::analysis::tracking::MAX_TRACKS;
use crate::math::{Clock, MAX_CHANNELS, NoiseBin, SILENT_POWER, glide, lerp, push_bounded};

/// A new peak this near to a lingering one feeds it. Further off, the two ring side by side.
const SAME_HZ: f32 = 6.0;
const SAME_SHARE: f32 = 0.006;
/// One frame of noise has a ragged spectrum, which would ring if it were held. This much does not.
const STEADY_SECONDS: f32 = 0.04;
/// A freeze waits for this much sound, so that one set in silence holds the next note and not nothing.
const HEARD_SECONDS: f32 = 0.2;
/// -80 dBFS.
const HEARD_POWER: f32 = 1e-8;
const WEIGHT_SECONDS: f32 = 0.015;

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct MemorySettings {
    pub(in crate::engine) freeze: bool,
    pub(in crate::engine) blur_seconds: f32,
}

pub(in crate::engine) struct Memory {
    clock: Clock,
    /// The sines to play, in order of frequency.
    pub(in crate::engine) peaks: Vec<Peak>,
    merged: Vec<Peak>,
    /// The noise to play, and its mean square.
    pub(in crate::engine) noise: Vec<NoiseBin>,
    pub(in crate::engine) noise_power: [f32; MAX_CHANNELS],
    steady_noise: Vec<NoiseBin>,
    heard_seconds: f32,
    is_frozen: bool,
    /// How much of the sines is this frame's.
    fresh_share: f32,
    weight: f32,
}

impl Memory {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            clock,
            peaks: Vec::with_capacity(4 * MAX_TRACKS),
            merged: Vec::with_capacity(4 * MAX_TRACKS),
            noise: vec![NoiseBin::default(); clock.hop + 1],
            noise_power: [0.0; MAX_CHANNELS],
            steady_noise: vec![NoiseBin::default(); clock.hop + 1],
            heard_seconds: 0.0,
            is_frozen: false,
            fresh_share: 1.0,
            weight: 0.0,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.peaks.clear();
        self.steady_noise.fill(NoiseBin::default());
        (self.noise_power, self.heard_seconds, self.is_frozen) = ([0.0; MAX_CHANNELS], 0.0, false);
        (self.fresh_share, self.weight) = (1.0, 0.0);
    }

    pub(in crate::engine) fn is_frozen(&self) -> bool {
        self.is_frozen
    }

    /// Whether the sines are anything but the frame's own.
    pub(in crate::engine) fn is_holding(&self) -> bool {
        self.fresh_share < 1.0
    }

    /// From 0, when the sound passes as it is, to 1, when all of it comes from memory.
    pub(in crate::engine) fn weight(&self) -> f32 {
        self.weight
    }

    pub(in crate::engine) fn steady_noise(&self) -> &[NoiseBin] {
        &self.steady_noise
    }

    pub(in crate::engine) fn update(&mut self, peaks: &[Peak], noise: &[NoiseBin], settings: MemorySettings) {
        self.is_frozen = settings.freeze && self.heard_seconds >= HEARD_SECONDS;
        let weight = if self.is_frozen { 1.0 } else { (settings.blur_seconds / STEADY_SECONDS).min(1.0) };
        glide(&mut self.weight, weight, self.clock.lag(WEIGHT_SECONDS));
        // A thaw fades from the held sines to the live ones as the weight falls.
        let thaw_seconds =
            if settings.blur_seconds == 0.0 && self.weight < 0.01 { 0.0 } else { self.weight * WEIGHT_SECONDS };
        self.fresh_share = if self.is_frozen { 0.0 } else { self.clock.lag(settings.blur_seconds.max(thaw_seconds)) };

        if !self.is_holding() {
            self.peaks.clear();
            self.peaks.extend_from_slice(peaks);
        } else if !self.is_frozen {
            self.merge(peaks);
        }
        if !self.is_frozen {
            let share = self.clock.lag(settings.blur_seconds.max(STEADY_SECONDS));
            self.steady_noise.iter_mut().zip(noise).for_each(|(steady, bin)| *steady = steady.towards(*bin, share));
        }
        self.noise.copy_from_slice(noise);
        if self.weight > 0.0 {
            self.noise
                .iter_mut()
                .zip(&self.steady_noise)
                .for_each(|(bin, steady)| *bin = bin.towards(*steady, self.weight));
        }
        self.noise_power = NoiseBin::sum(&self.noise).power;

        if !self.is_frozen {
            let power = self.noise_power.iter().sum::<f32>() + self.peaks.iter().map(Peak::power).sum::<f32>();
            let heard_seconds = (self.heard_seconds + self.clock.hop_seconds()).min(HEARD_SECONDS);
            self.heard_seconds = if power > HEARD_POWER { heard_seconds } else { 0.0 };
        }
    }

    fn merge(&mut self, fresh: &[Peak]) {
        let weighted = |peak: &Peak, share: f32| Peak {
            amplitude: peak.amplitude.map(|amplitude| amplitude * share.sqrt()),
            hz_per_second: 0.0,
            ..*peak
        };
        let mut old = self.peaks.iter().map(|peak| weighted(peak, 1.0 - self.fresh_share)).peekable();
        let mut new = fresh.iter().map(|peak| weighted(peak, self.fresh_share)).peekable();
        self.merged.clear();
        while let Some(peak) = old.next_if(|old| new.peek().is_none_or(|new| old.hz < new.hz)).or_else(|| new.next()) {
            match self.merged.last_mut() {
                Some(last) if peak.hz - last.hz < SAME_HZ + SAME_SHARE * last.hz => *last = combined(last, &peak),
                _ if peak.power() > SILENT_POWER => push_bounded(&mut self.merged, peak),
                _ => {}
            }
        }
        std::mem::swap(&mut self.peaks, &mut self.merged);
    }
}

/// Adds two peaks in power. The stronger keeps its place between the channels.
fn combined(a: &Peak, b: &Peak) -> Peak {
    let share = b.power() / (a.power() + b.power());
    Peak {
        hz: lerp(a.hz, b.hz, share),
        amplitude: [0, 1].map(|channel| (a.amplitude[channel].powi(2) + b.amplitude[channel].powi(2)).sqrt()),
        ..*if share > 0.5 { b } else { a }
    }
}
