//! Kobayashi, "Sinusoidal synthesis using a force-based algorithm": equal partials that the sound's
//! peaks attract and that repel one another.

mod axis;
mod forces;
mod mesh;
mod modulation;
mod motion;
mod partials;
mod reference;
mod steadying;
mod voicing;

pub(crate) use forces::Forces;
pub(crate) use modulation::{LfoRate, LfoShape, Modulation, MotionSettings};
pub(crate) use motion::Collisions;
pub(crate) use reference::{Note, Sound};
pub(crate) use voicing::Follow;

use crate::math::{Clock, Hop, MAX_CHANNELS, Random, Stream, Warp, silence};
use crate::synthesis::dual_chirp::DualChirp;
use axis::Span;
use fearless_simd::Level;
use forces::Field;
use motion::Motion;
use partials::Partials;
use reference::Reference;
use steadying::Steadying;
use voicing::Voicing;

pub(crate) const MAX_SWARM: usize = 16_384;

/// Shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SwarmSettings {
    pub(crate) count: usize,
    pub(crate) resistance: f32,
    pub(crate) inertia: f32,
    pub(crate) reach: f32,
    /// `low` and `high`, in either order.
    pub(crate) edges_hz: [f32; 2],
    pub(crate) follow: Follow,
    pub(crate) collisions: Collisions,
    pub(crate) scatter: bool,
    pub(crate) width: f32,
    pub(crate) seed: u32,
    pub(crate) morph: f32,
    pub(crate) notes: f32,
    pub(crate) warp: Warp,
}

pub(crate) struct Swarm {
    clock: Clock,
    channels: usize,
    partials: Partials,
    reference: Reference,
    field: Field,
    motion: Motion,
    steadying: Steadying,
    voicing: Voicing,
    synth: DualChirp,
    random: Random,
    /// The seed and the scatter switch at the last frame, once there has been one.
    last: Option<(u32, bool)>,
    is_scatter_due: bool,
}

impl Swarm {
    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            clock,
            channels,
            partials: Partials::new(),
            reference: Reference::new(clock),
            field: Field::new(clock, level),
            motion: Motion::new(clock, level),
            steadying: Steadying::new(clock, channels, level),
            voicing: Voicing::new(clock, channels, level),
            synth: DualChirp::new(clock.hop, level),
            random: Random::new(0, Stream::Swarm),
            last: None,
            is_scatter_due: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.partials.tones.len = 0;
        self.reference.reset();
        self.steadying.reset();
        self.last = None;
    }

    /// Stops the sound at once, and leaves the partials where they are.
    pub(crate) fn silence(&mut self) {
        self.voicing.silence(&mut self.partials);
    }

    /// Notes a new seed or a scatter, even while the swarm rests.
    pub(crate) fn watch(&mut self, settings: &SwarmSettings) {
        let last = self.last.replace((settings.seed, settings.scatter));
        if last.is_none_or(|(seed, _)| seed != settings.seed) {
            self.random = Random::new(settings.seed, Stream::Swarm);
            self.is_scatter_due = true;
        }
        self.is_scatter_due |= settings.scatter && last.is_some_and(|(_, was_on)| !was_on);
    }

    /// Moves the swarm through one hop and writes its sound. `power` is the loudness to follow in each
    /// channel. With no settings the swarm is not heard, and rests.
    pub(crate) fn fly(
        &mut self,
        (input, sidechain, notes): (Sound, Sound, impl Iterator<Item = Note>),
        power: [f32; MAX_CHANNELS],
        forces: Forces,
        settings: Option<&SwarmSettings>,
        output: &mut Hop,
    ) {
        let Some(settings) = settings.filter(|settings| self.voicing.follow(power, settings.follow)) else {
            self.silence();
            return silence(output);
        };
        let span = Span::new(settings.edges_hz, self.clock);
        self.partials.begin_hop(settings.count, span, self.clock, &mut self.random);
        self.reference.update([input, sidechain], notes, span, settings);
        self.field.update(&self.reference, &mut self.partials, span, forces, settings.reach);
        let is_scattered = std::mem::take(&mut self.is_scatter_due);
        self.motion.step(&mut self.partials, &self.field, span, settings, is_scattered, &mut self.random);
        self.voicing.set_gains(&mut self.partials, settings);
        self.steadying.steer(&mut self.partials.tones, &mut self.random);

        self.synth.add(&self.partials.tones, self.channels);
        for (channel, output) in output.iter_mut().enumerate().take(self.channels) {
            self.synth.finish(channel, output);
        }
        self.partials.end_hop(settings.count);
    }

    /// Each partial that sounds: its index, its frequency, and its speed in octaves a second.
    pub(crate) fn sounding(&self) -> impl Iterator<Item = (usize, f32, f32)> + '_ {
        let (tones, hop_seconds) = (&self.partials.tones, self.clock.hop_seconds());
        let count = if self.voicing.rms() > 0.0 { tones.len } else { 0 };
        (0..count).filter(|&at| tones.end_gain.iter().any(|gains| gains[at] != 0.0)).map(move |at| {
            let (start, end) = (tones.start_turns_per_hop[at], tones.end_turns_per_hop[at]);
            (at, end / hop_seconds, (end - start) / (end + start) * (2.0 * std::f32::consts::LOG2_E / hop_seconds))
        })
    }

    pub(crate) fn rms(&self) -> f32 {
        self.voicing.rms()
    }
}
