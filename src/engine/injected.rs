//! Faults that a test can put into the engines of its own thread.

use std::cell::Cell;

use crate::math::Hop;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    Panic,
    /// This value is written into the input (side 0) or the target (side 1) after `sane` has run, and spreads from
    /// there.
    Sample {
        side: usize,
        value: f32,
    },
}

thread_local! {
    /// The fault, and the number of hops that it has still to strike.
    static DUE: Cell<(Fault, usize)> = const { Cell::new((Fault::Panic, 0)) };
}

pub(crate) fn inject(fault: Fault, hops: usize) {
    DUE.set((fault, hops));
}

pub(crate) fn hops_left() -> usize {
    DUE.get().1
}

pub(super) fn strike(sounds: [&mut Hop; 2]) {
    let (fault, hops @ 1..) = DUE.get() else { return };
    DUE.set((fault, hops - 1));
    match fault {
        // Unlike `panic!`, this skips the panic hook, which would print a backtrace.
        Fault::Panic => std::panic::resume_unwind(Box::new("an injected fault")),
        Fault::Sample { side, value } => sounds[side].iter_mut().for_each(|samples| samples[7] = value),
    }
}
