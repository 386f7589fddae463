//! One VST3 instance.
//!
//! Framework fault: the wrapper knows no latency before it is active, and keeps an old latency after a state has
//! loaded. It offers six note expressions, whichever the plugin answers.

use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::ThreadId;

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

use super::announced::Announced;
use super::buses::Buses;
use super::expressions;
use super::parameters::{Meaning, ParameterList};
use super::relay::Relay;
use super::timer::run_loop_of;
use super::view::{HostProfile, PlugView};
use super::{ardour, events};
use crate::plugin::links::Links;
use crate::plugin::{Sineswarm, state, timing};

/// # Safety
/// `stream` is null or the host's.
unsafe fn bytes_left(stream: *mut IBStream) -> Option<u64> {
    use IBStream_::IStreamSeekMode_::{kIBSeekEnd, kIBSeekSet};

    let (mut start, mut end) = (0, 0);
    // SAFETY: the caller vouches for the stream, and there is room for each answer.
    let results = unsafe {
        let stream = ComRef::from_raw(stream)?;
        [
            stream.tell(&mut start),
            stream.seek(0, kIBSeekEnd as int32, &mut end),
            stream.seek(start, kIBSeekSet as int32, null_mut()),
        ]
    };
    end.checked_sub(start).filter(|_| results == [kResultOk; 3])?.try_into().ok()
}

pub(super) struct Vst3Guard {
    pub(super) wrapper: Wrapper<Sineswarm>,
    links: Arc<Links>,
    relay: Arc<Relay>,
    buses: Buses,
    is_layers_class: bool,
    list: ParameterList,
    announced: Announced,
    factory_loop: Option<ComPtr<IRunLoop>>,
    maker: ThreadId,
    is_processing: AtomicBool,
    /// Used on the main thread only.
    host_profile: Rc<HostProfile>,
}

/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    match value {
        _ if place.is_null() => kInvalidArgument,
        Some(value) => {
            // SAFETY: it is not null.
            unsafe { place.write(value) };
            kResultOk
        }
        None => kResultFalse,
    }
}

/// Each unsafe function here has the contract of the VST3 method that it answers.
impl Vst3Guard {
    pub(super) fn new(factory_loop: Option<ComPtr<IRunLoop>>, is_layers_class: bool) -> Self {
        let (wrapper, links) = Links::wrap(Wrapper::<Sineswarm>::new);
        let list = ParameterList::new(&wrapper);
        let relay = Relay::new(links.clone(), list.infos().iter().map(|info| info.id).collect());
        let maker = std::thread::current().id();
        let (is_processing, host_profile) = Default::default();
        let buses = Buses::new();
        let announced = Announced::new();
        Self {
            wrapper,
            links,
            relay,
            buses,
            is_layers_class,
            list,
            announced,
            factory_loop,
            maker,
            is_processing,
            host_profile,
        }
    }

    pub(super) unsafe fn join(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or a live context.
        unsafe {
            self.relay.set_run_loop(run_loop_of(context).or(self.factory_loop.clone()));
            let is_ardour = ardour::is_host(context);
            self.host_profile.set_is_ardour(is_ardour);
            self.links.timing.set_in_ardour(is_ardour);
            self.buses.offer_layers(self.is_layers_class || !is_ardour);
            self.wrapper.initialize(context)
        }
    }

    pub(super) fn leave(&self) -> tresult {
        self.relay.set_run_loop(None);
        self.relay.set_handler(None);
        // SAFETY: the call takes no arguments.
        unsafe { self.wrapper.terminate() }
    }

    /// The wrapper gets no handler, so it cannot call one.
    pub(super) unsafe fn set_handler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or a live handler.
        self.relay.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    pub(super) fn create_view(&self, _name: FIDString) -> *mut IPlugView {
        let editor = self.links.editor.get().cloned();
        editor.map_or(null_mut(), |editor| PlugView::create(editor, self.relay.clone(), self.host_profile.clone()))
    }

    pub(super) fn latency_samples(&self) -> uint32 {
        self.links.timing.latency_samples()
    }

    /// Always endless. Hosts ask once, and one that stopped processing after a finite tail would cut a later frozen
    /// sound.
    pub(super) fn tail_samples(&self) -> uint32 {
        timing::ENDLESS
    }

    pub(super) unsafe fn save_state(&self, stream: *mut IBStream) -> tresult {
        self.links.before_save();
        // SAFETY: the host passes a stream.
        unsafe { IComponentTrait::getState(&self.wrapper, stream) }
    }

    pub(super) unsafe fn load_state(&self, stream: *mut IBStream) -> tresult {
        if std::thread::current().id() != self.maker {
            self.links.worker.note_use();
        }
        // SAFETY: the host passes a stream.
        let is_loaded = self.links.parameters.load_state(|| unsafe {
            bytes_left(stream).is_some_and(|bytes| bytes <= state::MAX_BYTES)
                && IComponentTrait::setState(&self.wrapper, stream) == kResultOk
        });
        if is_loaded {
            self.links.outbox.forget_values();
            self.announced.end_round();
            self.links.repaint();
            self.relay.check_latency();
        }
        if is_loaded { kResultOk } else { kResultFalse }
    }

    pub(super) fn parameter_count(&self) -> int32 {
        self.list.infos().len() as int32
    }

