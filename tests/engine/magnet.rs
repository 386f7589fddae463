//! The magnet gathers the swarm or clears a hole in it, at any clarity.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;
use sineswarm::{Engine, NoteEvent};

#[test]
fn the_swarm_gathers_at_the_magnet_or_flees_it_and_keeps_its_level() {
    let input = sum(&note(190.0, 20, 1.2), &scaled(&white(1.2, 1), 0.2));
    for text in [PAPER, "solo=swarm", "solo=swarm attraction=0", CONDENSED] {
        let near = |magnet: i32| {
            let output = render_changing(text, 0.3, &format!("magnet={magnet} magnet_hz=1000"), &input);
            assert_near(rms_db(during(&output, 0.7..1.1)), rms_db(during(&input, 0.7..1.1)), 3.0, (text, magnet));
            Spectrum::new(during(&output, 0.7..1.1)).share(800.0..1250.0)
        };
        let [fled, free, gathered] = [-100, 0, 100].map(near);
        assert!(fled < 0.2 * free && free < 0.2 && gathered > 0.9, "{text}: {fled} {free} {gathered}");
    }
}

#[test]
fn it_gathers_a_drone_that_has_no_input() {
    let sung = [note(190.0, 20, 0.4), vec![0.0; frames(2.6)]].concat();
    let silence = vec![0.0; frames(3.0)];
    for (text, input) in [(PAPER, &sung), ("solo=swarm", &sung), ("solo=swarm notes=100", &silence)] {
        let conduct = |engine: &mut Engine, now: f64| {
            let magnet = if (1.2..2.0).contains(&now) { 100 } else { 0 };
            engine.set_settings(&settings(&format!("{text} follow=off magnet={magnet} magnet_hz=1000")));
            engine.note(if now < 0.4 { key_on(55, 1.0) } else { NoteEvent::AllOff { channel: 0 } });
        };
        let output = play(RATE, text, &vec![input.clone()], &[], conduct).remove(0);
        let [free, gathered, freed] =
            [0.9..1.2, 1.6..1.9, 2.7..3.0].map(|time| Spectrum::new(during(&output, time)).share(800.0..1250.0));
        assert!(free < 0.3 && gathered > 0.9 && freed < 0.3, "{text}: {free} {gathered} {freed}");
    }
}
