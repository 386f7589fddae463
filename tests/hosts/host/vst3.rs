//! The VST3 bundle, through the interfaces of the `vst3` crate.

// Every call here is to our own plugin, with pointers to locals that outlive it.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::plugin::{Block, Bus, Event, Info, Plugin, Told};
use super::rules::{Call, inside, pump_messages};
use super::vst3_main_thread::{Frame, Handler};
use super::vst3_objects::{Changes, Notes, Queue, Stream, note, pointer};
use super::{MAX_BLOCK, allocations, bundles};

const AUDIO: MediaType = MediaTypes_::kAudio as _;
const OUTPUT: BusDirection = BusDirections_::kOutput as _;

static LIBRARY: LazyLock<Library> = LazyLock::new(|| unsafe {
    let library = Library::new(bundles::vst3_library()).unwrap();
    let entry = if cfg!(windows) {
        "InitDll"
    } else if cfg!(target_os = "macos") {
        "bundleEntry"
    } else {
        "ModuleEntry"
    };
    assert!(library.get::<extern "C" fn(*mut ()) -> bool>(entry.as_bytes()).unwrap()(null_mut()));
    library
});

pub fn factory() -> ComPtr<IPluginFactory> {
    type Entry = extern "system" fn() -> *mut IPluginFactory;
    unsafe { ComPtr::from_raw(LIBRARY.get::<Entry>(b"GetPluginFactory").unwrap()()).unwrap() }
}

/// Where a Linux host offers its event loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RunLoop {
    Everywhere,
    /// As most do, and as VST3 first had it.
    InFrame,
    Nowhere,
}

pub struct Vst3 {
    /// Whether it hands the editor's changes back to the plugin.
    pub echoes: bool,
    /// What it asks for, if not the width of the output.
    pub sidechain_channels: Option<usize>,
    pub class_id: [u8; 16],
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub handler: ComWrapper<Handler>,
    /// Only the handle that made the instance has it.
    context: Option<ComWrapper<Frame>>,
    known_latency: usize,
    view: Option<ComPtr<IPlugView>>,
    frame: ComWrapper<Frame>,
    mode: int32,
}

/// Makes a call that must succeed, and in which the plugin must not call back.
macro_rules! check {
    ($call:expr) => {
        assert_eq!(inside(Call::Other, || $call), kResultOk)
    };
}

fn text(letters: &String128) -> String {
    String::from_utf16_lossy(letters.split(|letter| *letter == 0).next().unwrap())
}

fn buffers(bus: Bus) -> AudioBusBuffers {
    let channels = AudioBusBuffers__type0 { channelBuffers32: bus.channels };
    AudioBusBuffers { numChannels: bus.count as int32, silenceFlags: 0, __field0: channels }
}

impl Vst3 {
    pub fn new() -> Self {
        Self::with(RunLoop::Everywhere)
    }

    pub fn with(run_loop: RunLoop) -> Self {
        Self::in_host("Test host", run_loop)
    }

    pub fn in_host(name: &'static str, run_loop: RunLoop) -> Self {
        let handler = ComWrapper::new(Handler::default());
        let [context, frame] = [run_loop == RunLoop::Everywhere, run_loop != RunLoop::Nowhere]
            .map(|has_loop| ComWrapper::new(Frame::new(name, handler.rules.clone(), has_loop)));
        unsafe {
            let factory = factory();
            let mut class = zeroed();
            let mut object = null_mut();
            check!(factory.getClassInfo(0, &mut class));
            check!(factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut object));
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            check!(component.initialize(pointer(&context)));
            let controller = component.cast::<IEditController>().unwrap();
            check!(controller.setComponentHandler(pointer(&handler)));
            let class_id = class.cid.map(|byte| byte as u8);
            let processor = component.cast().unwrap();
            let context = Some(context);
            let (view, mode, known_latency) = Default::default();
            Self {
                echoes: true,
                sidechain_channels: None,
                class_id,
                component,
                processor,
                controller,
                handler,
                context,
                known_latency,
                view,
                frame,
                mode,
            }
        }
    }

    /// A second handle to the same instance, for an audio thread to make its `Host` from.
    pub fn for_audio_thread(&self) -> Self {
        Self {
            component: self.component.clone(),
            processor: self.processor.clone(),
            controller: self.controller.clone(),
            handler: self.handler.clone(),
            frame: self.frame.clone(),
            context: None,
            view: None,
            ..*self
        }
    }

    /// Takes the channel counts of the input buses and of the output.
    pub fn arrange(&self, inputs: &[usize], output: usize) -> bool {
        let speakers = |channels: &usize| if *channels == 1 { SpeakerArr::kMono } else { (1 << channels) - 1 };
        let mut inputs: Vec<_> = inputs.iter().map(speakers).collect();
        let count = inputs.len() as int32;
        unsafe { self.processor.setBusArrangements(inputs.as_mut_ptr(), count, &mut speakers(&output), 1) == kResultOk }
    }

    pub fn switch_sidechain(&self, on: bool) {
        check!(unsafe { self.component.activateBus(AUDIO, BusDirections_::kInput as _, 1, on.into()) });
    }

    pub fn switch_output(&self, index: int32, on: bool) {
        check!(unsafe { self.component.activateBus(AUDIO, OUTPUT, index, on.into()) });
    }

    /// VST3 has no MIDI controllers: the host turns them into the parameters that the plugin maps them to.
    fn controller_change(&self, [status, first, second]: [u8; 3]) -> (ParamID, f64) {
        let (controller, value) = match status >> 4 {
            0xd => (128, f64::from(first) / 127.0),
            0xe => (129, (f64::from(second) * 128.0 + f64::from(first)) / 16_383.0),
            _ => (first.into(), f64::from(second) / 127.0),
        };
        let mapping = self.controller.cast::<IMidiMapping>().unwrap();
        let mut id = 0;
        check!(unsafe { mapping.getMidiControllerAssignment(0, (status & 15).into(), controller, &mut id) });
        (id, value)
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        if let Some(context) = &self.context {
            check!(unsafe { self.component.terminate() });
            assert!(context.is_unused() && self.frame.is_unused() || std::thread::panicking(), "a timer was left");
            self.handler.rules.assert_kept();
        }
    }
}

