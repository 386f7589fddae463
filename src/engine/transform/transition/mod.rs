//! `transition`: two whole frames become one, which is the input at one end and the target at the other.
//!
//! Their powers are interpolated and not their decibels, or a rest in either would silence both.

mod balance;
mod chord;
mod merging;
mod voice_leading;

use crate::engine::frame::{Frame, TRANSITION_IDS};
use crate::math::{Clock, Hop, lerp};
use balance::Balance;
use merging::Merging;
use voice_leading::VoiceLeading;

/// The true remainder cannot be recoloured, so it gives way to synthetic noise within this share of either end.
pub(crate) const REMAINDER_REACH: f32 = 0.1;

/// Shares from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct TransitionSettings {
    pub(in crate::engine) share: f32,
    /// The gain of the target, which falls to 0 while it rests.
    pub(in crate::engine) presence: f32,
}

pub(in crate::engine) struct Transition {
    /// The swarm's frame has neither a waveform nor a fine spectrum.
    has_waveform: bool,
    balance: Balance,
    voice_leading: VoiceLeading,
    merging: Merging,
    /// The gains of the input and of the target at the end of the last hop, if the transition ran in it.
    gains: Option<[f32; 2]>,
}

impl Transition {
    pub(in crate::engine) fn new(clock: Clock, has_waveform: bool) -> Self {
        Self {
            has_waveform,
            balance: Balance::new(clock),
            voice_leading: VoiceLeading::new(clock),
            merging: Merging::new(clock),
            gains: None,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        self.gains = None;
    }

    /// Copies the state of `other` if only that one has been running. The swarm's sines then lie exactly on the
    /// layers'.
    pub(in crate::engine) fn catch_up(&mut self, other: &Self) {
        if self.gains.is_none() && other.gains.is_some() {
            self.balance.memory = other.balance.memory;
            self.voice_leading.copy_from(&other.voice_leading);
            self.merging.copy_from(&other.merging);
            self.gains = other.gains;
        }
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, target: &Frame, settings: TransitionSettings) {
        let TransitionSettings { share, presence } = settings;
        if share == 0.0 {
            return self.reset();
        }
        if self.gains.is_none() {
            self.balance.reset();
            self.voice_leading.reset();
            self.merging.reset(&frame.sines);
        }
        self.voice_leading.update([&frame.sines, &target.sines]);
        let [own_weight, target_weight] =
            self.balance.update([frame, target], share, self.voice_leading.percussive_share());
        let weights = [own_weight, target_weight * presence * presence];
        let gains = weights.map(f32::sqrt);
        let last_gains = self.gains.replace(gains).unwrap_or([1.0, 0.0]);

        self.merging.begin();
        for (side, sound) in [&*frame, target].into_iter().enumerate() {
            let way = [share, 1.0 - share][side];
            for sine in &sound.sines {
                let mut moved = *sine;
                moved.id += side as u16 * TRANSITION_IDS;
                moved.hz *= (way * self.voice_leading.interval_octaves(side, sine.id)).exp2();
                moved.gain *= gains[side] * self.balance.sine_gain(side, sine.hz);
                moved.is_free |= !sound.has_true_phases;
                self.merging.add(moved);
            }
        }
        self.merging.finish(&mut frame.sines);
        frame.has_true_phases = target.has_true_phases || frame.has_true_phases && share < 1.0;

        self.blend_noise(frame, target, weights);
        let onsets = [frame.onset, target.onset];
        let louder = usize::from(gains[1] > gains[0]);
        frame.onset = onsets[louder].or(onsets[1 - louder].filter(|_| gains[1 - louder] > 0.0));
        if self.has_waveform {
            // The gain is reached at the onset and not at the end of the hop, so that a hit stays sharp.
            let ramp =
                |side: usize| Ramp { from: last_gains[side], to: gains[side], hops: onsets[side].unwrap_or(1.0) };
            blend_waveforms(frame, target, share, [0, 1].map(ramp));
            for (own, other) in frame.detail.power.iter_mut().zip(&target.detail.power) {
                own.iter_mut().zip(other).for_each(|(own, other)| *own = weights[0] * *own + weights[1] * other);
            }
        }
    }

    fn blend_noise(&self, frame: &mut Frame, target: &Frame, weights: [f32; 2]) {
        let mut powers = [f32::MIN_POSITIVE, 0.0];
        for (band, (bin, other)) in frame.noise.iter_mut().zip(&target.noise).enumerate() {
            let own = bin.scaled(weights[0] * self.balance.noise_factor(0, band));
            let other = other.scaled(weights[1] * self.balance.noise_factor(1, band));
            powers = [powers[0] + own.total_power(), powers[1] + other.total_power()];
            *bin = own + other;
        }
        let target_share = if weights[0] == 0.0 { 1.0 } else { powers[1] / (powers[0] + powers[1]) };
        frame.detail.share = lerp(frame.detail.share, target.detail.share, target_share);
        frame.dissolved_attack_share = lerp(frame.dissolved_attack_share, target.dissolved_attack_share, target_share);
    }
}

/// The ramps are the gains of the input and of the target.
fn blend_waveforms(frame: &mut Frame, target: &Frame, share: f32, ramps: [Ramp; 2]) {
    let Frame { waveform, remainder_share, .. } = frame;
    waveform.is_blend = ramps.map(|ramp| ramp.to) != [0.0, 1.0];
    mix_into(&mut waveform.transients, &target.waveform.transients, ramps);
    mix_into(&mut waveform.sines, &target.waveform.sines, ramps);

    let nearer = usize::from(share > 0.5);
    let closeness = (1.0 - share.min(1.0 - share) / REMAINDER_REACH).max(0.0);
    *remainder_share = closeness * [*remainder_share, target.remainder_share][nearer];
    let ramps = [0, 1].map(|side| if side == nearer { ramps[side] } else { Ramp { from: 0.0, to: 0.0, hops: 1.0 } });
    mix_into(&mut waveform.remainder, &target.waveform.remainder, ramps);
    mix_into(&mut waveform.sub, &target.waveform.sub, ramps);
}

/// A gain that moves within the first `hops` of a hop.
#[derive(Clone, Copy)]
struct Ramp {
    from: f32,
    to: f32,
    hops: f32,
}

fn mix_into(own: &mut Hop, other: &Hop, ramps: [Ramp; 2]) {
    let steps = ramps.map(|ramp| (ramp.hops * own[0].len() as f32).max(1.0).recip());
    for (own, other) in own.iter_mut().zip(other) {
        for (n, (own, other)) in (0u16..).zip(own.iter_mut().zip(other)) {
            let gain = |side: usize| lerp(ramps[side].from, ramps[side].to, (f32::from(n) * steps[side]).min(1.0));
            *own = gain(0) * *own + gain(1) * other;
        }
    }
}
