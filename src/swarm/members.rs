//! Flies the four partials of each flock around its peak, and lets those that have settled fall into phase with it.
//!
//! Locked members lie at 0, ¼, 0 and -¼ of a turn from the peak's phase. They then sum to the power that they have with
//! random phases, so locking never changes the level. The two pairs are in quadrature, so their gains can give each
//! channel its own phase. Detuned members are steered so that the note keeps its level.

use super::attractor::Tone;
use super::axis::{Span, above_bass, lanes_hz_at};
use super::clarity::Clarity;
use super::dice::{Dice, PER_DIE_VARIANCE};
use super::flocks::{Flock, Role};
use super::levelling::{Goal, keep_level};
use super::magnet::Magnet;
use super::motion::THROWS_PER_SECOND;
use super::settings::{Collisions, MAX_FLOCKS, MEMBERS, SwarmSettings};
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, splat, store};
use crate::math::{Clock, MAX_CHANNELS, Random, wrap_turns};
use crate::synthesis::segments::Segments;
use fearless_simd::prelude::*;
use std::f32::consts::FRAC_1_SQRT_2;

/// Each member's phase against its peak's when it is locked.
const LOCKED_TURNS: [f32; MEMBERS] = [0.0, 0.25, 0.0, -0.25];
/// The phase of the sum of each member's pair, against the peak's.
const PAIR_TURNS: [f32; MEMBERS] = [0.125, 0.125, -0.125, -0.125];
/// Each member's mean offset from the peak, as a share of the flock's detune. A locked member leads or lags in
/// proportion to its offset, and in this order those errors nearly cancel in the sum.
const STATIONS: [f32; MEMBERS] = [-1.0, -0.35, 1.0, 0.35];
/// Each member's offset also wanders at random, with this standard deviation and this time constant.
const WANDER_STATIONS: f32 = 0.4;
const WANDER_SECONDS: f32 = 0.15;
/// The lock's capture range: the first, plus the second times the lock's step. A member further from its peak runs
/// free.
const CAPTURE_HZ: [f32; 2] = [4.0, 80.0];
/// From this step up, the lock also cancels a near member's detune, which would otherwise hold it far out of phase.
const FIRM_LOCK_STEP: f32 = 0.06;
const COHERENCE_SECONDS: f32 = 0.1;
/// The share of the level's error that `keep_level` removes in each hop.
const LEVELLING_STEP: f32 = 0.9;
/// At this detune that share is halved. Faster beats are heard as roughness and not as a swell, and are left alone.
const ROUGH_DETUNE_HZ: f32 = 120.0;
/// The gain removes the rest of the level's error, with this time constant.
const LEVEL_SECONDS: f32 = 0.15;
/// The gain makes up for no less power than this, or a flock that has cancelled would come back as a burst.
const LEAST_LEVEL: f32 = 0.5;
/// A moment of cancellation counts as this much power, so that it does not drag the mean down.
const LEAST_POWER: f32 = 0.1;
/// At full `width` each channel's phase lies this far from the peak's, so the two are uncorrelated.
const FULL_SPREAD_TURNS: f32 = 0.125;
/// A smaller coherence or speed is zeroed, before it can decay into subnormal numbers.
const NEGLIGIBLE: f32 = 1e-6;

type Column = [f32; MAX_FLOCKS];

/// What the four members of a flock share, with one entry for each flock.
struct FlockTargets {
    goal_hz: Column,
    /// How far the goal has moved since the last hop, or 0 if the flock has changed its peak.
    ride_hz: Column,
    peak_hz: Column,
    peak_turns: Column,
    /// 1 or 0: whether the flock may lock to its peak's phase, and whether it starts in this hop.
    locks: Column,
    starts: Column,
    gain: Column,
    /// The same peak in the sines' layer: its amplitude over the flock's, and its phase in each channel.
    layer_ratio: Column,
    layer_turns: [Column; MAX_CHANNELS],
    /// Each channel's share of the gain, and its phase against the peak's.
    balance: [Column; MAX_CHANNELS],
    channel_turns: [Column; MAX_CHANNELS],
    /// How far the flock has lately been in phase with its peak, from -1 to 1.
    coherence: Column,
    /// The power that its note has lately had, over what the levelling aimed for.
    level: Column,
}