    pub(super) unsafe fn parameter_info(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(info, self.list.infos().get(index as usize).copied()) }
    }

    pub(super) unsafe fn controller_id(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(id, self.list.controller_id(channel, number).filter(|_| bus == 0)) }
    }

    pub(super) fn value(&self, id: ParamID) -> ParamValue {
        let own = match self.list.meaning(id) {
            Some(Meaning::Param(param)) => self.announced.get(param, self.links.parameters.control(param).travel()),
            _ => self.list.controller_value(id),
        };
        // SAFETY: no pointers are involved.
        own.unwrap_or_else(|| unsafe { self.wrapper.getParamNormalized(id) })
    }

    /// While audio runs the host sends the value with a block too, at its exact frame.
    pub(super) fn set_value(&self, id: ParamID, value: ParamValue) -> tresult {
        let Some(meaning) = self.list.meaning(id).filter(|_| value.is_finite()) else { return kInvalidArgument };
        if let Meaning::Param(param) = meaning
            && !self.links.outbox.is_stale_echo(param, value as f32)
        {
            let control = self.links.parameters.control(param);
            let value = value.clamp(0.0, 1.0);
            if self.is_processing.load(SeqCst) {
                self.announced.set(param, value, control.travel());
            } else {
                control.set_travel(value as f32);
                self.links.repaint();
                self.relay.check_latency();
            }
        }
        kResultOk
    }

    pub(super) fn expression_count(&self, bus: int32, _channel: int16) -> int32 {
        expressions::count(bus)
    }

    pub(super) unsafe fn expression_info(
        &self,
        bus: int32,
        _channel: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { expressions::describe(&self.wrapper, [bus, index], info) }
    }

    pub(super) unsafe fn map_gestures(&self, bus: int32, _channel: int16, list: *mut PhysicalUIMapList) -> tresult {
        // SAFETY: the list is the host's.
        unsafe { expressions::map_gestures(bus, list) }
    }

    pub(super) fn bus_count(&self, media: MediaType, direction: BusDirection) -> int32 {
        // SAFETY: no pointers are involved.
        self.buses.extra_count(media, direction) + unsafe { self.wrapper.getBusCount(media, direction) }
    }

    pub(super) fn switch_bus(&self, media: MediaType, direction: BusDirection, index: int32, on: TBool) -> tresult {
        if self.buses.switch(media, direction, index, on != 0) {
            return kResultOk;
        }
        // SAFETY: no pointers are involved.
        unsafe { self.wrapper.activateBus(media, direction, index, on) }
    }

    pub(super) unsafe fn arrange_buses(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host's arrays are null or as long as it says.
        unsafe { self.buses.arrange(&self.wrapper, (inputs, input_count), (outputs, output_count)) }
    }

    pub(super) unsafe fn bus_speakers(&self, direction: BusDirection, index: int32, speakers: *mut u64) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe {
            match self.buses.speakers(direction, index) {
                None => self.wrapper.getBusArrangement(direction, index, speakers),
                own => answer(speakers, own),
            }
        }
    }

    pub(super) unsafe fn bus_info(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        match self.buses.info(&self.wrapper, media, direction, index) {
            None => kInvalidArgument,
            // SAFETY: the host passes room for the answer.
            known => unsafe { answer(info, known) },
        }
    }

    pub(super) unsafe fn set_up(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes null or a setup.
        unsafe {
            let Some(&ProcessSetup { sampleRate, maxSamplesPerBlock, .. }) = setup.as_ref() else {
                return kInvalidArgument;
            };
            self.buses.set_up(maxSamplesPerBlock);
            self.links.timing.set_rate(sampleRate);
            self.relay.assume_latency_known();
            self.wrapper.setupProcessing(setup)
        }
    }

    pub(super) fn set_processing(&self, on: TBool) -> tresult {
        self.is_processing.store(on != 0, SeqCst);
        self.announced.end_round();
        // SAFETY: no pointers are involved.
        unsafe { self.wrapper.setProcessing(on) }
    }

    pub(super) unsafe fn process_checked(&self, block: *mut ProcessData) -> tresult {
        // SAFETY: the host passes a block, whose samples are 32-bit where it says so.
        unsafe {
            let (Some(block), width @ 1..) = (block.as_ref(), self.links.timing.channels()) else {
                return kResultFalse;
            };
            if block.numSamples > 0 && block.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 {
                return kResultFalse;
            }
            // Ardour tells of offline rendering only in each block, and not in the setup.
            self.links.timing.set_offline(block.processMode == ProcessModes_::kOffline as int32);
            let result = self.buses.with_audio(block, width, &self.links.layer_outputs, |audio| {
                events::read(block, audio.is_some(), &self.list, &self.links);
                let Some(audio) = audio else {
                    self.links.repaint();
                    return kResultOk;
                };
                (audio.inputParameterChanges, audio.inputEvents) = (null_mut(), null_mut());
                self.wrapper.process(audio)
            });
            self.announced.end_round();
            self.relay.check_latency();
            result.unwrap_or(kInternalError)
        }
    }
}

impl Drop for Vst3Guard {
    fn drop(&mut self) {
        self.relay.set_view(None);
        self.links.shut_down();
    }
}
