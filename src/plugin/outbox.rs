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
struct Slot {
    is_held: AtomicBool,
    has_moved: AtomicBool,
    travel: AtomicCell<f32>,
    /// Scatter has been turned on, which the host must record even if it is off again.
    has_pulsed: AtomicBool,
    told_held: AtomicBool,
    told_travel: AtomicCell<f32>,
}

pub(super) struct Outbox {
    parameters: Arc<Parameters>,
    slots: Vec<Slot>,
    has_edits: AtomicBool,
    is_unsaved: AtomicBool,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Outbox {
    pub(super) fn new(parameters: Arc<Parameters>) -> Self {
        let slots = Param::ALL.iter().map(|_| Slot::default()).collect();
        Self { parameters, slots, has_edits: false.into(), is_unsaved: false.into(), wake: OnceLock::new() }
    }

    /// `wake` is called on the editor's thread whenever there is something to tell.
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
    pub(super) fn deliver(&self, mut tell: impl FnMut(Param, Edit)) {
        if !self.has_edits.swap(false, SeqCst) {
            return;
        }
        for (&param, slot) in Param::ALL.iter().zip(&self.slots) {
            // In this order, a gesture that is seen to be over has its last value with it.
            let (is_held, has_moved) = (slot.is_held.load(SeqCst), slot.has_moved.swap(false, SeqCst));
            if (is_held || has_moved) && !slot.told_held.swap(true, SeqCst) {
                tell(param, Edit::Begin);
            }
            if has_moved {
                let travel = slot.travel.load();
                if slot.has_pulsed.swap(false, SeqCst) && travel < 1.0 {
                    tell(param, Edit::Travel(1.0));
                }
                slot.told_travel.store(travel);
                tell(param, Edit::Travel(travel));
            }
            if !is_held && slot.told_held.swap(false, SeqCst) {
                tell(param, Edit::End);
            }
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
        let (slot, travel) = (&self.slots[param as usize], param.spec().travel_of(value));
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
