//! A VST3 host's audio thread plays automation while its main thread opens editors and removes instances.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::host::vst3::Vst3;
use crate::host::{Event, Host, Plugin, RATE_HZ, Take};

/// Runs `work` on this thread while another one sweeps `attraction`, and checks that no block's last value is lost.
fn under_automation(plugin: &mut Vst3, work: impl FnOnce(&mut Vst3)) {
    let (done, audio_side) = (AtomicBool::new(false), plugin.for_audio_thread());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut host = Host::of(audio_side());
            host.activate(RATE_HZ, 1);
            let id = host.info("attraction").id;
            for last in [0.25, 0.5].into_iter().cycle() {
                let events = (0..64).map(|frame| (frame, Event::Value(id, last * frame as f64 / 63.0))).collect();
                host.play(Take { events, ..Take::from(&vec![vec![0.0; 64]]) });
                assert_eq!(host.plugin.value(id), last);
                if done.load(SeqCst) {
                    break;
                }
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        });
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(plugin)));
        done.store(true, SeqCst);
        result.unwrap();
    });
}

/// The framework's one worker thread carries this request, so it fails if anything has brought that thread down.
fn assert_a_new_latency_is_reported(mut plugin: Vst3) {
    // Each instance waits for the worker as it goes, so this clears any earlier request.
    drop(Vst3::new());
    plugin.wants_restart();
    let audio_side = plugin.for_audio_thread();
    let audio = std::thread::spawn(|| {
        let mut host = Host::of(audio_side());
        host.activate(RATE_HZ, 1);
        host.set("resolution=fine");
        host.play(&vec![vec![0.0; 64]]);
    });
    audio.join().unwrap();
    drop(Vst3::new());
    assert!(plugin.wants_restart());
}

#[test]
fn instances_that_are_removed_straight_after_automation_leave_the_others_working() {
    let survivor = Vst3::new();
    for _ in 0..20 {
        under_automation(&mut Vst3::new(), |_| ());
    }
    assert_a_new_latency_is_reported(survivor);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Xvfb"]
fn the_editor_opens_and_closes_while_automation_plays() {
    use crate::host::screen::Screen;

    Screen::own("threads::the_editor_opens_and_closes_while_automation_plays", |screen| {
        let (mut plugin, window) = (Vst3::new(), screen.window([1120, 720]));
        under_automation(&mut plugin, |plugin| {
            for _ in 0..10 {
                plugin.open_editor(window, 1.0);
                plugin.idle();
                plugin.close_editor();
            }
        });
        assert_a_new_latency_is_reported(plugin);
    });
}