impl FlockTargets {
    /// The phasor of the same peak in the sines' layer, over the flock's gain.
    #[inline(always)]
    fn layer<S: Simd>(&self, simd: S, channel: usize, at: usize) -> ComplexLanes<S> {
        let ratio = load(simd, &self.layer_ratio, at) * load(simd, &self.locks, at);
        ComplexLanes::phasor(load(simd, &self.layer_turns[channel], at))
            .scaled(ratio * load(simd, &self.balance[channel], at))
    }
}

struct Member {
    hz: Column,
    hz_per_hop: Column,
    wander: Column,
    tones: Segments<MAX_CHANNELS>,
}

pub(super) struct Members {
    clock: Clock,
    targets: Box<FlockTargets>,
    members: Box<[Member; MEMBERS]>,
}

impl Members {
    pub(super) fn new(clock: Clock) -> Self {
        let zeros = [0.0; MAX_FLOCKS];
        let targets = FlockTargets {
            goal_hz: zeros,
            ride_hz: zeros,
            peak_hz: zeros,
            peak_turns: zeros,
            locks: zeros,
            starts: zeros,
            gain: zeros,
            layer_ratio: zeros,
            layer_turns: [zeros; 2],
            balance: [zeros; 2],
            channel_turns: [zeros; 2],
            coherence: zeros,
            level: zeros,
        };
        let member = |_| Member { hz: zeros, hz_per_hop: zeros, wander: zeros, tones: Segments::new(MAX_FLOCKS) };
        Self { clock, targets: Box::new(targets), members: Box::new(std::array::from_fn(member)) }
    }

    pub(super) fn silence(&mut self) {
        self.members.iter_mut().for_each(|member| member.tones.len = 0);
    }

    pub(super) fn tones(&self) -> impl Iterator<Item = &Segments<MAX_CHANNELS>> {
        self.members.iter().map(|member| &member.tones)
    }

    pub(super) fn tones_mut(&mut self) -> impl Iterator<Item = &mut Segments<MAX_CHANNELS>> {
        self.members.iter_mut().map(|member| &mut member.tones)
    }

    /// Tells each flock where to go and how loud to be. `power` is that of them all, summed over the channels.
    #[inline(always)]
    pub(super) fn direct(&mut self, flocks: &[Flock], tones: &[Tone], power: f32, width: f32, magnet: Magnet) {
        let targets = &mut *self.targets;
        let scale = 2.0 * power / flocks.iter().map(|flock| flock.weight).sum::<f32>().max(1e-18);
        targets.gain.fill(0.0);
        for (at, flock) in flocks.iter().enumerate() {
            targets.gain[at] = (flock.weight * scale).sqrt();
            targets.starts[at] = f32::from(flock.role == Role::Starting);
            targets.locks[at] = 0.0;
            targets.ride_hz[at] = 0.0;
            let Some(tone) = flock.peak.map(|peak| &tones[usize::from(peak)]) else {
                // A drone has no peaks, and the magnet still moves it.
                if flock.hz > 0.0 {
                    targets.goal_hz[at] = magnet.moved_hz(flock.hz);
                }
                continue;
            };
            let last_hz = std::mem::replace(&mut targets.goal_hz[at], magnet.moved_hz(tone.hz));
            targets.ride_hz[at] = if flock.is_following { targets.goal_hz[at] - last_hz } else { 0.0 };
            if flock.role != Role::Fading {
                let right_share = tone.power[1] / tone.total_power().max(f32::MIN_POSITIVE);
                let apart_turns = wrap_turns(tone.phase_turns[1] - tone.phase_turns[0]);
                let spread_turns =
                    width * FULL_SPREAD_TURNS * above_bass(tone.hz) * if at % 2 == 0 { 1.0 } else { -1.0 };
                targets.peak_hz[at] = tone.hz;
                targets.locks[at] = 1.0;
                targets.layer_ratio[at] = tone.layer_ratio;
                targets.layer_turns[0][at] = tone.phase_turns[0];
                targets.layer_turns[1][at] = tone.phase_turns[1];
                targets.peak_turns[at] = tone.phase_turns[0] + right_share * apart_turns;
                targets.balance[0][at] = (1.0 - right_share).sqrt();
                targets.balance[1][at] = right_share.sqrt();
                targets.channel_turns[0][at] = -right_share * (apart_turns + 2.0 * spread_turns);
                targets.channel_turns[1][at] = (1.0 - right_share) * (apart_turns + 2.0 * spread_turns);
            }
        }
        self.members.iter_mut().for_each(|member| member.tones.len = flocks.len());
    }

