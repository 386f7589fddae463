//! No setting and no input makes the engine allocate, panic, blast or stick.
//!
//! For a longer run on new cases, set `PROPTEST_RNG_SEED` and `PROPTEST_CASES`.

use crate::common::{music, peak, rms_db, tone};
use crate::rig::*;
use crate::signals::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sineswarm::{Curve, CurvePoint, Engine, NoteEvent, Param, Route, RouteSource, Settings, Sound};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    static ALLOCATOR_CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn inputs(rate: u32) -> Vec<Vec<f32>> {
    let length = rate as usize / 2;
    let noise = white(0.5, 1).into_iter().cycle().take(length).collect();
    let clicks = (0..length).map(|n| f32::from(n % 997 == 0)).collect();
    let square = tone(60.0, 1.0, rate, length).iter().map(|x| x.signum()).collect();
    let nyquist = (0..length).map(|n| if n % 2 == 0 { 0.5 } else { -0.5 }).collect();
    vec![
        music(1, rate, length, 220.0).remove(0),
        noise,
        clicks,
        square,
        nyquist,
        vec![0.7; length],
        tone(700.0, 1e-6, rate, length),
    ]
}

/// A third of its depths are at either end.
fn any_route() -> impl Strategy<Value = Route> {
    let params: Vec<Param> = Param::ALL.iter().copied().filter(|param| param.is_continuous()).collect();
    (prop::sample::select(RouteSource::ALL), prop::sample::select(params), -150f32..150.0)
        .prop_map(|(source, param, depth)| Route::new(source, param, depth.clamp(-100.0, 100.0)).unwrap())
}

/// Half of its times lie on a coarse grid, which makes steps.
fn any_curve() -> impl Strategy<Value = Curve> {
    let time = prop_oneof![0f32..1.0, (0..=4u8).prop_map(|quarter| f32::from(quarter) / 4.0)];
    let point = (time, -0.5f32..1.5, -1.5f32..1.5)
        .prop_map(|(time, level, bend)| CurvePoint::new(time, level.clamp(0.0, 1.0), bend.clamp(-1.0, 1.0)));
    prop::collection::vec(point, 1..=Curve::MAX_POINTS).prop_map(|mut points| {
        points.sort_by(|a, b| a.time.total_cmp(&b.time));
        Curve::new(&points).unwrap()
    })
}

/// Whether a route may take one of these parameters above its own value.
fn may_raise(settings: &Settings, params: &[Param]) -> bool {
    let raises = |route: &Route| route.depth_percent > 0.0 || route.source == RouteSource::Lfo;
    settings.routes().iter().any(|route| params.contains(&route.param) && raises(route))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn fast_automation_of_everything_is_safe(
        rate in prop::sample::select(vec![1_000, 8_000, 22_050, 44_100, 48_000, 96_000]),
        channels in 1..=2usize,
        sound_rate in prop::sample::select(vec![1_000, 8_000, 44_100, 48_000, 768_000]),
        sources in [0..7usize, 0..7, 0..7],
        start in prop::collection::vec(0f32..1.0, Param::ALL.len()),
        moves in prop::collection::vec((prop::sample::select(Param::ALL), 0f32..1.0, 0..128u8), 150),
        routings in prop::collection::vec((prop::collection::vec(any_route(), 0..=Settings::MAX_ROUTES), any_curve()), 0..4),
    ) {
        let inputs = inputs(rate);
        let [mut left, mut right, sidechain] = sources.map(|source| inputs[source].clone());
        let mut settings = Settings::default();
        Param::ALL.iter().zip(start).for_each(|(&param, draw)| turn(&mut settings, param, draw));
        let mut engine = Engine::new(rate.into(), channels, &settings).unwrap();
        let stored = [3, 5].map(|skip| &inputs[(sources[2] + skip) % 7]);
        let sound = Arc::new(Sound::new(sound_rate.into(), &stored[..1 + sources[0] % 2]).unwrap());
        engine.set_target(Some(sound.clone()));
        // Resampling and stretching may take a sound's peaks a few decibels over its own.
        let target_peak = peak(&sidechain).max(2.0 * peak(stored[0]).max(peak(stored[1])));
        let mut allowed_peak = peak(&left).max(peak(&right));
        let block = left.len().div_ceil(moves.len());
        let mut routings = routings.iter().cycle();
        let mut allowed_gain = 1f32;
        for (((left, right), side), (param, draw, key)) in left.chunks_mut(block).zip(right.chunks_mut(block)).zip(sidechain.chunks(block)).zip(moves) {
            turn(&mut settings, param, draw);
            for gain in [Param::Sines, Param::Noise, Param::Transients, Param::Output] {
                settings.set(gain, settings.get(gain).min(0.0)).unwrap();
            }
            let calls = ALLOCATOR_CALLS.get();
            if let Some((routes, curve)) = (key % 8 == 1).then(|| routings.next()).flatten() {
                while let Some(&Route { source, param, .. }) = settings.routes().first() {
                    settings.remove_route(source, param);
                }
                routes.iter().for_each(|&route| settings.set_route(route).unwrap());
                settings.set_curve(curve.clone());
            }
            // The faders and the output are kept to 0 dB, and a route may ask for the 12 dB more that each has.
            let raised = [&[Param::Sines, Param::Noise, Param::Transients][..], &[Param::Output]].map(|gains| may_raise(&settings, gains));
            allowed_gain = allowed_gain.max(raised.map(|is_raised| if is_raised { 3.99 } else { 1.0 }).iter().product());
            if settings.get(Param::Follow) == 2.0 {
                allowed_peak = allowed_peak.max(0.25);
            }
            if settings.get(Param::Transition) > 0.0 || may_raise(&settings, &[Param::Transition]) {
                allowed_peak = allowed_peak.max(target_peak);
            }
            engine.set_settings(&settings);
            if key % 16 == 0 {
                engine.set_transport(20.0 + 400.0 * f64::from(draw), Some(f64::from(key) - 50.3));
                engine.set_target((key % 32 == 0).then(|| sound.clone()));
            }
            engine.note(NoteEvent::On { channel: key % 16, key, velocity: draw });
            engine.note(NoteEvent::Controller { channel: 0, number: 1, value: key });
            engine.note(NoteEvent::Pressure { channel: 0, key: None, amount: 1.0 - draw });
            engine.process(&mut [left, right], &[side]);
            prop_assert_eq!(ALLOCATOR_CALLS.get(), calls);
            prop_assert!(peak(left).max(peak(right)) <= 3.98 * allowed_gain * allowed_peak, "{:?}", settings);
        }

        settings.set(Param::Follow, settings.get(Param::Follow).min(1.0)).unwrap();
        settings.set(Param::Transition, 0.0).unwrap();
        RouteSource::ALL.iter().for_each(|&source| _ = settings.remove_route(source, Param::Transition));
        let calls = ALLOCATOR_CALLS.get();
        engine.set_settings(&settings);
        engine.reset();
        left.fill(0.0);
        engine.process(&mut [&mut left], &[&sidechain]);
        prop_assert_eq!(ALLOCATOR_CALLS.get(), calls);
        prop_assert_eq!(peak(&left), 0.0);
    }
}

