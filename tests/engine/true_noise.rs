//! With weight, a dense swarm's noise neither repeats nor shows lines, and a sparse one still whistles.

use crate::rig::*;
use crate::signals::*;

/// The highest correlation of a narrow band's power with itself 20 ms to 1 s later, in the worst of four bands.
fn repeat_share(noise: &[f32]) -> f64 {
    const STEP: usize = 48;
    let repeat = |hz: f64| {
        // The band is moved to 0 Hz, where three poles leave its envelope.
        let pole = 1.0 - (-std::f64::consts::TAU * (0.08 * hz + 25.0) / f64::from(RATE)).exp();
        let turn = realfft::num_complex::Complex64::cis(std::f64::consts::TAU * hz / f64::from(RATE));
        let mut states = [turn * 0.0; 3];
        let envelope = noise.iter().map(|&sample| {
            let mut value = realfft::num_complex::Complex64::from(f64::from(sample));
            for state in &mut states {
                *state = *state * turn * (1.0 - pole) + value * pole;
                value = *state;
            }
            value.norm_sqr()
        });
        let powers: Vec<f64> = envelope.step_by(STEP).collect();
        let mean = powers.iter().sum::<f64>() / powers.len() as f64;
        let at = |lag: usize| powers.iter().zip(&powers[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>();
        (20..1000).map(at).fold(0.0, f64::max) / at(0)
    };
    [700.0, 1500.0, 4000.0, 11_000.0].map(repeat).into_iter().fold(0.0, f64::max)
}

/// The RMS difference in level between neighbouring bands of 5 Hz, from 2 to 4 kHz.
fn ripple_db(noise: &[f32]) -> f64 {
    let spectrum = Spectrum::new(noise);
    let levels: Vec<f64> = (400..800).map(|band| spectrum.db(f64::from(5 * band)..f64::from(5 * band + 5))).collect();
    (levels.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / levels.len() as f64).sqrt()
}

#[test]
fn it_repeats_no_more_and_has_no_more_lines_than_white_noise_at_any_pull() {
    let input = white(6.5, 1);
    let measure = |noise: &[f32]| (repeat_share(during(noise, 0.4..6.4)), ripple_db(during(noise, 0.4..6.4)));
    let (true_repeat, true_ripple_db) = measure(&input);
    let (comb_repeat, comb_ripple_db) = measure(&white(0.05, 2).repeat(130));
    assert!(comb_repeat > 0.9 && comb_ripple_db > 10.0, "the measures hear a comb: {comb_repeat}, {comb_ripple_db}");
    for text in
        ["", "attraction=0", "attraction=0 repulsion=0", "attraction=100 repulsion=0", "clarity=50", "dissolve=100"]
    {
        let (repeat, ripple_db) = measure(&render(&format!("solo=swarm {text}"), &input));
        assert!(repeat < true_repeat + 0.05 && ripple_db < 1.3 * true_ripple_db, "{text}: {repeat}, {ripple_db}");
    }
}

#[test]
fn a_sparse_swarm_whistles() {
    let output = render("solo=swarm attraction=0 repulsion=0 count=64", &white(2.0, 1));
    let spectrum = Spectrum::new(during(&output, 0.4..1.9));
    let filled =
        (40..320).filter(|&band| spectrum.share(f64::from(band * 50)..f64::from(band * 50 + 50)) > 2e-3).count();
    assert!((15..70).contains(&filled), "{filled}");
}
