//! Turns what the controls do into gestures for the host and steps for undo.

use std::mem;
use std::sync::Arc;

use super::dimming;
use super::history::{CompareSlot, EditorMemory, Step, UndoHistory};
use super::host::Host;
use super::locks::{Lock, Locks};
use super::notice::Notice;
use super::panics::caught;
use super::shown_route::DEPTH_PARAMS;
use crate::engine::dissolve::dissolved;
use crate::engine::settings::{Routing, SourceValues};
use crate::engine::snapshot::Snapshot;
use crate::engine::{Frozen, Param, RouteSource, Settings};
use crate::presets::{Preset, StoredSound};
use crate::store::Store;

/// How long a control shows its own value while the host has not answered.
const ECHO_SECONDS: f64 = 0.5;

/// A gesture stays open for as long as its control holds it in every frame, so none can be left hanging.
pub(super) struct Edits {
    host: Arc<dyn Host>,
    now: f64,
    /// Open gestures, each with the last moment at which it is held.
    gestures: Vec<(Param, f64)>,
    /// Values on their way to the host, each with the moment at which to stop waiting.
    unanswered: Vec<(Param, f32, f64)>,
    /// Played parameters, each with the value that it springs back to.
    springs: Vec<(Param, f32)>,
    step: Step,
    pub(super) store: Arc<Store>,
    /// A copy of the store's. Change it through `set_routing`.
    pub(super) routing: Routing,
    /// The last moment at which a gesture on the routing is held.
    routing_held_until: Option<f64>,
    is_routing_unsaved: bool,
    /// What the engine gets as this frame starts, with the host's modulation.
    pub(super) heard: Settings,
    pub(super) sources: SourceValues,
    /// The same settings as the routes have moved them, and as Dissolve has moved those.
    pub(super) routed: Settings,
    pub(super) dissolved: Settings,
    /// Attraction and repulsion from 0 to 1, while audio flows.
    played_forces: Option<[f32; 2]>,
    /// Whether the sidechain is the target and has sounded, as the engine last said.
    pub(super) has_sidechain: bool,
    remedies: dimming::Remedies,
    pub(super) memory: EditorMemory,
    /// The name of the preset that the settings came from.
    pub(super) preset: String,
    pub(super) locks: Locks,
    /// What the user must be told of an edit of this frame.
    pub(super) notice: Option<Notice>,
}

impl Edits {
    pub(super) fn new(host: Arc<dyn Host>, store: Arc<Store>, memory: EditorMemory) -> Self {
        Self {
            host,
            now: 0.0,
            gestures: Vec::new(),
            unanswered: Vec::new(),
            springs: Vec::new(),
            step: Step::default(),
            routing: store.routing(),
            routing_held_until: None,
            is_routing_unsaved: false,
            store,
            heard: Settings::default(),
            sources: SourceValues::default(),
            routed: Settings::default(),
            dissolved: Settings::default(),
            played_forces: None,
            has_sidechain: false,
            remedies: dimming::remedies(&Settings::default()),
            memory,
            preset: String::new(),
            locks: Locks::default(),
            notice: None,
        }
    }

    pub(super) fn host(&self) -> Arc<dyn Host> {
        self.host.clone()
    }

    pub(super) fn start_frame(&mut self, now: f64, snapshot: Option<&Snapshot>) {
        self.now = now;
        self.unanswered.retain(|&(param, value, until)| now < until && self.host.value(param) != value);
        self.routing = self.store.routing();
        let heard = self.settings_by(|param| self.heard_now(param));
        if heard != self.heard {
            self.remedies = dimming::remedies(&heard);
            self.heard = heard;
        }
        // With no audio the sources rest, but a wheel stays where it was left.
        let mut resting = SourceValues::default();
        RouteSource::MIDI.into_iter().for_each(|source| resting[source] = self.sources[source]);
        self.sources = snapshot.map_or(resting, |now| now.sources.values).with_macros(&self.heard);
        self.routed = self.heard.routed(self.sources);
        self.dissolved = dissolved(&self.routed);
        self.played_forces = snapshot.map(|now| [now.attraction, now.repulsion]);
        self.has_sidechain = snapshot.map_or(self.has_sidechain, |now| now.has_target && now.target_seconds.is_none());
    }

