//! The audio buses, with the widths that the host has chosen and whether it has turned them on.
//!
//! Framework fault: the wrapper checks the sidechain's width against the wrong bus, so it can take no layout in which
//! two inputs differ. It does not note that a bus is switched off, though such a bus may hold anything. So it sees
//! one output and two inputs, all of the output's width.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::engine::LAYERS;
use crate::plugin::Sineswarm;
use crate::plugin::guard::bus::{Bus, bus_at};
use crate::plugin::guard::staging::Staging;
use crate::plugin::layer_outputs::{LAYER_NAMES, LayerOutputs};

const SIDECHAIN: usize = 1;
const AUDIO: MediaType = MediaTypes_::kAudio as _;
const INPUT: BusDirection = BusDirections_::kInput as _;
const OUTPUT: BusDirection = BusDirections_::kOutput as _;

fn count(count: int32) -> usize {
    usize::try_from(count).unwrap_or(0)
}

fn speakers(width: usize) -> SpeakerArrangement {
    [SpeakerArr::kEmpty, SpeakerArr::kMono, SpeakerArr::kStereo][width]
}

fn buffers(bus: &mut Bus) -> AudioBusBuffers {
    let channels = AudioBusBuffers__type0 { channelBuffers32: bus.pointers.as_mut_ptr() };
    AudioBusBuffers { numChannels: bus.count as int32, silenceFlags: 0, __field0: channels }
}

struct Choice {
    width: AtomicUsize,
    is_on: AtomicBool,
}

impl Choice {
    fn stereo(is_on: bool) -> Self {
        Self { width: 2.into(), is_on: is_on.into() }
    }

    fn channels_in_use(&self) -> usize {
        if self.is_on.load(Relaxed) { self.width.load(Relaxed) } else { 0 }
    }
}

pub(super) struct Buses {
    /// The input and the sidechain.
    inputs: [Choice; 2],
    /// They follow the main output.
    layers: [Choice; LAYERS],
    offers_layers: AtomicBool,
    staging: Staging,
}

impl Buses {
    pub(super) fn new() -> Self {
        let inputs = [true; 2].map(Choice::stereo);
        let layers = [false; LAYERS].map(Choice::stereo);
        Self { inputs, layers, offers_layers: true.into(), staging: Staging::default() }
    }

    /// Before the host has counted the buses.
    pub(super) fn offer_layers(&self, is_offered: bool) {
        self.offers_layers.store(is_offered, Relaxed);
    }

    fn layers(&self) -> &[Choice] {
        if self.offers_layers.load(Relaxed) { &self.layers } else { &[] }
    }

    /// The buses of a kind that the wrapper does not know of.
    pub(super) fn extra_count(&self, media: MediaType, direction: BusDirection) -> int32 {
        if (media, direction) == (AUDIO, OUTPUT) { self.layers().len() as int32 } else { 0 }
    }

    /// If the bus is an audio input or a layer's output.
    fn choice(&self, direction: BusDirection, index: int32) -> Option<&Choice> {
        let index = usize::try_from(index).ok()?;
        match direction {
            INPUT => self.inputs.get(index),
            OUTPUT => self.layers().get(index.checked_sub(1)?),
            _ => None,
        }
    }

    pub(super) fn set_up(&self, max_frames: int32) {
        self.staging.set_up(count(max_frames));
    }

    /// Returns whether it has dealt with the bus. The main buses are always in use.
    pub(super) fn switch(&self, media: MediaType, direction: BusDirection, index: int32, on: bool) -> bool {
        let choice = self.choice(direction, index).filter(|_| media == AUDIO && index > 0);
        choice.inspect(|choice| choice.is_on.store(on, Relaxed)).is_some()
    }

    /// If the bus is an audio input or a layer's output.
    pub(super) fn speakers(&self, direction: BusDirection, index: int32) -> Option<SpeakerArrangement> {
        self.choice(direction, index).map(|choice| speakers(choice.width.load(Relaxed)))
    }

