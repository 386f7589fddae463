//! The editor's changes. Each takes effect at once, and waits here until a guard may tell the host.
//!
//! There is a slot for each parameter and no queue, so a host that is stalled or stopped can overflow nothing.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use crossbeam::atomic::AtomicCell;

use super::parameters::Parameters;
use crate::editor::Host;
use crate::engine::Param;

/// Hosts keep values in their own units, and round them.
const ECHO_TOLERANCE: f32 = 1e-6;

/// What a host records as automation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Edit {
    Begin,
    Travel(f32),
    End,
}

#[derive(Default)]
struct EditSlot {
    is_held: AtomicBool,
    has_moved: AtomicBool,
    travel: AtomicCell<f32>,
    /// Scatter has been turned on, which the host must record even if it is off again.
    has_pulsed: AtomicBool,
    told_held: AtomicBool,
    told_travel: AtomicCell<f32>,
}

/// Each of these stops at the first edit that `tell` refuses, and returns whether all were taken.
impl EditSlot {
    fn deliver(&self, tell: &mut dyn FnMut(Edit) -> bool) -> bool {
        // `is_held` is read first, so that the end of a gesture is never sent before its last value.
        let is_held = self.is_held.load(SeqCst);
        let has_moved = self.has_moved.swap(false, SeqCst);
        let has_begun = !(is_held || has_moved) || self.deliver_hold(true, tell);
        if has_moved && !(has_begun && self.deliver_travel(tell)) {
            self.has_moved.store(true, SeqCst);
            return false;
        }
        has_begun && (is_held || self.deliver_hold(false, tell))
    }

    fn deliver_hold(&self, is_held: bool, tell: &mut dyn FnMut(Edit) -> bool) -> bool {
        let is_told = self.told_held.load(SeqCst) == is_held || tell(if is_held { Edit::Begin } else { Edit::End });
        if is_told {
            self.told_held.store(is_held, SeqCst);
        }
        is_told
    }

    fn deliver_travel(&self, tell: &mut dyn FnMut(Edit) -> bool) -> bool {
        let travel = self.travel.load();
        if self.has_pulsed.swap(false, SeqCst) && travel < 1.0 && !tell(Edit::Travel(1.0)) {
            self.has_pulsed.store(true, SeqCst);
            return false;
        }
        self.told_travel.store(travel);
        tell(Edit::Travel(travel))
    }
}

pub(super) struct Outbox {
    parameters: Arc<Parameters>,
    slots: Vec<EditSlot>,
    has_edits: AtomicBool,
    is_unsaved: AtomicBool,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Outbox {
    pub(super) fn new(parameters: Arc<Parameters>) -> Self {
        let slots = Param::ALL.iter().map(|_| EditSlot::default()).collect();
        Self { parameters, slots, has_edits: false.into(), is_unsaved: false.into(), wake: OnceLock::new() }
    }

    /// `wake` is called on the thread that edits, never the audio thread, whenever there is something to tell.
    pub(super) fn connect(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.wake.get_or_init(|| Box::new(wake));
    }

    fn raise(&self, flag: &AtomicBool) {
        flag.store(true, SeqCst);
        if let Some(wake) = self.wake.get() {
            wake();
        }
    }

    /// For a change to the state that a host does not learn of through an automatable parameter.
    pub(super) fn mark_unsaved(&self) {
        self.raise(&self.is_unsaved);
    }

    pub(super) fn take_unsaved(&self) -> bool {
        self.is_unsaved.swap(false, SeqCst)
    }

    /// Passes on what has happened since the last call, as well-formed gestures. It neither waits nor allocates.
    ///
    /// `tell` says whether the host has taken the edit. What it refuses waits for the next call.
    pub(super) fn deliver(&self, mut tell: impl FnMut(Param, Edit) -> bool) {
        if !self.has_edits.swap(false, SeqCst) {
            return;
        }
        if !Param::ALL.iter().zip(&self.slots).all(|(&param, slot)| slot.deliver(&mut |edit| tell(param, edit))) {
            self.has_edits.store(true, SeqCst);
        }
    }

    /// Whether a value from the host only repeats an edit that a newer one has overtaken.
    pub(super) fn is_stale_echo(&self, param: Param, travel: f32) -> bool {
        let slot = &self.slots[param as usize];
        slot.has_moved.load(SeqCst) && (travel - slot.told_travel.load()).abs() < ECHO_TOLERANCE
    }

    /// A state has been loaded, which the edits before it must not overwrite.
    pub(super) fn forget_values(&self) {
        for slot in &self.slots {
            slot.has_moved.store(false, SeqCst);
            slot.has_pulsed.store(false, SeqCst);
        }
    }
}

impl Host for Arc<Outbox> {
    fn value(&self, param: Param) -> f32 {
        self.parameters.value(param)
    }

    fn modulated(&self, param: Param) -> f32 {
        self.parameters.modulated(param)
    }

    fn begin(&self, param: Param) {
        self.slots[param as usize].is_held.store(true, SeqCst);
        self.raise(&self.has_edits);
    }

    fn set(&self, param: Param, value: f32) {
        let slot = &self.slots[param as usize];
        let travel = param.spec().travel_of(value);
        slot.travel.store(travel);
        slot.has_pulsed.fetch_or(param == Param::Scatter && travel == 1.0, SeqCst);
        slot.has_moved.store(true, SeqCst);
        self.parameters.control(param).set_travel(travel);
        self.raise(&self.has_edits);
        if !self.parameters.control(param).is_automatable() {
            self.mark_unsaved();
        }
    }

    fn mark_unsaved(&self) {
        Outbox::mark_unsaved(self);
    }

    fn end(&self, param: Param) {
        self.slots[param as usize].is_held.store(false, SeqCst);
        self.raise(&self.has_edits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_in_the_host_delays_an_edit_and_loses_none() {
        let gestures = [(Param::Swarm, &[0.25][..]), (Param::Scatter, &[1.0, 0.0])];
        let expected: Vec<_> = gestures
            .into_iter()
            .flat_map(|(param, travels)| {
                let travels = travels.iter().copied().map(Edit::Travel);
                [Edit::Begin].into_iter().chain(travels).chain([Edit::End]).map(move |edit| (param, edit))
            })
            .collect();
        for room in 0..=expected.len() {
            let outbox = Arc::new(Outbox::new(Arc::default()));
            for (param, travels) in gestures {
                outbox.begin(param);
                travels.iter().for_each(|&travel| outbox.set(param, param.spec().value_at(travel)));
                outbox.end(param);
            }
            let mut told = Vec::new();
            for limit in [room, room, room + 1, usize::MAX, usize::MAX] {
                outbox.deliver(|param, edit| (told.len() < limit).then(|| told.push((param, edit))).is_some());
            }
            assert_eq!(told, expected, "with room for {room}");
        }
    }
}
