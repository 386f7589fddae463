//! What projects and controllers refer to. A change here breaks someone's song: add to it, and alter nothing.

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{IComponent, IComponent_iid, IEditControllerTrait};
use vst3::Steinberg::{IPluginFactoryTrait, kResultOk};

use crate::common::fixture;
use crate::host::clap::Clap;
use crate::host::vst3::{Vst3, factory};
use crate::host::{DECLARED, FORMATS, Host, Plugin};

#[test]
fn the_plugin_ids_never_change() {
    let clap = Clap::new();
    let descriptor = clap.instance.entry().get_plugin_factory().unwrap().plugin_descriptor(0).unwrap();
    assert_eq!(descriptor.id(), Some(c"sineswarm.sineswarm"));
    // Windows stores the first three fields of an ID the other way round.
    assert_eq!(&Vst3::new().class_id, if cfg!(windows) { b"eniSwsramEffect1" } else { b"SineswarmEffect1" });

    // Only Ardour is told of Sineswarm Layers, but any host can make it.
    let mut id = Vst3::new().class_id;
    let mut object = std::ptr::null_mut();
    id[15] = b'2';
    // SAFETY: both IDs have 16 bytes, and the object comes with a reference of its own.
    unsafe {
        assert_eq!(factory().createInstance(id.as_ptr().cast(), IComponent_iid.as_ptr(), &mut object), kResultOk);
        assert!(ComPtr::<IComponent>::from_raw(object.cast()).is_some());
    }
}

#[test]
fn every_parameter_keeps_its_id_its_range_its_curve_and_its_variants() {
    let pinned = std::fs::read_to_string(fixture("parameters.txt")).unwrap();
    for format in FORMATS {
        let mut host = Host::new(format);
        let line = |param: &serde_json::Value| {
            let id = param["id"].as_str().unwrap();
            let info = host.info(id);
            assert_eq!((info.is_bypass, info.automatable), (id == "bypass", id != "resolution"));
            let steps = if param["variants"].is_array() { info.steps } else { 2 };
            let shown = (0..=steps).map(|step| host.plugin.display(info.id, f64::from(step) / f64::from(steps)));
            format!("{id} | host ID {} | {} steps | {}", info.id, info.steps, shown.collect::<Vec<_>>().join(", "))
        };
        let lines: Vec<_> = DECLARED.iter().map(line).collect();
        assert!(lines.iter().eq(pinned.lines()), "{format:?} no longer matches parameters.txt:\n{}", lines.join("\n"));
    }
}

#[test]
fn hosts_start_from_the_declared_defaults_and_read_back_what_they_show() {
    for format in FORMATS {
        let mut host = Host::new(format);
        for param in DECLARED.iter() {
            let info = host.info(param["id"].as_str().unwrap());
            let default = host.plugin.parse(info.id, param["default"].to_string().trim_matches('"')).unwrap();
            assert_eq!([host.plugin.value(info.id), info.default], [default; 2], "{param}");
            for step in 0..=100 {
                let shown = host.plugin.display(info.id, f64::from(step) / 100.0);
                let typed = host.plugin.parse(info.id, &shown).unwrap();
                assert_eq!(host.plugin.display(info.id, typed), shown);
            }
        }
    }
}

#[test]
fn vst3_lists_only_the_midi_controllers_that_it_answers() {
    // SAFETY: the call takes no arguments.
    let listed = unsafe { Vst3::new().controller.getParameterCount() };
    assert_eq!(listed as usize, DECLARED.len() + 13 * 16);
}

#[test]
fn remote_control_pages_open_on_the_macros_and_reach_every_parameter() {
    let mut clap = Clap::new();
    let parameters = clap.parameters();
    let remote = clap.extension::<PluginRemoteControls>();
    let plugin = clap.instance.plugin_handle();
    let page = |index| remote.get(&plugin, index, &mut RemoteControlsPageBuffer::new()).unwrap().param_ids;
    let name = |id: u32| parameters.iter().find(|info| info.id == id).unwrap().name.as_str();
    let names: Vec<_> = (0..remote.count(&plugin)).flat_map(page).flatten().map(|id| name(id.get())).collect();
    assert_eq!(names[..6], ["Dissolve", "Transition", "Macro 1", "Macro 2", "Macro 3", "Macro 4"]);
    assert!(parameters.iter().all(|info| names.contains(&info.name.as_str())));
}
