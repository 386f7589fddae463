//! The VST3 interfaces of the guard. Most calls go to the wrapper as they are.

use vst3::Class;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::instance::Vst3Guard;

impl Class for Vst3Guard {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        INoteExpressionPhysicalUIMapping,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

/// Implements each listed method by the wrapper's, or by the guard's own function that follows `=`.
macro_rules! forward {
    (for $class:ident; $($interface:ident { $($method:ident($($name:ident: $type:ty),*) -> $result:ty $(= $own:ident)?;)+ })+) => {$(
        impl $interface for $class {$(
            #[allow(unused_unsafe)]
            unsafe fn $method(&self, $($name: $type),*) -> $result {
                // SAFETY: the host keeps the interface's contract, which is also the callee's.
                unsafe { forward!(@call self, $interface::$method, ($($name),*) $(, $own)?) }
            }
        )+}
    )+};
    (@call $guard:expr, $method:path, ($($name:ident),*)) => { $method(&$guard.wrapper, $($name),*) };
    (@call $guard:expr, $method:path, ($($name:ident),*), $own:ident) => { $guard.$own($($name),*) };
}

forward! {
    for Vst3Guard;
    IPluginBaseTrait {
        initialize(context: *mut FUnknown) -> tresult = join;
        terminate() -> tresult = leave;
    }
    IComponentTrait {
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32 = bus_count;
        getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult = bus_info;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, on: TBool) -> tresult = switch_bus;
        setActive(on: TBool) -> tresult;
        setState(stream: *mut IBStream) -> tresult = load_state;
        getState(stream: *mut IBStream) -> tresult = save_state;
    }
    IEditControllerTrait {
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> int32 = parameter_count;
        getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult = parameter_info;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue = value;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult = set_value;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult = set_handler;
        createView(name: FIDString) -> *mut IPlugView = create_view;
    }
    IAudioProcessorTrait {
        setBusArrangements(ins: *mut SpeakerArrangement, in_count: int32, outs: *mut SpeakerArrangement, out_count: int32)
            -> tresult = arrange_buses;
        getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult = bus_speakers;
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32 = latency_samples;
        setupProcessing(setup: *mut ProcessSetup) -> tresult = set_up;
        setProcessing(on: TBool) -> tresult = set_processing;
        process(block: *mut ProcessData) -> tresult = process_checked;
        getTailSamples() -> uint32 = tail_samples;
    }
    IMidiMappingTrait {
        getMidiControllerAssignment(bus: int32, channel: int16, controller: CtrlNumber, id: *mut ParamID)
            -> tresult = controller_id;
    }
    INoteExpressionControllerTrait {
        getNoteExpressionCount(bus: int32, channel: int16) -> int32 = expression_count;
        getNoteExpressionInfo(bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo)
            -> tresult = expression_info;
        getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut NoteExpressionValue
        ) -> tresult;
    }
    INoteExpressionPhysicalUIMappingTrait {
        getPhysicalUIMapping(bus: int32, channel: int16, list: *mut PhysicalUIMapList) -> tresult = map_gestures;
    }
    IProcessContextRequirementsTrait {
        getProcessContextRequirements() -> uint32;
    }
    IUnitInfoTrait {
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
