use std::collections::HashSet;
use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::reading::BUILT_IN;
use super::*;
use crate::engine::{Param, Settings, Sound};
use crate::files::{Fault, Result};

pub(super) fn parse(text: &str) -> Result<Preset> {
    format::parse(Path::new("My sound.toml"), text).map(reading::with_built_in_sound)
}

/// What a format 1 preset with these values means.
fn of_format_1(pairs: &[(&str, &str)]) -> Settings {
    Settings::of(
        &[&[("clarity", "0"), ("pitch_noise", "off"), ("morph_sines", "off"), ("timbre_match", "off")], pairs].concat(),
    )
}

#[test]
fn what_is_not_named_is_off_in_the_formats_before_it_and_at_its_default_since() {
    let applied = |text| {
        parse(text).unwrap().applied_to(&Settings::of(&[("snap", "50"), ("dissolve", "50"), ("range_low", "200")]))
    };
    assert_eq!(applied("version = 1"), of_format_1(&[]));
    assert_eq!(applied("version = 2"), Settings::of(&[("timbre_match", "off")]));
    assert_eq!(applied("version = 3"), Settings::default());
    assert_eq!(applied("version = 3\nkey = F# # a remark"), Settings::of(&[("key", "f#")]));
}

#[test]
fn built_in_presets_are_plain_toml_with_their_own_names_and_no_warnings() {
    let mut names = HashSet::new();
    for (file, text) in BUILT_IN {
        assert!(text.parse::<toml::Table>().unwrap().contains_key("version"), "{file}");
        let preset = reading::with_built_in_sound(format::parse(Path::new(file), text).unwrap());
        assert_eq!(preset.warnings, [], "{file}");
        assert_eq!(Preset::find(Path::new(&preset.name.to_uppercase()), None).unwrap(), preset);
        assert!(names.insert(preset.name), "{file}");
    }
    assert_eq!(Preset::built_in().len(), names.len());
}

#[test]
fn resolution_and_bypass_change_only_when_named() {
    let current = Settings::of(&[("resolution", "fine"), ("bypass", "on"), ("pitch", "7")]);
    let applied = parse("swarm = 10").unwrap().applied_to(&current);
    assert_eq!(applied, of_format_1(&[("resolution", "fine"), ("bypass", "on"), ("swarm", "10")]));
    let applied = parse("resolution = 'live'\nbypass = false").unwrap().applied_to(&current);
    assert_eq!(applied, of_format_1(&[("resolution", "live")]));
}

#[test]
fn hand_written_presets_mean_the_same() {
    let expected = of_format_1(&[("noise", "-6.5"), ("window", "hann"), ("formant_lock", "on"), ("lfo_rate", "1/8")]);
    for text in [
        "version = 1\n[parameters]\nnoise = -6.5\nwindow = 'hann'\nformant_lock = true\nlfo_rate = '1/8'",
        "My best sound\n\nVERSION = 1\n[Parameters]\nNoise = -6,5 dB # quieter\nWindow = Hann\nFormant lock = ON\nlfo_rate = 1/8",
        "noise;-6,5;\nwindow;hann;\n;;\nformant_lock;on\nlfo_rate;1/8",
        "noise\t-6.5\nwindow\t\"hann\"\nformant-lock: True\nlfo_rate = “1/8”;",
        "noise -6.5\nwindow=hann\n  formant_lock  =  yes  \nLFO rate = \"1/8\"",
    ] {
        let preset = parse(text).unwrap();
        assert_eq!((preset.applied_to(&Settings::default()), preset.warnings), (expected.clone(), vec![]), "{text}");
        assert_eq!(preset.name, "My sound");
    }
}

#[test]
fn unknown_parameters_are_ignored_and_wild_values_clamped_with_a_warning() {
    let preset = parse("version = 1\natraction = 5\ncount = 1e9\nsines = -inf\nmix = -3").unwrap();
    let expected = of_format_1(&[("count", "16384"), ("sines", "-inf"), ("mix", "0")]);
    assert_eq!(preset.applied_to(&Settings::default()), expected);
    let warnings: Vec<_> = preset.warnings.iter().map(Fault::to_string).collect();
    assert_eq!(warnings.len(), 3);
    assert!(warnings[0].contains("line 2") && warnings[0].contains("`attraction`"), "{warnings:?}");
}

