//! Choosing the target sound, and keeping it.

use std::fs;
use std::path::PathBuf;

use super::Rig;
use super::presets::folder;
use crate::editor::view::DEFAULT_POINTS;
use crate::engine::{Engine, Param, Settings};
use crate::presets::Preset;
use crate::store::Courier;

const RATE_HZ: u32 = 8000;

fn wav(rig: &Rig, name: &str, seconds: u32, level: i16) -> PathBuf {
    let (path, sample_format) = (rig.home.path().join(name), hound::SampleFormat::Int);
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE_HZ, bits_per_sample: 16, sample_format };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    (0..seconds * RATE_HZ).for_each(|n| file.write_sample(level * (n % 50) as i16).unwrap());
    file.finalize().unwrap();
    path
}

fn open(rig: &mut Rig, path: &std::path::Path) {
    rig.ui.click("Target sound");
    rig.ui.enter("Type a file's path…", &path.to_string_lossy());
    rig.ui.wait_out("Opening…");
}

/// The target's name and its length in seconds.
fn target(rig: &Rig) -> (String, f64) {
    let target = rig.shared.store.target();
    (target.name().to_owned(), target.sound().unwrap().seconds())
}

#[test]
fn choosing_a_sound_makes_it_the_target_in_one_step_that_the_project_must_save() {
    let mut rig = Rig::new();
    rig.ui.click("Target sound");
    rig.ui.click("Target sound: Bells");
    assert_eq!((target(&rig).0.as_str(), rig.settings()), ("Bells", Settings::of(&[("target", "sound")])));
    assert!(rig.daw.lock().unwrap().is_unsaved);
    for (button, name) in [("B", "Bells"), ("Copy to the other side", "Bells"), ("A", "Bells"), ("Undo", "Talk")] {
        rig.ui.click(button);
        assert_eq!(target(&rig).0, name, "after {button}");
    }
    assert_eq!(rig.settings(), Settings::default());
    rig.ui.click("B");
    assert_eq!(target(&rig).0, "Bells");
}

#[test]
fn a_long_file_is_cut_with_a_notice() {
    let mut rig = Rig::new();
    for (seconds, kept) in [(30, 30.0), (31, 30.0), (2, 2.0)] {
        let path = wav(&rig, "café.wav", seconds, 100);
        open(&mut rig, &path);
        assert_eq!(target(&rig), ("café.wav".to_owned(), kept));
        assert_eq!(rig.ui.says("café.wav was cut to its first 30 seconds"), seconds > 30);
    }
}

#[test]
fn a_file_that_cannot_be_read_gives_its_cause_and_changes_nothing() {
    let mut rig = Rig::new();
    let (words, missing) = (rig.home.path().join("words.wav"), rig.home.path().join("missing.wav"));
    fs::write(&words, "These are words, and there are enough of them for a header.").unwrap();
    let silent = wav(&rig, "silent.wav", 1, 0);
    for (path, cause) in [(missing, "cannot read"), (words, "audio"), (silent, "the sound is silent")] {
        open(&mut rig, &path);
        let name = path.file_name().unwrap().to_string_lossy();
        assert!(rig.ui.texts().iter().any(|text| text.0.contains(&*name) && text.0.contains(cause)), "{name}");
        assert_eq!((target(&rig).0.as_str(), rig.gestures()), ("Talk", vec![]));
    }
}

#[test]
fn a_preset_brings_its_sound_back_without_the_file() {
    let mut rig = Rig::new();
    let path = wav(&rig, "loop.wav", 1, 100);
    open(&mut rig, &path);
    let sound = rig.shared.store.target();
    rig.ui.enter("Save preset", "Mine");
    fs::remove_file(path).unwrap();
    rig.ui.click("Target sound");
    rig.ui.click("Target sound: Beat");
    assert!(rig.ui.says("Mine *"));
    rig.ui.click("Browse presets");
    rig.ui.click("Preset Mine");
    assert_eq!(rig.shared.store.target(), sound);
    assert_eq!(Preset::find("Mine".as_ref(), Some(&folder(&rig))).unwrap().stored_sound(), Some(&sound));
}

#[test]
fn a_capture_waits_for_sound_and_goes_on_while_the_window_is_closed() {
    let mut rig = Rig::new();
    let mut courier = Courier::new(rig.shared.store.clone());
    let mut engine = Engine::new(48_000.0, 1, &Settings::default()).unwrap();
    let mut play = |courier: &mut Courier, level| {
        courier.before_block(&mut engine, &[&mut vec![level; 24_000]], &[], None);
    };
    courier.activate(48_000.0);
    rig.ui.click("Target sound");
    rig.ui.click("Capture the input");
    play(&mut courier, 0.0);
    rig.ui.pause();
    assert!(rig.ui.says("Waiting for the input"));
    drop(rig.ui);
    (0..3).for_each(|_| play(&mut courier, 0.5));
    let mut rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
    assert!(rig.ui.says("Stop at 1.5 s"));
    rig.ui.click("Stop the capture");
    rig.ui.wait_out("Opening…");
    assert_eq!((target(&rig), rig.value(Param::Target)), (("Captured input".to_owned(), 1.5), 1.0));
}

#[test]
fn another_take_of_the_same_name_is_a_change_to_the_preset() {
    let mut rig = Rig::new();
    for level in [100, -100] {
        let path = wav(&rig, "take.wav", 1, level);
        open(&mut rig, &path);
        if level > 0 {
            rig.ui.enter("Save preset", "Mine");
        }
        assert_eq!(rig.ui.says("Mine *"), level < 0);
    }
    rig.ui.click("Undo");
    assert!(rig.ui.says("Mine") && !rig.ui.says("Mine *"));
}

#[test]
fn a_capture_that_fills_behind_a_closed_window_is_saved_unless_a_project_has_loaded_since() {
    for has_loaded in [false, true] {
        let mut rig = Rig::new();
        let mut courier = Courier::new(rig.shared.store.clone());
        let mut engine = Engine::new(RATE_HZ.into(), 1, &Settings::default()).unwrap();
        courier.activate(RATE_HZ.into());
        rig.ui.click("Target sound");
        rig.ui.click("Capture the input");
        drop(rig.ui);
        courier.before_block(&mut engine, &[&mut vec![0.5; 31 * RATE_HZ as usize]], &[], None);
        if has_loaded {
            rig.shared.give_up_unseen_work();
        }
        rig.shared.keep_finished_sound();
        let name = if has_loaded { "Talk" } else { "Captured input" };
        assert_eq!(rig.shared.store.target().name(), name);
        let mut rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
        rig.ui.pause();
        assert_eq!((target(&rig).0.as_str(), rig.value(Param::Target)), (name, f32::from(!has_loaded)));
    }
}
