//! Saved projects: old ones, incomplete ones, wild ones and damaged ones.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::common::{assert_same, fixture, music, peak};
use crate::host::{DECLARED, FORMATS, Format, Host, RATE_HZ, SECOND};

/// Every format that has been released. Each has a state and a preset of the same settings among the fixtures.
const RELEASED: [u32; 3] = [1, 2, 3];

/// An instance in which no parameter is at its default.
pub fn edited(format: Format) -> Host {
    let mut host = Host::new(format);
    for info in host.plugin.parameters() {
        host.plugin.set_while_inactive(info.id, if info.default < 0.5 { 1.0 } else { 0.0 });
    }
    host
}

fn state(params: Value) -> Vec<u8> {
    json!({"version": "0.1.0", "params": params, "fields": {"format": "2"}}).to_string().into_bytes()
}

#[test]
fn each_released_state_loads_into_an_edited_instance_and_sounds_like_its_preset() {
    for version in RELEASED {
        let desk = crate::common::Desk::new();
        let input = music(2, RATE_HZ, SECOND / 2, 220.0);
        desk.put_wav("in.wav", RATE_HZ, &input);
        desk.put("preset.toml", fs::read(fixture(&format!("preset-{version}.toml"))).unwrap());
        let expected = desk.render("in.wav --preset preset.toml");

        for format in FORMATS {
            let mut host = edited(format);
            assert!(host.plugin.load(&fs::read(fixture(&format!("state-{version}.json"))).unwrap()));
            let shown = ["attraction", "noise", "count", "window", "seed"].map(|id| host.shown(id));
            assert_eq!(shown, ["62.5%", "-4.5 dB", "1000", "hamming", "1234"]);
            host.activate(RATE_HZ, 2);
            let mut output = host.play(&input);
            let latency = host.plugin.latency();
            output.iter_mut().for_each(|side| drop(side.drain(..latency)));
            assert_same(&output, &expected.iter().map(|side| side[..output[0].len()].to_vec()).collect(), format);
        }
    }
}

#[test]
fn a_state_carries_its_format_and_names_its_variants_and_moves_between_formats() {
    let mut clap = edited(Format::Clap);
    let saved: Value = serde_json::from_slice(&clap.plugin.save()).unwrap();
    assert_eq!(saved["fields"]["format"], RELEASED[RELEASED.len() - 1].to_string());
    for param in DECLARED.iter().filter(|param| param["variants"].is_array()) {
        let value = &saved["params"][param["id"].as_str().unwrap()];
        assert!(
            value["bool"].is_boolean() || param["variants"].as_array().unwrap().contains(&value["string"]),
            "{param}"
        );
    }
    let mut vst3 = Host::new(Format::Vst3);
    assert!(vst3.plugin.load(&clap.plugin.save()));
    assert_eq!(vst3.plugin.save(), clap.plugin.save());
}

#[test]
fn missing_parameters_take_their_defaults_and_unknown_ones_are_ignored() {
    for format in FORMATS {
        let mut host = edited(format);
        let mut expected = Host::new(format);
        assert!(host.plugin.load(&state(json!({"swarm": {"f32": 0.25}, "sparkle": {"f32": 1.0}}))));
        expected.set("swarm=25 timbre_match=off");
        assert_eq!(host.values(), expected.values(), "{format:?}");
    }
}

#[test]
fn wild_values_are_clamped_and_senseless_ones_take_their_defaults() {
    for format in FORMATS {
        let mut host = edited(format);
        let mut expected = Host::new(format);
        assert!(host.plugin.load(&state(json!({
            "output": {"f32": 1e30}, "swarm": {"f32": -7.0}, "seed": {"i32": i32::MAX}, "offsets": {"i32": i32::MIN},
            "lfo_shape": {"i32": 99}, "window": {"string": "kaiser"}, "mix": {"bool": false}, "freeze": {"f32": 0.7},
        }))));
        expected.set("output=12 swarm=0 seed=9999 offsets=1 lfo_shape=random timbre_match=off");
        assert_eq!(host.plugin.save(), expected.plugin.save(), "{format:?}");
    }
}

#[test]
fn a_damaged_state_leaves_the_plugin_as_it_was() {
    let whole = fs::read_to_string(fixture("state-1.json")).unwrap();
    let mut bad_format: Value = serde_json::from_str(&whole).unwrap();
    bad_format["fields"]["format"] = "\u{1}?".into();
    for format in FORMATS {
        let mut host = edited(format);
        let before = host.plugin.save();
        for damaged in
            ["", "{}", "[1]", &whole[..whole.len() / 2], &whole[1..], &"\0".repeat(999), &bad_format.to_string()]
        {
            assert!(!host.plugin.load(damaged.as_bytes()), "{format:?}: {damaged:?}");
            assert_eq!(host.plugin.save(), before, "{format:?}: {damaged:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_state_has_a_bounded_peak_whether_it_loads_before_or_after_activation(
        values in prop::collection::vec(0.0..=1.0, DECLARED.len()),
    ) {
        let input = music(2, RATE_HZ, SECOND / 2, 220.0);
        for format in FORMATS {
            let mut source = Host::new(format);
            for (info, value) in source.plugin.parameters().iter().zip(&values) {
                source.plugin.set_while_inactive(info.id, *value);
            }
            source.set("sines=0 noise=0 transients=0 output=0");
            let (mut before, mut after) = (Host::new(format), Host::started(format, 2, ""));
            after.play(&input);
            prop_assert!(before.plugin.load(&source.plugin.save()) && after.plugin.load(&source.plugin.save()));
            before.activate(RATE_HZ, 2);
            for mut host in [before, after] {
                prop_assert_eq!(host.values(), source.values());
                let output = peak(&host.play(&input).concat());
                prop_assert!(output < 4.0 * peak(&input.concat()), "{format:?}: a peak of {output}");
            }
        }
    }
}
