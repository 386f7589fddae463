//! The audio that a project keeps: the target sound and the frozen sound. The states are written here from the
//! format's description, so these tests pin it too.

use std::process::Command;
use std::sync::Arc;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use sineswarm::{Engine, Settings, Sound};

use crate::common::{Audio, Desk, assert_same, difference, fixture, level_db, music, peak, rms_db, tone};
use crate::host::{FORMATS, Format, Host, RATE_HZ, SECOND, Take};
use crate::state::edited;

const STEP: f32 = 1.0 / 32_768.0;

/// Base64 of the bytes and their FNV-1a hash.
fn packed(mut bytes: Vec<u8>) -> String {
    let hash =
        bytes.iter().fold(0xcbf29ce484222325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3));
    bytes.extend(hash.to_le_bytes());
    STANDARD.encode(bytes)
}

fn packed_sound(rate_hz: u32, step: f32, channels: &[Vec<i16>]) -> String {
    let header = [rate_hz, channels.len() as u32, step.to_bits()].into_iter().flat_map(u32::to_le_bytes);
    packed(header.chain(channels.iter().flatten().flat_map(|sample| sample.to_le_bytes())).collect())
}

fn packed_numbers(numbers: &[f32]) -> String {
    packed(numbers.iter().flat_map(|number| number.to_le_bytes()).collect())
}

/// A note that rises with every second, and another in the right channel.
fn steps(seconds: usize) -> Vec<Vec<i16>> {
    let side = |base_hz: f64| {
        let notes = (0..seconds).flat_map(|second| tone(base_hz + 10.0 * second as f64, 0.25, RATE_HZ, SECOND));
        [i16::MAX].into_iter().chain(notes.skip(1).map(|sample| (sample / STEP) as i16)).collect()
    };
    vec![side(300.0), side(450.0)]
}

/// What an instance with these settings saves, with more fields.
fn state(settings: &str, fields: &[(&str, &str)]) -> Vec<u8> {
    let mut host = Host::new(Format::Clap);
    host.set(settings);
    let mut state: Value = serde_json::from_slice(&host.plugin.save()).unwrap();
    fields.iter().for_each(|&(name, text)| state["fields"][name] = json!(text));
    state.to_string().into_bytes()
}

fn field(host: &mut Host, name: &str) -> Option<String> {
    serde_json::from_slice::<Value>(&host.plugin.save()).unwrap()["fields"][name].as_str().map(str::to_owned)
}

#[test]
fn a_target_of_thirty_seconds_goes_through_both_formats_with_the_same_samples() {
    let steps = steps(30);
    let input = music(2, RATE_HZ, SECOND, 220.0);
    let samples = packed_sound(RATE_HZ, STEP, &steps);
    // The song plays over the end of the loop.
    let take = Take { song: Some((120.0, 59.0)), ..Take::from(&input) };
    let direct = |target: Option<Sound>| {
        let mut settings = Settings::default();
        [("morph", "100"), ("target", "sound")].into_iter().for_each(|(id, text)| settings.set_text(id, text).unwrap());
        let mut engine = Engine::new(RATE_HZ.into(), 2, &settings).unwrap();
        let mut audio = input.clone();
        engine.set_target(target.map(Arc::new));
        engine.set_transport(120.0, Some(59.0));
        engine.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), &[]);
        audio
    };
    let floats: Audio = steps.iter().map(|side| side.iter().map(|&step| STEP * f32::from(step)).collect()).collect();
    let expected = direct(Sound::new(RATE_HZ.into(), &floats).ok());
    assert!(rms_db(&difference(&expected[0], &direct(None)[0])) > rms_db(&input[0]) - 6.0);

    let mut saved = state("morph=100 target=sound", &[("sound", "Été.wav"), ("sound_samples", &samples)]);
    for (format, is_active) in
        [(Format::Clap, false), (Format::Vst3, true), (Format::Clap, true), (Format::Vst3, false)]
    {
        let mut host = if is_active { Host::started(format, 2, "") } else { Host::new(format) };
        if is_active {
            host.play(&input);
        }
        assert!(host.plugin.load(&saved));
        if is_active {
            host.plugin.reset()
        } else {
            host.activate(RATE_HZ, 2)
        }
        assert_same(&host.play(take.clone()), &expected, (format, is_active));
        assert_eq!(host.allocations, 0);
        assert!(field(&mut host, "sound_samples").as_ref() == Some(&samples));
        assert_eq!(field(&mut host, "sound").unwrap(), "Été.wav");
        saved = host.plugin.save();
    }
}

