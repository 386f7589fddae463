//! What the engine is doing at one moment, for a display.

use super::frame::Frame;
use super::keyboard::MAX_NOTES;
use super::modulation::Sources;
use super::settings::{MAX_SWARM, MAX_TRACKS};
use crate::math::{Bands, Clock, HANN_BANDWIDTH_BINS, NoiseBin, PitchClasses, lerp, push_bounded, smoothstep};
use arrayvec::ArrayVec;

/// Points in each curve, evenly spaced in log frequency from 20 Hz to 20 kHz.
pub(crate) const CURVE_POINTS: usize = 384;
/// The level of a curve where there is no sound.
pub(crate) const SILENCE_DB: f32 = -140.0;

/// The frequency of a curve's point.
pub(crate) fn curve_hz(point: usize) -> f32 {
    20.0 * 1000f32.powf(point as f32 / (CURVE_POINTS - 1) as f32)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ShownSine {
    pub(crate) hz: f32,
    pub(crate) amplitude: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Particle {
    pub(crate) hz: f32,
    /// Positive when the partial is rising.
    pub(crate) octaves_per_second: f32,
    /// Its power over that of an equal partial, so the mean is about 1.
    pub(crate) weight: f32,
    /// The same for as long as the partial lasts, from 0 up to `count`.
    pub(crate) id: u16,
}

/// A key that is held, or that rings on under the gate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ShownKey {
    pub(crate) key: u8,
    /// With its bend and tuning.
    pub(crate) hz: f32,
    pub(crate) gain: f32,
    pub(crate) is_held: bool,
}

/// Filled by `Engine::snapshot` without allocating. In the curves, a full-scale sine peaks at 0 dB.
#[derive(Debug)]
pub(crate) struct Snapshot {
    pub(crate) input_db: [f32; CURVE_POINTS],
    /// The spacing of the bins that the input's curve is drawn from.
    pub(crate) input_bin_hz: f32,
    pub(crate) noise_db: [f32; CURVE_POINTS],
    pub(crate) sidechain_db: [f32; CURVE_POINTS],
    pub(crate) sines: Vec<ShownSine>,
    /// The partials that sound.
    pub(crate) swarm: Vec<Particle>,
    /// The swarm's RMS level before the mixer.
    pub(crate) swarm_rms: f32,
    /// The forces from 0 to 1, as the routes, `dissolve` and their own depths have moved them.
    pub(crate) attraction: f32,
    pub(crate) repulsion: f32,
    pub(crate) sources: Sources,
    /// As analysed, before any transformation: the number of sines, and the mean square of each of the three layers.
    pub(crate) tracked: usize,
    pub(crate) layer_powers: [f32; 3],
    /// The notes that `snap` draws to.
    pub(crate) scale: PitchClasses,
    /// Whether the target sounds, be it the sidechain or the stored sound.
    pub(crate) sidechain_sounds: bool,
    /// Whether `transition` has anything to go to.
    pub(crate) has_target: bool,
    /// Whether the stored sound is not heard, because the song has stopped and the input is silent.
    pub(crate) is_target_resting: bool,
    /// Where the stored sound is playing, from its very beginning.
    pub(crate) target_seconds: Option<f32>,
    pub(crate) bpm: f32,
    pub(crate) keys: ArrayVec<ShownKey, MAX_NOTES>,
    /// Whether `key_gate` silences the layers while no key sounds.
    pub(crate) waits_for_keys: bool,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            input_db: [SILENCE_DB; CURVE_POINTS],
            input_bin_hz: 0.0,
            noise_db: [SILENCE_DB; CURVE_POINTS],
            sidechain_db: [SILENCE_DB; CURVE_POINTS],
            sines: Vec::with_capacity(MAX_TRACKS),
            swarm: Vec::with_capacity(MAX_SWARM),
            swarm_rms: 0.0,
            attraction: 0.0,
            repulsion: 0.0,
            sources: Sources::default(),
            tracked: 0,
            layer_powers: [0.0; 3],
            scale: PitchClasses::default(),
            sidechain_sounds: false,
            has_target: false,
            is_target_resting: false,
            target_seconds: None,
            bpm: 0.0,
            keys: ArrayVec::new(),
            waits_for_keys: false,
        }
    }
}

impl Snapshot {
    /// Each spectrum is the power in its bins, and their width.
    pub(super) fn draw_spectra(&mut self, input: (&[f32], f32), sidechain: (&[f32], f32), channels: usize) {
        self.input_bin_hz = input.1;
        for (curve, (power, bin_hz)) in [(&mut self.input_db, input), (&mut self.sidechain_db, sidechain)] {
            draw_curve(curve, bin_hz, power.len(), |bin| power[bin] / channels as f32);
        }
    }

    /// Noise is drawn as the input's bins of `bin_hz` would show it.
    pub(super) fn draw_frame(&mut self, frame: &Frame, noise: &[NoiseBin], clock: Clock, bin_hz: f32, channels: usize) {
        let bands = Bands::new(clock);
        let scale = 2.0 * HANN_BANDWIDTH_BINS * bin_hz / channels as f32;
        draw_curve(&mut self.noise_db, bands.width_hz(), bands.count(), |band| {
            noise[band].total_power() / bands.width_hz() * scale
        });
        self.sines.clear();
        for sine in frame.sines.iter().filter(|sine| sine.gain > 0.0) {
            let amplitude = (2.0 * sine.total_power() / channels as f32).sqrt();
            push_bounded(&mut self.sines, ShownSine { hz: sine.hz, amplitude });
        }
    }
}

/// Each point takes the strongest of the bins that it covers, or reads between two where it covers none.
pub(crate) fn draw_curve(curve: &mut [f32; CURVE_POINTS], bin_hz: f32, bins: usize, power: impl Fn(usize) -> f32) {
    let step = curve_hz(1) / curve_hz(0);
    let mut position = curve_hz(0) / bin_hz;
    let half_step = step.sqrt();
    let level_db = |bin: usize| if bin < bins { (10.0 * power(bin).log10()).max(SILENCE_DB) } else { SILENCE_DB };
    for point in curve {
        let bin = position as usize;
        let covered = (position / half_step) as usize + 1..=(position * half_step) as usize;
        let strongest = covered.take_while(|&bin| bin < bins).max_by(|&a, &b| power(a).total_cmp(&power(b)));
        *point =
            strongest.map_or_else(|| lerp(level_db(bin), level_db(bin + 1), smoothstep(position.fract())), level_db);
        position *= step;
    }
}
