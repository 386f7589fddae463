//! Prints what the engine costs on a dense stereo mix.

mod memory;

use sineswarm::engine_benchmark::{dense_mix, engine_held_to_avx2, ifft_speed_up, simd_level_name, talk};
use sineswarm::{Engine, NoteEvent, Settings, Sound};
use std::sync::Arc;
use std::time::Instant;

/// Each block counts with its best time over this many passes, which leaves out the system's own pauses.
const PASSES: usize = 5;

const EVERYTHING: &str = "morph=50 timbre=50 snap=50 pitch=3";
const HALFWAY: &str = "transition=50";
const FITTED: &str = "transition=50 target=sound target_beats=7";
const PLAYED: &str = "swarm=100 notes=100 key_gate=on";
const DISSOLVED: &str = "dissolve=75 range_low=150";
/// Every source that moves by itself, on controls that are in use. One that woke a stage, as `pitch` does, or that
/// raised `partials`, would add the cost of that work and not a route's.
const ROUTES: &str = "lfo:sines=10 lfo:noise=10 lfo:swarm=10 lfo:attraction=10 lfo:width=20 lfo:low=5 lfo:env_release=20 \
    curve:transients=-20 curve:output=-10 curve:mix=-10 curve:repulsion=10 curve:inertia=10 curve:reach=-5 curve:lfo_phase=10 \
    envelope:resistance=10 envelope:clarity=-5 envelope:high=-2 envelope:macro_1=50 envelope:hit_decay=20 envelope:lfo_hz=20 \
    hit:noise=-20 hit:swarm=-10 hit:sines=-10 hit:magnet_hz=20 hit:env_attack=20 hit:macro_2=50 \
    target_envelope:output=-10 target_envelope:width=-20 macro_1:attraction=5 macro_1:transients=-5 macro_2:repulsion=5 macro_2:mix=-5";
/// Each jumps sixteen times a second.
const ROUTED_COUNT: &str = "lfo_shape=square lfo_rate=1/16 count=512 lfo:count=100";
const ROUTED_RANGE: &str = "lfo_shape=square lfo_rate=1/16 range_low=200 range_high=2000 lfo:range_low=60 lfo:range_high=60 \
    envelope:sines=-10 hit:range_high=20";

/// The costliest choice of each kind, with the transformations in use.
const HEAVIEST: &str =
    "count=16384 resolution=fine offsets=16 engine=oscillators morph=50 timbre=50 snap=50 notes=50 pitch=3";
/// The same with all else that costs time.
const HEAVIEST_AND_MORE: &str = "count=16384 resolution=fine offsets=16 engine=oscillators morph=50 timbre=50 snap=50 \
    notes=50 pitch=3 transition=50 via_noise=30 dissolve=30 range_low=100 range_high=12000 formant=3 blur=20 clarity=50 \
    partials=512 density=85 sensitivity=100";

#[derive(Clone, Copy)]
struct Case<'a> {
    rate_hz: f64,
    settings: &'a str,
    input: &'a [Vec<f32>; 2],
    sidechain: &'a [f32],
    /// The keys that are held.
    keys: &'a [u8],
    block: usize,
    is_held_to_avx2: bool,
}

impl Case<'_> {
    fn engine(&self) -> Engine {
        let mut settings = Settings::default();
        for pair in self.settings.split_whitespace() {
            let outcome = match pair.split_once('=') {
                Some((id, value)) if !id.contains(':') => settings.set_text(id, value),
                _ => pair.parse().and_then(|route| settings.set_route(route)),
            };
            outcome.expect("the benchmark's settings are legal");
        }
        let held = self.is_held_to_avx2.then(|| engine_held_to_avx2(self.rate_hz, &settings));
        let mut engine =
            held.unwrap_or_else(|| Engine::new(self.rate_hz, 2, &settings)).expect("the benchmark's format is legal");
        if self.settings == FITTED {
            engine.set_target(Sound::new(self.rate_hz, self.input).ok().map(Arc::new));
        }
        self.keys.iter().for_each(|&key| engine.note(NoteEvent::On { channel: 0, key, velocity: 0.8 }));
        engine
    }
}