#[test]
fn after_a_change_of_tempo_the_target_is_where_playing_from_the_top_would_have_it() {
    let samples = packed_sound(RATE_HZ, STEP, &steps(8));
    let saved = state("morph=100 target=sound", &[("sound_samples", &samples)]);
    let input = music(2, RATE_HZ, SECOND / 2, 220.0);
    for format in FORMATS {
        let [steady, slowed] = [(120.0, None), (90.0, Some(18.0))].map(|(bpm, song_seconds)| {
            let mut host = Host::new(format);
            assert!(host.plugin.load(&saved));
            host.activate(RATE_HZ, 2);
            host.play(Take { song: Some((bpm, 36.0)), song_seconds, ..Take::from(&input) })
        });
        assert_same(&slowed, &steady, format);
    }
}

#[test]
fn with_no_sound_chosen_the_target_is_talk() {
    let desk = Desk::new();
    let input = music(2, RATE_HZ, SECOND / 2, 220.0);
    desk.put_wav("in.wav", RATE_HZ, &input);
    desk.put("talk.toml", "version = 3\nsound = 'Talk'\ntarget = 'sound'\ntimbre = 100");
    let expected = desk.render("in.wav --preset talk.toml");
    for format in FORMATS {
        let mut host = Host::started(format, 2, "timbre=100 target=sound");
        let mut output = host.play(&input);
        let latency = host.plugin.latency();
        output.iter_mut().for_each(|side| drop(side.drain(..latency)));
        assert_same(&output, &expected.iter().map(|side| side[..output[0].len()].to_vec()).collect(), format);
        assert_eq!([field(&mut host, "sound"), field(&mut host, "sound_samples")], [Some("Talk".to_owned()), None]);
    }
}

#[test]
fn a_damaged_sound_is_left_out_and_the_rest_of_the_project_loads() {
    let short = steps(1);
    let whole = packed_sound(RATE_HZ, STEP, &short);
    let altered = [&whole[..99], if &whole[99..100] == "A" { "B" } else { "A" }, &whole[100..]].concat();
    let flaws = [
        ("sound_samples", altered),
        ("sound_samples", whole[..4000].to_owned()),
        ("sound_samples", String::new()),
        ("sound_samples", packed_sound(0, STEP, &short)),
        ("sound_samples", packed_sound(RATE_HZ, f32::NAN, &short)),
        ("sound_samples", packed_sound(RATE_HZ, STEP, &[])),
        ("sound_samples", packed_sound(1000, STEP, &short)),
        ("sound_samples", packed_sound(RATE_HZ, STEP, &steps(31))),
        ("frozen", "?".to_owned()),
        ("frozen", packed_numbers(&[0.3, 1.0, f32::NAN, 0.3, 0.3, 0.0, 0.0])),
        ("frozen", packed_numbers(&[0.3, 1e30])),
        // Release 2 saved these for a sound with one sample of 1e5, or of 1e30.
        ("sound_samples", packed_sound(RATE_HZ, 1e5 / 32_767.0, &[vec![0, i16::MAX, 0]])),
        ("sound_samples", packed_sound(RATE_HZ, 1e30 / 32_767.0, &[vec![0, i16::MAX, 0]])),
    ];
    let frozen = packed_numbers(&[0.25, 1.0, 700.0, 0.25, 0.125, 0.0, 0.0]);
    let sounds = [("sound", "Kept"), ("sound_samples", &whole[..]), ("frozen", &frozen)];
    let settings = "pitch=5 morph=50 target=sound freeze=on";
    let input = music(2, RATE_HZ, SECOND / 8, 220.0);
    for (index, (name, text)) in flaws.iter().enumerate() {
        let version = [("format", ["2", "3"][index % 2])];
        let damaged = state(settings, &[&sounds[..], &version, &[(name, text)]].concat());
        let rest = state(settings, &[if *name == "frozen" { &sounds[..2] } else { &sounds[2..] }, &version].concat());
        for format in FORMATS {
            let [mut host, mut expected] = [&damaged, &rest].map(|state| {
                let mut host = edited(format);
                assert!(host.plugin.load(state), "{format:?} refused flaw {index}");
                host.activate(RATE_HZ, 2);
                host
            });
            assert!(host.plugin.save() == expected.plugin.save(), "{format:?} lost more than flaw {index}");
            assert_same(&host.play(&input), &expected.play(&input), (format, index));
        }
    }
}

