//! Renders, to prove that a dimmed control has no effect and that a lit one has some.

use std::sync::Arc;

use egui::Shape;

use super::Rig;
use crate::demo;
use crate::editor::dimming::remedies;
use crate::engine::settings::Kind;
use crate::engine::{Engine, NoteEvent, Param, Settings, Sound};

const RATE_HZ: f64 = 22_050.0;
const BLOCK: usize = 1024;
/// A control is moved after the first of these many blocks, or after the second if Freeze must first take hold.
const LEAD_BLOCKS: [usize; 2] = [3, 14];
const HEARD_BLOCKS: usize = 10;
/// So that a drum hit falls well after each.
const START: usize = 2000;
/// Rounding stays under this share of the input's power, which is -100 dB.
const NO_EFFECT: f32 = 1e-10;
/// -60 dB.
const SOME_EFFECT: f32 = 1e-6;

/// Between them, these put each control to sleep in every way that there is.
const MODES: &[&str] = &[
    "",
    "bypass=on",
    "mix=0",
    "mix=0 solo=sines pitch=3",
    "solo=noise window=hann offsets=3",
    "solo=noise residual=original pitch=3",
    "solo=transients pitch=3",
    "solo=swarm clarity=0 pitch=3 magnet=50",
    "swarm=100 morph=50 snap=50 lfo_attraction=-80",
    "swarm=100 transients=-inf timbre=50 lfo_sync=off lfo_repulsion=80",
    "swarm=0 residual=original",
    "swarm=0 residual=original noise=-6",
    "swarm=0 residual=original morph=50 morph_sines=off",
    "swarm=0 residual=original blur=50",
    "swarm=0 residual=original snap=100 scale=chromatic",
    "swarm=0 residual=original timbre=50 target=sound",
    "swarm=0 residual=original freeze=on",
    "swarm=100 freeze=on",
    "swarm=100 morph=100 target=sound",
    "swarm=0 timbre=100 target=sound",
    "swarm=100 attraction=0 clarity=0",
    "resistance=100 clarity=0",
    "swarm=100 resistance=100",
    "swarm=100 clarity=40",
    "swarm=0 sines=-inf pitch=3 pitch_noise=off",
    "swarm=0 sines=-inf pitch=3 pitch_noise=off residual=original",
    "swarm=0 noise=-inf transients=-inf pitch=3 formant_lock=on",
    "swarm=0 sines=-inf noise=-inf transients=-inf",
    "swarm=0 residual=original range_low=300 range_high=8000",
    "swarm=0 sines=-inf noise=-inf transients=-inf range_low=300",
    "swarm=0 residual=original dissolve=25",
    "dissolve=100 sines=-6 count=2400 magnet=50 lfo_attraction=50",
    "swarm=0 residual=original transition=100 target=sound morph=100 timbre=100 freeze=on",
    "swarm=0 residual=original transition=50 target=sound timbre=100",
    "swarm=100 transition=100 target=sound target_beats=4 pitch=3",
    "transition=50 via_noise=100 sines=-6 count=2400",
    "swarm=0 residual=original noise=-6 lfo:sines=50 curve:noise=-20 hit:output=-50 target_envelope:mix=-50",
    "swarm=0 macro_1=100 macro_1:swarm=50 macro_2:pitch=10 macro_3:output=-10 macro_4:mix=-10 envelope:sines=-20",
    "swarm=0 env_attraction=50 lfo:width=50 curve:count=-20 hit:reach=50 macro_1:inertia=50",
    "swarm=100 notes=100 key_gate=on",
    "swarm=0 residual=original key_gate=on",
];

fn remedy(param: Param, settings: &Settings) -> Option<&'static str> {
    remedies(settings)[param as usize]
}

fn dimmable() -> impl Iterator<Item = &'static Param> {
    Param::ALL.iter().filter(|param| ![Param::Bypass, Param::Resolution].contains(param))
}

fn settings_of(mode: &str) -> Settings {
    let pairs = ["count=256"].into_iter().chain(mode.split_whitespace()).filter_map(|pair| pair.split_once('='));
    Settings::of(&pairs.collect::<Vec<_>>())
}

/// A voice over drums, in stereo, and other notes on the sidechain and in the stored sound.
struct Stage {
    /// Left, right and the sidechain.
    inputs: [Vec<f32>; 3],
    /// It is reset for each render, since making thousands of engines would take longer than playing them.
    engine: Engine,
}

impl Stage {
    fn new() -> Self {
        let [voice, beat] = [demo::phrase, demo::beat].map(|make| make(RATE_HZ));
        let mixed = |share: f32| voice.iter().zip(&beat).map(|(a, b)| share * a + (1.0 - share) * b).collect();
        let side = voice[60_000..].iter().zip(&beat[9000..]).map(|(a, b)| a + 0.3 * b).collect();
        let stored = voice[90_000..].iter().zip(&beat).map(|(a, b)| 0.4 * a + 0.6 * b).collect();
        let [left, right, side, stored] = [mixed(0.7), mixed(0.5), side, stored]
            .map(|samples: Vec<f32>| samples[START..][..BLOCK * (LEAD_BLOCKS[1] + HEARD_BLOCKS)].to_vec());
        let mut engine = Engine::new(RATE_HZ, 2, &Settings::default()).unwrap();
        engine.set_target(Sound::new(RATE_HZ, &[&stored]).ok().map(Arc::new));
        Self { inputs: [left, right, side], engine }
    }

