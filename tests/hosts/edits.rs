//! A change in the editor takes effect, is saved and reaches the host, whatever the host does with it.

use crate::common::tone;
use crate::host::screen::Screen;
use crate::host::session::Session;
use crate::host::vst3::{RunLoop, Vst3};
use crate::host::{Edit, FORMATS, Format, Host, RATE_HZ};

fn saved(host: &mut Host, id: &str) -> String {
    let mut reopened = Host::new(Format::Clap);
    assert!(reopened.plugin.load(&host.plugin.save()));
    reopened.shown(id).to_lowercase()
}

fn vst3(run_loop: RunLoop, echoes: bool) -> Host {
    let mut plugin = Vst3::with(run_loop);
    plugin.echoes = echoes;
    let mut host = Host::of(plugin);
    host.activate(RATE_HZ, 1);
    host
}

/// Waits for the end of a gesture, which must be well formed and end on the plugin's value.
#[track_caller]
fn assert_one_gesture(session: &mut Session, id: &str) {
    let id = session.host.info(id).id;
    session.until("the gesture to end", |session| session.host.plugin.told().edits.contains(&(id, Edit::End)));
    let edits: Vec<_> =
        session.host.plugin.told().edits.iter().filter(|edit| edit.0 == id).map(|edit| edit.1).collect();
    let [Edit::Begin, moves @ .., Edit::Value(last), Edit::End] = &edits[..] else { panic!("{edits:?}") };
    assert!(moves.iter().all(|edit| matches!(edit, Edit::Value(_))), "{edits:?}");
    assert_eq!(*last, session.host.plugin.value(id));
}

