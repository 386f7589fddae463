//! Routes: how far they move a parameter, when their sources move, and that they do not click.

use crate::common::{Desk, assert_same, music, peak};
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Curve, CurvePoint, Engine, NoteEvent, Param, Route, RouteSource, Settings};

/// With this, the output is the input times a gain that rises by 12 dB as a source goes from 0 to 1.
const GAUGE: &str = "mix=0 output=-12";
const GAUGE_DEPTH: &str = "output=33.33";
/// Under the envelopes' floor and without an onset, so that the gain can be read between the sounds.
const CARRIER: f32 = 1e-3;

/// A source's value at each sample, read from the gain of the output.
fn trace(
    source: &str,
    text: &str,
    input: &[f32],
    sidechain: &[f32],
    conduct: impl FnMut(&mut Engine, f64),
) -> Vec<f64> {
    let text = format!("{GAUGE} {source}:{GAUGE_DEPTH} {text}");
    let output = play(RATE, &text, &vec![input.to_vec()], sidechain, conduct).remove(0);
    output.iter().zip(input).map(|(output, input)| 1.0 + 20.0 * f64::from(output / input).log10() / 12.0).collect()
}

fn carrier(seconds: f64) -> Vec<f32> {
    vec![CARRIER; frames(seconds)]
}

fn on_carrier(samples: &[f32]) -> Vec<f32> {
    samples.iter().map(|sample| sample + CARRIER).collect()
}

/// When a trace passes a level, within 30 ms of a frame, in ms after that.
fn crossing_ms(trace: &[f64], frame: usize, level: f64) -> f64 {
    let span = &trace[frame - frames(0.03)..frame + frames(0.03)];
    let at = span.iter().position(|&value| (value > level) != (span[0] > level)).expect("it passes the level");
    1000.0 * at as f64 / f64::from(RATE) - 30.0
}

/// A value that is moved along its control, by the laws that the manual gives for each unit.
fn moved(declared: &serde_json::Value, value: f64, travel: f64) -> f64 {
    let max = declared["max"].as_f64().unwrap();
    match declared["min"].as_f64() {
        None => max + 60.0 * (10f64.powf((value - max) / 60.0) + travel).log10(),
        Some(min) if min > 0.0 && declared["id"] != "tuning" => value * (max / min).powf(travel),
        Some(min) => value + travel * (max - min),
    }
}

#[test]
fn a_macro_sounds_as_each_continuous_parameter_moved_by_as_much() {
    const RATE_HZ: u32 = 22_050;
    // Every stage and every source is in use, so that each parameter is heard.
    let base = settings(
        "morph=30 timbre=30 transition=30 via_noise=10 snap=30 notes=30 magnet=20 count=400 partials=8 lfo_sync=off lfo_hz=5 \
        macro_1=50 macro_2=50 macro_3=50 macro_4=50 lfo:width=20 envelope:noise=-20 hit:sines=-20 \
        macro_1:pitch=2 macro_2:shift=2 macro_3:formant=10 macro_4:mix=-10",
    );
    let [input, sidechain] = [220.0, 347.0].map(|hz| music(2, RATE_HZ, 9000, hz));
    let render = |settings: &Settings| {
        let mut engine = Engine::new(RATE_HZ.into(), 2, settings).unwrap();
        let mut audio = input.clone();
        engine.note(key_on(57, 0.8));
        engine.note(key_on(64, 0.8));
        engine.note(NoteEvent::Off { channel: 2, key: 64 });
        engine.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), &[&sidechain[0]]);
        audio
    };
    let declared: Vec<serde_json::Value> = serde_json::from_slice(&Desk::new().run("params --json").stdout).unwrap();
    let stepped: Vec<_> =
        declared.iter().filter(|entry| entry["min"].is_number() && entry["routable"] == false).collect();
    assert!(stepped.iter().map(|entry| &entry["id"]).eq(["offsets", "seed", "target_beats"]));

    for (&param, declared) in Param::ALL.iter().zip(&declared).filter(|(param, _)| param.is_continuous()) {
        let mut base = base.clone();
        base.set(Param::KeyGate, [Param::KeyAttack, Param::KeyRelease].contains(&param).into()).unwrap();
        let source = if param == Param::Macro1 { RouteSource::Macro2 } else { RouteSource::Macro1 };
        // The turned value is rounded to its step, so another route would start from a little elsewhere.
        RouteSource::ALL.iter().for_each(|&other| _ = base.remove_route(other, param));
        let value = f64::from(base.get(param));
        let travel = if moved(declared, value, 0.2) > declared["max"].as_f64().unwrap() { -0.2 } else { 0.2 };
        let mut routed = base.clone();
        let mut turned = base.clone();
        routed.set_route(Route::new(source, param, 200.0 * travel as f32).unwrap()).unwrap();
        turned.set(param, moved(declared, value, travel) as f32).unwrap();
        let wanted = render(&turned);
        assert!(wanted != render(&base), "{param:?} is not heard");
        assert_same(&render(&routed), &wanted, param);
        assert_eq!(routed.get(param), base.get(param));
    }
}