    #[inline(always)]
    pub(super) fn fly<S: Simd>(&mut self, simd: S, flight: &FlightSettings, dice: &Dice, random: &mut Random) {
        let rolls: [[&[f32]; 2]; MEMBERS] = std::array::from_fn(|_| [dice.roll(random), dice.roll(random)]);
        let targets = &mut *self.targets;
        let count = self.members[0].tones.len;
        let coherence_step = self.clock.smoothing_step(COHERENCE_SECONDS).max(flight.clarity.lock_step);
        let level_step = self.clock.smoothing_step(LEVEL_SECONDS);
        for at in (0..count).step_by(LANES) {
            let starts = load(simd, &targets.starts, at).simd_gt(0.0);
            let mut in_phase = splat(simd, 0.0);
            for (number, (member, rolls)) in self.members.iter_mut().zip(&rolls).enumerate() {
                member.travel(flight, targets, number, at, [load(simd, rolls[0], at), load(simd, rolls[1], at)]);
                in_phase += member.turn(simd, flight, targets, number, at) * 0.5;
            }
            let coherence = starts.select(in_phase, load(simd, &targets.coherence, at));
            let coherence = (in_phase - coherence).mul_add(coherence_step, coherence);
            store(coherence.abs().simd_lt(NEGLIGIBLE).select(splat(simd, 0.0), coherence), &mut targets.coherence, at);

            // The lock can work against `keep_level` and leave the level wrong. The gain corrects that.
            let level = starts.select(splat(simd, 1.0), load(simd, &targets.level, at));
            let made_up = splat(simd, 1.0) / level.max(LEAST_LEVEL).sqrt();
            let gain = load(simd, &targets.gain, at) * FRAC_1_SQRT_2 * made_up;
            // Where the flock is in phase with the same peak in the sines' layer, it is turned down, so that their
            // powers add and not their amplitudes.
            let doubling = coherence.max(0.0) * load(simd, &targets.layer_ratio, at);
            for channel in 0..MAX_CHANNELS {
                let turns = load(simd, &targets.channel_turns[channel], at);
                let doubling = doubling * lanes::cos_turns(turns).max(0.0);
                let gain = gain * load(simd, &targets.balance[channel], at)
                    / (doubling.mul_add(doubling, 1.0).sqrt() + doubling);
                for (Member { tones, .. }, pair_turns) in self.members.iter_mut().zip(PAIR_TURNS) {
                    let start = starts.select(splat(simd, 0.0), load(simd, &tones.end_gain[channel], at));
                    store(start, &mut tones.start_gain[channel], at);
                    store(gain * lanes::cos_turns(turns - pair_turns), &mut tones.end_gain[channel], at);
                }
            }
            let roughness = load(simd, &self.members[0].hz, at) * (flight.clarity.detune_share / ROUGH_DETUNE_HZ);
            let step = splat(simd, LEVELLING_STEP) / roughness.mul_add(roughness, 1.0);
            let goal = Goal {
                gain: load(simd, &targets.gain, at),
                own_power: made_up * made_up,
                layer: [targets.layer(simd, 0, at), targets.layer(simd, 1, at)],
            };
            let mut tones = self.members.each_mut().map(|member| &mut member.tones);
            let power = keep_level(&mut tones, &goal, at, step).max(LEAST_POWER);
            store((power - level).mul_add(level_step, level), &mut targets.level, at);
        }
    }
}

/// What holds for every member in one hop.
pub(super) struct FlightSettings {
    pub(super) clarity: Clarity,
    pub(super) span: Span,
    pub(super) is_scattered: bool,
    hop_seconds: f32,
    response: f32,
    wander_step: f32,
    throw_chance: f32,
}

impl FlightSettings {
    pub(super) fn new(
        clarity: Clarity,
        span: Span,
        settings: &SwarmSettings,
        is_scattered: bool,
        clock: Clock,
    ) -> Self {
        let throws = f32::from(settings.collisions == Collisions::Scatter) * THROWS_PER_SECOND * settings.freedom();
        Self {
            clarity,
            span,
            is_scattered,
            hop_seconds: clock.hop_seconds(),
            response: settings.response(clock),
            wander_step: clock.smoothing_step(WANDER_SECONDS),
            throw_chance: if is_scattered { 1.0 } else { throws * clock.hop_seconds() },
        }
    }
}

