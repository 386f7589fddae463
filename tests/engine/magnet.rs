//! The magnet gathers the swarm or clears a hole in it, at any clarity.

use crate::common::rms_db;
use crate::rig::*;
use crate::signals::*;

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
