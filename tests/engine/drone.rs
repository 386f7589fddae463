//! A drone holds the sound that was played, and not its last scrap.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;

const DRONE: &str = "solo=swarm follow=off attraction=95 repulsion=0";

/// A note that falls by 43 dB a second.
fn struck(hz: f64, seconds: f64) -> Vec<f32> {
    let decay = |n: usize| (-(n as f32) / frames(0.2) as f32).exp();
    note(hz, 3, seconds).iter().enumerate().map(|(n, sample)| sample * decay(n)).collect()
}

#[test]
fn it_keeps_a_note_that_dies_away_into_hum_or_is_cut_off() {
    let fading = sum(&struck(600.0, 2.5), &scaled(&note(50.0, 1, 2.5), 0.003));
    let cut = [during(&note(600.0, 3, 1.0), 0.0..0.6), &vec![0.0; frames(1.9)]].concat();
    for (input, clarity) in [(&fading, 90), (&cut, 90), (&fading, 0), (&cut, 0)] {
        let output = render(&format!("{DRONE} clarity={clarity}"), input);
        let spectrum = Spectrum::new(during(&output, 1.8..2.4));
        // The three harmonics have 36, 9 and 4 parts in 49.
        for (hz, share) in series(600.0, 3).zip([0.735, 0.184, 0.082]) {
            assert_near(spectrum.share_near(hz) / share, 1.0, 0.2, (hz, clarity));
        }
        assert_near(rms_db(during(&output, 1.8..2.4)), -18.0, 1.0, clarity);
    }
}

#[test]
fn a_softer_note_takes_its_place_and_pitch_moves_it() {
    let input = [struck(600.0, 1.0), scaled(&struck(850.0, 2.0), 0.1)].concat();
    let output = render_changing(DRONE, 2.2, "pitch=-12", &input);
    for (time, hz) in [(0.6..0.95, 600.0), (1.7..2.1, 850.0), (2.6..2.95, 425.0)] {
        let share = Spectrum::new(during(&output, time)).share_near(hz);
        assert!(share > 0.6, "{hz}: {share}");
    }
}

#[test]
fn it_follows_a_line_that_goes_on_far_softer_and_a_soft_note_after_a_rest() {
    let loud = scaled(&note(440.0, 1, 0.5), 3.0);
    let legato = sum(&[&loud[..], &vec![0.0; frames(1.8)]].concat(), &scaled(&leap(RATE, 660.0, 880.0, 1.5, 2.3), 0.3));
    let after_a_rest = [loud, vec![0.0; frames(0.8)], scaled(&note(880.0, 1, 1.0), 0.05)].concat();
    for input in [legato, after_a_rest] {
        let share = Spectrum::new(during(&render(DRONE, &input), 1.9..2.2)).share_near(880.0);
        assert!(share > 0.9, "{share}");
    }
}
