//! A capture or a file that finishes while the window is closed.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use super::target::{target, wav};
use super::{Rig, until};
use crate::editor::Host;
use crate::editor::locks::Lock;
use crate::editor::view::DEFAULT_POINTS;
use crate::engine::{Engine, Param, Settings};
use crate::store::{Job, NewTarget, StoreLink};

const RATE_HZ: u32 = 8000;

/// Starts a capture, and returns what fills it.
fn start_capture(rig: &mut Rig) -> impl FnOnce() + use<> {
    let mut store_link = StoreLink::new(rig.shared.store.clone());
    let mut engine = Engine::new(RATE_HZ.into(), 1, &Settings::default()).unwrap();
    store_link.activate(RATE_HZ.into());
    rig.ui.click("Target sound");
    rig.ui.click("Capture the input");
    move || store_link.before_block(&mut engine, &[&mut vec![0.5; 31 * RATE_HZ as usize]], &[], None)
}

/// Opens a stand-in for the file dialog, and returns the way to answer it.
fn open_dialog(rig: &mut Rig) -> mpsc::Sender<PathBuf> {
    let (answer, dialog) = mpsc::channel::<PathBuf>();
    rig.ui
        .0
        .state_mut()
        .control_panel
        .picker
        .wait_for(Job::start(move || NewTarget::from_file(&dialog.recv().unwrap()).map(Some)));
    answer
}

#[test]
fn a_capture_that_fills_behind_a_closed_window_sets_target_by_itself_as_one_step() {
    let mut rig = Rig::new();
    let fill = start_capture(&mut rig);
    drop(rig.ui);
    fill();
    until("the gesture", || rig.daw.lock().unwrap().finished == [Param::Target]);
    assert!(rig.daw.value(Param::Target) == 1.0 && rig.daw.lock().unwrap().is_unsaved);

    let mut rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
    assert_eq!(target(&rig), ("Captured input".to_owned(), 30.0));
    assert!(rig.shared.view().locks.has(Lock::Target) && rig.ui.says("The capture stopped at its limit"));
    rig.ui.click("Undo");
    assert_eq!((target(&rig).0.as_str(), rig.settings()), ("Talk", Settings::default()));
    assert!(!rig.shared.view().locks.has(Lock::Target));
}

#[test]
fn a_capture_that_fills_behind_a_closed_window_is_saved_unless_a_project_has_loaded_since() {
    for has_loaded in [false, true] {
        let mut rig = Rig::new();
        let fill = start_capture(&mut rig);
        drop(rig.ui);
        let is_pending = || rig.shared.poll_pending_sound(Arc::new(rig.daw.clone()));
        rig.shared.load_project(|| {
            fill();
            assert!(is_pending());
            has_loaded
        });
        assert!(!is_pending());
        let expected = (if has_loaded { "Talk" } else { "Captured input" }, f32::from(!has_loaded));
        assert_eq!((rig.shared.store.target().name(), rig.daw.value(Param::Target)), expected);
        let mut rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
        rig.ui.pause();
        assert_eq!((target(&rig).0.as_str(), rig.value(Param::Target)), expected);
    }
}

#[test]
fn a_file_that_is_chosen_behind_a_closed_window_sets_target_and_its_beats() {
    let mut rig = Rig::new();
    let path = wav(&rig, "bars.wav", 4, 100);
    let answer = open_dialog(&mut rig);
    drop(rig.ui);
    answer.send(path).unwrap();
    until("the gestures", || rig.daw.lock().unwrap().finished == [Param::TargetBeats, Param::Target]);
    assert_eq!([Param::Target, Param::TargetBeats].map(|param| rig.daw.value(param)), [1.0, 8.0]);
    assert_eq!(rig.shared.store.target().name(), "bars.wav");
}

#[test]
fn a_file_that_fails_behind_a_closed_window_changes_nothing_and_the_next_window_says_why() {
    let mut rig = Rig::new();
    let answer = open_dialog(&mut rig);
    drop(rig.ui);
    answer.send(rig.home.path().join("missing.wav")).unwrap();
    until("the thread to end", || Arc::strong_count(&rig.shared) == 1);
    let rig = Rig::open(DEFAULT_POINTS, rig.daw, rig.shared);
    assert!(rig.ui.says("missing.wav") && !rig.daw.lock().unwrap().is_unsaved);
    assert_eq!((target(&rig).0.as_str(), rig.gestures()), ("Talk", vec![]));
}

#[test]
fn removing_the_plugin_ends_the_wait_and_the_host_hears_no_more() {
    let mut rig = Rig::new();
    let fill = start_capture(&mut rig);
    drop(rig.ui);
    rig.shared.cancel_pending_sound();
    fill();
    until("the thread to end", || Arc::strong_count(&rig.shared) == 1);
    assert_eq!(rig.daw.lock().unwrap().recorded, []);
}
