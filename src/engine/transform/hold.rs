//! Freeze and blur: both let the model's power linger, for ever or with a time constant.

use crate::analysis::peak::Peak;
use crate::engine::Frozen;
use crate::engine::frame::{Frame, MAX_SINES, Sine};
use crate::math::{Bands, Clock, NoiseBin, SILENT_POWER, glide, lerp, push_bounded};

/// A new peak this near to a lingering one is merged with it. Further off, both sound.
const SAME_HZ: f32 = 6.0;
const SAME_SHARE: f32 = 0.006;
/// One frame of noise has a ragged spectrum, which would ring if it were held. A mean over this time does not.
const STEADY_SECONDS: f32 = 0.04;
/// A freeze waits for this much sound, so that one set in silence holds the next note and not nothing.
const HEARD_SECONDS: f32 = 0.2;
/// -80 dBFS.
const HEARD_POWER: f32 = 1e-8;
const WEIGHT_SECONDS: f32 = 0.015;

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct HoldSettings {
    pub(in crate::engine) freeze: bool,
    pub(in crate::engine) blur_seconds: f32,
}

pub(in crate::engine) struct Hold {
    clock: Clock,
    /// The sines to play, in order of frequency.
    peaks: Vec<Peak>,
    merged: Vec<Peak>,
    steady_noise: Vec<NoiseBin>,
    heard_seconds: f32,
    is_frozen: bool,
    freezes: u32,
    /// The live frame's share in the sines' power. The rest lingers from earlier frames.
    fresh_share: f32,
    weight: f32,
    power: f32,
}

impl Hold {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            clock,
            peaks: Vec::with_capacity(MAX_SINES),
            merged: Vec::with_capacity(MAX_SINES),
            steady_noise: Bands::new(clock).silence(),
            heard_seconds: 0.0,
            is_frozen: false,
            freezes: 0,
            fresh_share: 1.0,
            weight: 0.0,
            power: 0.0,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.peaks.clear();
        self.steady_noise.fill(NoiseBin::default());
        self.heard_seconds = 0.0;
        self.is_frozen = false;
        self.fresh_share = 1.0;
        self.weight = 0.0;
        self.power = 0.0;
    }

    pub(in crate::engine) fn is_frozen(&self) -> bool {
        self.is_frozen
    }

    pub(in crate::engine) fn frozen_number(&self) -> Option<u32> {
        self.is_frozen.then_some(self.freezes)
    }

    pub(in crate::engine) fn save(&self, frozen: &mut Frozen, input_peak: f32) {
        frozen.fill(&self.peaks, &self.steady_noise, &Bands::new(self.clock), input_peak);
    }

    /// A sound that was frozen on a track with another number of channels is played as mono.
    pub(in crate::engine) fn restore(&mut self, frozen: &Frozen, channels: usize) {
        self.peaks.clear();
        self.peaks.extend(frozen.peaks().filter(|peak| peak.hz < self.clock.nyquist_hz()));
        frozen.write_noise(&Bands::new(self.clock), &mut self.steady_noise);
        let was_mono =
            NoiseBin::sum(&self.steady_noise).power[1] == 0.0 && self.peaks.iter().all(|peak| peak.amplitude[1] == 0.0);
        if was_mono != (channels == 1) {
            let (left, right) = if was_mono { (1.0, 1.0) } else { (0.5, 0.0) };
            for peak in &mut self.peaks {
                let amplitude = (2.0 * left * peak.power()).sqrt();
                (peak.amplitude, peak.phase_turns) = ([amplitude, right * amplitude], [peak.phase_turns[0]; 2]);
            }
            for bin in &mut self.steady_noise {
                let power = left * bin.total_power();
                *bin = NoiseBin { power: [power, right * power], cross: (right * power).into() };
            }
        }
        self.heard_seconds = HEARD_SECONDS;
        self.is_frozen = true;
        self.weight = 1.0;
    }

    /// The noise's spectrum, averaged over the last moments.
    pub(in crate::engine) fn steady_noise(&self) -> &[NoiseBin] {
        &self.steady_noise
    }

    /// The power of what lingers, summed over the channels. It counts even while a later stage silences it.
    pub(in crate::engine) fn power(&self) -> f32 {
        self.power
    }

    /// Whether the sines are anything but the frame's own.
    pub(in crate::engine) fn is_holding(&self) -> bool {
        self.fresh_share < 1.0
    }

    /// From 0, when the sound passes as it is, to 1, when all of it comes from memory.
    pub(in crate::engine) fn weight(&self) -> f32 {
        self.weight
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, settings: HoldSettings) {
        let is_frozen = settings.freeze && self.heard_seconds >= HEARD_SECONDS;
        self.freezes = self.freezes.wrapping_add(u32::from(is_frozen && !self.is_frozen));
        self.is_frozen = is_frozen;
        let weight = if self.is_frozen { 1.0 } else { (settings.blur_seconds / STEADY_SECONDS).min(1.0) };
        glide(&mut self.weight, weight, self.clock.smoothing_step(WEIGHT_SECONDS));
        // When `freeze` goes off, the held sines fade into the live ones as the weight falls.
        let thaw_seconds =
            if settings.blur_seconds == 0.0 && self.weight < 0.01 { 0.0 } else { self.weight * WEIGHT_SECONDS };
        self.fresh_share =
            if self.is_frozen { 0.0 } else { self.clock.smoothing_step(settings.blur_seconds.max(thaw_seconds)) };

        if self.is_holding() {
            if !self.is_frozen {
                self.merge(&frame.sines);
            }
            frame.set_peaks(&self.peaks);
            frame.has_true_phases = false;
        } else {
            self.peaks.clear();
            self.peaks.extend(frame.sines.iter().map(|sine| sine.peak));
        }
        if !self.is_frozen {
            let share = self.clock.smoothing_step(settings.blur_seconds.max(STEADY_SECONDS));
            self.steady_noise
                .iter_mut()
                .zip(&frame.noise)
                .for_each(|(steady, bin)| *steady = steady.towards(*bin, share));
        }
        if self.weight > 0.0 {
            // Interpolating from the steady spectrum is exact at full weight, so no rounding error of a loud input
            // reaches a frozen sound.
            frame
                .noise
                .iter_mut()
                .zip(&self.steady_noise)
                .for_each(|(bin, steady)| *bin = steady.towards(*bin, 1.0 - self.weight));
        }
        // Only synthetic noise can be held or smeared.
        frame.remainder_share *= 1.0 - self.weight;
        frame.detail.share *= 1.0 - self.weight;

        if !self.is_frozen {
            self.power = frame.noise_power().iter().sum::<f32>() + self.peaks.iter().map(Peak::power).sum::<f32>();
            let heard_seconds = (self.heard_seconds + self.clock.hop_seconds()).min(HEARD_SECONDS);
            self.heard_seconds = if self.power > HEARD_POWER { heard_seconds } else { 0.0 };
        }
    }

    fn merge(&mut self, fresh: &[Sine]) {
        let weighted = |peak: &Peak, share: f32| Peak {
            amplitude: peak.amplitude.map(|amplitude| amplitude * share.sqrt()),
            hz_per_second: 0.0,
            ..*peak
        };
        let mut old = self.peaks.iter().map(|peak| weighted(peak, 1.0 - self.fresh_share)).peekable();
        let mut new = fresh.iter().map(|sine| weighted(&sine.peak, self.fresh_share)).peekable();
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
