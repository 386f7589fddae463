use std::collections::HashSet;
use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn parse(text: &str) -> Result<Preset> {
    format::parse(Path::new("My sound.toml"), text)
}

#[test]
fn built_in_presets_are_plain_toml_with_their_own_names_and_no_warnings() {
    let mut names = HashSet::new();
    for (file, text) in BUILT_IN {
        assert!(text.parse::<toml::Table>().unwrap().contains_key("version"), "{file}");
        let preset = format::parse(Path::new(file), text).unwrap();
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
    assert_eq!(applied, Settings::of(&[("resolution", "fine"), ("bypass", "on"), ("swarm", "10")]));
    let applied = parse("resolution = 'live'\nbypass = false").unwrap().applied_to(&current);
    assert_eq!(applied, Settings::of(&[("resolution", "live")]));
}

#[test]
fn hand_written_presets_mean_the_same() {
    let expected = Settings::of(&[("noise", "-6.5"), ("window", "hann"), ("formant_lock", "on"), ("lfo_rate", "1/8")]);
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
    let expected = Settings::of(&[("count", "16384"), ("sines", "-inf"), ("mix", "0")]);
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
        ("# From the future\nversion = 2", 2, "newer"),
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
        folder.save(name, &Settings::default()).unwrap();
        assert_eq!(folder.save(name, &sound(index)).unwrap().parent(), Some(folder.path()));
    }
    for (index, name) in names.iter().enumerate() {
        let preset = Preset::find(Path::new(name), Some(&folder)).unwrap();
        assert_eq!((preset.name.as_str(), preset.applied_to(&Settings::default())), (*name, sound(index)));
    }
    assert_eq!(folder.presets().len(), names.len());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), names.len());
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    assert!(folder.save("  ", &Settings::default()).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn saved_settings_come_back_exactly(travels in prop::collection::vec(0f32..=1.0, Param::ALL.len())) {
        let mut settings = Settings::default();
        for (param, travel) in Param::ALL.iter().zip(travels) {
            settings.set_clamped(*param, param.spec().value_at(travel));
        }
        let text = format::write("Name", &settings);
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
