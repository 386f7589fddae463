//! The latency and the tail, which hosts ask for on any thread and often before the first block.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use super::Parameters;
use crate::engine::settings::Resolution;
use crate::engine::{Engine, Param, Settings};

/// The tail of a sound that drones or is frozen, as both formats spell it.
pub(super) const ENDLESS: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Timing {
    pub(super) parameters: Arc<Parameters>,
    latencies: [AtomicU32; Resolution::ALL.len()],
    tail: AtomicU32,
    channels: AtomicUsize,
}

impl Timing {
    /// Asks a new engine for its latency at every resolution, and leaves it with `settings`.
    pub(super) fn activate(&self, engine: &mut Engine, channels: usize, settings: &Settings) {
        let mut trial = settings.clone();
        for (index, latency) in self.latencies.iter().enumerate() {
            trial.set_clamped(Param::Resolution, index as f32);
            engine.set_settings(&trial);
            latency.store(engine.latency_samples() as u32, Relaxed);
        }
        engine.set_settings(settings);
        self.channels.store(channels, Relaxed);
    }

    pub(super) fn deactivate(&self) {
        self.channels.store(0, Relaxed);
    }

    /// The width of the main bus, or 0 while the plugin is not active.
    pub(super) fn channels(&self) -> usize {
        self.channels.load(Relaxed)
    }

    /// The latency that the next block will have.
    pub(super) fn latency_samples(&self) -> u32 {
        let resolution = Resolution::from(self.parameters.modulated(Param::Resolution));
        self.latencies[resolution as usize].load(Relaxed)
    }

    pub(super) fn publish_tail(&self, engine: &Engine) -> u32 {
        let samples = engine.tail_samples().map_or(ENDLESS, |samples| samples as u32);
        self.tail.store(samples, Relaxed);
        samples
    }

    pub(super) fn tail_samples(&self) -> u32 {
        self.tail.load(Relaxed)
    }
}
