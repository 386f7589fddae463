//! Each force has its own character.

use crate::rig::*;
use crate::signals::*;

/// The swarm's mean frequency every 20 ms, after it has settled on 600 Hz and the input has leapt to 1200 Hz.
fn path_hz(change: &str) -> Vec<f64> {
    let output = render_changing(TIGHT, 0.4, change, &leap(RATE, 600.0, 1200.0, 0.5, 2.0));
    during(&output, 0.5..1.9).chunks(frames(0.02)).map(|part| Spectrum::new(part).centre_hz(ALL_HZ)).collect()
}

#[test]
fn at_the_defaults_attraction_and_repulsion_plainly_change_the_sound() {
    let input = note(330.0, 4, 1.5);
    let between_db = |text: &str| Spectrum::new(during(&render(text, &input), 0.9..1.4)).db(420.0..570.0);
    assert!(between_db("attraction=40") > between_db("") + 10.0);
    assert!(between_db("repulsion=80") > between_db("") + 10.0);
}

#[test]
fn repulsion_widens_a_line_into_a_band() {
    let input = note(1000.0, 1, 1.5);
    let spectra = [0, 25, 50, 75, 100]
        .map(|percent| Spectrum::new(during(&render(&format!("{PAPER} repulsion={percent}"), &input), 0.9..1.4)));
    let widths = spectra.each_ref().map(|spectrum| spectrum.width_hz(ALL_HZ));
    assert!(widths[0] < 3.0 && widths.is_sorted_by(|a, b| b - a > 10.0), "{widths:?}");
    // Half a second of a band of noise shows its centre only to a share of its width.
    for (spectrum, width_hz) in spectra.iter().zip(widths) {
        assert_near(spectrum.centre_hz(ALL_HZ), 1000.0, 1.0 + width_hz / 3.0, "centre");
    }
}

#[test]
fn repulsion_alone_spreads_the_swarm_evenly() {
    let output = render_changing(TIGHT, 0.3, "attraction=0 repulsion=100", &note(300.0, 1, 4.0));
    let spectrum = Spectrum::new(during(&output, 3.0..3.9));
    // Eight equal parts of the axis, which is the fourth root of 1 + f/150 Hz.
    let [low, high] = [20.0, 16_000.0].map(|hz: f64| (1.0 + hz / 150.0).powf(0.25));
    let edge_hz = |part: u32| 150.0 * ((low + (high - low) * f64::from(part) / 8.0).powi(4) - 1.0);
    (0..8).for_each(|part| assert_near(spectrum.share(edge_hz(part)..edge_hz(part + 1)), 0.125, 0.025, part));
}

#[test]
fn resistance_slows_the_glide_and_at_the_top_stops_it() {
    let arrival =
        |percent: u32| path_hz(&format!("attraction=70 resistance={percent}")).iter().position(|&hz| hz > 1100.0);
    let free = arrival(0).unwrap() as f64;
    let half = arrival(50).unwrap() as f64;
    assert_near(half / free, 4.0, 0.7, "half the paper's r, squared");
    path_hz("resistance=100 repulsion=80 inertia=50").iter().for_each(|&hz| assert_near(hz, 600.0, 3.0, "stopped"));
}

#[test]
fn inertia_overshoots_and_orbits() {
    assert!(path_hz("attraction=80").iter().all(|&hz| hz < 1210.0));
    let heavy = path_hz("attraction=80 inertia=70");
    let crossings = heavy.windows(2).filter(|pair| (pair[0] < 1200.0) != (pair[1] < 1200.0)).count();
    assert!(heavy.iter().any(|&hz| hz > 1500.0) && crossings >= 3, "{heavy:.0?}");
}

#[test]
fn low_reach_leaves_partials_on_nearby_peaks() {
    let input = sum(&note(500.0, 1, 2.0), &scaled(&note(6000.0, 1, 2.0), 0.1));
    let shares = |reach: u32| {
        let spectrum = Spectrum::new(during(&render(&format!("{TIGHT} reach={reach}"), &input), 1.4..1.9));
        (spectrum.share_near(500.0), spectrum.share_near(6000.0))
    };
    let (loud, faint) = shares(100);
    let (near_loud, near_faint) = shares(20);
    let (tiny_loud, _) = shares(0);
    assert_near(loud, 0.99, 0.005, "the long pull follows power");
    assert_near(faint, 0.01, 0.002, "the long pull follows power");
    assert_near(near_faint, near_loud, 0.02, "a peak catches those near it, however faint it is");
    assert!(near_faint > 0.08 && tiny_loud < 0.7 * near_loud, "{near_faint} {tiny_loud} {near_loud}");
}

#[test]
fn collisions_nudge_partials_apart_or_throw_them_far() {
    let input = note(1000.0, 1, 1.5);
    let far = |rule: &str| {
        1.0 - Spectrum::new(during(&render(&format!("{PAPER} collisions={rule}"), &input), 0.8..1.4))
            .share(800.0..1250.0)
    };
    assert!(far("nudge") < 0.001 && far("scatter") > 0.05, "{} and {}", far("nudge"), far("scatter"));
    // Partials on exactly one frequency feel no repulsion, so only a nudge can part them.
    let output = render_changing(TIGHT, 0.7, "attraction=0 repulsion=20", &input);
    assert!(Spectrum::new(during(&output, 1.1..1.4)).width_hz(ALL_HZ) > 100.0);
}