#[test]
fn damage_is_reported_with_the_file_and_the_line() {
    for (text, line, cause) in [
        ("version = 1\nname = \"Cut of", 2, "string"),
        ("version = 1\n\nswarm =", 3, "attraction = 75"),
        ("version = 1\nswarm = 5\nwhat is this", 3, "attraction = 75"),
        ("swarm = 5\nwindow = square", 2, "hann"),
        ("swarm = 5\nlow = 1,500", 2, "thousands"),
        ("swarm = nan", 1, "0 to 100"),
        ("swarm = [1, 2]", 1, "0 to 100"),
        ("swarm = 5\nSwarm = 6", 2, "twice"),
        ("swarm = 5\nswarm = 6", 2, "duplicate"),
        ("# From the future\nversion = 4", 2, "newer"),
        ("", 1, "not a preset"),
        ("Dear diary", 1, "not a preset"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("My sound.toml, line {line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn any_name_is_saved_inside_the_folder_and_found_again() {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder::new(home.path().join("presets"));
    let long = ["é".repeat(300) + "a", "é".repeat(300) + "b"];
    let names =
        ["../up", "/etc/x", "a/b", "a%2Fb", r"C:\x", "..", ".hidden", "NUL", "Été 夏", "\"a\"\nb", &long[0], &long[1]];
    let sound = |index: usize| Settings::of(&[("seed", &index.to_string())]);
    for (index, name) in names.iter().enumerate() {
        folder.save(&Preset::of(name, &Settings::default(), None)).unwrap();
        assert_eq!(folder.save(&Preset::of(name, &sound(index), None)).unwrap().parent(), Some(folder.path()));
    }
    for (index, name) in names.iter().enumerate() {
        let preset = Preset::find(Path::new(name), Some(&folder)).unwrap();
        assert_eq!((preset.name.as_str(), preset.applied_to(&Settings::default())), (*name, sound(index)));
    }
    assert_eq!(folder.presets().len(), names.len());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), names.len());
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    assert!(folder.save(&Preset::of("  ", &Settings::default(), None)).is_err());
}

#[test]
fn a_built_in_sound_is_named_and_an_unknown_one_is_ignored_with_a_warning() {
    assert_eq!(parse("version = 2\nSound: talk").unwrap().sound(), crate::demo::target("Talk"));
    let preset = parse("version = 2\nsound = 'Tlak'").unwrap();
    assert_eq!(preset.sound(), None);
    assert!(preset.warnings[0].to_string().contains("line 2: there is no built-in sound \"Tlak\", only Talk"));
}

#[test]
fn a_sounds_start_and_end_are_saved_and_checked() {
    let trimmed = StoredSound::default().trimmed([Some(0.5), Some(2.5)]);
    let saved = format::write(&Preset::of("Mine", &Settings::of(&[("target", "sound")]), trimmed.clone()));
    assert_eq!(parse(&saved).unwrap().stored_sound(), trimmed.as_ref());
    let of = |lines: &str| parse(&format!("version = 3\nsound = 'Beat'\n{lines}"));
    for (lines, seconds, warnings) in [
        ("sound_start = '1,5 s'", 6.5, 0),
        ("sound_end = 99", 8.0, 0),
        ("sound_start = 3\nsound_end = 2", 8.0, 1),
        ("sound_start = 8", 8.0, 1),
    ] {
        let preset = of(lines).unwrap();
        assert_eq!((preset.sound().unwrap().seconds(), preset.warnings.len()), (seconds, warnings), "{lines}");
    }
    for lines in ["sound_end = -1", "sound_start = nan", "sound_end = 'soon'"] {
        assert!(of(lines).unwrap_err().to_string().contains("takes seconds"), "{lines}");
    }
}

fn stereo_sound(seconds: usize) -> StoredSound {
    let side = |pace: f32| (0..seconds * 48_000).map(|n| (n as f32 * pace).sin()).collect::<Vec<_>>();
    StoredSound::own("Été \"1\".wav", Sound::new(48_000.0, &[side(0.01), side(0.02)]).unwrap())
}

#[test]
fn the_longest_sound_is_saved_with_the_preset_if_it_is_the_target_and_survives_a_new_name() {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder::new(home.path());
    let sound = Some(stereo_sound(30));
    let unused = folder.save(&Preset::of("Unused", &Settings::default(), sound.clone())).unwrap();
    assert_eq!(Preset::load(&unused).unwrap().sound(), None);

    let settings = Settings::of(&[("target", "sound")]);
    let path = folder.save(&Preset::of("Long", &settings, sound.clone())).unwrap();
    assert!(folder.rename(&path, "Unused").unwrap_err().to_string().contains("already have"));
    folder.rename(&path, "Renamed one").unwrap();
    let listed: Vec<_> = folder.presets().into_iter().map(|(_, preset)| preset.unwrap()).collect();
    assert_eq!([&listed[0].name, &listed[1].name], ["Renamed one", "Unused"]);
    assert_eq!((listed[0].sound_name(), &listed[0].warnings), (Some("Été \"1\".wav"), &vec![]));
    let found = Preset::find(Path::new("renamed-one"), Some(&folder)).unwrap();
    assert!(found.stored_sound() == sound.as_ref() && found.applied_to(&Settings::default()) == settings);
}

#[test]
fn renaming_changes_the_name_alone() {
    let rest = "# Mine\natraction = 30\nmix = 900 # too much\nsound = 'Unknown'\n";
    for (text, renamed) in [
        (format!("name = 'Old #2'  # verse\n{rest}"), Some(format!("name = \"New\"  # verse\n{rest}"))),
        (format!("{rest}Name: Old"), Some(format!("{rest}name = \"New\"\n"))),
        (format!("A title\n{}", rest.trim_end()), Some(format!("A title\n{rest}name = \"New\"\n"))),
        (format!("name = '''\nOld'''\n{rest}"), None),
    ] {
        let home = tempfile::tempdir().unwrap();
        let folder = Folder::new(home.path());
        let old = home.path().join("Old.toml");
        fs::write(&old, &text).unwrap();
        assert!(folder.rename(&old, " ").unwrap_err().to_string().contains("needs a name"));
        assert_eq!(folder.rename(&old, "New").ok().map(|path| fs::read_to_string(path).unwrap()), renamed);
        assert_eq!(fs::read_to_string(old).ok(), renamed.is_none().then_some(text));
    }
}

#[test]
fn damaged_samples_are_reported_and_only_a_sound_may_pass_the_size_limit() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("p.toml");
    let samples = stereo_sound(6).packed_samples().unwrap();
    let file = |head: &str, samples: &str| format!("{head}\r\nsamples = \"{samples}\"\r\n");
    let remarks = "# ...\n".repeat(200_000);
    let altered = samples[..99].to_owned() + if &samples[99..100] == "A" { "B" } else { "A" } + &samples[100..];
    for (text, cause) in [
        (file("version = 2", &altered), "line 2: the sound is damaged"),
        (file("version = 2", &samples[..4000]), "line 2: the sound is damaged"),
        (file("version = 2", &samples.repeat(6)), "line 2: the sound is too long"),
        (file("version = 2", &samples.repeat(7)), "at most 9 MiB"),
        (file("version = 1", &samples), "at most 1 MiB"),
        (file("version = 2", &samples) + &remarks, "at most 1 MiB"),
        ("version = 2\n".to_owned() + &remarks, "at most 1 MiB"),
    ] {
        fs::write(&path, text).unwrap();
        let message = Preset::load(&path).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    fs::write(&path, file("version = 2", &samples) + "snap = 5").unwrap();
    let preset = Preset::load(&path).unwrap();
    assert_eq!((preset.sound(), preset.values), (stereo_sound(6).sound(), vec![(Param::Snap, 5.0)]));
}

#[test]
fn a_preset_whose_sound_release_2_rounded_to_one_spike_loads_without_it() {
    let header = [48_000, 1, 3.05f32.to_bits()].map(u32::to_le_bytes).concat();
    let samples = packed::pack([&header[..], &[0, 0, 0xff, 0x7f]].concat());
    let text = format!("version = 2\nsound = 'Pad.wav'\nmorph = 40\nsamples = '{samples}'");
    let preset = reading::of_text(Path::new("p.toml"), &text, true).unwrap();
    assert_eq!((preset.sound(), preset.values), (None, vec![(Param::Morph, 40.0)]));
    let [warning] = &preset.warnings[..] else { panic!("{:?}", preset.warnings) };
    assert!(
        warning.to_string().ends_with("line 4: the sound is empty but for samples too loud to play. It was ignored")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn saved_settings_come_back_exactly(travels in prop::collection::vec(0f32..=1.0, Param::ALL.len())) {
        let mut settings = Settings::default();
        for (param, travel) in Param::ALL.iter().zip(travels) {
            settings.set_clamped(*param, param.spec().value_at(travel));
        }
        let text = format::write(&Preset::of("Name", &settings, None));
        prop_assert!(text.parse::<toml::Table>().is_ok());
        prop_assert_eq!(parse(&text).unwrap().applied_to(&settings), settings);
    }

    #[test]
    fn any_text_gives_a_preset_or_one_line(
        text in r#"(swarm|version|name|low|[=\[\]{}"'#;:,.\t\n\n ]|[0-9]|-inf|kHz|\PC){0,60}"#
    ) {
        if let Err(fault) = parse(&text) {
            prop_assert!(fault.to_string().starts_with("My sound.toml, line "), "{fault}");
        }
    }
}
