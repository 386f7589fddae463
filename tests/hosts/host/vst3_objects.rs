//! The streams and lists that a VST3 host hands to a plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper, Interface};

/// A pointer that is good for as long as `object` lives.
pub fn pointer<I: Interface, C: Class>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

fn answer<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: the plugin passes null, or room for the answer.
        unsafe { place.write(value) };
    }
    kResultOk
}

macro_rules! classes {
    ($($class:ident: $interface:ident),+) => {$(
        impl Class for $class {
            type Interfaces = ($interface,);
        }
    )+};
}

classes!(Stream: IBStream, Queue: IParamValueQueue, Changes: IParameterChanges, Notes: IEventList);

pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        let mut bytes = vec![0; length as usize];
        let count = self.0.borrow_mut().read(&mut bytes).unwrap();
        // SAFETY: the plugin passes room for `length` bytes.
        unsafe { buffer.cast::<u8>().copy_from(bytes.as_ptr(), count) };
        answer(done, count as int32)
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin passes `length` bytes.
        self.0.borrow_mut().write_all(unsafe { std::slice::from_raw_parts(buffer.cast(), length as usize) }).unwrap();
        answer(done, length)
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        let to = [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)][mode as usize];
        answer(position, self.0.borrow_mut().seek(to).unwrap() as int64)
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        answer(position, self.0.borrow().position() as int64)
    }
}

/// One parameter's points within a block.
pub struct Queue(pub ParamID, pub Vec<(int32, ParamValue)>);

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        answer(frame, self.1[index as usize].0);
        answer(value, self.1[index as usize].1)
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub struct Changes(pub Vec<ComWrapper<Queue>>);

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

pub fn note(frame: u32, event: super::Event) -> Event {
    use Event_::EventTypes_::*;
    let on = |channel, key: u8, velocity, id, tuning| {
        let note = NoteOnEvent { channel, pitch: key.into(), tuning, velocity, length: 0, noteId: id };
        (kNoteOnEvent, Event__type0 { noteOn: note })
    };
    let off = |channel, pitch, id| {
        (
            kNoteOffEvent,
            Event__type0 { noteOff: NoteOffEvent { channel, pitch, velocity: 0.0, noteId: id, tuning: 0.0 } },
        )
    };
    let express = |kind, id, value| {
        let change = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
        (kNoteExpressionValueEvent, Event__type0 { noteExpressionValue: change })
    };
    let (kind, body) = match event {
        super::Event::Midi([status @ 0x90..0xa0, key, velocity]) => {
            on((status & 15).into(), key, f32::from(velocity) / 127.0, -1, 0.0)
        }
        super::Event::Midi([status @ 0xa0..0xb0, key, amount]) => {
            let pressure = f32::from(amount) / 127.0;
            let note = PolyPressureEvent { channel: (status & 15).into(), pitch: key.into(), pressure, noteId: -1 };
            (kPolyPressureEvent, Event__type0 { polyPressure: note })
        }
        super::Event::Midi([status, key, _]) => off((status & 15).into(), key.into(), -1),
        super::Event::Note { key, id, cents } => on(0, key, 1.0, id, cents),
        super::Event::NoteEnd { id } => off(-1, -1, id),
        super::Event::Tuning { id, semitones } => {
            express(NoteExpressionTypeIDs_::kTuningTypeID as _, id, 0.5 + semitones / 240.0)
        }
        super::Event::Pressure { id, amount } => express(NoteExpressionTypeIDs_::kExpressionTypeID as _, id, amount),
        _ => panic!("{event:?} is no note"),
    };
    Event { busIndex: 0, sampleOffset: frame as int32, ppqPosition: 0.0, flags: 0, r#type: kind as u16, __field0: body }
}

pub struct Notes(pub Vec<Event>);

impl IEventListTrait for Notes {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        answer(event, self.0[index as usize])
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}
