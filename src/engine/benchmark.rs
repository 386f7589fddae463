//! What the benchmark needs from inside the engine.

use super::{Engine, EngineError, Settings};
use crate::demo;
use crate::math::{Breakpoint, Clock, Random, Stream, quickest_level};
use crate::synthesis::{dual_chirp::DualChirp, oscillators, segments::Segments};
use fearless_simd::Level;
use std::hint::black_box;
use std::time::Instant;

/// The SIMD instructions that the engine chooses on this processor.
pub fn simd_level_name() -> String {
    format!("{:?}", quickest_level()).chars().take_while(|&letter| letter != '(').collect()
}

/// A stereo engine that uses nothing wider than AVX2. On other processors it is the usual one.
pub fn engine_held_to_avx2(rate_hz: f64, settings: &Settings) -> Result<Engine, EngineError> {
    let level = Level::new();
    #[cfg(target_arch = "x86_64")]
    let level = level.as_avx2().map_or(level, Level::Avx2);
    Engine::build(rate_hz, 2, settings, None, level)
}

/// A mix as dense as a record: the voice, a bright pad, bells and the beat, with early reflections and hiss.
pub fn dense_mix(rate_hz: f64) -> [Vec<f32>; 2] {
    let parts = [demo::phrase(rate_hz), demo::chords(rate_hz), demo::bells(rate_hz), demo::beat(rate_hz)];
    let mut random = Random::new(0, Stream::Noise);
    [([0.4, 0.5, 0.15, 0.4], [0.013, 0.031]), ([0.4, 0.35, 0.3, 0.4], [0.019, 0.043])].map(|(gains, echoes_seconds)| {
        let dry = |n: usize| parts.iter().zip(gains).map(|(part, gain)| gain * part[n % part.len()]).sum::<f32>();
        let echoes = |n: usize| echoes_seconds.iter().map(|seconds| dry(n + (seconds * rate_hz) as usize)).sum::<f32>();
        (0..parts[0].len()).map(|n| dry(n) + 0.4 * echoes(n) + 1e-3 * (random.uniform() - 0.5)).collect()
    })
}

/// The built-in talk, for a sidechain.
pub fn talk(rate_hz: f64) -> Vec<f32> {
    demo::talk(rate_hz)
}

/// How many times as long the oscillator bank takes over a hop of gliding, swelling partials.
pub fn ifft_speed_up(count: usize) -> f64 {
    let clock = Clock::new(48_000.0);
    let mut random = Random::new(0, Stream::Swarm);
    let mut breakpoint = |near: f32| Breakpoint {
        turns_per_hop: near + random.uniform(),
        phase_turns: random.uniform(),
        amplitude: random.uniform(),
    };
    let mut partials = Segments::new(count);
    partials.fill((0..count).map(|n| 100.0 * n as f32 / count as f32).map(|near| [breakpoint(near), breakpoint(near)]));
    let mut synth = DualChirp::new(clock.hop, quickest_level());
    let mut hop = vec![0.0; clock.hop];
    let mut best_seconds = |best: f64, render: &mut dyn FnMut(&mut [f32])| {
        let once = |_| {
            let start = Instant::now();
            render(black_box(&mut hop));
            start.elapsed().as_secs_f64()
        };
        (0..50).map(once).fold(best, f64::min)
    };
    let mut by_ifft = f64::INFINITY;
    let mut by_oscillators = f64::INFINITY;
    for _ in 0..100 {
        by_ifft = best_seconds(by_ifft, &mut |hop| {
            synth.add(&partials, 1);
            synth.finish(0, hop);
        });
        by_oscillators = best_seconds(by_oscillators, &mut |hop| oscillators::render(quickest_level(), &partials, hop));
    }
    by_oscillators / by_ifft
}
