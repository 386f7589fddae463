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

use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::plugin::{Block, Bus, Event, Info, Plugin};
use super::vst3_objects::{Changes, Frame, Handler, Notes, Queue, Stream, pointer};
use super::{MAX_BLOCK, allocations, bundles};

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

pub struct Vst3 {
    pub class_id: [u8; 16],
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    handler: ComWrapper<Handler>,
    view: Option<ComPtr<IPlugView>>,
    frame: ComWrapper<Frame>,
    mode: int32,
}

#[track_caller]
fn check(result: tresult) {
    assert_eq!(result, kResultOk);
}

fn text(letters: &String128) -> String {
    String::from_utf16_lossy(letters.split(|letter| *letter == 0).next().unwrap())
}

fn buffers(bus: Bus) -> AudioBusBuffers {
    let channels = AudioBusBuffers__type0 { channelBuffers32: bus.channels };
    AudioBusBuffers { numChannels: bus.count as int32, silenceFlags: 0, __field0: channels }
}

fn note(frame: u32, [status, key, velocity]: [u8; 3]) -> Vst::Event {
    let mut event: Vst::Event = unsafe { zeroed() };
    let (channel, pitch, velocity) = ((status & 15).into(), key.into(), f32::from(velocity) / 127.0);
    event.sampleOffset = frame as int32;
    if status >= 0x90 {
        event.r#type = Event_::EventTypes_::kNoteOnEvent as u16;
        event.__field0.noteOn = NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 };
    } else {
        event.r#type = Event_::EventTypes_::kNoteOffEvent as u16;
        event.__field0.noteOff = NoteOffEvent { channel, pitch, velocity, noteId: -1, tuning: 0.0 };
    }
    event
}

impl Vst3 {
    pub fn new() -> Self {
        unsafe {
            let factory = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
            let (factory, mut class, mut object) = (ComPtr::from_raw(factory()).unwrap(), zeroed(), null_mut());
            check(factory.getClassInfo(0, &mut class));
            check(factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut object));
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            check(component.initialize(null_mut()));
            let (controller, handler) =
                (component.cast::<IEditController>().unwrap(), ComWrapper::new(Handler::default()));
            check(controller.setComponentHandler(pointer(&handler)));
            let (class_id, processor) = (class.cid.map(|byte| byte as u8), component.cast().unwrap());
            let frame = ComWrapper::new(Frame::default());
            Self { class_id, component, processor, controller, handler, view: None, frame, mode: 0 }
        }
    }

    /// A second handle to the same instance, for an audio thread to make its `Host` from.
    pub fn for_audio_thread(&self) -> impl FnOnce() -> Self + Send + use<> {
        let (class_id, handler) = (self.class_id, self.handler.clone());
        let (component, processor, controller) =
            (self.component.clone(), self.processor.clone(), self.controller.clone());
        move || {
            let frame = ComWrapper::new(Frame::default());
            Self { class_id, component, processor, controller, handler, view: None, frame, mode: 0 }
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
        check(unsafe {
            self.component.activateBus(MediaTypes_::kAudio as _, BusDirections_::kInput as _, 1, on.into())
        });
    }

    /// VST3 has no MIDI controllers: the host turns them into the parameters that the plugin maps them to.
    fn controller_change(&self, [status, first, second]: [u8; 3]) -> (ParamID, f64) {
        let (controller, value) = match status >> 4 {
            0xe => (129, (f64::from(second) * 128.0 + f64::from(first)) / 16_383.0),
            _ => (first.into(), f64::from(second) / 127.0),
        };
        let (mapping, mut id) = (self.controller.cast::<IMidiMapping>().unwrap(), 0);
        check(unsafe { mapping.getMidiControllerAssignment(0, (status & 15).into(), controller, &mut id) });
        (id, value)
    }
}