    /// Each block of the output, left and then right. A block is rendered only when it is asked for.
    fn render(&mut self, first: &Settings, moved: &Settings) -> impl Iterator<Item = [[f32; BLOCK]; 2]> {
        let lead = LEAD_BLOCKS[usize::from(first.is_on(Param::Freeze))];
        let Self { inputs, engine } = self;
        engine.set_settings(first);
        engine.reset();
        engine.set_transport(200.0, Some(0.0));
        [50, 57, 65].into_iter().for_each(|key| engine.note(NoteEvent::On { channel: 0, key, velocity: 0.8 }));
        (0..lead + HEARD_BLOCKS).map(move |index| {
            let [mut left, mut right, side] = inputs.each_ref().map(|samples| samples.as_chunks().0[index]);
            engine.set_settings(if index < lead { first } else { moved });
            if index == lead + 2 && first.is_on(Param::KeyGate) {
                [50, 57, 65].into_iter().for_each(|key| engine.note(NoteEvent::Off { channel: 0, key }));
                engine.note(NoteEvent::On { channel: 0, key: 60, velocity: 0.3 });
            }
            engine.process(&mut [&mut left, &mut right], &[&side]);
            [left, right]
        })
    }

    fn input_energy(&self, blocks: usize) -> f32 {
        self.inputs[..2].iter().flat_map(|samples| &samples[..blocks * BLOCK]).map(|sample| sample * sample).sum()
    }
}

fn difference_energy(one: &[[f32; BLOCK]; 2], other: &[[f32; BLOCK]; 2]) -> f32 {
    one.as_flattened().iter().zip(other.as_flattened()).map(|(a, b)| (a - b).powi(2)).sum()
}

/// The furthest from the present value first.
fn other_values(param: Param, value: f32) -> Vec<f32> {
    let spec = param.spec();
    let mut travels = match spec.kind {
        Kind::Choice(ids) if ids.len() <= 5 => (0..ids.len()).map(|index| spec.travel_of(index as f32)).collect(),
        // The largest swarm is slow.
        _ if param == Param::Count => vec![0.0],
        // Its two ends are one phase.
        _ if param == Param::LfoPhase => vec![0.5],
        _ => vec![0.0, 1.0],
    };
    travels.sort_by(|a, b| (b - spec.travel_of(value)).abs().total_cmp(&(a - spec.travel_of(value)).abs()));
    travels.into_iter().map(|travel| spec.value_at(travel)).filter(|&other| other != value).collect()
}

#[test]
fn dimmed_means_no_effect_and_lit_means_some() {
    let mut stage = Stage::new();
    let mut wrong = Vec::new();
    for mode in MODES {
        let settings = settings_of(mode);
        let plain: Vec<_> = stage.render(&settings, &settings).collect();
        let input_energy = stage.input_energy(plain.len());
        for &param in dimmable() {
            let is_dimmed = remedy(param, &settings).is_some();
            // The two engines are built to agree, and on steady sines they very nearly do.
            let limit = if is_dimmed || param == Param::Engine { NO_EFFECT } else { SOME_EFFECT };
            // The effect only grows, so a render can stop once it is over the limit.
            let effect_over_limit = |value| {
                let mut moved = settings.clone();
                moved.set_clamped(param, value);
                let mut effect = 0.0;
                let is_over = stage.render(&settings, &moved).zip(&plain).any(|(block, plain)| {
                    effect += difference_energy(&block, plain) / input_energy;
                    effect > limit
                });
                is_over.then_some(effect)
            };
            match other_values(param, settings.get(param)).into_iter().find_map(effect_over_limit) {
                Some(effect) if is_dimmed => {
                    wrong.push(format!("{param:?} is dimmed with {mode:?}, but gives at least {effect:e}"))
                }
                None if !is_dimmed => wrong.push(format!("{param:?} is lit with {mode:?}, but does nothing")),
                _ => {}
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_modes_show_each_control_both_dimmed_and_lit() {
    for &param in dimmable() {
        let dimmed = MODES.iter().filter(|mode| remedy(param, &settings_of(mode)).is_some()).count();
        assert!((1..MODES.len()).contains(&dimmed), "{param:?}");
    }
}

#[test]
fn a_dimmed_control_is_faint_says_what_would_wake_it_and_still_works() {
    for (param, cause, value, remedy) in [
        (Param::Sines, Param::Swarm, 100.0, "turn Swarm below 100%"),
        (Param::Attraction, Param::Swarm, 0.0, "raise Swarm"),
        (Param::Window, Param::Residual, 1.0, "set Residual to Stochastic"),
    ] {
        let mut rig = Rig::new();
        let name = param.spec().name;
        let opacity = |rig: &Rig| {
            let caption = |shape: &Shape| match shape {
                Shape::Text(text) if text.galley.text() == name => {
                    let is_near = rig.ui.rect(name).expand(48.0).contains(text.pos);
                    is_near.then(|| text.galley.rows[0].visuals.mesh.vertices[0].color.a())
                }
                _ => None,
            };
            rig.ui.0.output().shapes.iter().find_map(|clipped| caption(&clipped.shape)).unwrap()
        };
        rig.reveal(param);
        assert_eq!(opacity(&rig), 255);
        rig.automate(cause, value);
        assert!(opacity(&rig) < 128, "{param:?}");
        rig.ui.0.hover_at(rig.ui.rect(name).center());
        (0..2).for_each(|_| rig.ui.pause());
        assert!(rig.ui.says(remedy), "{param:?}");
        rig.ui.turn_wheel(name, 1);
        assert_eq!(rig.gestures(), [param]);
    }
}