impl Plugin for Vst3 {
    fn parameters(&mut self) -> Vec<Info> {
        use ParameterInfo_::ParameterFlags_::*;
        let info = |index| {
            let mut info: ParameterInfo = unsafe { zeroed() };
            check!(unsafe { self.controller.getParameterInfo(index, &mut info) });
            (info.flags & kIsHidden == 0).then(|| Info {
                id: info.id,
                name: text(&info.title),
                steps: info.stepCount as u32,
                default: info.defaultNormalizedValue,
                automatable: info.flags & kCanAutomate != 0,
                is_bypass: info.flags & kIsBypass != 0,
            })
        };
        (0..unsafe { self.controller.getParameterCount() }).filter_map(info).collect()
    }

    fn value(&mut self, id: u32) -> f64 {
        unsafe { self.controller.getParamNormalized(id) }
    }

    fn display(&mut self, id: u32, value: f64) -> String {
        let mut letters = [0; 128];
        check!(unsafe { self.controller.getParamStringByValue(id, value, &mut letters) });
        text(&letters)
    }

    fn parse(&mut self, id: u32, text: &str) -> Option<f64> {
        let mut letters = text.encode_utf16().chain([0]).collect::<Vec<_>>();
        let mut value = 0.0;
        (unsafe { self.controller.getParamValueByString(id, letters.as_mut_ptr(), &mut value) } == kResultOk)
            .then_some(value)
    }

    fn set_while_inactive(&mut self, id: u32, value: f64) {
        check!(unsafe { self.controller.setParamNormalized(id, value) });
    }

    fn want_layers(&mut self, is_wanted: bool) {
        (1..=4).for_each(|index| self.switch_output(index, is_wanted));
    }

    fn outputs(&mut self) -> Vec<(String, usize, bool)> {
        let describe = |index| {
            let (mut info, mut speakers): (BusInfo, u64) = unsafe { zeroed() };
            check!(unsafe { self.component.getBusInfo(AUDIO, OUTPUT, index, &mut info) });
            check!(unsafe { self.processor.getBusArrangement(OUTPUT, index, &mut speakers) });
            assert_eq!((speakers.count_ones(), info.busType), (info.channelCount as u32, index.min(1)));
            (text(&info.name), info.channelCount as usize, info.flags != 0)
        };
        (0..unsafe { self.component.getBusCount(AUDIO, OUTPUT) }).map(describe).collect()
    }

    fn activate(&mut self, rate_hz: f64, [inputs, outputs]: [usize; 2], offline: bool) {
        assert!(self.arrange(&[inputs, self.sidechain_channels.unwrap_or(outputs)], outputs));
        self.mode = if offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as int32;

        let mut setup = ProcessSetup {
            processMode: self.mode,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: MAX_BLOCK as int32,
            sampleRate: rate_hz,
        };
        check!(unsafe { self.processor.setupProcessing(&mut setup) });
        self.known_latency = self.latency();
        check!(unsafe { self.component.setActive(1) });
        check!(unsafe { self.processor.setProcessing(1) });
    }

    fn go_offline(&mut self) {
        self.mode = ProcessModes_::kOffline as int32;
    }

    fn deactivate(&mut self) {
        check!(unsafe { self.processor.setProcessing(0) });
        check!(unsafe { self.component.setActive(0) });
    }

    fn reset(&mut self) {
        [0, 1].into_iter().for_each(|on| check!(unsafe { self.processor.setProcessing(on) }));
    }

