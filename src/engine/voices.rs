//! The notes that sound: one for each held key, and under `key_gate` their envelopes and the gate that they open.
//!
//! A note keeps its place within the hop. What is left is a steady offset of up to half a hop, which depends on the
//! sample rate and the resolution.

use super::keyboard::{HeldKey, Keyboard, MAX_NOTES};
use super::snapshot::ShownKey;
use super::{Param, Settings};
use crate::math::{Clock, PitchClasses, glide, lerp, smoothstep};
use crate::swarm::Note;
use arrayvec::ArrayVec;

/// Full pressure takes a note of any velocity to this gain: +3 dB.
const PRESSED_GAIN: f32 = 1.41;
/// Smooths the steps of the pressure, and the switching of the gate.
const GLIDE_SECONDS: f32 = 0.015;
/// The gate's gain is this norm of the notes' gains, so each doubling of a chord adds 0.75 dB.
const CHORD_NORM: i32 = 8;
/// Two notes of one key that lie this near would cancel, so they share a voice.
const UNISON_SEMITONES: f32 = 0.02;

/// The gate at the end of a hop.
#[derive(Clone, Copy, Debug)]
pub(super) struct GateHop {
    pub(super) is_on: bool,
    pub(super) gain: f32,
    /// If a key's attack is shorter than the hop, how far into the hop the gain steps. Otherwise it ramps.
    pub(super) onset: Option<f32>,
}

/// A note that sounds. Its slot, under `MAX_NOTES`, stays with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct VoicedNote {
    pub(super) note: Note,
    pub(super) slot: usize,
    /// Whether it starts afresh. Without the gate, a note glides from the one that has just left its slot.
    pub(super) is_new: bool,
}

#[derive(Clone, Copy)]
struct Voice {
    /// As it was last held.
    key: HeldKey,
    is_held: bool,
    is_new: bool,
    hz: f32,
    gain: f32,
    /// The gain at which the attack or the release began, how far that has come, and the gain that the attack goes to.
    from_gain: f32,
    progress: f32,
    goal_gain: f32,
}

impl Voice {
    fn struck(key: HeldKey, from_gain: f32, is_new: bool) -> Self {
        Self {
            key,
            is_held: true,
            is_new,
            hz: 0.0,
            gain: from_gain,
            from_gain,
            progress: 0.0,
            goal_gain: goal_gain(&key),
        }
    }

    fn release(&mut self) {
        if std::mem::take(&mut self.is_held) {
            self.from_gain = self.gain;
            self.progress = 0.0;
        }
    }

    /// The steps are the shares of the attack and of the release that pass in a hop.
    fn advance(&mut self, [attack_step, release_step]: [f32; 2], glide_step: f32) {
        if self.is_held {
            self.progress = (self.progress + attack_step * (1.0 - self.key.start_hops)).min(1.0);
            glide(&mut self.goal_gain, goal_gain(&self.key), glide_step);
            self.gain = lerp(self.from_gain, self.goal_gain, smoothstep(self.progress));
        } else {
            // A cube falls much as a decay does, and ends in true silence.
            self.progress = (self.progress + release_step).min(1.0);
            self.gain = self.from_gain * (1.0 - self.progress).powi(3);
        }
    }
}

fn goal_gain(key: &HeldKey) -> f32 {
    lerp(key.velocity, PRESSED_GAIN, key.pressure)
}

pub(super) struct Voices {
    clock: Clock,
    slots: [Option<Voice>; MAX_NOTES],
    classes: PitchClasses,
    is_gated: bool,
    /// How far the gate has been switched on, after the first hop.
    gate_share: Option<f32>,
    loudest_gain: f32,
    gate: GateHop,
}