    pub(super) fn info(
        &self,
        wrapper: &Wrapper<Sineswarm>,
        media: MediaType,
        direction: BusDirection,
        index: int32,
    ) -> Option<BusInfo> {
        let choice = self.choice(direction, index).filter(|_| media == AUDIO);
        let is_layer = choice.is_some() && direction == OUTPUT;
        // SAFETY: zeros make a valid info, and it outlives the call.
        let mut info = unsafe {
            let mut info: BusInfo = std::mem::zeroed();
            let result = wrapper.getBusInfo(media, direction, if is_layer { 0 } else { index }, &mut info);
            (result == kResultOk).then_some(info)?
        };
        if is_layer {
            // With no `kDefaultActive` among its flags, it is off until the host turns it on.
            (info.busType, info.flags, info.name) = (BusTypes_::kAux as _, 0, [0; 128]);
            info.name.iter_mut().zip(LAYER_NAMES[count(index) - 1].encode_utf16()).for_each(|(to, from)| *to = from);
        }
        choice.inspect(|choice| info.channelCount = choice.width.load(Relaxed) as int32);
        Some(info)
    }

    /// # Safety
    /// The arrays are null or as long as the counts say.
    pub(super) unsafe fn arrange(
        &self,
        wrapper: &Wrapper<Sineswarm>,
        (inputs, input_count): (*mut SpeakerArrangement, int32),
        (outputs, output_count): (*mut SpeakerArrangement, int32),
    ) -> tresult {
        // SAFETY: the caller vouches for the host's arrays, and ours have the entries that we claim.
        unsafe {
            let width =
                |buses, total, index| bus_at(buses, count(total), index).map(|bus: &u64| bus.count_ones() as usize);
            let (Some(input @ 1..), Some(output @ 1..=2)) =
                (width(inputs, input_count, 0), width(outputs, output_count, 0))
            else {
                return kResultFalse;
            };
            if input > output || input_count > 2 || count(output_count) > 1 + self.layers().len() {
                return kResultFalse;
            }
            let mut result =
                wrapper.setBusArrangements([speakers(output); 2].as_mut_ptr(), 2, &mut speakers(output), 1);
            let sidechain = width(inputs, input_count, SIDECHAIN).unwrap_or(input);
            let layers = (1..).map(|index| width(outputs, output_count, index).unwrap_or(output));
            for (choice, width) in
                self.inputs.iter().chain(&self.layers).zip([input, sidechain].into_iter().chain(layers))
            {
                choice.width.store(width.min(2), Relaxed);
                // After a refusal, the host asks what was taken in its place.
                if width > 2 {
                    result = kResultFalse;
                }
            }
            result
        }
    }

    /// Calls `process` with the audio of `block` on buses that all have the output's `width`, if it has any audio.
    /// `None` if it has panicked.
    ///
    /// # Safety
    /// `block` is the host's, with 32-bit samples.
    pub(super) unsafe fn with_audio(
        &self,
        block: &ProcessData,
        width: usize,
        layer_outputs: &LayerOutputs,
        process: impl FnOnce(Option<&mut ProcessData>) -> tresult,
    ) -> Option<tresult> {
        let frames = count(block.numSamples);
        // SAFETY: the host's arrays are null or as long as it says, and each channel holds `frames` samples.
        unsafe {
            let bus = |buses: *mut AudioBusBuffers, bus_count, index, width| {
                bus_at(buses, count(bus_count), index).map_or(Bus::ABSENT, |bus| {
                    Bus::of_host(bus.__field0.channelBuffers32, count(bus.numChannels), width)
                })
            };
            let output = |index, width| {
                let output = bus(block.outputs, block.numOutputs, index, if frames == 0 { 0 } else { width });
                if output.count > 0 {
                    (*block.outputs.add(index)).silenceFlags = 0;
                }
                output
            };
            let layers = std::array::from_fn(|at| output(1 + at, self.layers[at].channels_in_use()).pointers);
            let mut output = output(0, width);
            layer_outputs.lend(layers, frames, || {
                if output.count == 0 {
                    return process(None);
                }
                let inputs =
                    [0, SIDECHAIN].map(|at| bus(block.inputs, block.numInputs, at, self.inputs[at].channels_in_use()));
                self.staging.with_inputs(inputs, output, frames, |mut inputs| {
                    let mut inputs = inputs.each_mut().map(buffers);
                    let outputs = &mut buffers(&mut output);
                    let inputs = inputs.as_mut_ptr();
                    process(Some(&mut ProcessData { numInputs: 2, inputs, numOutputs: 1, outputs, ..*block }))
                })
            })
        }
    }
}