#[test]
fn wild_samples_on_either_input_pass_within_a_second() {
    let clean = note(330.0, 5, 2.0);
    let side = note(500.0, 2, 2.0);
    let wanted = play(RATE, "morph=30", &vec![clean.clone()], &side, |_, _| {}).remove(0);
    for wild in [f32::NAN, f32::INFINITY, -1e30, 9e3] {
        let mut input = clean.clone();
        let mut side = side.clone();
        input[frames(0.3)..][..500].fill(wild);
        side[frames(0.35)..][..500].fill(wild);
        let output = play(RATE, "morph=30", &vec![input], &side, |_, _| {}).remove(0);
        assert!(peak(&output) < if wild == 9e3 { 4e4 } else { 2.0 }, "{wild}");
        assert_near(rms_db(during(&output, 1.3..1.9)), rms_db(during(&wanted, 1.3..1.9)), 0.7, wild);
    }
}

#[test]
fn wild_notes_tempos_and_buffers_are_harmless() {
    let mut engine = Engine::new(
        RATE.into(),
        2,
        &settings("notes=100 lfo_attraction=100 transition=30 target=sound target_beats=1 curve:pitch=10 lfo:noise=10 pressure:shift=10 velocity:blur=10"),
    )
    .unwrap();
    engine.set_target(Sound::new(RATE.into(), &[[0.1, -0.1, 0.05]]).ok().map(Arc::new));
    for wild in [f32::NAN, f32::INFINITY, -1e30, 1e30, 1e-40] {
        engine.set_transport(wild.into(), Some(wild.into()));
        engine.note(NoteEvent::On { channel: 200, key: 255, velocity: wild });
        engine.note(NoteEvent::On { channel: 0, key: 60, velocity: wild });
        engine.note(NoteEvent::Bend { channel: 0, amount: wild });
        engine.note(NoteEvent::Pressure { channel: 200, key: None, amount: wild });
        let mut long = note(220.0, 3, 0.2);
        let mut short = note(220.0, 3, 0.1);
        let mut extra = vec![0.25; 10];
        engine.process(&mut [&mut long, &mut short, &mut extra], &[&[], &[0.1; 3]]);
        engine.process(&mut [], &[]);
        assert!((0.05..1.5).contains(&peak(&long)) && peak(&short) < 1.5 && extra == [0.25; 10], "{wild}");
    }
}