impl Voices {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            clock,
            slots: [None; MAX_NOTES],
            classes: PitchClasses::default(),
            is_gated: false,
            gate_share: None,
            loudest_gain: 0.0,
            gate: GateHop { is_on: false, gain: 1.0, onset: None },
        }
    }

    /// Moves on by a hop. Unless it `waits_for_keys`, the gate stands open.
    pub(super) fn follow(&mut self, keyboard: &Keyboard, settings: &Settings, waits_for_keys: bool) {
        self.is_gated = settings.is_on(Param::KeyGate);
        self.assign(keyboard);
        let steps =
            [Param::KeyAttack, Param::KeyRelease].map(|ms| 1000.0 * self.clock.hop_seconds() / settings.get(ms));
        let glide_step = self.clock.smoothing_step(GLIDE_SECONDS);
        let tuning = settings.tuning();
        let mut onset = None;
        for voice in self.slots.iter_mut().flatten() {
            if !self.is_gated {
                voice.progress = 1.0;
            } else if voice.is_held && voice.progress < 1.0 && steps[0] > 1.0 {
                onset = Some(voice.key.start_hops.min(onset.unwrap_or(1.0)));
            }
            voice.advance(steps, glide_step);
            voice.hz = tuning.key_hz(voice.key.pitch + keyboard.wheel_semitones(voice.key.wheel_channel));
        }
        for slot in &mut self.slots {
            slot.take_if(|voice| !voice.is_held && voice.gain == 0.0);
        }
        // Under the gate the last chord stays, so that its release keeps its notes.
        if !self.is_gated || keyboard.held().len() > 0 {
            self.classes = PitchClasses::of(keyboard.held().map(|held| held.key.into()));
        }

        let gains = || self.slots.iter().flatten().map(|voice| voice.gain);
        self.loudest_gain = gains().fold(f32::MIN_POSITIVE, f32::max);
        let crowd: f32 = gains().map(|gain| (gain / self.loudest_gain).powi(CHORD_NORM)).sum();
        let keys_gain = self.loudest_gain * crowd.powf((CHORD_NORM as f32).recip());
        let share = self.gate_share.get_or_insert(waits_for_keys.into());
        glide(share, waits_for_keys.into(), glide_step);
        self.gate = GateHop { is_on: waits_for_keys, gain: 1.0 - *share + *share * keys_gain, onset };
    }

    /// Gives each held key a voice, and releases the other voices.
    fn assign(&mut self, keyboard: &Keyboard) {
        let pitch = |key: &HeldKey| key.pitch + keyboard.wheel_semitones(key.wheel_channel);
        let is_unison = |a: &HeldKey, b: &HeldKey| a.key == b.key && (pitch(a) - pitch(b)).abs() < UNISON_SEMITONES;
        let mut keys: ArrayVec<HeldKey, MAX_NOTES> = ArrayVec::new();
        for key in keyboard.held() {
            keys.retain(|older| !is_unison(older, &key));
            keys.push(key);
        }
        for slot in &mut self.slots {
            let Some(voice) = slot else { continue };
            voice.is_new = false;
            match keys.iter().position(|key| voice.is_held && key.serial == voice.key.serial) {
                Some(index) => voice.key = keys.remove(index),
                None if self.is_gated => voice.release(),
                None => *slot = None,
            }
        }
        // A key that is struck again rises from where its release has come to.
        for voice in self.slots.iter_mut().flatten().filter(|voice| !voice.is_held) {
            if let Some(index) = keys.iter().position(|key| is_unison(key, &voice.key)) {
                *voice = Voice::struck(keys.remove(index), voice.gain, false);
            }
        }
        for key in keys {
            // With no slot free, the faintest released voice is stolen.
            let worth =
                |slot: &Option<Voice>| slot.map_or(-1.0, |voice| if voice.is_held { f32::MAX } else { voice.gain });
            if let Some(slot) = self.slots.iter_mut().min_by(|a, b| worth(a).total_cmp(&worth(b))) {
                *slot = Some(Voice::struck(key, 0.0, self.is_gated));
            }
        }
    }

    pub(super) fn is_gated(&self) -> bool {
        self.is_gated
    }

    pub(super) fn gate(&self) -> GateHop {
        self.gate
    }

    /// The notes that `scale=held` draws to.
    pub(super) fn pitch_classes(&self) -> PitchClasses {
        self.classes
    }

    pub(super) fn is_empty(&self) -> bool {
        self.slots.iter().all(Option::is_none)
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = VoicedNote> + Clone + '_ {
        self.slots.iter().enumerate().filter_map(|(slot, voice)| {
            let Voice { key: HeldKey { velocity, .. }, hz, gain, is_new, .. } = (*voice)?;
            let gain = if self.is_gated { gain / self.loudest_gain } else { velocity };
            Some(VoicedNote { note: Note { hz, velocity, gain }, slot, is_new })
        })
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = ShownKey> + '_ {
        let shown =
            |voice: &Voice| ShownKey { key: voice.key.key, hz: voice.hz, gain: voice.gain, is_held: voice.is_held };
        self.slots.iter().flatten().map(shown)
    }
}
