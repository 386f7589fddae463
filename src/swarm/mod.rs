//! Kobayashi, "Sinusoidal synthesis using a force-based algorithm": partials that the sound's peaks attract
//! and that repel one another. The paper's partials are equal. `clarity.rs` says how they come to carry weight.

mod air;
mod air_spectrum;
mod attractor;
mod axis;
mod clarity;
mod dice;
mod flocks;
mod forces;
mod levelling;
mod magnet;
mod members;
mod mesh;
mod motion;
mod partials;
mod phase_balance;
mod reference;
mod settings;
mod voicing;
mod wander;
mod weights;

pub(crate) use attractor::{Attractor, Blend, MAX_TONES, Note, Spectrum, Tone};
pub(crate) use clarity::SHAKING_EXPONENT;
pub(crate) use forces::{Forces, pull_per_second};
pub(crate) use magnet::Magnet;
pub(crate) use settings::{Collisions, Follow, MAX_SWARM, SwarmSettings};

use crate::math::{Clock, Hop, Loudness, MAX_CHANNELS, Random, Stream, silence, smoothstep};
use crate::synthesis::dual_chirp::{DualChirp, Half};
use crate::synthesis::segments::Segments;
use air::Air;
use axis::{Span, position_of};
use clarity::Clarity;
use dice::Dice;
use fearless_simd::{Level, dispatch};
use forces::Field;
use members::{FlightSettings, Members};
use motion::Motion;
use partials::Partials;
use phase_balance::PhaseBalance;
use reference::Reference;
use settings::MEMBERS;
use voicing::Voicing;
use wander::Wander;
use weights::Weights;

/// Above this the ear's bands hold so many of the air's partials that their phases need no balancing.
const BALANCED_AIR_HZ: f32 = 2000.0;
/// From this `attraction` up, an equal partial that is placed anew starts on its target. With less it starts only part
/// of the way there.
const LANDING_ATTRACTION: f32 = 0.3;

/// A partial that sounds.
pub(crate) struct Sounding {
    pub(crate) id: usize,
    pub(crate) hz: f32,
    pub(crate) octaves_per_second: f32,
    /// Its power over that of an equal partial.
    pub(crate) weight: f32,
}

/// What the steps of one hop share.
#[derive(Clone, Copy)]
struct HopPlan {
    settings: SwarmSettings,
    forces: Forces,
    span: Span,
    clarity: Clarity,
    is_scattered: bool,
    was_resting: bool,
}

impl HopPlan {
    /// The cloud's size at the end of the hop.
    fn cloud_count(&self) -> usize {
        self.settings.count - MEMBERS * self.clarity.flocks
    }

    fn is_weighted(&self) -> bool {
        self.settings.clarity > 0.0
    }
}

/// A hop takes five steps, in this order: `fly_flocks`, `move_cloud`, `voice_cloud`, `start_render` and `finish_render`.
pub(crate) struct Swarm {
    level: Level,
    clock: Clock,
    channels: usize,
    /// The partials that are in no flock: the equal ones and the air.
    cloud: Partials,
    members: Members,
    reference: Reference,
    weights: Weights,
    field: Field,
    motion: Motion,
    wander: Wander,
    voicing: Voicing,
    air: Air,
    phase_balance: PhaseBalance,
    synth: DualChirp,
    dice: Dice,
    random: Random,
    /// For landing and wandering. It is a stream of its own, so that they do not change the paper's swarm for a given
    /// seed.
    wander_random: Random,
    /// The seed at the last frame, once there has been one.
    seed: Option<u32>,
    is_reseeded: bool,
    is_scatter_due: bool,
    /// None while it rests.
    plan: Option<HopPlan>,
}

impl Swarm {
    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        Self {
            level,
            clock,
            channels,
            cloud: Partials::new(),
            members: Members::new(clock),
            reference: Reference::new(clock),
            weights: Weights::new(clock, channels),
            field: Field::new(clock, level),
            motion: Motion::new(clock, level),
            wander: Wander::new(clock),
            voicing: Voicing::new(clock, channels, level),
            air: Air::new(),
            phase_balance: PhaseBalance::new(clock, channels, level),
            synth: DualChirp::new(clock.hop, level),
            dice: Dice::new(),
            random: Random::new(0, Stream::Swarm),
            wander_random: Random::new(0, Stream::Wander),
            seed: None,
            is_reseeded: false,
            is_scatter_due: false,
            plan: None,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.cloud.tones.len = 0;
        self.synth.clear();
        self.reference.forget();
        self.phase_balance.reset();
        self.seed = None;
        self.is_scatter_due = false;
    }

    /// Stops the sound at once. The cloud stays where it is, and its weights are forgotten.
    pub(crate) fn silence(&mut self) {
        self.voicing.silence(&mut self.cloud);
        if self.plan.take().is_some() {
            self.reference.forget_noise();
            self.field.forget();
            self.wander.forget();
            self.weights.forget();
            self.members.silence();
        }
    }