#[test]
fn an_oversized_state_is_refused_and_leaves_the_plugin_as_it_was() {
    let oversized = state("pitch=5", &[("remark", &"a".repeat(17 << 20))]);
    for format in FORMATS {
        let mut host = edited(format);
        let before = host.plugin.save();
        assert!(!host.plugin.load(&oversized) && host.plugin.save() == before, "{format:?}");
    }
}

#[test]
fn a_loud_sound_from_release_2_opens_without_its_spike() {
    let [mut spiked, mut expected] = [(); 2].map(|()| vec![[3, 0, -3, 0].repeat(500)]);
    (spiked[0][9], expected[0][9]) = (i16::MAX, 0);
    let saved = state("morph=50", &[("format", "2"), ("sound_samples", &packed_sound(RATE_HZ, 3.0, &spiked))]);
    for format in FORMATS {
        let mut host = Host::new(format);
        assert!(host.plugin.load(&saved));
        assert!(field(&mut host, "sound_samples") == Some(packed_sound(RATE_HZ, 3.0, &expected)));
    }
}

#[test]
fn a_state_of_format_1_drops_the_sounds_of_the_project_before_it() {
    let samples = packed_sound(RATE_HZ, STEP, &steps(1));
    for format in FORMATS {
        let mut host = edited(format);
        let mut fresh = Host::new(format);
        assert!(host.plugin.load(&state("target=sound", &[("sound", "Old"), ("sound_samples", &samples)])));
        let old = std::fs::read(fixture("state-1.json")).unwrap();
        assert!(host.plugin.load(&old) && fresh.plugin.load(&old));
        assert!(host.plugin.save() == fresh.plugin.save());
        assert_eq!(["clarity", "target"].map(|id| host.shown(id)), ["0%", "sidechain"]);
    }
}

/// The level at `hz` in each channel, with nothing at the input.
fn held_db(host: &mut Host, hz: f64, rate_hz: u32, channels: usize) -> Vec<f64> {
    let output = host.play(&vec![vec![0.0; SECOND / 2]; channels]);
    output.iter().map(|side| level_db(&side[SECOND / 4..], hz, rate_hz)).collect()
}

#[test]
fn the_frozen_sound_opens_with_the_project_at_any_rate_and_in_either_format() {
    for [from, to] in [FORMATS, [Format::Vst3, Format::Clap]] {
        let mut first = Host::started(from, 2, "freeze=on swarm=0");
        first.play(&vec![tone(440.0, 0.3, RATE_HZ, SECOND / 2); 2]);
        let saved = first.plugin.save();
        let level = held_db(&mut first, 440.0, RATE_HZ, 2)[0];
        assert!(level > -15.0 && first.allocations == 0, "{level}");
        for (rate_hz, channels) in [(RATE_HZ, 2), (44_100, 2), (96_000, 1)] {
            let mut host = Host::new(to);
            assert!(host.plugin.load(&saved) && host.plugin.save() == saved);
            // Hosts start a plugin again whenever they like.
            for _ in 0..2 {
                host.activate(rate_hz, channels);
                let levels = held_db(&mut host, 440.0, rate_hz, channels);
                assert!(levels.iter().all(|held| (held - level).abs() < 0.5), "{levels:?} and not {level}");
            }
            assert!(host.plugin.save() == saved && host.allocations == 0);
            host.set("freeze=off");
            host.play(&vec![vec![0.0; SECOND]; channels]);
            assert!(peak(&host.play(&vec![vec![0.0; 512]; channels])[0]) < 1e-4);
            assert_eq!(field(&mut host, "frozen"), None);
        }
    }
}

