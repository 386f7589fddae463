//! Lines the layers up, sets their levels, and blends them with the dry sound.

use super::gate::Gate;
use super::voices::GateHop;
use crate::math::{Clock, Hop, MAX_CHANNELS, flushed, lanes, silence, silent_hop};
use fearless_simd::{Level, dispatch};
use std::ops::Range;

/// Sines, noise, transients and swarm.
pub(crate) const LAYERS: usize = 4;
/// The layers, and the input outside the range.
const STEMS: usize = LAYERS + 1;
/// A soft clipper, in multiples of the input's recent peak. It sets in at the first, and never reaches the second: 12
/// dB.
const CEILING: [f32; 2] = [3.0, 3.95];
/// The decay of the input's recent peak. It is slower than the longest `blur`, so that the ceiling does not clip a
/// blurred tail.
const PEAK_HOLD_SECONDS: f32 = 4.0;
/// A drone sounds with no input, so its ceiling is set as if the input had at least this peak.
const DRONE_PEAK: f32 = 0.25;

/// A stretch of output. Only the engine's channels are filled.
pub(crate) struct Rendered<'a> {
    pub(crate) output: [&'a [f32]; MAX_CHANNELS],
    /// Sines, noise, transients, swarm and the input outside the range, which sum to the wet output.
    pub(crate) stems: [[&'a [f32]; MAX_CHANNELS]; STEMS],
    /// The share of `bypass` at the hop's start and end, and how far each sample lies between the two.
    bypass: ([f32; 2], &'a [f32]),
}

impl Rendered<'_> {
    /// The gain with which `bypass` fades the wet sound out at each sample. The stems do not have it.
    pub(crate) fn bypass_fade(&self) -> impl Iterator<Item = f32> {
        let ([from, to], ramp) = self.bypass;
        ramp.iter().map(move |ramp| 1.0 - (from + (to - from) * ramp))
    }
}

/// Gains, and shares from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct MixSettings {
    pub(super) gains: [f32; LAYERS],
    /// The gain of the input outside the range.
    pub(super) outside: f32,
    /// The true remainder's share of the noise layer.
    pub(super) original: f32,
    /// How much of the remainder's lowest part lies under the synthetic noise.
    pub(super) sub: f32,
    pub(super) wet: f32,
    pub(super) output: f32,
    pub(super) bypass: f32,
}

impl MixSettings {
    /// Scales the true remainder by `share`. Synthetic noise makes up the rest.
    pub(super) fn with_remainder_share(self, share: f32) -> Self {
        Self { original: self.original * share, sub: self.sub * share, ..self }
    }

    pub(super) fn dry_gain(&self) -> f32 {
        (1.0 - self.wet) * self.output * (1.0 - self.bypass) + self.bypass
    }

    pub(super) fn needs_sines(&self) -> bool {
        self.gains[0] > 0.0
    }

    /// Whether synthetic noise is heard.
    pub(super) fn needs_noise(&self) -> bool {
        self.gains[1] > 0.0 && self.original < 1.0
    }

    pub(super) fn needs_transients(&self) -> bool {
        self.gains[2] > 0.0
    }

    /// The gains of the sines and of the input outside the range, over the swarm's.
    pub(super) fn ratios_to_swarm(&self) -> [f32; 2] {
        [self.gains[0], self.outside].map(|gain| gain / self.gains[3].max(1e-6))
    }

    pub(super) fn swarm_gain(&self) -> f32 {
        self.gains[3]
    }

    pub(super) fn needs_swarm(&self) -> bool {
        self.gains[3] > 0.0
    }
}

/// What the synthesisers made. The remainder, its lowest part and the outside are a hop newer than the rest, except
/// with `resolution=live`.
pub(super) struct Layers {
    pub(super) sines: Hop,
    pub(super) remainder: Hop,
    pub(super) sub: Hop,
    pub(super) transients: Hop,
    pub(super) noise: Hop,
    pub(super) swarm: Hop,
    pub(super) outside: Hop,
}

/// What each signal is multiplied by at the edge between two hops.
#[derive(Clone, Copy)]
struct Gains {
    sines: f32,
    remainder: f32,
    sub: f32,
    transients: f32,
    noise: f32,
    swarm: f32,
    outside: f32,
    wet: f32,
    dry: f32,
    bypass: f32,
}

impl Gains {
    fn new(settings: &MixSettings) -> Self {
        let MixSettings { original, sub, wet, output, bypass, .. } = *settings;
        let [sines, noise, transients, swarm] = settings.gains.map(|gain| gain * output);
        Self {
            sines,
            remainder: noise * original,
            sub: noise * (1.0 - original) * sub,
            transients,
            noise: noise * (1.0 - original * original).max(0.0).sqrt(),
            swarm,
            outside: settings.outside * output,
            wet: wet * (1.0 - bypass),
            dry: settings.dry_gain(),
            bypass,
        }
    }
}

pub(super) struct Mixer {
    level: Level,
    channels: usize,
    layers: Layers,
    /// Delays the sines, the remainder, the sub and the outside by a hop, to line them up with the older layers.
    waiting: [Hop; 3],
    /// From 0 up to 1 over the hop.
    ramp: Vec<f32>,
    gains: Option<Gains>,
    gate: Gate,
    bypass: [f32; 2],
    input_peak: f32,
    peak_decay: f32,
    stems: [Hop; STEMS],
    output: Hop,
}

impl Mixer {
    pub(super) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let hop = || silent_hop(clock.hop);
        Self {
            level,
            channels,
            layers: Layers {
                sines: hop(),
                remainder: hop(),
                sub: hop(),
                transients: hop(),
                noise: hop(),
                swarm: hop(),
                outside: hop(),
            },
            waiting: std::array::from_fn(|_| hop()),
            ramp: (0..clock.hop).map(|n| n as f32 / clock.hop as f32).collect(),
            gains: None,
            gate: Gate::new(clock),
            bypass: [0.0; 2],
            input_peak: 0.0,
            peak_decay: 1.0 - clock.smoothing_step(PEAK_HOLD_SECONDS),
            stems: std::array::from_fn(|_| hop()),
            output: hop(),
        }
    }

    pub(super) fn layers(&mut self) -> &mut Layers {
        &mut self.layers
    }

    pub(super) fn rendered<'a>(&'a self, range: Range<usize>) -> Rendered<'a> {
        let part = |hop: &'a Hop| hop.each_ref().map(|samples| &samples[range.clone()]);
        let bypass = (self.bypass, &self.ramp[range.clone()]);
        Rendered { output: part(&self.output), stems: self.stems.each_ref().map(part), bypass }
    }

    pub(super) fn reset(&mut self) {
        self.input_peak = 0.0;
    }

    pub(super) fn forget_waiting(&mut self) {
        self.waiting.iter_mut().chain([&mut self.layers.sines]).for_each(silence);
    }

    pub(super) fn silence(&mut self) {
        self.stems.iter_mut().chain([&mut self.output, &mut self.layers.swarm]).for_each(silence);
        self.gains = None;
        self.gate.reset();
    }

    pub(super) fn input_peak(&self) -> f32 {
        self.input_peak
    }

    pub(super) fn hear_peak(&mut self, peak: f32, is_frozen: bool) {
        self.input_peak = flushed(peak.max(self.input_peak * if is_frozen { 1.0 } else { self.peak_decay }));
    }

    pub(super) fn mix(
        &mut self,
        dry: [&[f32]; MAX_CHANNELS],
        settings: &MixSettings,
        gate: GateHop,
        waits: bool,
        drones: bool,
    ) {
        let Self { layers, stems, output, ramp, .. } = self;
        if waits {
            let newer = [&mut layers.remainder, &mut layers.sub, &mut layers.outside];
            newer.into_iter().zip(&mut self.waiting).for_each(|(newer, older)| std::mem::swap(newer, older));
        }
        let to = Gains::new(settings);
        let from = self.gains.replace(to).unwrap_or(to);
        self.bypass = [from.bypass, to.bypass];
        if drones {
            self.input_peak = self.input_peak.max(DRONE_PEAK);
        }
        let allowed_peak = self.input_peak * settings.output * settings.gains.into_iter().fold(1.0, f32::max);
        dispatch!(self.level, _ => for channel in 0..self.channels {
            let stems = stems.each_mut().map(|stem| &mut stem[channel][..]);
            write_ramped(stems[0], &layers.sines[channel], ramp, [from.sines, to.sines]);
            write_ramped(stems[1], &layers.noise[channel], ramp, [from.noise, to.noise]);
            add_ramped(stems[1], &layers.remainder[channel], ramp, [from.remainder, to.remainder]);
            add_ramped(stems[1], &layers.sub[channel], ramp, [from.sub, to.sub]);
            write_ramped(stems[2], &layers.transients[channel], ramp, [from.transients, to.transients]);
            write_ramped(stems[3], &layers.swarm[channel], ramp, [from.swarm, to.swarm]);
            write_ramped(stems[4], &layers.outside[channel], ramp, [from.outside, to.outside]);
        });
        self.gate.apply(gate, &mut stems[..LAYERS], self.channels, settings.output);
        dispatch!(self.level, _ => for channel in 0..self.channels {
            let mut stems = stems.each_mut().map(|stem| &mut stem[channel][..]);
            let output = &mut output[channel][..];
            output.copy_from_slice(stems[0]);
            for stem in &stems[1..] {
                output.iter_mut().zip(stem.iter()).for_each(|(output, sample)| *output += sample);
            }
            if lanes::peak(output) > CEILING[0] * allowed_peak {
                bend_under_ceiling(output, &mut stems, allowed_peak);
            }
            for ((output, dry), ramp) in output.iter_mut().zip(dry[channel]).zip(ramp.iter()) {
                *output = *output * (from.wet + (to.wet - from.wet) * ramp) + dry * (from.dry + (to.dry - from.dry) * ramp);
            }
        });
    }
}

