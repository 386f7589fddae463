//! The latency and the tail, which hosts ask for on any thread and often before the first block.
//!
//! A VST3 host asks for the tail only once, so the VST3 always reports an endless one.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use super::parameters::Parameters;
use crate::engine::settings::Resolution;
use crate::engine::{Engine, Param, RATES_HZ};
use crate::math::Clock;

/// The tail of a sound that drones or is frozen, as both formats spell it.
pub(super) const ENDLESS: u32 = u32::MAX;

pub(super) struct Timing {
    parameters: Arc<Parameters>,
    latencies: [AtomicU32; Resolution::ALL.len()],
    activated_latency: AtomicU32,
    tail: AtomicU32,
    channels: AtomicUsize,
    is_offline: AtomicBool,
    is_in_ardour: AtomicBool,
}

impl Timing {
    pub(super) fn new(parameters: Arc<Parameters>) -> Self {
        let (latencies, activated_latency, tail, channels, is_offline) = Default::default();
        Self { parameters, latencies, activated_latency, tail, channels, is_offline, is_in_ardour: false.into() }
    }

    /// Some hosts ask for the latency as soon as they have given the sample rate. With no engine there is none.
    pub(super) fn set_rate(&self, rate_hz: f64) {
        for (resolution, latency) in Resolution::ALL.iter().zip(&self.latencies) {
            let samples = RATES_HZ.contains(&rate_hz).then(|| resolution.latency_samples(Clock::new(rate_hz as f32)));
            latency.store(samples.unwrap_or(0) as u32, Relaxed);
        }
    }

    pub(super) fn activate(&self, latency_samples: usize, rate_hz: f64, channels: usize) {
        self.set_rate(rate_hz);
        self.activated_latency.store(latency_samples as u32, Relaxed);
        self.channels.store(channels, Relaxed);
    }

    pub(super) fn deactivate(&self) {
        self.channels.store(0, Relaxed);
    }

    pub(super) fn set_offline(&self, is_offline: bool) {
        self.is_offline.store(is_offline, Relaxed);
    }

    /// Whether the host renders at its own pace, and not for someone who listens.
    pub(super) fn is_offline(&self) -> bool {
        self.is_offline.load(Relaxed)
    }

    pub(super) fn set_in_ardour(&self, is_in_ardour: bool) {
        self.is_in_ardour.store(is_in_ardour, Relaxed);
    }

    /// How far the song position that the host gives lies behind the input. Ardour gives that of the plugin's output.
    pub(super) fn position_lag_samples(&self, engine: &Engine) -> usize {
        if self.is_in_ardour.load(Relaxed) { engine.latency_samples() } else { 0 }
    }

    /// Whether a block is all part of the silence that Ardour plays before the song. How long that lasts depends on the
    /// sound card and on other tracks. In other hosts there may be sound before position 0.
    pub(super) fn is_pre_roll(&self, engine: &Engine, position_samples: i64, frames: usize) -> bool {
        self.is_in_ardour.load(Relaxed) && position_samples <= -((self.position_lag_samples(engine) + frames) as i64)
    }

    /// The width of the output, or 0 while the plugin is not active.
    pub(super) fn channels(&self) -> usize {
        self.channels.load(Relaxed)
    }

    /// The latency of the resolution that is chosen.
    pub(super) fn latency_samples(&self) -> u32 {
        let resolution = Resolution::from(self.parameters.modulated(Param::Resolution));
        self.latencies[resolution as usize].load(Relaxed)
    }

    pub(super) fn longest_latency_samples(&self) -> u32 {
        self.latencies.iter().map(|latency| latency.load(Relaxed)).fold(0, u32::max)
    }

    /// The latency with which the plugin was last activated.
    pub(super) fn activated_latency_samples(&self) -> u32 {
        self.activated_latency.load(Relaxed)
    }

    pub(super) fn publish_tail(&self, engine: &Engine) {
        self.tail.store(engine.tail_samples().map_or(ENDLESS, |samples| samples as u32), Relaxed);
    }

    pub(super) fn tail_samples(&self) -> u32 {
        self.tail.load(Relaxed)
    }
}
