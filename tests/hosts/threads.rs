//! A VST3 host's audio thread plays automation while its main thread opens editors and removes instances.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use vst3::Steinberg::Vst::IComponentHandlerTrait;

use crate::host::rules::{Call, inside};
use crate::host::vst3::Vst3;
use crate::host::{Event, Format, Host, Plugin, RATE_HZ, Take};

/// Runs `work` on this thread while another one sweeps `attraction`, and checks that no block's last value is lost.
/// `work` can see how many blocks have been played.
fn under_automation(plugin: &mut Vst3, work: impl FnOnce(&mut Vst3, &AtomicUsize)) {
    let done = AtomicBool::new(false);
    let blocks = AtomicUsize::new(0);
    let audio_side = plugin.for_audio_thread();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut host = Host::of(audio_side);
            host.activate(RATE_HZ, 1);
            let id = host.info("attraction").id;
            for last in [0.25, 0.5].into_iter().cycle() {
                let events = (0..64).map(|frame| (frame, Event::Value(id, last * frame as f64 / 63.0))).collect();
                host.play(Take { events, ..Take::from(&vec![vec![0.0; 64]]) });
                assert_eq!(host.plugin.value(id), last);
                blocks.fetch_add(1, SeqCst);
                if done.load(SeqCst) {
                    break;
                }
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        });
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(plugin, &blocks)));
        done.store(true, SeqCst);
        result.unwrap();
    });
}

/// The change is made on an audio thread, and must be reported on this one.
fn assert_a_new_latency_is_reported(mut plugin: Vst3) {
    let audio_side = plugin.for_audio_thread();
    let audio = std::thread::spawn(|| {
        let mut host = Host::of(audio_side);
        host.activate(RATE_HZ, 1);
        host.set("resolution=fine");
        host.play(&vec![vec![0.0; 64]]);
    });
    audio.join().unwrap();
    assert_eq!(plugin.wants_restart(), Format::Vst3.is_heard());
}

#[test]
fn the_test_host_notices_a_call_from_another_thread_and_from_inside_its_own() {
    let plugin = Vst3::new();
    let handler = &plugin.handler;
    // SAFETY: the call takes no pointers.
    let call = || unsafe { handler.beginEdit(0) };
    call();
    assert_eq!(handler.rules.take_broken().len(), 0);
    std::thread::scope(|scope| scope.spawn(call).join().unwrap());
    inside(Call::Other, call);
    assert_eq!(handler.rules.take_broken().len(), 2);
}

#[test]
fn instances_that_are_removed_straight_after_a_state_has_loaded_on_another_thread_leave_the_others_working() {
    let mut survivor = Vst3::new();
    let state = survivor.save();
    for _ in 0..20 {
        let plugin = Vst3::new();
        let mut other_side = plugin.for_audio_thread();
        std::thread::scope(|scope| assert!(scope.spawn(|| other_side.load(&state)).join().unwrap()));
    }
    assert_a_new_latency_is_reported(survivor);
}

#[test]
fn instances_that_are_removed_straight_after_automation_leave_the_others_working() {
    let survivor = Vst3::new();
    for _ in 0..20 {
        under_automation(&mut Vst3::new(), |_, _| ());
    }
    assert_a_new_latency_is_reported(survivor);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Xvfb"]
fn the_editor_opens_and_closes_under_automation_with_a_main_thread_that_stalls_or_has_no_loop() {
    use crate::host::screen::Screen;
    use crate::host::vst3::RunLoop;

    Screen::own(
        "threads::the_editor_opens_and_closes_under_automation_with_a_main_thread_that_stalls_or_has_no_loop",
        |screen| {
            for run_loop in [RunLoop::Everywhere, RunLoop::InFrame, RunLoop::Nowhere] {
                let mut plugin = Vst3::with(run_loop);
                let window = screen.window([1120, 720]);
                under_automation(&mut plugin, |plugin, blocks| {
                    for stalls in [false, false, false, true] {
                        plugin.open_editor(window, 1.0);
                        // The framework's queue holds 4,096 points, and each block has 64.
                        let until = blocks.load(SeqCst) + if stalls { 200 } else { 1 };
                        while blocks.load(SeqCst) < until {
                            std::thread::sleep(std::time::Duration::from_millis(1));
                        }
                        plugin.idle();
                        plugin.close_editor();
                    }
                });
                if run_loop == RunLoop::Everywhere {
                    assert_a_new_latency_is_reported(plugin);
                }
            }
        },
    );
}
