//! Nothing that an engine has heard survives a reset. Exports repeat only if this holds to the last bit.

use crate::common::{Audio, music};
use crate::rig::*;
use crate::signals::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sineswarm::{Engine, Param, Settings, Sound};
use std::sync::{Arc, LazyLock};

const SECONDS: f64 = 0.6;
const SOURCES: usize = 4;

/// The settings that differ from the defaults, the left, right and target sounds, and a key that is held.
type Take = (Vec<(Param, f32)>, [usize; 3], Option<u8>);

fn takes() -> impl Strategy<Value = Take> {
    let turns = prop::collection::vec((prop::sample::select(Param::ALL), 0f32..1.0), 0..30);
    (turns, [0..SOURCES, 0..SOURCES, 0..SOURCES], prop::option::of(40..80u8))
}

static SOUNDS: LazyLock<[Vec<f32>; SOURCES]> = LazyLock::new(|| {
    let word = [vec![0.0; frames(0.15)], note(310.0, 29, 0.3), vec![0.0; frames(0.15)]].concat();
    [music(1, RATE, frames(SECONDS), 190.0).remove(0), note(220.0, 29, SECONDS), white(SECONDS, 1), word]
});

fn settings_of(base: &str, (turns, ..): &Take) -> Settings {
    let mut settings = settings(base);
    turns.iter().for_each(|&(param, draw)| turn(&mut settings, param, draw));
    settings
}

fn perform(engine: &mut Engine, (_, sources, key): &Take) -> Audio {
    let [mut left, mut right, target] = sources.map(|number| SOUNDS[number].clone());
    engine.set_target(Some(Arc::new(Sound::new(RATE.into(), std::slice::from_ref(&target)).unwrap())));
    key.iter().for_each(|&key| engine.note(key_on(key, 0.8)));
    engine.process(&mut [&mut left, &mut right], &[&target]);
    vec![left, right]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn a_reset_engine_is_a_new_one_whatever_it_has_played(
        base in prop::sample::select(vec!["", "timbre=100 swarm=30", "morph=50 swarm=50", "snap=100 notes=50 pitch=3"]),
        [before, after] in [takes(), takes()],
    ) {
        let mut used = Engine::new(RATE.into(), 2, &settings_of(base, &before)).unwrap();
        perform(&mut used, &before);
        used.set_settings(&settings_of(base, &after));
        used.reset();
        let mut new = Engine::new(RATE.into(), 2, &settings_of(base, &after)).unwrap();
        crate::common::assert_same(&perform(&mut used, &after), &perform(&mut new, &after), "after a reset");
    }
}
