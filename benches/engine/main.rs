//! Prints what the engine costs, whole and stage by stage.
//!
//! The stages are private, so their source is compiled into the benchmark a second time.

#[allow(unused)]
#[path = "../../src/analysis/mod.rs"]
mod analysis;
#[allow(unused)]
#[path = "../../src/demo/mod.rs"]
mod demo;
#[allow(unused)]
#[path = "../../src/math/mod.rs"]
mod math;
#[allow(unused)]
#[path = "../../src/swarm/mod.rs"]
mod swarm;
#[allow(unused)]
#[path = "../../src/synthesis/mod.rs"]
mod synthesis;

mod memory;
mod stages;

use sineswarm::{Engine, Settings};
use std::time::Instant;

/// Each block counts with its best time over this many passes, which leaves out the system's own pauses.
const PASSES: usize = 5;

/// The demo's phrase and beat, panned apart, over a faint hiss.
fn music(rate_hz: f64) -> [Vec<f32>; 2] {
    let (phrase, beat) = (demo::phrase(rate_hz), demo::beat(rate_hz));
    let mut random = math::Random::new(0, math::Stream::Noise);
    let mut channel = |share: f32| {
        phrase.iter().zip(&beat).map(|(a, b)| share * a + (1.0 - share) * b + 1e-3 * (random.uniform() - 0.5)).collect()
    };
    [channel(0.6), channel(0.4)]
}

fn engine(rate_hz: f64, text: &str) -> Engine {
    let mut settings = Settings::default();
    for (id, value) in text.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        settings.set_text(id, value).expect("the benchmark's settings are legal");
    }
    Engine::new(rate_hz, 2, &settings).expect("the benchmark's format is legal")
}

/// A sample rate, settings, an input and a block size.
type Case<'a> = (f64, &'a str, &'a [Vec<f32>; 2], usize);

/// The time that each block of each case takes, as a percentage of its duration.
/// The cases take turns, so that a busy spell of the machine does not skew their ratios.
fn loads<const CASES: usize>(cases: [Case; CASES]) -> [Vec<f64>; CASES] {
    let mut best = cases.map(|(_, _, input, block)| vec![f64::INFINITY; input[0].len() / block]);
    for _ in 0..PASSES {
        for (&(rate_hz, text, input, block), best) in cases.iter().zip(&mut best) {
            let (mut engine, [mut left, mut right]) = (engine(rate_hz, text), input.clone());
            for ((left, right), best) in left.chunks_mut(block).zip(right.chunks_mut(block)).zip(best) {
                let start = Instant::now();
                engine.process(&mut [left, right], &[]);
                *best = best.min(100.0 * start.elapsed().as_secs_f64() * rate_hz / block as f64);
            }
        }
    }
    best
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn row(what: &str, value: f64, unit: &str) {
    println!("{what:<58}{value:>8.2} {unit}");
}

fn main() {
    let level = format!("{:?}", fearless_simd::Level::new());
    println!("Stereo at 48 kHz unless stated, on {}\n", level.split('(').next().unwrap_or_default());
    for rate_khz in [48.0, 192.0] {
        let (start, before) = (Instant::now(), memory::bytes_in_use());
        let _engine = engine(1000.0 * rate_khz, "");
        row(&format!("activation at {rate_khz} kHz"), 1000.0 * start.elapsed().as_secs_f64(), "ms");
        row(&format!("memory at {rate_khz} kHz"), (memory::bytes_in_use() - before) as f64 / 1e6, "MB");
    }

    let (input, input_96_khz) = (music(48_000.0), music(96_000.0));
    let burst = input.clone().map(|mut channel| {
        channel[48_000..].fill(0.0);
        channel
    });
    let with = |text| (48_000.0, text, &input, 512);
    let [usual, model, live, fine, tenth, largest, mut short_blocks, silence, at_96_khz] = loads([
        with(""),
        with("swarm=0"),
        with("resolution=live"),
        with("resolution=fine"),
        with("count=1638"),
        with("count=16384"),
        (48_000.0, "", &input, 64),
        (48_000.0, "", &burst, 512),
        (96_000.0, "", &input_96_khz, 1024),
    ]);
    for (what, loads) in [
        ("defaults", &usual),
        ("swarm=0", &model),
        ("resolution=live", &live),
        ("resolution=fine", &fine),
        ("16,384 partials", &largest),
    ] {
        row(what, mean(loads), "% of a core");
    }
    row("16,384 partials against 1,638", mean(&largest) / mean(&tenth), "times");
    short_blocks.sort_by(f64::total_cmp);
    row("64-sample blocks, 99.9th percentile", short_blocks[short_blocks.len() * 999 / 1000], "% of the block");
    row("silence after the tail, against the defaults", mean(&silence[silence.len() / 2..]) / mean(&usual), "times");
    row("96 kHz against 48 kHz", mean(&at_96_khz) / mean(&usual), "times");
    row("dual-chirp IFFT against oscillators, 4,096 partials", stages::ifft_speed_up(4096), "times as fast");

    println!();
    for (stage, load) in stages::loads(&input) {
        row(stage, load, "% of a core");
    }
}
