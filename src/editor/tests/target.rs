//! Choosing the target sound, and keeping it.

use std::fs;
use std::path::PathBuf;

use egui::{Shape, vec2};

use super::Rig;
use super::presets::folder;
use crate::editor::theme;
use crate::editor::view::DEFAULT_POINTS;
use crate::engine::{Engine, Param, Settings};
use crate::presets::Preset;
use crate::store::{Job, NewTarget, StoreLink};

const RATE_HZ: u32 = 8000;

pub(super) fn wav(rig: &Rig, name: &str, seconds: u32, level: i16) -> PathBuf {
    let path = rig.home.path().join(name);
    let sample_format = hound::SampleFormat::Int;
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE_HZ, bits_per_sample: 16, sample_format };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    (0..seconds * RATE_HZ).for_each(|n| file.write_sample(level * (n % 50) as i16).unwrap());
    file.finalize().unwrap();
    path
}

pub(super) fn open(rig: &mut Rig, path: &std::path::Path) {
    rig.ui.click("Target sound");
    rig.ui.enter("Type a file's path…", &path.to_string_lossy());
    rig.ui.wait_out("Opening…");
}

/// The target's name and its length in seconds.
pub(super) fn target(rig: &Rig) -> (String, f64) {
    let target = rig.shared.store.target();
    (target.name().to_owned(), target.sound().unwrap().seconds())
}

#[test]
fn choosing_a_sound_makes_it_the_target_in_one_step_that_the_project_must_save() {
    let mut rig = Rig::new();
    rig.ui.click("Target sound");
    rig.ui.click("Target sound: Bells");
    assert_eq!(
        (target(&rig).0.as_str(), rig.settings()),
        ("Bells", Settings::of(&[("target", "sound"), ("target_beats", "16")]))
    );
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
    let words = rig.home.path().join("words.wav");
    let missing = rig.home.path().join("missing.wav");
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
    rig.load("Mine");
    assert_eq!(rig.shared.store.target(), sound);
    assert_eq!(Preset::find("Mine".as_ref(), Some(&folder(&rig))).unwrap().stored_sound(), Some(&sound));
}

#[test]
fn a_capture_waits_for_sound_and_goes_on_while_the_window_is_closed() {
    let mut rig = Rig::new();
    let mut store_link = StoreLink::new(rig.shared.store.clone());
    let mut engine = Engine::new(48_000.0, 1, &Settings::default()).unwrap();
    let mut play = |store_link: &mut StoreLink, level| {
        store_link.before_block(&mut engine, &[&mut vec![level; 24_000]], &[], None);
    };
    store_link.activate(48_000.0);
    rig.ui.click("Target sound");
    rig.ui.click("Capture the input");
    play(&mut store_link, 0.0);
    rig.ui.pause();
    assert!(rig.ui.says("Waiting for the input"));
    drop(rig.ui);
    (0..3).for_each(|_| play(&mut store_link, 0.5));
    let mut rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
    assert!(rig.ui.says("Stop at 1.5 s"));
    rig.ui.click("Stop the capture");
    rig.ui.wait_out("Opening…");
    assert_eq!((target(&rig), rig.value(Param::Target)), (("Captured input".to_owned(), 1.5), 1.0));
}