    /// Keeps the swarm silent for a hop, and ready to start at its full level in the next.
    pub(crate) fn wait(&mut self, follow: Follow) {
        self.silence();
        self.voicing.prepare(follow);
    }

    /// Notes a new seed or a scatter, even while the swarm rests.
    pub(crate) fn note_triggers(&mut self, seed: u32, is_scattered: bool) {
        if self.seed.replace(seed) != Some(seed) {
            self.random = Random::new(seed, Stream::Swarm);
            self.wander_random = Random::new(seed, Stream::Wander);
            self.is_reseeded = true;
        }
        self.is_scatter_due |= is_scattered;
    }

    /// Plans the hop, divides the sound among the partials, and moves the flocks.
    pub(crate) fn fly_flocks(&mut self, sound: &Attractor, forces: Forces, settings: &SwarmSettings) {
        if !self.voicing.follow(sound.power, settings) {
            return self.silence();
        }
        let span = Span::new(settings.edges_hz, self.clock);
        let clarity = Clarity::new(settings, forces, self.clock);
        // The paper's swarm starts as noise. One with weight starts as the sound.
        let starts_as_noise = std::mem::take(&mut self.is_reseeded) && settings.clarity == 0.0;
        let is_scattered = std::mem::take(&mut self.is_scatter_due) || starts_as_noise;
        let plan =
            HopPlan { settings: *settings, forces, span, clarity, is_scattered, was_resting: self.plan.is_none() };
        self.plan = Some(plan);

        if clarity.equal_share > 0.0 {
            self.reference.update(sound, span, settings);
        } else {
            // An old reference would send the next equal partials to a sound that has gone.
            self.reference.forget();
        }
        if plan.is_weighted() || !self.weights.flocks().all().is_empty() {
            let flight = FlightSettings::new(clarity, span, settings, is_scattered, self.clock);
            self.fly_members(sound, self.weighted_power(&clarity), flight, settings);
        }
    }

    /// Moves the partials that are in no flock.
    pub(crate) fn move_cloud(&mut self) {
        let Some(plan) = &self.plan else { return };
        let HopPlan { ref settings, forces, span, clarity, .. } = *plan;
        dispatch!(self.level, _ => self.cloud.begin_hop(plan.cloud_count(), span, self.clock, &mut self.random));
        self.cloud.divide(clarity.equal_share, self.level);
        let pieces = [self.reference.pieces(), self.weights.air_spectrum().pieces()];
        self.field.update(pieces, clarity.equal_share, &mut self.cloud, span, forces, settings);
        let equal_way = if pieces[0].is_empty() { 0.0 } else { smoothstep(forces.attraction / LANDING_ATTRACTION) };
        let dice = self.dice.roll(&mut self.wander_random);
        dispatch!(self.level, simd => self.cloud.land(simd, span, plan.was_resting && plan.is_weighted(), equal_way, dice));
        self.motion.step(
            &mut self.cloud,
            &self.field,
            span,
            settings,
            plan.is_scattered,
            (&self.dice, &mut self.random),
        );
    }

    /// Sets the frequency, the gains and the phase that each of those is played with.
    pub(crate) fn voice_cloud(&mut self) {
        let Some(plan) = &self.plan else { return };
        let HopPlan { ref settings, span, clarity, .. } = *plan;
        if plan.is_weighted() {
            let dice = self.dice.roll(&mut self.wander_random);
            dispatch!(self.level, simd => {
                self.wander.measure(&self.cloud, span, self.voicing.sounding_share(), settings.clarity);
                self.wander.offset(simd, &mut self.cloud, span, dice);
            });
        }
        self.voicing.set_gains(&mut self.cloud, plan.cloud_count(), settings, clarity.equal_power_share);
        if plan.is_weighted() {
            let air_spectrum = self.weights.air_spectrum();
            let power = self.weighted_power(&clarity) * (1.0 - self.weights.flock_share());
            let width = if self.channels > 1 { settings.width } else { 0.0 };
            dispatch!(self.level, simd => self.air.weigh(simd, &mut self.cloud, air_spectrum, power, width));
        }
        // Equal partials settle on the flocks' own frequencies, so the flocks count in their balance. The air is
        // balanced only up to `BALANCED_AIR_HZ`, unless the magnet crowds it or full resistance has stopped it.
        let flocks = self.members.tones().filter(|_| clarity.equal_share > 0.0);
        let is_crowded = clarity.equal_share > 0.0 || settings.magnet.strength > 0.0 || settings.freedom() == 0.0;
        let top = if is_crowded { f32::MAX } else { position_of(BALANCED_AIR_HZ.max(2.0 * span.low_hz)) };
        let count = self.cloud.target[..self.cloud.tones.len].partition_point(|&target| target < top);
        self.phase_balance.steer(&mut self.cloud.tones, count, flocks, &mut self.random);
    }

    /// The power of the flocks and the air, summed over the channels.
    fn weighted_power(&self, clarity: &Clarity) -> f32 {
        self.voicing.total_power() * (1.0 - clarity.equal_power_share)
    }

