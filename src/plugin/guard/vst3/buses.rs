//! The widths that the host has chosen for the input and the sidechain. The wrapper sees the output's everywhere.
//!
//! Framework fault: the wrapper checks the sidechain's width against the wrong bus, so it can take no layout in which
//! two inputs differ. It does not note that a bus is switched off, though such a bus may hold anything.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::plugin::Sineswarm;
use crate::plugin::guard::bus::{Bus, bus_at};

const SIDECHAIN: usize = 1;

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

pub(super) struct Buses {
    /// Of the input and of the sidechain.
    widths: [AtomicUsize; 2],
    sidechain_is_on: AtomicBool,
    /// A stereo sidechain for a mono track. Hosts never set up while they process, so nobody waits for it.
    downmix: Mutex<Vec<f32>>,
}

impl Buses {
    pub(super) fn new() -> Self {
        Self { widths: [2.into(), 2.into()], sidechain_is_on: true.into(), downmix: Mutex::default() }
    }

    pub(super) fn set_up(&self, max_frames: int32) {
        if let Ok(mut downmix) = self.downmix.lock() {
            downmix.resize(count(max_frames), 0.0);
        }
    }

    pub(super) fn switch(&self, media: MediaType, direction: BusDirection, index: int32, on: bool) {
        if (media, direction, index) == (MediaTypes_::kAudio as _, BusDirections_::kInput as _, SIDECHAIN as _) {
            self.sidechain_is_on.store(on, Relaxed);
        }
    }

    /// If the bus is an audio input.
    pub(super) fn input_speakers(&self, direction: BusDirection, index: int32) -> Option<SpeakerArrangement> {
        let width = self.widths.get(usize::try_from(index).ok()?)?;
        (direction == BusDirections_::kInput as BusDirection).then(|| speakers(width.load(Relaxed)))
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
            if input > output || input_count > 2 || output_count > 1 {
                return kResultFalse;
            }
            let result = wrapper.setBusArrangements([speakers(output); 2].as_mut_ptr(), 2, &mut speakers(output), 1);
            let sidechain = width(inputs, input_count, SIDECHAIN).unwrap_or(input);
            self.widths[0].store(input, Relaxed);
            self.widths[SIDECHAIN].store(sidechain.min(2), Relaxed);
            // After a refusal, the host asks what was taken in its place.
            if sidechain > 2 { kResultFalse } else { result }
        }
    }

    /// Calls `process` with the audio of `block` on buses that all have the output's `width`, if it has any audio.
    ///
    /// # Safety
    /// `block` is the host's, with 32-bit samples.
    pub(super) unsafe fn with_audio(
        &self,
        block: &ProcessData,
        width: usize,
        process: impl FnOnce(Option<&mut ProcessData>) -> tresult,
    ) -> tresult {
        let frames = count(block.numSamples);
        // SAFETY: the host's arrays are null or as long as it says, and each channel holds `frames` samples.
        unsafe {
            let bus = |buses: *mut AudioBusBuffers, bus_count, index, width| {
                bus_at(buses, bus_count, index).map_or(Bus::ABSENT, |bus| {
                    Bus::of_host(bus.__field0.channelBuffers32, count(bus.numChannels), width)
                })
            };
            let mut output = bus(block.outputs, count(block.numOutputs), 0, width);
            if output.count == 0 || frames == 0 {
                return process(None);
            }
            (*block.outputs).silenceFlags = 0;
            let input_count = count(block.numInputs).min(1 + usize::from(self.sidechain_is_on.load(Relaxed)));
            let mut inputs = [0, SIDECHAIN].map(|at| bus(block.inputs, input_count, at, self.widths[at].load(Relaxed)));

            let mut downmix = self.downmix.try_lock().ok();
            let mixed = downmix.as_mut().and_then(|downmix| downmix.get_mut(..frames));
            if let Some(mixed) = mixed.filter(|_| inputs[SIDECHAIN].count > width) {
                let [left, right] = inputs[SIDECHAIN].pointers.map(|side| std::slice::from_raw_parts(side, frames));
                (0..frames).for_each(|frame| mixed[frame] = 0.5 * (left[frame] + right[frame]));
                inputs[SIDECHAIN] = Bus { pointers: [mixed.as_mut_ptr(); 2], count: 1 };
            }

            let mut inputs = inputs.map(|input| input.into_input(output.count, frames));
            let (mut inputs, mut output) = (inputs.each_mut().map(buffers), buffers(&mut output));
            let inputs = inputs.as_mut_ptr();
            process(Some(&mut ProcessData { numInputs: 2, inputs, numOutputs: 1, outputs: &mut output, ..*block }))
        }
    }
}
