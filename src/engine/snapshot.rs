//! What the engine is doing at one moment, for a display.

use super::Stages;
use super::settings::{MAX_SWARM, MAX_TRACKS};
use crate::math::{HANN_BANDWIDTH_BINS, lerp, push_bounded, smoothstep};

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

impl Stages {
    pub(super) fn describe(&self, snapshot: &mut Snapshot, notes_held: usize) {
        let (power, bin_hz) = self.analyser.spectrum();
        draw_curve(&mut snapshot.input_db, bin_hz, power.len(), |bin| power[bin] / self.channels as f32);
        // Noise is drawn as the input's finer bins would show it.
        let (noise, noise_bin_hz) = (self.memory.steady_noise(), self.clock.noise_bin_hz());
        let scale = 2.0 * HANN_BANDWIDTH_BINS * bin_hz / noise_bin_hz / self.channels as f32;
        draw_curve(&mut snapshot.noise_db, noise_bin_hz, noise.len(), |bin| noise[bin].total_power() * scale);
        let (power, bin_hz) = self.sidechain.spectrum();
        draw_curve(&mut snapshot.sidechain_db, bin_hz, power.len(), |bin| power[bin] / self.channels as f32);

        snapshot.sines.clear();
        for line in self.voices.lines() {
            let amplitude = (2.0 * line.power / self.channels as f32).sqrt();
            push_bounded(&mut snapshot.sines, Sine { hz: self.controls.voices.warp.hz(line.hz), amplitude });
        }
        snapshot.swarm.clear();
        for (id, hz, octaves_per_second) in self.swarm.sounding() {
            push_bounded(&mut snapshot.swarm, Particle { hz, octaves_per_second, id: id as u16 });
        }
        snapshot.swarm_rms = self.swarm.rms();
        (snapshot.attraction, snapshot.repulsion) = (self.forces.attraction, self.forces.repulsion);
        (snapshot.sidechain_sounds, snapshot.notes_held) = (self.sidechain.sounds(), notes_held);
    }
}

/// Each point takes the strongest of the bins that it covers, or reads between two where it covers none.
fn draw_curve(curve: &mut [f32; CURVE_POINTS], bin_hz: f32, bins: usize, power: impl Fn(usize) -> f32) {
    let (step, mut position) = (curve_hz(1) / curve_hz(0), curve_hz(0) / bin_hz);
    let half_step = step.sqrt();
    let level_db = |bin: usize| if bin < bins { (10.0 * power(bin).log10()).max(SILENCE_DB) } else { SILENCE_DB };
    for point in curve {
        let (bin, covered) = (position as usize, (position / half_step) as usize + 1..=(position * half_step) as usize);
        let strongest = covered.take_while(|&bin| bin < bins).max_by(|&a, &b| power(a).total_cmp(&power(b)));
        *point =
            strongest.map_or_else(|| lerp(level_db(bin), level_db(bin + 1), smoothstep(position.fract())), level_db);
        position *= step;
    }
}