    /// Where the host's modulation, the routes and Dissolve have taken a control, if they have moved it.
    pub(super) fn moved(&self, param: Param) -> Option<f32> {
        let is_played = DEPTH_PARAMS.iter().any(|entry| entry.1 == param && self.routed.get(entry.2) != 0.0);
        let played = self
            .played_forces
            .filter(|_| is_played)
            .map(|shares| 100.0 * shares[usize::from(param == Param::Repulsion)]);
        let dissolved = Some(self.dissolved.get(param)).filter(|&value| value != self.heard.get(param));
        played.or(dissolved).or(self.modulated(param))
    }

    /// Ends the gestures that nothing holds. Returns whether another frame is needed to finish up.
    pub(super) fn finish_frame(&mut self) -> bool {
        self.release(self.now);
        self.routing_held_until.is_some()
            || !self.unanswered.is_empty()
            || self.gestures.iter().any(|&(_, until)| until > self.now)
    }

    pub(super) fn release_all(&mut self) {
        self.release(f64::INFINITY);
    }

    /// The least that the host needs, for when `release_all` has panicked.
    pub(super) fn abandon_gestures(&mut self) {
        for (param, value) in self.springs.drain(..) {
            caught(|| self.host.set(param, value));
        }
        for (param, _) in self.gestures.drain(..) {
            caught(|| self.host.end(param));
        }
    }

    fn release(&mut self, now: f64) {
        let is_over = |param| self.gestures.iter().any(|gesture| gesture.0 == param && gesture.1 < now);
        for (param, value) in self.springs.iter().copied().filter(|spring| is_over(spring.0)).collect::<Vec<_>>() {
            self.send(param, value);
            self.springs.retain(|spring| spring.0 != param);
        }
        for (param, _) in self.gestures.extract_if(.., |(_, until)| *until < now) {
            self.host.end(param);
        }
        self.routing_held_until.take_if(|until| *until < now);
        let is_routing_held = self.routing_held_until.is_some();
        // Some hosts save the project each time that they are told, so a drag tells them once.
        if !is_routing_held && mem::take(&mut self.is_routing_unsaved) {
            self.host.mark_unsaved();
        }
        if self.gestures.is_empty() && !is_routing_held {
            self.memory.history.record(mem::take(&mut self.step));
        }
    }

    pub(super) fn value(&self, param: Param) -> f32 {
        let sent = self.unanswered.iter().find(|sent| sent.0 == param);
        sent.map_or_else(|| self.host.value(param), |sent| sent.1)
    }

    /// Where the host's modulation has moved a parameter, if it has.
    pub(super) fn modulated(&self, param: Param) -> Option<f32> {
        Some(self.host.modulated(param)).filter(|&value| value != self.host.value(param))
    }

    /// As `heard` has it, but with this frame's edits.
    pub(super) fn heard_now(&self, param: Param) -> f32 {
        self.modulated(param).unwrap_or(self.value(param))
    }

    pub(super) fn settings(&self) -> Settings {
        self.settings_by(|param| self.value(param))
    }

    fn settings_by(&self, value: impl Fn(Param) -> f32) -> Settings {
        let mut settings = Settings::default();
        settings.routing = self.routing.clone();
        Param::ALL.iter().for_each(|&param| settings.set_clamped(param, value(param)));
        settings
    }

    /// Resets the frequency of a magnet that is off. Any press in the display moves it, which must not count as an
    /// edit.
    pub(super) fn lasting(mut settings: Settings) -> Settings {
        if settings.get(Param::Magnet) == 0.0 {
            settings.set_clamped(Param::MagnetHz, Param::MagnetHz.spec().default);
        }
        settings
    }

    /// The settings as they will be when nothing is being played.
    pub(super) fn lasting_settings(&self) -> Settings {
        let mut settings = self.settings();
        self.springs.iter().for_each(|&(param, value)| settings.set_clamped(param, value));
        Self::lasting(settings)
    }

    /// The value, or the one that it will spring back to.
    pub(super) fn resting(&self, param: Param) -> f32 {
        self.springs.iter().find(|spring| spring.0 == param).map_or_else(|| self.value(param), |spring| spring.1)
    }