#[test]
fn routes_to_one_parameter_add_up_and_stop_at_its_ends() {
    let input = note(220.0, 4, 0.3);
    for (routed, turned) in [
        ("macro_1=100 macro_2=50 macro_1:pitch=25 macro_2:pitch=-25", "pitch=6"),
        ("pitch=20 macro_1=100 macro_2=100 macro_1:pitch=50 macro_2:pitch=-25", "pitch=24"),
        ("macro_1=100 macro_1:sines=-100", "sines=-inf"),
        ("macro_1=100 macro_1:macro_2=50 macro_2:macro_3=100 macro_3:pitch=25", "pitch=6"),
        ("macro_1:macro_2=100 macro_2:macro_1=100 macro_2:pitch=25", ""),
    ] {
        assert!(render(routed, &input) == render(turned, &input), "{routed}");
    }
}

#[test]
fn the_lfo_swings_by_the_depth_from_its_phase() {
    for (phase, values) in [(0, [0.0, 0.5, 0.0, -0.5]), (90, [0.5, 0.0, -0.5, 0.0]), (270, [-0.5, 0.0, 0.5, 0.0])] {
        let trace = trace("lfo", &format!("lfo_rate=1/1 lfo_phase={phase}"), &carrier(3.6), &[], |_, _| {});
        for (seconds, value) in [2.0, 2.5, 3.0, 3.5].into_iter().zip(values) {
            assert_near(trace[frames(seconds)], value, 0.02, (phase, seconds));
        }
    }
}

#[test]
fn the_curve_is_played_as_drawn_from_any_song_position_and_its_steps_are_on_time() {
    let points = [[0.0, 0.0, 0.5], [0.5, 1.0, 0.0], [0.75, 1.0, 0.0], [0.75, 0.25, 0.0]];
    let curve = Curve::new(&points.map(|[time, level, bend]| CurvePoint::new(time, level, bend))).unwrap();
    let drawn = |time: f64| match time.rem_euclid(1.0) {
        time if time < 0.5 => (1.0 - (-8.0 * time).exp()) / (1.0 - (-4f64).exp()),
        time if time < 0.75 => 1.0,
        time => 1.0 - time,
    };
    for (rate, cycle_beats, bpm, start_beat) in
        [("1/1", 4.0, 120.0, 0.0), ("1/2d", 3.0, 90.0, -6.0), ("16/1", 64.0, 1920.0, 640.0)]
    {
        let mut with_curve = settings(&format!("{GAUGE} curve:{GAUGE_DEPTH} curve_rate={rate}"));
        with_curve.set_curve(curve.clone());
        let conduct = |engine: &mut Engine, now: f64| {
            engine.set_settings(&with_curve);
            engine.set_transport(bpm, Some(start_beat + now * bpm / 60.0));
        };
        assert_eq!(cycle_beats * 60.0 / bpm, 2.0);
        let trace = trace("curve", "", &carrier(2.5), &[], conduct);
        for seconds in [0.2, 0.5, 0.9, 1.3, 1.7, 1.9, 2.3] {
            assert_near(trace[frames(seconds)], drawn(seconds / 2.0), 0.02, (rate, seconds));
        }
        assert_near(crossing_ms(&trace, frames(1.5), 0.72), 0.0, 4.0, rate);
    }
}

#[test]
fn a_hit_is_at_the_top_with_its_attack_and_falls_over_its_decay() {
    let (drums, onsets) = hits(RATE);
    for (resolution, decay_ms) in RESOLUTIONS.into_iter().zip([100.0, 300.0, 200.0]) {
        let text = format!("resolution={resolution} hit_decay={decay_ms}");
        let trace = trace("hit", &text, &on_carrier(&drums), &[], |_, _| {});
        for &onset in &onsets[1..] {
            let at = |ms: f64| trace[(onset as f64 + ms * f64::from(RATE) / 1000.0) as usize];
            let is_timely =
                at(-17.0).abs() < 0.01 && at(0.0) > if resolution == "live" { 0.6 } else { 0.95 } && at(10.0) > 0.97;
            assert!(is_timely, "{resolution}: {:?}", [-17.0, 0.0, 10.0].map(at));
            assert_near(at(20.0 + decay_ms / 2.0), 0.3, 0.1, resolution);
            assert_near(at(60.0 + decay_ms), 0.0, 0.01, resolution);
        }
    }
}

