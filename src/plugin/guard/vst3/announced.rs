//! Values that the host has given the controller while audio runs, and has yet to send with a block.
//!
//! VST3 wants such a value read back at once, though the sound must not have it before its frame.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::SeqCst};

use crate::engine::Param;

#[derive(Default)]
struct AnnouncedValue {
    value_bits: AtomicU64,
    /// The `mark` at the time, or 0 if there was no value yet.
    mark: AtomicU64,
}

pub(super) struct Announced {
    slots: Vec<AnnouncedValue>,
    round: AtomicU32,
}

impl Announced {
    pub(super) fn new() -> Self {
        Self { slots: Param::ALL.iter().map(|_| AnnouncedValue::default()).collect(), round: 1.into() }
    }

    /// Tells whether a value is still current: it changes at `end_round`, and when anything else moves the parameter.
    fn mark(&self, travel: f32) -> u64 {
        u64::from(self.round.load(SeqCst)) << 32 | u64::from(travel.to_bits())
    }

    /// `travel` is where the parameter is now.
    pub(super) fn set(&self, param: Param, value: f64, travel: f32) {
        self.slots[param as usize].value_bits.store(value.to_bits(), SeqCst);
        self.slots[param as usize].mark.store(self.mark(travel), SeqCst);
    }

    pub(super) fn get(&self, param: Param, travel: f32) -> Option<f64> {
        let slot = &self.slots[param as usize];
        (slot.mark.load(SeqCst) == self.mark(travel)).then(|| f64::from_bits(slot.value_bits.load(SeqCst)))
    }

    /// Forgets the values, so that the parameters' own are read again. Call it after a block or a load, and when audio
    /// stops.
    pub(super) fn end_round(&self) {
        self.round.fetch_add(1, SeqCst);
    }
}