#[test]
fn the_user_can_stop_waiting_for_a_dialog_whose_late_answer_then_changes_nothing() {
    let mut rig = Rig::new();
    let (answer, dialog) = std::sync::mpsc::channel::<PathBuf>();
    let job = Job::start(move || NewTarget::from_file(&dialog.recv().unwrap()).map(Some));
    rig.ui.0.state_mut().control_panel.picker.wait_for(job);
    rig.ui.pause();
    assert!(rig.ui.says("Opening…"));
    rig.ui.click("Stop waiting");
    assert!(!rig.ui.says("Opening…"));

    let late = wav(&rig, "late.wav", 1, 100);
    let typed = wav(&rig, "typed.wav", 2, 100);
    answer.send(late).unwrap();
    open(&mut rig, &typed);
    assert_eq!(target(&rig), ("typed.wav".to_owned(), 2.0));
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
fn a_file_gets_its_beats_from_its_tag_or_its_length_and_any_other_has_them_proposed() {
    let mut rig = Rig::new();
    rig.automate(Param::Transition, 50.0);
    let tagged = wav(&rig, "tagged.wav", 3, 100);
    let mut bytes = fs::read(&tagged).unwrap();
    bytes.extend([&b"acid"[..], &24u32.to_le_bytes(), &[0; 20], &100f32.to_le_bytes()].concat());
    let length = bytes.len() as u32 - 8;
    bytes[4..8].copy_from_slice(&length.to_le_bytes());
    fs::write(&tagged, bytes).unwrap();
    for (path, beats) in [(tagged, 5.0), (wav(&rig, "bars.wav", 4, 100), 8.0), (wav(&rig, "free.wav", 7, 100), 0.0)] {
        open(&mut rig, &path);
        assert_eq!((rig.value(Param::TargetBeats), rig.ui.has("Fit to the song")), (beats, beats == 0.0));
    }
    rig.play(2, |now| now.bpm = 70.0);
    rig.ui.click("Fit to the song");
    assert_eq!(rig.value(Param::TargetBeats), 8.0);
}

#[test]
fn the_start_and_the_end_catch_on_beats_and_each_drag_is_one_step() {
    let mut rig = Rig::new();
    rig.ui.click("Target sound");
    rig.ui.click("Target sound: Beat");
    let width = rig.ui.rect("Target end").center().x - rig.ui.rect("Target start").center().x - 6.0;
    let state = |rig: &Rig| (rig.shared.store.target().trim(), rig.value(Param::TargetBeats));
    rig.ui.drag("Target end", vec2(2.0 - width / 2.0, 0.0));
    assert_eq!(state(&rig), ([None, Some(4.0)], 8.0));
    rig.ui.drag("Target start", vec2(width / 4.0 - 2.0, 0.0));
    assert_eq!((state(&rig), target(&rig).1), (([Some(2.0), Some(4.0)], 4.0), 2.0));

    rig.ui.enter("Save preset", "Mine");
    rig.ui.click_times("Target start", 2);
    assert_eq!(state(&rig), ([None, Some(4.0)], 8.0));
    assert!(rig.ui.says("Mine *"));
    for wanted in [([Some(2.0), Some(4.0)], 4.0), ([None, Some(4.0)], 8.0), ([None, None], 16.0)] {
        rig.ui.click("Undo");
        assert_eq!(state(&rig), wanted);
    }

    rig.ui.drag("Target end", vec2(-width * 13.55 / 16.0, 0.0));
    assert_eq!(state(&rig).1, 2.0);
    rig.ui.click_times("Target end", 2);
    assert_eq!(state(&rig), ([None, None], 16.0));

    rig.automate(Param::TargetBeats, 0.0);
    rig.ui.drag("Target start", vec2(2.0 * width, 0.0));
    assert_eq!(state(&rig), ([Some(7.95), None], 0.0));
    rig.ui.click("Undo");
    assert_eq!(state(&rig), ([None, None], 0.0));
}

#[test]
fn the_waveform_shows_where_the_sound_plays() {
    let mut rig = Rig::new();
    rig.automate(Param::Target, 1.0);
    let [start, end] = ["Target start", "Target end"].map(|name| rig.ui.rect(name));
    rig.automate(Param::Transition, 100.0);
    rig.play(2, |now| now.target_seconds = Some(4.0));
    let middle = (start.center().x + end.center().x) / 2.0;
    let is_playhead = |shape: &Shape| match shape {
        Shape::LineSegment { points, stroke } => stroke.color == theme::SWARM && (points[0].x - middle).abs() < 1.0,
        _ => false,
    };
    assert!(rig.ui.0.output().shapes.iter().any(|clipped| is_playhead(&clipped.shape)));
}

#[test]
fn the_editor_says_why_a_transition_does_nothing() {
    let mut rig = Rig::new();
    let hint = "Transition does nothing without a target";
    rig.automate(Param::Transition, 50.0);
    assert!(rig.ui.says(hint));
    rig.play(2, |now| (now.has_target, now.sidechain_sounds) = (true, true));
    assert!(!rig.ui.says(hint));
}

#[test]
fn raising_a_control_that_needs_a_target_offers_a_sound_in_one_click() {
    for param in [Param::Transition, Param::Morph, Param::Timbre] {
        let mut rig = Rig::new();
        assert!(!rig.ui.has("Use a built-in sound"));
        rig.automate(param, 50.0);
        assert!(rig.ui.has("Open a file…"));
        rig.ui.click("Use a built-in sound");
        assert_eq!(rig.settings(), Settings::of(&[(param.id(), "50"), ("target", "sound"), ("target_beats", "16")]));
        assert!(!rig.ui.has("Open a file…") && rig.ui.has("Target start"));
    }
}

#[test]
fn the_offer_never_replaces_a_sound_that_the_user_has_stored() {
    let mut rig = Rig::new();
    let path = wav(&rig, "bars.wav", 4, 100);
    open(&mut rig, &path);
    rig.ui.click("Target: Sidechain");
    rig.automate(Param::Transition, 50.0);
    rig.ui.click("Use your stored sound");
    assert_eq!(target(&rig).0, "bars.wav");
    assert_eq!([rig.value(Param::Target), rig.value(Param::TargetBeats)], [1.0, 8.0]);
}
