//! Keeps automation away from the wrapper while the editor opens or closes.
//!
//! For each value that the audio thread changes, the wrapper leaves a note for the editor. On Linux a worker thread
//! handles those notes while there is no editor, and it panics if the window is being made or removed just then.

use std::collections::HashMap;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

use crate::engine::Param;
use crate::plugin::Parameters;
use crate::plugin::worker::{Worker, wait_until};

/// Stands in for the host's changes while the gate is shut.
pub(super) struct Gate {
    parameters: Arc<Parameters>,
    params_by_id: HashMap<ParamID, Param>,
    worker: Arc<Worker>,
    shut: AtomicBool,
    /// A block that found the gate open is being processed.
    passing: AtomicBool,
    changes: AtomicPtr<IParameterChanges>,
}

impl Class for Gate {
    type Interfaces = (IParameterChanges,);
}

impl Gate {
    pub(super) fn new(parameters: Arc<Parameters>, params_by_id: HashMap<ParamID, Param>, worker: Arc<Worker>) -> Self {
        let (shut, passing, changes) = Default::default();
        Self { parameters, params_by_id, worker, shut, passing, changes }
    }

    /// On the main thread. While `work` runs, no note is waiting and none is written.
    pub(super) fn shut_for<T>(&self, work: impl FnOnce() -> T) -> T {
        self.shut.store(true, SeqCst);
        wait_until(|| !self.passing.load(SeqCst));
        self.worker.catch_up();
        let result = work();
        self.shut.store(false, SeqCst);
        result
    }

    /// On the audio thread. Gives `process` the changes that the wrapper may see.
    pub(super) fn pass(
        gate: &ComWrapper<Self>,
        changes: *mut IParameterChanges,
        process: impl FnOnce(*mut IParameterChanges) -> tresult,
    ) -> tresult {
        gate.passing.store(true, SeqCst);
        let result = if gate.shut.load(SeqCst) {
            gate.passing.store(false, SeqCst);
            gate.changes.store(changes, SeqCst);
            process(gate.as_com_ref().map_or(null_mut(), |stand_in| stand_in.as_ptr()))
        } else {
            process(changes)
        };
        gate.passing.store(false, SeqCst);
        result
    }
}

impl IParameterChangesTrait for Gate {
    unsafe fn getParameterCount(&self) -> int32 {
        // SAFETY: the wrapper calls this only inside `pass`, where the host's changes are null or alive.
        unsafe { ComRef::from_raw(self.changes.load(SeqCst)).map_or(0, |changes| changes.getParameterCount()) }
    }

    /// MIDI controllers go through. A parameter takes its last value in the block at once, with no note.
    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        // SAFETY: as above, and the host's queues live as long as its changes.
        unsafe {
            let changes = ComRef::from_raw(self.changes.load(SeqCst));
            let Some(queue) = changes.and_then(|changes| ComRef::from_raw(changes.getParameterData(index))) else {
                return null_mut();
            };
            let Some(&param) = self.params_by_id.get(&queue.getParameterId()) else { return queue.as_ptr() };
            let (points, mut frame, mut travel) = (queue.getPointCount(), 0, 0.0);
            if points > 0 && queue.getPoint(points - 1, &mut frame, &mut travel) == kResultOk && travel.is_finite() {
                self.parameters.control(param).set_travel(travel as f32);
            }
            null_mut()
        }
    }

    unsafe fn addParameterData(&self, _id: *const ParamID, _index: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}