#[test]
fn a_frozen_sound_replaces_the_one_that_is_playing() {
    let frozen = packed_numbers(&[0.25, 1.0, 700.0, 0.25, 0.125, 0.0, 0.0]);
    let reference_db = level_db(&tone(700.0, 0.25, RATE_HZ, SECOND / 4), 700.0, RATE_HZ);
    for format in FORMATS {
        let mut host = Host::started(format, 2, "freeze=on swarm=0");
        host.play(&vec![tone(440.0, 0.3, RATE_HZ, SECOND / 2); 2]);
        assert!(host.plugin.load(&state("freeze=on swarm=0", &[("frozen", &frozen)])));
        let levels = held_db(&mut host, 700.0, RATE_HZ, 2);
        assert!((levels[0] - reference_db).abs() < 0.5 && (levels[0] - levels[1] - 6.0).abs() < 0.5, "{levels:?}");
        assert!(held_db(&mut host, 440.0, RATE_HZ, 2)[0] < -70.0 && host.allocations == 0);
    }
}

/// The folder of presets is named in the environment, so the test starts itself again with one.
#[test]
fn a_new_instance_starts_from_the_users_default_preset() {
    const NAME: &str = "stored_sounds::a_new_instance_starts_from_the_users_default_preset";
    if std::env::var_os("SINESWARM_TEST_DEFAULT").is_none() {
        let desk = Desk::new();
        desk.put("Default.toml", "version = 2\nsound = 'Bells'\ntarget = 'sound'\nresolution = 'live'\nmix = 30");
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.args(["--exact", NAME]).env("SINESWARM_TEST_DEFAULT", "1").env("SINESWARM_PRESETS", desk.path(""));
        let report = String::from_utf8(again.output().unwrap().stdout).unwrap();
        return assert!(report.contains("1 passed"), "{report}");
    }
    for format in FORMATS {
        let mut host = Host::new(format);
        assert_eq!(["target", "resolution", "mix"].map(|id| host.shown(id)), ["sound", "live", "30%"]);
        assert_eq!(field(&mut host, "sound").unwrap(), "Bells");
        assert!(host.plugin.load(br#"{"version": "0.1.0", "params": {}, "fields": {"format": "2"}}"#));
        assert_eq!([host.shown("mix"), field(&mut host, "sound").unwrap()], ["100%", "Talk"]);
    }
}

#[test]
fn a_trimmed_target_plays_alone_until_the_song_is_stopped_and_is_saved_as_it_came() {
    let samples = packed_sound(RATE_HZ, STEP, &steps(8));
    let fields = [("sound_samples", &samples[..]), ("sound_start", "2"), ("sound_end", "4")];
    let silence = vec![vec![0.0; SECOND]; 2];
    for format in FORMATS {
        let mut host = Host::new(format);
        assert!(host.plugin.load(&state("swarm=0 transition=100 target=sound target_beats=4", &fields)));
        host.activate(RATE_HZ, 2);
        // The third of four beats lies in the second note of the loop, which is the fourth of the sound.
        let playing = host.play(Take { song: Some((100.0, 6.0)), ..Take::from(&silence) });
        assert!(level_db(&playing[0][SECOND / 4..], 330.0, RATE_HZ) > -16.0, "{format:?}");
        assert_eq!(peak(&host.play(&silence)[0][SECOND * 3 / 4..]), 0.0);
        assert!(peak(&host.play(&music(2, RATE_HZ, SECOND / 2, 220.0))[0]) > 0.2);
        assert_eq!(host.allocations, 0);
        assert_eq!(["sound_start", "sound_end"].map(|name| field(&mut host, name).unwrap()), ["2", "4"]);

        assert!(host.plugin.load(&state("morph=50", &[("sound_start", "NaN"), ("sound_end", "-4")])));
        assert_eq!((host.shown("morph").as_str(), field(&mut host, "sound_end")), ("50%", None));
    }
}
