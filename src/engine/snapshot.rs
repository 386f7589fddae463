//! What the engine is doing at one moment, for a display.

use super::settings::{MAX_SWARM, MAX_TRACKS};

/// Points in each curve, evenly spaced in log frequency from 20 Hz to 20 kHz.
pub(crate) const CURVE_POINTS: usize = 384;
/// The level of a curve where there is no sound.
pub(crate) const SILENCE_DB: f32 = -140.0;

/// The frequency of a curve's point.
pub(crate) fn curve_hz(point: usize) -> f32 {
    20.0 * 1000f32.powf(point as f32 / (CURVE_POINTS - 1) as f32)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sine {
    pub(crate) hz: f32,
    pub(crate) amplitude: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Particle {
    pub(crate) hz: f32,
    /// Positive when the partial is rising.
    pub(crate) octaves_per_second: f32,
    /// Stays with the partial for life, from 0 up to `count`.
    pub(crate) id: u16,
}

/// Filled by `Engine::snapshot` without allocating. In the curves, a full-scale sine peaks at 0 dB.
#[derive(Debug)]
pub(crate) struct Snapshot {
    pub(crate) input_db: [f32; CURVE_POINTS],
    pub(crate) noise_db: [f32; CURVE_POINTS],
    pub(crate) sidechain_db: [f32; CURVE_POINTS],
    pub(crate) sines: Vec<Sine>,
    /// The partials that sound.
    pub(crate) swarm: Vec<Particle>,
    /// The swarm's RMS level before the mixer.
    pub(crate) swarm_rms: f32,
    /// The forces from 0 to 1, after the LFO and the envelope have moved them.
    pub(crate) attraction: f32,
    pub(crate) repulsion: f32,
    pub(crate) sidechain_sounds: bool,
    pub(crate) notes_held: usize,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            input_db: [SILENCE_DB; CURVE_POINTS],
            noise_db: [SILENCE_DB; CURVE_POINTS],
            sidechain_db: [SILENCE_DB; CURVE_POINTS],
            sines: Vec::with_capacity(MAX_TRACKS),
            swarm: Vec::with_capacity(MAX_SWARM),
            swarm_rms: 0.0,
            attraction: 0.0,
            repulsion: 0.0,
            sidechain_sounds: false,
            notes_held: 0,
        }
    }
}

/// One hop of the noise's overlap-add as the current settings shape it.
#[derive(Debug, Default)]
pub(crate) struct OverlapPlot {
    /// Each offset group's window over its two hops, and how late it starts, in hops from 0 to 1.
    pub(crate) windows: Vec<(f32, Vec<f32>)>,
    /// The noise's power over one hop, with a mean of 1.
    pub(crate) power: Vec<f32>,
}

impl OverlapPlot {
    pub(crate) fn new(_settings: &super::Settings) -> Self {
        let window = (0..192).map(|n| (std::f32::consts::PI * (n as f32 + 0.5) / 192.0).sin()).collect();
        Self { windows: vec![(0.0, window)], power: vec![1.0; 96] }
    }
}