#[test]
#[ignore = "needs Xvfb"]
fn the_pad_and_a_flick_reach_the_host_as_gestures_of_their_own_parameters() {
    Screen::own("edits::the_pad_and_a_flick_reach_the_host_as_gestures_of_their_own_parameters", |screen| {
        for host in [Host::started(Format::Clap, 1, ""), vst3(RunLoop::Everywhere, true), vst3(RunLoop::InFrame, false)]
        {
            let mut session = Session::of(screen, host);
            session.open(1.0);
            session.point_at("Force pad");
            session.mouse("mousedown 1, mousemove_relative 20 10, mousemove_relative 15 10, mouseup 1");
            assert_one_gesture(&mut session, "attraction");
            assert_one_gesture(&mut session, "repulsion");

            let before = session.host.values();
            session.drag("Resistance", [90, 0]);
            assert_one_gesture(&mut session, "resistance");
            let moved = before.iter().zip(session.host.values()).filter(|(before, after)| *before != after);
            assert_eq!(moved.count(), 1);
            assert!(!session.host.plugin.told().is_unsaved);
            session.close();
            screen.hide(session.window);
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn a_new_resolution_is_heard_reported_and_saved_with_no_echo() {
    Screen::own("edits::a_new_resolution_is_heard_reported_and_saved_with_no_echo", |screen| {
        for host in [Host::started(Format::Clap, 1, ""), vst3(RunLoop::InFrame, false)] {
            let mut session = Session::of(screen, host);
            session.open(1.0);
            session.click("Resolution: Live");
            session.until("a restart", |session| session.host.restart_on_request() == 1);
            assert_eq!(
                session.host.plugin.latency(),
                Host::started(Format::Clap, 1, "resolution=live").plugin.latency()
            );
            session.until("the project to be unsaved", |session| session.host.plugin.told().is_unsaved);
            assert_eq!(saved(&mut session.host, "resolution"), "live");
            session.close();
            screen.hide(session.window);
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn with_the_audio_stopped_a_preset_is_loaded_and_saved_and_a_later_state_stands() {
    Screen::own("edits::with_the_audio_stopped_a_preset_is_loaded_and_saved_and_a_later_state_stands", |screen| {
        let hosts = FORMATS.map(|format| Host::started(format, 1, ""));
        for host in hosts.into_iter().chain([vst3(RunLoop::Nowhere, false)]) {
            let mut session = Session::of(screen, host);
            session.is_playing = false;
            let first_state = session.host.plugin.save();
            let defaults = session.host.values();
            session.open(1.0);
            session.choose("Browse presets", "Preset Cloud");
            session.until("the preset's values", |session| session.host.values() != defaults);
            session.click("Browse presets");
            session.drag("Attraction", [0, -300]);
            session.until_shown("attraction", "100%");
            assert_eq!(saved(&mut session.host, "attraction"), "100%");

            assert!(session.host.plugin.load(&first_state));
            session.close();
            // This host's own queue would still hold the edits under VST3, but CLAP has none.
            if session.host.plugin.told().edits.is_empty() {
                session.host.plugin.flush(&[]);
            }
            assert_eq!(session.host.values(), defaults);
            screen.hide(session.window);
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn closing_the_editor_in_a_drag_ends_the_gesture() {
    Screen::own("edits::closing_the_editor_in_a_drag_ends_the_gesture", |screen| {
        let vst3s = [RunLoop::Everywhere, RunLoop::InFrame, RunLoop::Nowhere].map(|run_loop| vst3(run_loop, true));
        for host in vst3s.into_iter().chain([Host::started(Format::Clap, 1, "")]) {
            let mut session = Session::of(screen, host);
            session.open(1.0);
            session.point_at("Attraction");
            session.mouse("mousedown 1, mousemove_relative -- 0 -300");
            session.until_shown("attraction", "100%");
            session.close();
            assert_one_gesture(&mut session, "attraction");
            session.mouse("mouseup 1");
            screen.hide(session.window);
        }
    });
}

/// At this rate the capture is soon full.
const CAPTURE_RATE_HZ: u32 = 8000;

fn start_capture(screen: &Screen, mut host: Host) -> Session<'_> {
    // Thirty seconds must pass through the engine, so it gets as little work as can be.
    host.set("swarm=0 count=16 partials=1 clarity=0");
    host.activate(CAPTURE_RATE_HZ, 1);
    let mut session = Session::of(screen, host);
    session.is_playing = false;
    session.open(1.0);
    session.choose("Target sound", "Capture the input");
    session
}

fn fill_capture(host: &mut Host) {
    let mut input = tone(440.0, 0.3, CAPTURE_RATE_HZ, 512);
    input.resize(30 * CAPTURE_RATE_HZ as usize + 512, 0.0);
    host.play(&vec![input]);
    assert_eq!(host.allocations, 0);
}

#[track_caller]
fn assert_capture_is_saved(host: &mut Host) {
    let state: serde_json::Value = serde_json::from_slice(&host.plugin.save()).unwrap();
    assert_eq!(state["fields"]["sound"], "Captured input");
    let mut reopened = Host::new(Format::Clap);
    assert!(reopened.plugin.load(state.to_string().as_bytes()));
    assert_eq!(reopened.shown("target"), "sound");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_capture_that_fills_behind_a_closed_editor_sets_target_and_tells_the_host() {
    Screen::own("edits::a_capture_that_fills_behind_a_closed_editor_sets_target_and_tells_the_host", |screen| {
        for (format, is_only_hidden) in [(Format::Clap, false), (Format::Vst3, false), (Format::Clap, true)] {
            let mut session = start_capture(screen, Host::new(format));
            if is_only_hidden {
                session.host.plugin.hide_editor();
            } else {
                session.close();
            }
            fill_capture(&mut session.host);
            session.is_playing = true;
            assert_one_gesture(&mut session, "target");
            assert_eq!(session.host.shown("target"), "sound");
            session.until("the project to be unsaved", |session| session.host.plugin.told().is_unsaved);
            assert_capture_is_saved(&mut session.host);
            if is_only_hidden {
                session.close();
            }
            screen.hide(session.window);
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn a_save_just_after_a_capture_has_filled_holds_the_sound_and_target() {
    Screen::own("edits::a_save_just_after_a_capture_has_filled_holds_the_sound_and_target", |screen| {
        for host in [Host::new(Format::Clap), Host::of(Vst3::with(RunLoop::InFrame))] {
            let mut session = start_capture(screen, host);
            session.close();
            fill_capture(&mut session.host);
            assert_capture_is_saved(&mut session.host);
            screen.hide(session.window);
        }
    });
}
