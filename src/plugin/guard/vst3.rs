//! The VST3 guard: buses, blocks, latency and tail.

use std::cell::OnceCell;
use std::ptr::null_mut;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef, ComWrapper};

use super::vst3_gate::Gate;
use super::vst3_view::Views;
use super::{Bus, bus_at};
use crate::engine::Param;
use crate::plugin::timing::Timing;
use crate::plugin::worker::Worker;
use crate::plugin::{Sineswarm, wrap};

pub(super) struct Guard {
    pub(super) wrapper: Wrapper<Sineswarm>,
    timing: Arc<Timing>,
    worker: Arc<Worker>,
    gate: ComWrapper<Gate>,
    /// Used on the main thread only.
    views: OnceCell<Option<Views>>,
    sidechain_on: AtomicBool,
    /// Never touched on the audio thread.
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
}

fn buffers(bus: &mut Bus) -> AudioBusBuffers {
    let channels = AudioBusBuffers__type0 { channelBuffers32: bus.pointers.as_mut_ptr() };
    AudioBusBuffers { numChannels: bus.count as int32, silenceFlags: 0, __field0: channels }
}

/// Each unsafe function here has the contract of the VST3 method that it answers.
impl Guard {
    pub(super) fn new() -> Self {
        let (wrapper, (timing, worker)) = wrap(Wrapper::<Sineswarm>::new);
        // SAFETY: zeros make a valid `ParameterInfo`, and the wrapper lists our parameters first and in order.
        let id = |param: Param| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            wrapper.getParameterInfo(param as int32, &mut info);
            info.id
        };
        let params_by_id = Param::ALL.iter().map(|&param| (id(param), param)).collect();
        let gate = ComWrapper::new(Gate::new(timing.parameters.clone(), params_by_id, worker.clone()));
        let (views, sidechain_on, handler) = (OnceCell::new(), AtomicBool::new(true), Mutex::new(None));
        Self { wrapper, timing, worker, gate, views, sidechain_on, handler }
    }

    pub(super) unsafe fn create_view(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the name is the host's, and the wrapper returns null or a reference that is ours to keep.
        let first = || Some(Views::new(unsafe { ComPtr::from_raw(self.wrapper.createView(name)) }?, self.gate.clone()));
        self.views.get_or_init(first).as_ref().map_or(null_mut(), Views::create)
    }

    pub(super) fn latency_samples(&self) -> uint32 {
        self.timing.latency_samples()
    }

    pub(super) fn tail_samples(&self) -> uint32 {
        self.timing.tail_samples()
    }

    pub(super) unsafe fn set_handler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or a live handler.
        unsafe {
            if let Ok(mut kept) = self.handler.lock() {
                *kept = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            }
            self.wrapper.setComponentHandler(handler)
        }
    }

    pub(super) unsafe fn load_state(&self, stream: *mut IBStream) -> tresult {
        let old_latency = self.latency_samples();
        // SAFETY: the host passes a stream.
        let result = unsafe { IComponentTrait::setState(&self.wrapper, stream) };
        let handler = self.handler.lock().ok().and_then(|handler| handler.clone());
        if let Some(handler) = handler.filter(|_| self.latency_samples() != old_latency) {
            // SAFETY: we hold a reference to the handler, and state is loaded on the thread that may call it.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        result
    }

    /// A bus that is switched off may hold anything, so the guard has to know.
    pub(super) unsafe fn switch_bus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        on: TBool,
    ) -> tresult {
        if (media, direction, index) == (MediaTypes_::kAudio as _, BusDirections_::kInput as _, 1) {
            self.sidechain_on.store(on != 0, Relaxed);
        }
        // SAFETY: no pointers are involved.
        unsafe { self.wrapper.activateBus(media, direction, index, on) }
    }

    /// The sidechain takes the main bus's width, whether the host asks for another or leaves it out.
    pub(super) unsafe fn arrange_buses(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host's arrays are null or as long as it says, and ours has the two entries that we claim.
        unsafe {
            let Some(&main) = bus_at(inputs, usize::try_from(input_count).unwrap_or(0), 0) else { return kResultFalse };
            self.wrapper.setBusArrangements([main; 2].as_mut_ptr(), 2, outputs, output_count)
        }
    }

    pub(super) unsafe fn process_checked(&self, block: *mut ProcessData) -> tresult {
        let count = |count: int32| usize::try_from(count).unwrap_or(0);
        // SAFETY: the host passes a block whose arrays are null or as long as it says, and whose samples are
        // 32-bit where it says so.
        unsafe {
            let (Some(block), width @ 1..) = (block.as_ref(), self.timing.channels()) else { return kResultFalse };
            if block.numSamples > 0 && block.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 {
                return kResultFalse;
            }
            let bus = |buses: *mut AudioBusBuffers, bus_count, index, width| {
                bus_at(buses, bus_count, index).map_or(Bus::ABSENT, |bus| {
                    Bus::of_host(bus.__field0.channelBuffers32, count(bus.numChannels), width)
                })
            };
            let mut output = bus(block.outputs, count(block.numOutputs), 0, width);
            let has_output = output.count > 0;
            if has_output {
                (*block.outputs).silenceFlags = 0;
            }
            let input_count = count(block.numInputs).min(1 + usize::from(self.sidechain_on.load(Relaxed)));
            let mut inputs = [0, 1].map(|index| {
                bus(block.inputs, input_count, index, output.count).into_input(output.count, count(block.numSamples))
            });
            let (mut inputs, mut output) = (inputs.each_mut().map(buffers), buffers(&mut output));
            Gate::pass(&self.gate, block.inputParameterChanges, |changes| {
                self.wrapper.process(&mut ProcessData {
                    numSamples: block.numSamples.max(0),
                    numInputs: inputs.len() as int32,
                    inputs: inputs.as_mut_ptr(),
                    // With no output, the wrapper only takes the parameter changes.
                    numOutputs: int32::from(has_output),
                    outputs: &mut output,
                    inputParameterChanges: changes,
                    ..*block
                })
            })
        }
    }
}

impl Drop for Guard {
    /// The worker ends if it meets a note from an instance that is gone, and the last instance to go then panics.
    fn drop(&mut self) {
        self.worker.catch_up();
    }
}