impl Plugin for Vst3 {
    fn parameters(&mut self) -> Vec<Info> {
        use ParameterInfo_::ParameterFlags_::*;
        let info = |index| {
            let mut info: ParameterInfo = unsafe { zeroed() };
            check(unsafe { self.controller.getParameterInfo(index, &mut info) });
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
        check(unsafe { self.controller.getParamStringByValue(id, value, &mut letters) });
        text(&letters)
    }

    fn parse(&mut self, id: u32, text: &str) -> Option<f64> {
        let (mut letters, mut value) = (text.encode_utf16().chain([0]).collect::<Vec<_>>(), 0.0);
        (unsafe { self.controller.getParamValueByString(id, letters.as_mut_ptr(), &mut value) } == kResultOk)
            .then_some(value)
    }

    fn set_while_inactive(&mut self, id: u32, value: f64) {
        check(unsafe { self.controller.setParamNormalized(id, value) });
    }

    fn activate(&mut self, rate_hz: f64, channels: usize, offline: bool) {
        assert!(self.arrange(&[channels; 2], channels));
        self.mode = if offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as int32;

        let mut setup = ProcessSetup {
            processMode: self.mode,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: MAX_BLOCK as int32,
            sampleRate: rate_hz,
        };
        check(unsafe { self.processor.setupProcessing(&mut setup) });
        check(unsafe { self.component.setActive(1) });
        check(unsafe { self.processor.setProcessing(1) });
    }

    fn deactivate(&mut self) {
        check(unsafe { self.processor.setProcessing(0) });
        check(unsafe { self.component.setActive(0) });
    }

    fn reset(&mut self) {
        [0, 1].into_iter().for_each(|on| check(unsafe { self.processor.setProcessing(on) }));
    }

    fn process(&mut self, block: &Block) -> usize {
        let (mut notes, mut queues) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        queues.extend(self.handler.edits.lock().unwrap().drain(..).map(|(id, value)| (id, vec![(0, value)])));
        for &(frame, event) in &block.events {
            let mut point = |(id, value)| queues.entry(id).or_default().push((frame as int32, value));
            match event {
                Event::Value(id, value) => point((id, value)),
                Event::Midi(bytes @ [0x80..0xa0, ..]) => notes.push(note(frame, bytes)),
                Event::Midi(bytes) => point(self.controller_change(bytes)),
                Event::Modulation(..) => panic!("VST3 has no modulation"),
            }
        }
        let queues = queues.into_iter().map(|(id, points)| ComWrapper::new(Queue(id, points))).collect();
        let (changes, notes) = (ComWrapper::new(Changes(queues)), ComWrapper::new(Notes(notes)));
        let mut song = block.song.map(|(tempo, beat)| {
            use ProcessContext_::StatesAndFlags_::*;
            let state = (kPlaying | kTempoValid | kProjectTimeMusicValid) as _;
            ProcessContext { state, tempo, projectTimeMusic: beat, ..unsafe { zeroed() } }
        });
        let (mut inputs, mut output) = (block.inputs.map(buffers), buffers(block.output));
        let mut data = ProcessData {
            processMode: self.mode,
            symbolicSampleSize: 0,
            numSamples: block.frames as int32,
            numInputs: block.input_count as int32,
            numOutputs: 1,
            inputs: inputs.as_mut_ptr(),
            outputs: &mut output,
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: null_mut(),
            inputEvents: pointer(&notes),
            outputEvents: null_mut(),
            processContext: song.as_mut().map_or(null_mut(), std::ptr::from_mut),
        };
        let (result, calls) = allocations::count(|| unsafe { self.processor.process(&mut data) });
        check(result);
        calls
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
        self.handler.latency_changed.swap(false, SeqCst)
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        check(unsafe { self.component.getState(pointer(&stream)) });
        stream.0.take().into_inner()
    }

    fn load(&mut self, json: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(RefCell::new(Cursor::new(json.to_vec()))));
        unsafe { self.component.setState(pointer(&stream)) == kResultOk }
    }

    fn open_editor(&mut self, window: u32, scale: f64) {
        unsafe {
            let view = self.view.insert(ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())).unwrap());
            check(view.setFrame(pointer(&self.frame)));
            check(view.attached(window as usize as *mut _, kPlatformTypeX11EmbedWindowID));
            check(view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale as f32));
        }
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let mut size: ViewRect = unsafe { zeroed() };
        check(unsafe { self.view.as_ref().unwrap().getSize(&mut size) });
        [(size.right - size.left) as u32, (size.bottom - size.top) as u32]
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        let mut size = ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 };
        check(unsafe { self.view.as_ref().unwrap().onSize(&mut size) });
    }

    fn idle(&mut self) {
        self.frame.run_once();
    }

    fn close_editor(&mut self) {
        let view = self.view.take().unwrap();
        check(unsafe { view.removed() });
        check(unsafe { view.setFrame(null_mut()) });
    }
}
