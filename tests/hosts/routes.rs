//! Routes in a saved project, under the host's automation and modulation, and from MIDI.

use serde_json::{Value, json};

use crate::common::{Audio, assert_same, music};
use crate::host::{Event, FORMATS, Format, Host, RATE_HZ, SECOND, Take};

fn state(fields: Value) -> Vec<u8> {
    json!({"version": "0.1.0", "params": {}, "fields": fields}).to_string().into_bytes()
}

fn saved_fields(host: &mut Host) -> Value {
    serde_json::from_slice::<Value>(&host.plugin.save()).unwrap()["fields"].take()
}

/// The routes are loaded while the plugin is active.
fn routed(format: Format, routes: &str) -> Host {
    let mut host = Host::started(format, 2, "");
    assert!(host.plugin.load(&state(json!({"format": "3", "routes": routes}))));
    host
}

fn play(host: &mut Host, events: &[Event]) -> Audio {
    let events = events.iter().map(|&event| (0, event)).collect();
    let output = host.play(Take { events, ..Take::from(&music(2, RATE_HZ, SECOND / 4, 220.0)) });
    assert_eq!(host.allocations, 0);
    output
}

#[test]
fn a_route_adds_to_automation_and_modulation_and_changes_no_saved_value() {
    for format in FORMATS {
        let mut host = routed(format, "macro_1:pitch=25");
        let mut events = vec![host.change("macro_1=50"), host.change("pitch=-5")];
        let mut semitones = 1;
        if format == Format::Clap {
            events.extend(["macro_1", "pitch"].map(|id| Event::Modulation(host.info(id).id, 0.25)));
            semitones += 3 + 12;
        }
        let wanted = play(&mut Host::started(format, 2, &format!("pitch={semitones}")), &[]);
        assert_same(&play(&mut host, &events), &wanted, format);
        assert_eq!(["pitch", "macro_1"].map(|id| host.shown(id)), ["-5.00 st", "50%"]);
    }
}

#[test]
fn the_wheel_the_pressure_and_the_velocity_reach_their_routes() {
    for format in FORMATS {
        let wanted = play(&mut Host::started(format, 2, "pitch=12"), &[]);
        for (source, message) in [
            ("mod_wheel", [0xb3, 1, 127]),
            ("pressure", [0xd3, 127, 0]),
            ("pressure", [0xa3, 60, 127]),
            ("velocity", [0x93, 62, 127]),
        ] {
            let events = [[0x93, 60, 1], message].map(Event::Midi);
            assert_same(&play(&mut routed(format, &format!("{source}:pitch=25")), &events), &wanted, (format, message));
        }
    }
}

#[test]
fn a_project_keeps_its_routes_and_loses_only_what_is_damaged_and_an_older_one_has_none() {
    let whole = json!({"format": "3", "routes": "curve:noise=-12.5 hit:dissolve=60", "curve": "0,1,-0.5 0.33333334,0,0", "macro_2_name": "Été"});
    let keys = ["routes", "curve", "macro_2_name"];
    for format in FORMATS {
        let mut host = Host::new(format);
        let fresh = saved_fields(&mut host);
        let mut reloaded = |fields: Value| {
            assert!(host.plugin.load(&state(whole.clone())) && host.plugin.load(&state(fields)));
            let saved = saved_fields(&mut host);
            keys.map(|key| saved[key].clone())
        };
        assert_eq!(reloaded(whole.clone()), keys.map(|key| whole[key].clone()));
        let damaged = json!({"format": "3", "routes": "hit:seed=5 ? hit:dissolve=60 moon:pitch=1", "curve": "2,2,2", "macro_2_name": "a\nb"});
        assert_eq!(reloaded(damaged), [json!("hit:dissolve=60"), fresh["curve"].clone(), Value::Null]);
        assert_eq!(reloaded(json!({"format": "2", "routes": "hit:dissolve=60"})), keys.map(|key| fresh[key].clone()));
    }
}