#[inline(always)]
fn write_ramped(output: &mut [f32], samples: &[f32], ramp: &[f32], [from, to]: [f32; 2]) {
    if from == 0.0 && to == 0.0 {
        return output.fill(0.0);
    }
    for ((output, sample), ramp) in output.iter_mut().zip(samples).zip(ramp) {
        *output = sample * (from + (to - from) * ramp);
    }
}

#[inline(always)]
fn add_ramped(sum: &mut [f32], samples: &[f32], ramp: &[f32], [from, to]: [f32; 2]) {
    if from != 0.0 || to != 0.0 {
        for ((sum, sample), ramp) in sum.iter_mut().zip(samples).zip(ramp) {
            *sum += sample * (from + (to - from) * ramp);
        }
    }
}

/// Soft-clips the sum. The stems get the same gain, so that they still add up to it.
#[cold]
fn bend_under_ceiling(sum: &mut [f32], stems: &mut [&mut [f32]; STEMS], allowed_peak: f32) {
    let knee = CEILING[0] * allowed_peak;
    let room = (CEILING[1] - CEILING[0]) * allowed_peak;
    for (n, sum) in sum.iter_mut().enumerate().filter(|(_, sum)| sum.abs() > knee) {
        let excess = sum.abs() - knee;
        let gain = (knee + room * excess / (room + excess)) / sum.abs();
        *sum *= gain;
        stems.iter_mut().for_each(|stem| stem[n] *= gain);
    }
}