    fn fly_members(&mut self, sound: &Attractor, power: f32, mut flight: FlightSettings, settings: &SwarmSettings) {
        let Self { weights, members, dice, random, .. } = self;
        let up_to = |hz: f32| sound.tones.partition_point(|tone| tone.hz < hz);
        let tones = &sound.tones[up_to(flight.span.low_hz)..up_to(flight.span.high_hz)];
        // Flocks that hold no power are ended. They would fall behind their peaks unheard, and chirp when the pull
        // returns.
        let sounding_share = if flight.clarity.held_share > 0.0 { self.voicing.sounding_share() } else { 0.0 };
        flight.clarity.flocks = (flight.clarity.flocks as f32 * sounding_share).ceil() as usize;
        if flight.is_scattered {
            weights.scatter();
        }
        let width = if self.channels > 1 { settings.width } else { 0.0 };
        dispatch!(self.level, simd => {
            weights.update(simd, sound, tones, flight.span, settings, &flight.clarity);
            members.direct(weights.flocks().all(), tones, power * weights.flock_share(), width, settings.magnet);
            members.fly(simd, &flight, dice, random);
        });
    }

    /// The loudness of the hop that was last flown, summed over the channels.
    pub(crate) fn loudness(&self) -> Loudness {
        let turns_to_hz = self.clock.hop_seconds().recip();
        let mut sum = Loudness::default();
        dispatch!(self.level, _ => for tones in std::iter::once(&self.cloud.tones).chain(self.members.tones()) {
            let [left, right] = &tones.end_gain;
            let (turns, left, right) = (&tones.end_turns_per_hop[..tones.len], &left[..tones.len], &right[..tones.len]);
            sum = sum + Loudness::of_many(tones.len, |at| (turns[at] * turns_to_hz, left[at] * left[at] + right[at] * right[at]));
        });
        // The flocks' gains are lowered where they double the sines' layer, so the gains give only the weighting. The
        // power is the one that was asked for.
        let power = self.voicing.total_power();
        Loudness { power, weighted_power: power * sum.mean_weight().unwrap_or(1.0) }
    }

    /// Multiplies the gains at the end of the hop that was flown.
    pub(crate) fn amplify(&mut self, gain: f32) {
        if gain == 1.0 {
            return;
        }
        for tones in std::iter::once(&mut self.cloud.tones).chain(self.members.tones_mut()) {
            tones.end_gain.iter_mut().flat_map(|gains| &mut gains[..tones.len]).for_each(|own| *own *= gain);
        }
    }

    /// Adds the first half of the cloud to the hop that was flown.
    pub(crate) fn start_render(&mut self) {
        if self.plan.is_some() {
            self.synth.add_half(&self.cloud.tones, self.channels, Half::First);
        }
    }

    /// Adds the rest, and writes the hop. If an attack starts `onset` of the way into it, the gains step there.
    pub(crate) fn finish_render(&mut self, onset: Option<f32>, output: &mut Hop) {
        let Some(plan) = &self.plan else { return silence(output) };
        self.synth.add_half(&self.cloud.tones, self.channels, Half::Second);
        for tones in self.members.tones() {
            self.synth.add(tones, self.channels);
        }
        for (channel, output) in output.iter_mut().enumerate().take(self.channels) {
            self.synth.finish_around(onset, channel, output);
        }
        self.cloud.end_hop(plan.cloud_count());
    }

    pub(crate) fn sounding(&self) -> impl Iterator<Item = Sounding> + '_ {
        let hop_seconds = self.clock.hop_seconds();
        let power = self.voicing.total_power();
        let plan = self.plan.filter(|_| power > 0.0);
        let [cloud_count, count] = plan.map_or([0; 2], |plan| [plan.cloud_count(), plan.settings.count]);
        let describe = move |tones: &Segments<MAX_CHANNELS>, at: usize, id: usize| {
            let start = tones.start_turns_per_hop[at];
            let end = tones.end_turns_per_hop[at];
            Sounding {
                id,
                hz: end / hop_seconds,
                octaves_per_second: (end - start) / (end + start) * (2.0 * std::f32::consts::LOG2_E / hop_seconds),
                weight: tones.end_gain.iter().map(|gains| gains[at].powi(2)).sum::<f32>() / (2.0 * power)
                    * count as f32,
            }
        };
        let cloud = (0..cloud_count.min(self.cloud.tones.len)).map(move |at| describe(&self.cloud.tones, at, at));
        let members = self.members.tones().enumerate().flat_map(move |(member, tones)| {
            let ids = (cloud_count + member..count).step_by(MEMBERS);
            (0..tones.len).zip(ids).map(move |(at, id)| describe(tones, at, id))
        });
        cloud.chain(members).filter(|partial| partial.weight > 0.0)
    }

    pub(crate) fn rms(&self) -> f32 {
        self.voicing.rms()
    }
}