impl Member {
    #[inline(always)]
    fn travel<S: Simd>(
        &mut self,
        flight: &FlightSettings,
        targets: &FlockTargets,
        number: usize,
        at: usize,
        [die, throw]: [Lanes<S>; 2],
    ) {
        let simd = die.simd;
        let FlightSettings { clarity, span, wander_step, .. } = flight;
        let zero = splat(simd, 0.0);
        let starts = load(simd, &targets.starts, at).simd_gt(0.0);
        let wandered = ((die - 0.5) * (WANDER_STATIONS * (2.0 * PER_DIE_VARIANCE * wander_step).sqrt()))
            + load(simd, &self.wander, at) * (1.0 - wander_step);
        let wander = starts.select((die - 0.5) * (WANDER_STATIONS * PER_DIE_VARIANCE.sqrt()), wandered);
        let goal = load(simd, &targets.goal_hz, at) * (wander + STATIONS[number]).mul_add(clarity.detune_share, 1.0);

        let was = starts.select(goal.max(span.low_hz).min(span.high_hz), load(simd, &self.hz, at));
        let ridden = load(simd, &targets.ride_hz, at).mul_add(clarity.ride_share, was);
        let speed = starts.select(zero, load(simd, &self.hz_per_hop, at));
        let speed = ((goal - ridden) * clarity.flight_step - speed).mul_add(flight.response, speed);
        let is_thrown = throw.simd_lt(flight.throw_chance);
        let moved = is_thrown.select(lanes_hz_at(die.mul_add(span.length(), span.low)), ridden + speed);
        let now = moved.max(span.low_hz).min(span.high_hz);
        // A member bounces off the span's edges. A negligible speed is zeroed before it can become subnormal.
        let speed = now.simd_eq(moved).select(speed, -speed);
        store((is_thrown | speed.abs().simd_lt(NEGLIGIBLE)).select(zero, speed), &mut self.hz_per_hop, at);
        store(wander, &mut self.wander, at);
        store(now, &mut self.hz, at);
        store(starts.select(now, was) * flight.hop_seconds, &mut self.tones.start_turns_per_hop, at);
        store(now * flight.hop_seconds, &mut self.tones.end_turns_per_hop, at);
    }

    /// Kuramoto's coupling, to the peak alone. Returns the part of the member that is in phase with the peak.
    #[inline(always)]
    fn turn<S: Simd>(
        &mut self,
        simd: S,
        flight: &FlightSettings,
        targets: &FlockTargets,
        number: usize,
        at: usize,
    ) -> Lanes<S> {
        let tones = &mut self.tones;
        let lock_step = flight.clarity.lock_step;
        let off_hz = load(simd, &self.hz, at) - load(simd, &targets.peak_hz, at);
        let off_share = off_hz * (CAPTURE_HZ[0] + CAPTURE_HZ[1] * lock_step).recip();
        let locks = load(simd, &targets.locks, at);
        let nearness = (splat(simd, 1.0) - off_share * off_share).max(0.0) * locks;
        let advance = (load(simd, &tones.start_turns_per_hop, at) + load(simd, &tones.end_turns_per_hop, at)) * 0.5
            - off_hz * nearness * ((lock_step / FIRM_LOCK_STEP).min(1.0) * flight.hop_seconds);
        let due = load(simd, &targets.peak_turns, at) + LOCKED_TURNS[number] - lanes::wrap_turns(advance);
        let carried = load(simd, &tones.phase_turns, at) + lanes::wrap_turns(load(simd, &tones.advance_turns, at));
        let phase = lanes::wrap_turns(load(simd, &targets.starts, at).simd_gt(0.0).select(due, carried));
        let error = lanes::wrap_turns(due - phase);
        let ease = nearness * lock_step;
        store(phase, &mut tones.phase_turns, at);
        store(error.mul_add(ease, advance), &mut tones.advance_turns, at);
        lanes::cos_turns(error - error * ease - LOCKED_TURNS[number]) * locks
    }
}
