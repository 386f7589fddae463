//! `dissolve` leads from any sound through a whisper to pink noise, at one loudness, and back at once.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;

/// Settings that each stand in the way of noise.
const STARTS: [&str; 7] = [
    "",
    "swarm=0 residual=original",
    "swarm=0 sines=-9 noise=-inf",
    "swarm=100 count=32 follow=count attraction=100 repulsion=0 resistance=90 reach=0",
    "swarm=100 clarity=0 attraction=100 repulsion=0 high=900",
    "snap=100 lfo_attraction=100 lfo_rate=1/8 env_attraction=100",
    "swarm=20 freeze=on pitch=7",
];

#[test]
fn the_top_is_pink_noise_from_any_start() {
    let input = scaled(&note(220.0, 8, 2.0), 0.2);
    for start in STARTS.into_iter().chain(["low=3000 magnet=100"]) {
        let spectrum = Spectrum::new(during(&render(&format!("{start} dissolve=100"), &input), 0.4..1.9));
        for hz in [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0] {
            assert_near(spectrum.db(hz..2.0 * hz), spectrum.db(8000.0..16_000.0), 1.5, (start, hz));
        }
        assert!(spectrum.share_on(series(220.0, 8)) < 0.08, "{start}");
    }
}

#[test]
fn the_loudness_holds_all_the_way() {
    let sounds = [note(55.0, 6, 1.6), vowel(200.0, 2500.0, 1.6), hits(RATE).0];
    for (sound, start) in sounds.iter().flat_map(|sound| STARTS[..3].iter().map(move |start| (sound, start))) {
        let loudness = |percent: u32| loudness_db(&render(&format!("{start} dissolve={percent}"), sound));
        let wanted = loudness(0);
        for percent in [15, 40, 70, 100] {
            assert_near(loudness(percent), wanted, 1.5, (start, percent, sound.len()));
        }
    }
}

#[test]
fn the_pitch_goes_first_then_the_vowel_and_no_part_of_the_travel_is_dead() {
    let input = vowel(150.0, 1000.0, 1.2);
    let spectra = [0, 15, 30, 50, 65, 80, 100].map(|percent| {
        Spectrum::new(during(&render(&format!("swarm=0 residual=original dissolve={percent}"), &input), 0.3..1.1))
    });
    let tonal = spectra.each_ref().map(|spectrum| spectrum.share_on(series(150.0, 40)));
    assert!(tonal[..4].is_sorted_by(|a, b| *b < a - 0.08) && tonal[3] < 0.22, "{tonal:?}");
    let vowel_shares = spectra.each_ref().map(|spectrum| spectrum.share(500.0..2000.0));
    assert!(vowel_shares[3] > 0.85, "{vowel_shares:?}");
    let treble_db = spectra.each_ref().map(|spectrum| spectrum.db(8000.0..16_000.0));
    assert!(treble_db[3..].is_sorted_by(|a, b| *b > a + 6.0), "{treble_db:?}");
}

#[test]
fn it_snaps_back_to_a_melody_that_has_moved_on_within_a_sixteenth_note() {
    let input = harmonics(RATE, 1.5, &saw(4), |now| 300.0 + 100.0 * (now / 0.8).min(1.0));
    for start in ["", "swarm=0 residual=original", "swarm=100 repulsion=0"] {
        let output = render_changing(&format!("{start} dissolve=100"), 1.0, "dissolve=0", &input);
        let spectrum = Spectrum::new(during(&output, 1.03..1.125));
        let tonal: f64 = series(400.0, 4).map(|hz| spectrum.share(hz - 40.0..hz + 40.0)).sum();
        assert!(tonal > 0.9 && spectrum.share(5000.0..24_000.0) < 1e-4, "{start}: {tonal}");
        assert_near(rms_db(during(&output, 1.0..1.125)), rms_db(during(&input, 1.0..1.125)), 2.0, start);
    }
}

#[test]
fn what_the_faders_have_taken_out_stays_out_as_it_jumps() {
    let input = sum(&note(440.0, 3, 1.6), &scaled(&white(1.6, 1), 0.05));
    let base = "swarm=0 sines=-inf";
    let steady_db = rms_db(during(&render(base, &input), 0.3..1.5));
    for percent in [10, 100] {
        let conduct = |engine: &mut sineswarm::Engine, now: f64| {
            engine.set_settings(&settings(&format!(
                "{base} dissolve={}",
                if (0.5..1.0).contains(&now) { percent } else { 0 }
            )));
        };
        let output = play(RATE, base, &vec![input.clone()], &[], conduct).remove(0);
        let loudest_db = during(&output, 0.3..1.5).chunks_exact(frames(0.02)).map(rms_db).fold(f64::MIN, f64::max);
        assert!(loudest_db < steady_db + 6.0, "{percent}: {loudest_db} over {steady_db}");
        assert!(Spectrum::new(during(&output, 0.6..1.0)).share_on(series(440.0, 3)) < 0.05, "{percent}");
    }
}