#[test]
fn a_hit_brings_the_attacks_back_through_a_dissolve_and_keeps_them_as_it_opens_the_range() {
    let (drums, onsets) = hits(RATE);
    let attacks = |samples: &[f32]| {
        onsets.iter().flat_map(|&onset| samples[onset..][..frames(0.015)].to_vec()).collect::<Vec<_>>()
    };
    let srr = |text| srr_db(&attacks(&drums), &attacks(&render(text, &drums)));
    assert!(srr("swarm=0 range_high=100 hit:range_high=100") > 15.0, "a range that opens");
    assert!(srr("swarm=0 dissolve=60") < 3.0 && srr("swarm=0 dissolve=60 hit:dissolve=-60") > 15.0);
}

#[test]
fn a_hit_does_not_hurry_the_controls_that_it_does_not_move() {
    let drums = on_carrier(&hits(RATE).0);
    let gate = |text| trace("lfo", &format!("lfo_shape=square lfo_rate=1/32 {text}"), &drums, &[], |_, _| {});
    assert!(gate("hit:width=50") == gate(""));
}

#[test]
fn each_envelope_rises_with_its_own_sound_by_its_level_attack_and_release() {
    // At -33 dBFS, which is halfway up.
    let level = 10f32.powf(-33.0 / 20.0);
    let burst: Vec<f32> =
        (0..frames(2.0))
            .map(|n| {
                if (frames(0.3)..frames(1.3)).contains(&n) { level * if n % 48 < 24 { 1.0 } else { -1.0 } } else { 0.0 }
            })
            .collect();
    for (source, input, sidechain) in
        [("envelope", on_carrier(&burst), &[][..]), ("target_envelope", carrier(2.0), &burst)]
    {
        for resolution in RESOLUTIONS {
            let trace = trace(source, &format!("resolution={resolution}"), &input, sidechain, |_, _| {});
            assert_near(trace[frames(1.0)], 0.5, 0.005, source);
            assert_near(crossing_ms(&trace, frames(0.3), 0.25), 0.0, 7.0, (source, resolution));
        }
        let slow = trace(source, "env_attack=200 env_release=400", &input, sidechain, |_, _| {});
        assert_near(slow[frames(0.5)], 0.5 * (1.0 - (-1f64).exp()), 0.015, source);
        assert_near(slow[frames(1.7)], 0.5 * (-1f64).exp(), 0.015, source);
    }
    assert_near(trace("envelope", "", &carrier(2.0), &burst, |_, _| {})[frames(1.0)], 0.0, 0.001, "the other sound");
}

#[test]
fn the_envelope_hardly_ripples_on_a_bass_and_hears_the_input_through_a_freeze() {
    let bass = [scaled(&note(41.2, 1, 1.0), 0.3), vec![0.0; frames(1.0)]].concat();
    let trace = trace("envelope", "freeze=on", &on_carrier(&bass), &[], |_, _| {});
    let held = &trace[frames(0.4)..frames(0.8)];
    assert!(held.iter().all(|value| (value - held[0]).abs() < 0.005 && *value > 0.5));
    assert_near(trace[frames(1.9)], 0.0, 0.005, "after the note");
}

#[test]
fn what_is_outside_the_range_drives_nothing_unless_the_source_moves_that_edge() {
    // The carrier starts with a step, which is an onset.
    let highest = |source, text: &str, input: &[f32]| {
        trace(source, text, &on_carrier(input), &[], |_, _| {})[frames(0.5)..].iter().fold(0.0, |a: f64, &b| a.max(b))
    };
    let low = note(55.0, 1, 1.0);
    for resolution in RESOLUTIONS {
        assert!(highest("envelope", &format!("resolution={resolution} range_low=200"), &low) < 0.01, "{resolution}");
    }
    assert!(highest("envelope", "range_low=200", &note(800.0, 1, 1.0)) > 0.85);
    assert!(highest("envelope", "range_low=200 envelope:range_low=-10", &low) > 0.85);
    assert!(highest("envelope", "range_low=200 envelope:range_high=-10", &low) < 0.01);

    let hats = sum(&band(&hits(RATE).0, 5000.0..24_000.0), &note(300.0, 1, 2.3));
    assert!(highest("hit", "range_high=500", &hats) < 0.01);
    assert!(highest("hit", "range_high=500 hit:range_high=10", &hats) > 0.95);
}

#[test]
fn the_wheel_the_pressure_and_the_velocity_follow_midi() {
    let messages = [
        [0x92, 60, 127],
        [0xb2, 1, 64],
        [0xa2, 60, 32],
        [0xd5, 96, 0],
        [0x92, 64, 32],
        [0xb5, 121, 0],
        [0x82, 60, 0],
        [0xb2, 121, 0],
    ];
    for (source, values) in [
        ("mod_wheel", [0, 64, 64, 64, 64, 64, 64, 0]),
        ("pressure", [0, 0, 32, 96, 96, 32, 0, 0]),
        ("velocity", [127, 127, 127, 127, 32, 32, 32, 32]),
    ] {
        let mut due = messages.into_iter().zip(0..).peekable();
        let conduct = |engine: &mut Engine, now: f64| {
            if let Some((bytes, _)) = due.next_if(|&(_, index)| now >= 0.2 * f64::from(index)) {
                engine.note(NoteEvent::from_midi(bytes).unwrap());
            }
        };
        let trace = trace(source, "", &carrier(1.6), &[], conduct);
        for (value, index) in values.into_iter().zip(0..) {
            assert_near(trace[frames(0.2 * f64::from(index) + 0.15)], f64::from(value) / 127.0, 0.002, (source, index));
        }
    }
}

