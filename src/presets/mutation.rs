//! A small step from any sound towards a built-in preset, which keeps the sound's notes and its level.

use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::preset::Preset;
use crate::demo;
use crate::engine::{Engine, Frozen, Param, Settings, Sound};
use crate::math::{Loudness, RealFft, lerp};

/// The share of the way to the other preset.
const STEP: f32 = 0.25;
/// These make a sound's texture. The rest would change its notes, need a target or keys, or are the user's to play.
const MOVED: [Param; 23] = {
    use Param::*;
    [
        Sines,
        Noise,
        Transients,
        Swarm,
        Mix,
        Dissolve,
        Sensitivity,
        Partials,
        Blur,
        RangeLow,
        RangeHigh,
        Formant,
        Density,
        Count,
        Attraction,
        Repulsion,
        Resistance,
        Inertia,
        Reach,
        Low,
        High,
        Width,
        Clarity,
    ]
};
/// These take layers away, which is no texture to move towards.
const SKIPPED_CATEGORIES: [&str; 2] = ["Basic", "Clean-up"];
/// Some control that is heard must move by this share of its travel, or the click would seem to do nothing.
const LEAST_TRAVEL: f32 = 0.04;
const MOST_TRIES: usize = 8;

/// How far Output may go down and up in one step to make up the level, and how high steps may take it.
const TRIM_DB: std::ops::RangeInclusive<f32> = -3.0..=1.5;
const HIGHEST_OUTPUT_DB: f32 = 6.0;
/// How far either trial sound may then be from its level before the step.
const LEVEL_TOLERANCE_DB: f32 = 0.75;

const RATE_HZ: f64 = 48_000.0;
const TRIAL_SAMPLES: usize = 1 << 16;

/// The sound to step from.
pub(crate) struct Start<'a> {
    pub(crate) settings: &'a Settings,
    /// The name of the preset that it came from.
    pub(crate) preset: &'a str,
    pub(crate) target: Option<Arc<Sound>>,
    pub(crate) frozen: Option<&'a Frozen>,
}

pub(crate) struct Mutation {
    pub(crate) settings: Settings,
    pub(crate) towards: &'static str,
}

/// `constrain` puts back what must not move, and `is_heard` tells which controls have an effect. It plays some seconds
/// of sound, so keep it off the editor's thread. `None` if no step that was tried keeps the level.
pub(crate) fn step(
    start: &Start,
    seed: u64,
    constrain: impl Fn(Settings) -> Settings,
    is_heard: impl Fn(Param) -> bool,
) -> Option<Mutation> {
    let is_other = |preset: &&Preset| preset.name != start.preset && !SKIPPED_CATEGORIES.contains(&&*preset.category);
    let mut others: Vec<_> = Preset::built_in().iter().filter(is_other).collect();
    others.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
    let steps = others.into_iter().map(|preset| Mutation {
        settings: constrain(towards(start.settings, &preset.applied_to(start.settings))),
        towards: &preset.name,
    });
    let is_felt = |step: &Mutation| {
        let moved_by = |param| (travel(&step.settings, param) - travel(start.settings, param)).abs();
        MOVED.into_iter().any(|param| is_heard(param) && moved_by(param) >= LEAST_TRAVEL)
    };

    let sounds = [demo::phrase(RATE_HZ), demo::beat(RATE_HZ)];
    let levels_db = |settings: &Settings| {
        let [phrase, beat] = sounds.each_ref().map(|sound| level_db(start, settings, sound));
        Some([phrase?, beat?])
    };
    let before_db = levels_db(start.settings)?;
    steps.filter(is_felt).take(MOST_TRIES).find_map(|mut step| {
        let after_db = levels_db(&step.settings)?;
        let changes_db = [0, 1].map(|sound| after_db[sound] - before_db[sound]);
        let output_db = start.settings.get(Param::Output);
        let trim_db = (-(changes_db[0] + changes_db[1]) / 2.0).clamp(*TRIM_DB.start(), *TRIM_DB.end());
        let trimmed_db = (output_db + (10.0 * trim_db).round() / 10.0).min(HIGHEST_OUTPUT_DB.max(output_db));
        step.settings.set_clamped(Param::Output, trimmed_db);
        let trim_db = step.settings.get(Param::Output) - output_db;
        changes_db.iter().all(|change_db| (change_db + trim_db).abs() <= LEVEL_TOLERANCE_DB).then_some(step)
    })
}

fn travel(settings: &Settings, param: Param) -> f32 {
    param.spec().travel_of(settings.get(param))
}

fn towards(from: &Settings, goal: &Settings) -> Settings {
    let mut moved = from.clone();
    for param in MOVED.into_iter().filter(|&param| from.get(param) != goal.get(param)) {
        let travel = lerp(travel(from, param), travel(goal, param), STEP);
        moved.set_clamped(param, param.spec().value_at(travel));
    }
    moved
}

/// The K-weighted level of the start of `sound` through the effect, on a scale of its own. `None` for silence.
fn level_db(start: &Start, settings: &Settings, sound: &[f32]) -> Option<f32> {
    let mut settings = settings.clone();
    // Bypass and the key gate would hide what the step does.
    [Param::Bypass, Param::KeyGate].into_iter().for_each(|param| settings.set_clamped(param, 0.0));
    let mut engine = Engine::new(RATE_HZ, 2, &settings).ok()?;
    engine.set_target(start.target.clone());
    engine.restore_frozen(start.frozen);
    let mut sides = [0, 1].map(|_| sound[..TRIAL_SAMPLES].to_vec());
    engine.process(&mut sides.each_mut().map(Vec::as_mut_slice), &[]);

    let mut fft = RealFft::new(TRIAL_SAMPLES);
    let mut loudness = Loudness::default();
    for side in &sides {
        fft.samples.copy_from_slice(side);
        fft.forward();
        for (index, bin) in fft.bins.iter().enumerate() {
            loudness = loudness + Loudness::of(index as f32 * RATE_HZ as f32 / TRIAL_SAMPLES as f32, bin.norm_sqr());
        }
    }
    Some(10.0 * loudness.weighted_power.log10()).filter(|level_db| level_db.is_finite())
}