    fn process(&mut self, block: &Block) -> usize {
        let mut notes = Vec::new();
        let mut queues = BTreeMap::<_, Vec<_>>::new();
        let echoes = std::mem::take(&mut *self.handler.echoes.lock().unwrap());
        queues.extend(echoes.into_iter().filter(|_| self.echoes).map(|(id, value)| (id, vec![(0, value)])));
        for &(frame, event) in &block.events {
            let mut point = |(id, value)| queues.entry(id).or_default().push((frame as int32, value));
            match event {
                Event::Value(id, value) => point((id, value)),
                Event::Midi([0x80..0xb0, ..])
                | Event::Note { .. }
                | Event::Tuning { .. }
                | Event::Pressure { .. }
                | Event::NoteEnd { .. } => {
                    notes.push(note(frame, event));
                }
                Event::Midi(bytes) => point(self.controller_change(bytes)),
                Event::Modulation(..) | Event::RawMidi(_) => panic!("VST3 has no {event:?}"),
            }
        }
        let queues = queues.into_iter().map(|(id, points)| ComWrapper::new(Queue(id, points))).collect();
        let changes = ComWrapper::new(Changes(queues));
        let notes = ComWrapper::new(Notes(notes));
        let mut song = block.song.map(|(tempo, beat, _, frame)| {
            use ProcessContext_::StatesAndFlags_::*;
            let state = (kPlaying | kTempoValid | kProjectTimeMusicValid) as _;
            ProcessContext { state, tempo, projectTimeMusic: beat, projectTimeSamples: frame, ..unsafe { zeroed() } }
        });
        let mut inputs = block.inputs.map(buffers);
        let mut outputs: Vec<_> = block.outputs.iter().copied().map(buffers).collect();
        let mut data = ProcessData {
            processMode: self.mode,
            symbolicSampleSize: 0,
            numSamples: block.frames as int32,
            numInputs: block.input_count as int32,
            numOutputs: outputs.len() as int32,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: null_mut(),
            inputEvents: pointer(&notes),
            outputEvents: null_mut(),
            processContext: song.as_mut().map_or(null_mut(), std::ptr::from_mut),
        };
        let (result, calls) =
            inside(Call::Process, || allocations::count(|| unsafe { self.processor.process(&mut data) }));
        assert_eq!(result, kResultOk);
        calls
    }

    fn flush(&mut self, events: &[Event]) {
        let none = Bus { channels: null_mut(), count: 0 };
        let events = events.iter().map(|&event| (0, event)).collect();
        self.process(&Block { frames: 0, inputs: [none; 2], input_count: 0, outputs: vec![none], events, song: None });
    }

    fn latency(&mut self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }

    fn tail(&mut self) -> Option<usize> {
        Some(unsafe { self.processor.getTailSamples() })
            .filter(|frames| *frames != u32::MAX)
            .map(|frames| frames as usize)
    }

    fn wants_restart(&mut self) -> bool {
        // On Windows the word comes by way of another thread. The limit is only there so that a failure does not hang.
        let start = Instant::now();
        let latency = self.latency();
        let is_due = std::mem::replace(&mut self.known_latency, latency) != latency && cfg!(windows);
        loop {
            self.idle();
            let is_told = self.handler.latency_changed.swap(false, SeqCst);
            if is_told || !is_due || start.elapsed().as_secs() > 30 {
                return is_told;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        check!(unsafe { self.component.getState(pointer(&stream)) });
        stream.0.take().into_inner()
    }

    fn load(&mut self, json: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(RefCell::new(Cursor::new(json.to_vec()))));
        inside(Call::Other, || unsafe { self.component.setState(pointer(&stream)) == kResultOk })
    }

    fn open_editor(&mut self, window: u32, scale: f64) {
        unsafe {
            let view = self.view.insert(ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())).unwrap());
            check!(view.setFrame(pointer(&self.frame)));
            let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
            check!(view.attached(window as usize as *mut _, kind));
            check!(view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale as f32));
        }
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let mut size: ViewRect = unsafe { zeroed() };
        check!(unsafe { self.view.as_ref().unwrap().getSize(&mut size) });
        [(size.right - size.left) as u32, (size.bottom - size.top) as u32]
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        let mut size = ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 };
        check!(unsafe { self.view.as_ref().unwrap().onSize(&mut size) });
    }

    fn wanted_size(&mut self) -> Option<[u32; 2]> {
        self.frame.wanted_size.lock().unwrap().take()
    }

    fn told(&mut self) -> Told {
        self.handler.told.lock().unwrap().clone()
    }

    fn idle(&mut self) {
        pump_messages();
        self.context.iter().chain([&self.frame]).for_each(|run_loop| run_loop.run_once());
    }

    fn close_editor(&mut self) {
        let view = self.view.take().unwrap();
        // Where the loop goes with the view, this is the last chance to end a gesture.
        let has_loop = self.context.as_ref().is_some_and(|context| !context.is_unused()) || !cfg!(target_os = "linux");
        let call = if has_loop { Call::Other } else { Call::None };
        assert_eq!(inside(call, || unsafe { view.removed() }), kResultOk);
        check!(unsafe { view.setFrame(null_mut()) });
    }
}