#[test]
fn a_square_lfo_or_a_stepped_curve_does_not_click_on_a_level_on_pitch_or_on_the_range() {
    let input = note(331.0, 2, 1.0);
    let mut clicks = Vec::new();
    for (base, param) in [
        ("sines=-12", "sines"),
        ("output=-12", "output"),
        ("mix=50 pitch=1", "mix"),
        ("", "pitch"),
        ("range_low=300 pitch=1", "range_low"),
        ("range_high=600 pitch=1", "range_high"),
    ] {
        for (layers, source, depth) in [
            ("swarm=0", "lfo", 100),
            ("swarm=50", "lfo", 60),
            ("swarm=0", "curve", -100),
            ("swarm=50 resolution=live", "curve", 30),
        ] {
            let plain = format!("high=1500 lfo_shape=square lfo_rate=1/8 curve_rate=1/1 {layers} {base}");
            let text = format!("{plain} {source}:{param}={depth}");
            let mut stepped = settings(&text);
            stepped.set_curve(Curve::shape("gate").unwrap());
            let output =
                play(RATE, &text, &vec![input.clone()], &[], |engine, _| engine.set_settings(&stepped)).remove(0);
            assert!(srr_db(&render(&plain, &input), &output) < 15.0, "{text} does nothing");
            // A level may rise over the input's, and the measure is against that.
            let db = click_db(&output) - 20.0 * f64::from(peak(&output) / peak(&input)).max(1.0).log10();
            clicks.extend((db >= -55.0).then(|| format!("{text}: {db:.1} dB")));
        }
    }
    assert!(clicks.is_empty(), "{clicks:#?}");
}

#[test]
fn the_tail_allows_for_what_a_route_may_turn_up() {
    let tail = |text| Engine::new(RATE.into(), 1, &settings(text)).unwrap().tail_samples();
    assert_eq!(tail("hit:blur=50"), tail("blur=50"));
    assert_eq!([tail("macro_1:transition=50"), tail("curve:transition=-50")], [tail(""); 2]);
    assert_eq!([tail("macro_1=1 macro_1:transition=50"), tail("lfo:transition=-50")], [None; 2]);
}

#[test]
fn a_refused_route_or_name_says_why_and_changes_nothing() {
    let mut full = Settings::default();
    let params = Param::ALL.iter().filter(|param| param.is_continuous()).take(Settings::MAX_ROUTES);
    params.for_each(|&param| full.set_route(Route::new(RouteSource::Hit, param, 10.0).unwrap()).unwrap());
    let before = full.clone();
    for (text, cause) in [
        ("lfo:pitch=5", "at most 32 routes"),
        ("hits:pitch=5", "did you mean `hit`?"),
        ("Sidechain:pitch=5", "did you mean `target_envelope`?"),
        ("dissolve:hit=5", "SOURCE:ID=DEPTH"),
        ("macro2:pitch=5", "did you mean `macro_2`?"),
        ("hit:disolve=5", "did you mean `dissolve`?"),
        ("hit:freeze=5", "`freeze` cannot be modulated: it is a switch"),
        ("hit:seed=5", "whole steps"),
        ("hit:sines=101", "-100 to 100%"),
        ("hit:sines=6 dB", "-100 to 100%"),
        ("hit:sines=nan", "-100 to 100%"),
        ("hit=5", "SOURCE:ID=DEPTH"),
    ] {
        let message = text.parse().and_then(|route| full.set_route(route)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let mut altered = full.routes()[0];
    altered.depth_percent = f32::NAN;
    assert!(full.set_route(altered).is_err());
    assert!(full.set_macro_name(RouteSource::Macro1, &"é".repeat(21)).is_err());
    assert!(full.set_macro_name(RouteSource::Lfo, "Air").is_err());
    assert_eq!(full, before);

    full.set_route("Hit : Sines = −6,5 %".parse().unwrap()).unwrap();
    full.set_macro_name(RouteSource::Macro1, &"𝄞".repeat(20)).unwrap();
    assert_eq!((full.routes().len(), full.routes()[0].to_string()), (32, "hit:sines=-6.5".into()));
    assert_eq!(full.source_name(RouteSource::Macro1), "𝄞".repeat(20));
}
