use std::time::Duration;

use egui::{Shape, TextureId, ViewportId};

use super::Rig;
use crate::demo;
use crate::editor::Tap;
use crate::editor::feed::Watcher;
use crate::engine::snapshot::{Particle, Snapshot};
use crate::engine::{Engine, Param, Settings};

const RATE_HZ: f64 = 48_000.0;

fn engine(settings: &Settings) -> Engine {
    Engine::new(RATE_HZ, 1, settings).unwrap()
}

/// Processes audio as the plugin does.
fn pass(tap: &mut Tap, engine: &mut Engine, input: &[f32]) -> Vec<f32> {
    let mut audio = input.to_vec();
    for block in audio.chunks_mut(400) {
        let block = &mut [block];
        tap.before(block);
        engine.process(block, &[]);
        tap.after(block, engine, RATE_HZ);
    }
    audio
}

#[test]
fn data_flows_only_while_an_editor_is_open_and_the_audio_is_the_same_either_way() {
    let (input, mut tap) = (&demo::phrase(RATE_HZ)[..24_000], Tap::default());
    let unwatched = pass(&mut tap, &mut engine(&Settings::default()), input);
    assert!(unwatched.iter().any(|sample| sample.abs() > 0.01));
    assert_eq!(tap.frames_sent, 0);

    let mut watcher = Watcher::new(tap.feed());
    assert_eq!(pass(&mut tap, &mut engine(&Settings::default()), input), unwatched);
    assert!(watcher.poll() && !watcher.poll());
    assert!(watcher.take_peaks().iter().all(|&peak| peak > 0.01));

    drop(watcher);
    let sent = tap.frames_sent;
    pass(&mut tap, &mut engine(&Settings::default()), input);
    assert_eq!(tap.frames_sent, sent);
}

#[test]
fn frames_cross_between_threads_whole_and_in_order() {
    const FRAMES: usize = 20_000;
    let mut tap = Tap::default();
    let (mut watcher, mut newest) = (Watcher::new(tap.feed()), 0);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (1..=FRAMES)
                .for_each(|number| tap.publish(|now| (now.notes_held, now.attraction) = (number, number as f32)))
        });
        while newest < FRAMES {
            if watcher.poll() {
                let now = watcher.snapshot().unwrap();
                assert!(now.notes_held > newest && now.attraction == now.notes_held as f32);
                newest = now.notes_held;
            }
        }
    });
}

#[test]
fn the_editor_stops_repainting_once_the_sound_has_died_away() {
    let (mut rig, mut engine) = (Rig::new(), engine(&Settings::default()));
    let delay = |rig: &Rig| rig.ui.0.output().viewport_output[&ViewportId::ROOT].repaint_delay;
    rig.ui.pause();
    assert_eq!(delay(&rig), Duration::MAX);
    pass(&mut rig.tap, &mut engine, &demo::phrase(RATE_HZ)[..24_000]);
    rig.ui.0.step();
    assert!(delay(&rig) < Duration::from_millis(50));

    // The host goes on calling with silence.
    for _ in 0..300 {
        pass(&mut rig.tap, &mut engine, &[0.0; 800]);
        rig.ui.0.step();
    }
    let sent = rig.tap.frames_sent;
    pass(&mut rig.tap, &mut engine, &[0.0; 8000]);
    assert_eq!((delay(&rig), rig.tap.frames_sent), (Duration::MAX, sent));
}

#[test]
fn the_meters_hold_a_clip_until_it_is_clicked_and_the_latency_is_shown() {
    let (mut rig, mut engine) = (Rig::new(), engine(&Settings::default()));
    for (peak, label) in [(1.0, "Input meter"), (1.01, "Input meter, clipped"), (0.1, "Input meter, clipped")] {
        pass(&mut rig.tap, &mut engine, &[peak]);
        rig.ui.pause();
        assert!(rig.ui.has(label) && rig.ui.has("Output meter"), "{peak}");
    }
    rig.ui.click("Input meter, clipped");
    assert!(rig.ui.has("Input meter"));
    assert!(rig.ui.says(&format!("Latency {:.1} ms", engine.latency_samples() as f64 / 48.0)));
}

#[test]
fn a_hint_shows_while_morph_or_notes_is_up_and_nothing_arrives() {
    let arrive = |now: &mut Snapshot| (now.sidechain_sounds, now.notes_held) = (true, 1);
    for (param, hint) in [(Param::Morph, "nothing arrives on the sidechain"), (Param::Notes, "no MIDI notes arrive")] {
        let mut rig = Rig::new();
        assert!(!rig.ui.says(hint));
        rig.automate(param, 50.0);
        assert!(rig.ui.says(hint));
        rig.play(1, arrive);
        rig.play(60, |_| ());
        assert!(!rig.ui.says(hint), "a short rest is no fault");
        rig.play(90, |_| ());
        assert!(rig.ui.says(hint));
    }
}

#[test]
fn sparks_fly_to_the_frequency_of_their_partials() {
    let mut rig = Rig::new();
    let plot = rig.ui.rect("Spectrum");
    for (hz, across) in [(200.0, 1.0 / 3.0), (2000.0, 2.0 / 3.0)] {
        rig.play(60, |now| now.swarm.extend((0..500).map(|id| Particle { hz, octaves_per_second: 0.0, id })));
        let sparks = rig.ui.0.output().shapes.iter().find_map(|clipped| match &clipped.shape {
            Shape::Mesh(mesh) if mesh.texture_id != TextureId::default() => Some(mesh.calc_bounds()),
            _ => None,
        });
        let sparks = sparks.unwrap();
        assert!(((sparks.center().x - plot.left()) / plot.width() - across).abs() < 0.01, "{sparks} at {hz} Hz");
        assert!(sparks.width() < 120.0 && sparks.height() > plot.height() / 2.0, "{sparks}");
    }
}

#[test]
fn the_overlap_plot_shows_the_ripple_that_each_remedy_leaves() {
    let mut rig = Rig::new();
    rig.reveal(Param::Window);
    assert!(rig.ui.has("Power ripple 0.0 dB"));
    // Two Hann windows have half their peak power where they cross.
    rig.ui.click("Window");
    rig.ui.click("Window: Hann");
    assert!(rig.ui.has("Power ripple 3.0 dB"));
    for (param, remedy) in [(Param::Compensation, 1.0), (Param::Offsets, 2.0)] {
        rig.automate(param, remedy);
        assert!(rig.ui.has("Power ripple 0.0 dB"), "{param:?}");
        rig.automate(param, param.spec().default);
        assert!(rig.ui.has("Power ripple 3.0 dB"), "{param:?}");
    }
}