/// The time that each block of each case takes, as a percentage of its duration.
/// The cases take turns, so that a busy spell of the machine does not skew their ratios.
fn loads<const CASES: usize>(cases: [Case; CASES]) -> [Vec<f64>; CASES] {
    let mut best = cases.map(|case| vec![f64::INFINITY; case.input[0].len() / case.block]);
    for _ in 0..PASSES {
        for (case, best) in cases.iter().zip(&mut best) {
            let mut engine = case.engine();
            let [mut left, mut right] = case.input.clone();
            let mut sidechain = case.sidechain.chunks(case.block);
            for ((left, right), best) in left.chunks_mut(case.block).zip(right.chunks_mut(case.block)).zip(best) {
                let start = Instant::now();
                engine.process(&mut [left, right], sidechain.next().as_slice());
                *best = best.min(100.0 * start.elapsed().as_secs_f64() * case.rate_hz / case.block as f64);
            }
        }
    }
    best
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn slowest(loads: &[f64]) -> f64 {
    loads.iter().copied().fold(0.0, f64::max)
}

fn row(what: &str, value: f64, unit: &str) {
    println!("{what:<58}{value:>8.2} {unit}");
}

fn main() {
    println!("Stereo at 48 kHz unless stated, on {}\n", simd_level_name());
    let input = dense_mix(48_000.0);
    let input_96_khz = dense_mix(96_000.0);
    let talk = talk(48_000.0);
    let usual = Case {
        rate_hz: 48_000.0,
        settings: "",
        input: &input,
        sidechain: &[],
        keys: &[],
        block: 512,
        is_held_to_avx2: false,
    };
    for rate_khz in [48.0, 192.0] {
        let start = Instant::now();
        let before = memory::bytes_in_use();
        let _engine = Case { rate_hz: 1000.0 * rate_khz, ..usual }.engine();
        row(&format!("activation at {rate_khz} kHz"), 1000.0 * start.elapsed().as_secs_f64(), "ms");
        row(&format!("memory at {rate_khz} kHz"), (memory::bytes_in_use() - before) as f64 / 1e6, "MB");
    }

    let burst = input.clone().map(|mut channel| {
        channel[48_000..].fill(0.0);
        channel
    });
    let with = |settings| Case { settings, ..usual };
    let [
        defaults,
        avx2,
        everything,
        dissolved,
        halfway,
        fitted,
        played,
        model,
        paper,
        live,
        fine,
        largest,
        short,
        short_largest,
        silence,
        at_96_khz,
        routed,
        routed_count,
        routed_range,
        short_range,
    ] = loads([
        usual,
        Case { is_held_to_avx2: true, ..usual },
        Case { sidechain: &talk, ..with(EVERYTHING) },
        with(DISSOLVED),
        Case { sidechain: &talk, ..with(HALFWAY) },
        with(FITTED),
        Case { keys: &[41, 48, 53, 57, 60, 64], ..with(PLAYED) },
        with("swarm=0"),
        with("clarity=0"),
        with("resolution=live"),
        with("resolution=fine"),
        with("count=16384"),
        Case { block: 64, ..usual },
        Case { block: 64, ..with("count=16384") },
        Case { input: &burst, ..usual },
        Case { rate_hz: 96_000.0, input: &input_96_khz, block: 1024, ..usual },
        with(ROUTES),
        Case { block: 64, ..with(ROUTED_COUNT) },
        Case { block: 64, ..with(ROUTED_RANGE) },
        Case { block: 64, ..with("range_low=200 range_high=2000") },
    ]);
    for (what, loads) in [
        ("defaults", &defaults),
        ("defaults, held to AVX2", &avx2),
        (EVERYTHING, &everything),
        (DISSOLVED, &dissolved),
        (HALFWAY, &halfway),
        (FITTED, &fitted),
        ("six keys under the gate", &played),
        ("swarm=0", &model),
        ("clarity=0", &paper),
        ("resolution=live", &live),
        ("resolution=fine", &fine),
        ("16,384 partials", &largest),
    ] {
        row(what, mean(loads), "% of a core");
    }
    row("32 routes add", 100.0 * (mean(&routed) / mean(&defaults) - 1.0), "%");
    for (what, loads) in [
        ("defaults", &short),
        ("16,384 partials", &short_largest),
        ("a route to count", &routed_count),
        ("a still range", &short_range),
        ("routes to the range", &routed_range),
    ] {
        row(&format!("slowest 64-sample block, {what}"), slowest(loads), "% of its time");
    }
    let fast = Case { rate_hz: 96_000.0, input: &input_96_khz, block: 64, ..usual };
    let keys: Vec<u8> = (30..).step_by(2).take(32).collect();
    let mut dense_sidechain = input_96_khz[0].clone();
    dense_sidechain.rotate_left(input_96_khz[0].len() / 3);
    let played = Case { sidechain: &dense_sidechain, keys: &keys, ..fast };
    let at_96_khz_cases = [
        ("defaults", fast),
        ("a route to count", Case { settings: ROUTED_COUNT, ..fast }),
        ("heaviest, 32 keys", Case { settings: HEAVIEST, ..played }),
        ("heaviest and more, 32 keys", Case { settings: HEAVIEST_AND_MORE, ..played }),
    ];
    for ((what, _), loads) in at_96_khz_cases.iter().zip(loads(at_96_khz_cases.map(|(_, case)| case))) {
        row(&format!("slowest at 96 kHz, {what}"), slowest(&loads), "% of its time");
        row(&format!("mean at 96 kHz, {what}"), mean(&loads), "% of a core");
    }
    for (what, mut loads) in [("defaults", short), ("16,384", short_largest)] {
        loads.sort_by(f64::total_cmp);
        let ratio = loads[loads.len() * 999 / 1000] / mean(&loads);
        row(&format!("64-sample blocks, {what}: 99.9th percentile"), ratio, "times the mean");
    }
    row("silence after the tail, against the defaults", mean(&silence[silence.len() / 2..]) / mean(&defaults), "times");
    row("96 kHz against 48 kHz", mean(&at_96_khz) / mean(&defaults), "times");
    row("dual-chirp IFFT against oscillators, 4,096 partials", ifft_speed_up(4096), "times as fast");
}