    /// What would wake a control that has no effect.
    pub(super) fn remedy(&self, param: Param) -> Option<&'static str> {
        self.remedies[param as usize]
    }

    /// Keeps a gesture open through this frame and for `seconds` more.
    pub(super) fn hold(&mut self, param: Param, seconds: f64) {
        self.open(param, self.now + seconds);
    }

    pub(super) fn is_held(&self, param: Param) -> bool {
        self.gestures.iter().any(|gesture| gesture.0 == param)
    }

    /// Makes the changes to the routing one step, through this frame and for `seconds` more.
    pub(super) fn hold_routing(&mut self, seconds: f64) {
        self.routing_held_until = Some(self.now + seconds);
    }

    fn open(&mut self, param: Param, until: f64) {
        match self.gestures.iter_mut().find(|gesture| gesture.0 == param) {
            Some(gesture) => gesture.1 = until.max(gesture.1),
            None => {
                self.host.begin(param);
                self.gestures.push((param, until));
            }
        }
    }

    /// Sets the nearest legal value. Unless it is held, the gesture ends with the frame.
    pub(super) fn set(&mut self, param: Param, value: f32) {
        let (before, after) = (self.value(param), param.spec().snap(value));
        if param == Param::Freeze && after < before {
            self.step.frozen = self.frozen();
        }
        match self.step.values.iter_mut().find(|change| change.0 == param) {
            Some(change) => change.1[1] = after,
            None => self.step.values.push((param, [before, after])),
        }
        self.send(param, after);
    }

    /// Holds a value for the host to record and undo to ignore. When the gesture ends, it springs back to `rest`.
    pub(super) fn play(&mut self, param: Param, value: f32, rest: Option<f32>, seconds: f64) {
        self.springs.retain(|spring| spring.0 != param);
        self.springs.extend(rest.map(|rest| (param, rest)));
        self.hold(param, seconds);
        self.send(param, param.spec().snap(value));
    }

    pub(super) fn set_sound(&mut self, sound: StoredSound) {
        let before = self.step.sound.take().map_or_else(|| self.store.target(), |[before, _]| before);
        self.send_sound(&sound);
        self.step.sound = Some([before, sound]);
    }

    /// For the user's own click on a lock, which undo ignores.
    pub(super) fn toggle_lock(&mut self, lock: Lock) {
        self.locks.set(lock, !self.locks.has(lock));
        self.host.mark_unsaved();
    }

    /// Locks a sound that the user has just brought in, or unlocks one that they have let go, as part of that step.
    pub(super) fn set_lock(&mut self, lock: Lock, is_locked: bool) {
        self.step.lock = Some((lock, [self.locks.has(lock), is_locked]));
        self.locks.set(lock, is_locked);
    }

    pub(super) fn set_routing(&mut self, routing: Routing) {
        let before = self.step.routing.take().map_or_else(|| self.routing.clone(), |sides| sides[0].clone());
        self.send_routing(&routing);
        self.step.routing = Some(Box::new([before, routing]));
    }

    fn send_routing(&mut self, routing: &Routing) {
        if *routing != self.routing {
            self.routing = routing.clone();
            self.store.set_routing(routing.clone());
            self.is_routing_unsaved = true;
        }
    }

    fn send_sound(&self, sound: &StoredSound) {
        if *sound != self.store.target() {
            self.store.set_target(sound.clone());
            self.host.mark_unsaved();
        }
    }

    pub(super) fn frozen(&self) -> Option<Vec<f32>> {
        self.store.frozen().filter(|_| self.value(Param::Freeze) > 0.5)
    }

    /// Call it after the Freeze parameter has been sent, or the engine would drop the sound.
    fn send_frozen(&self, frozen: Option<Vec<f32>>) {
        if let Some(numbers) = frozen.filter(|numbers| Some(numbers) != self.store.frozen().as_ref()) {
            self.store.set_frozen(Frozen::from_numbers(&numbers));
            self.host.mark_unsaved();
        }
    }

    fn send(&mut self, param: Param, value: f32) {
        if value != self.value(param) {
            self.open(param, f64::NEG_INFINITY);
            self.host.set(param, value);
            self.unanswered.retain(|sent| sent.0 != param);
            self.unanswered.push((param, value, self.now + ECHO_SECONDS));
        }
    }

    /// Takes on a preset, as one step. One that brings no target or frozen sound leaves the present one alone.
    /// Returns the lock that has kept out a sound which the preset does bring.
    pub(super) fn load(&mut self, name: &str, preset: &Preset) -> Option<Lock> {
        self.release_all();
        let was_frozen = self.frozen();
        let current = self.settings();
        let locks = self.locks.holding(&current);
        let settings = locks.keep(preset.applied_while_playing(&current), &current);
        let brings = |lock| match lock {
            Lock::Target => preset.stored_sound().is_some_and(|sound| *sound != self.store.target()),
            _ => preset.frozen_numbers().is_some_and(|numbers| Some(numbers) != was_frozen.as_deref()),
        };
        let kept = [Lock::Frozen, Lock::Target].into_iter().find(|&lock| locks.has(lock) && brings(lock));
        if let Some(sound) = preset.stored_sound().filter(|_| !locks.has(Lock::Target)) {
            self.set_sound(sound.clone());
            self.memory.preset_sound = Some((name.to_owned(), self.store.target()));
        }
        self.step.preset = Some([mem::replace(&mut self.preset, name.to_owned()), name.to_owned()]);
        Param::ALL.iter().for_each(|&param| self.set(param, settings.get(param)));
        self.set_routing(settings.routing);
        if let Some(numbers) = preset.frozen_numbers().filter(|_| !locks.has(Lock::Frozen)) {
            self.step.frozen = was_frozen.filter(|before| before != numbers);
            self.send_frozen(Some(numbers.to_vec()));
        }
        kept
    }

    pub(super) fn undo(&mut self) {
        self.release_all();
        if let Some(mut step) = self.memory.history.done.pop_back() {
            self.replay(&mut step, 0);
            self.memory.history.undone.push(step);
        }
    }

    pub(super) fn redo(&mut self) {
        self.release_all();
        if let Some(mut step) = self.memory.history.undone.pop() {
            self.replay(&mut step, 1);
            self.memory.history.done.push_back(step);
        }
    }

    fn replay(&mut self, step: &mut Step, side: usize) {
        let is_of_freeze = step.frozen.is_some() || step.values.iter().any(|change| change.0 == Param::Freeze);
        let frozen = mem::replace(&mut step.frozen, self.frozen().filter(|_| is_of_freeze));
        step.values.iter().for_each(|(param, values)| self.send(*param, values[side]));
        self.send_frozen(frozen);
        if let Some((lock, sides)) = step.lock {
            self.locks.set(lock, sides[side]);
        }
        if let Some(names) = &step.preset {
            self.preset.clone_from(&names[side]);
        }
        if let Some(sounds) = &step.sound {
            self.send_sound(&sounds[side]);
        }
        if let Some(routings) = &step.routing {
            self.send_routing(&routings[side]);
        }
    }

    /// What is playing, without its history.
    fn slot(&self) -> CompareSlot {
        let settings = self.settings();
        let preset = self.preset.clone();
        let sound = self.store.target();
        CompareSlot { settings, preset, sound, frozen: self.frozen(), history: UndoHistory::default() }
    }

    /// Goes over to the other side of the comparison, which starts out as a copy of this one.
    pub(super) fn switch_slot(&mut self) {
        self.release_all();
        let history = mem::take(&mut self.memory.history);
        if let Some(slot) = self.memory.other.replace(CompareSlot { history, ..self.slot() }) {
            for &param in Param::ALL.iter().filter(|&&param| param != Param::Bypass) {
                self.send(param, slot.settings.get(param));
            }
            self.send_sound(&slot.sound);
            self.send_routing(&slot.settings.routing);
            self.send_frozen(slot.frozen);
            (self.preset, self.memory.history) = (slot.preset, slot.history);
        }
        self.memory.on_b ^= true;
    }

    /// Overwrites the other side, as a step that can be undone there.
    pub(super) fn copy_to_other_slot(&mut self) {
        let CompareSlot { settings, preset, sound, frozen, .. } = self.slot();
        let history = self.memory.other.take().map_or_else(UndoHistory::default, |mut slot| {
            let compared = Param::ALL.iter().filter(|&&param| param != Param::Bypass);
            let values = compared.map(|&param| (param, [slot.settings.get(param), settings.get(param)])).collect();
            let preset = Some([slot.preset, preset.clone()]);
            let sound = Some([slot.sound, sound.clone()]);
            let frozen = slot.frozen.filter(|theirs| Some(theirs) != frozen.as_ref());
            let routing = Some(Box::new([slot.settings.routing, settings.routing.clone()]));
            slot.history.record(Step { values, preset, sound, routing, frozen, lock: None });
            slot.history
        });
        self.memory.other = Some(CompareSlot { settings, preset, sound, frozen, history });
    }
}
