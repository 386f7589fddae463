//! Times the stages one by one, at the default settings.

use crate::analysis::history::History;
use crate::analysis::residual::Residual;
use crate::analysis::{Analyser, AnalysisSettings, Resolution};
use crate::math::{Clock, Knot, Line, NoiseBin, Random, Stream, Warp, silent_hop};
use crate::swarm::{Collisions, Follow, Forces, Sound, Swarm, SwarmSettings};
use crate::synthesis::noise::{NoiseSettings, NoiseSynth};
use crate::synthesis::noise_window::{NoiseWindow, OffsetSpacing, Overlap};
use crate::synthesis::sines::{SineEngine, SineSynth};
use crate::synthesis::{dual_chirp::DualChirp, oscillators, segments::Segments};
use crate::{PASSES, mean};
use fearless_simd::Level;
use sineswarm::{Param, Settings};
use std::hint::black_box;
use std::time::Instant;

const STAGES: [&str; 5] = ["peaks, tracks and onsets", "sines", "residual", "noise", "swarm"];

/// How many times as long the oscillator bank takes over a hop of gliding, swelling partials.
pub fn ifft_speed_up(count: usize) -> f64 {
    let (clock, mut random) = (Clock::new(48_000.0), Random::new(0, Stream::Swarm));
    let mut knot = |near: f32| Knot {
        turns_per_hop: near + random.uniform(),
        phase_turns: random.uniform(),
        amplitude: random.uniform(),
    };
    let mut partials = Segments::new(count);
    (0..count).map(|n| 100.0 * n as f32 / count as f32).for_each(|near| partials.join(knot(near), knot(near)));
    let (mut synth, mut hop) = (DualChirp::new(clock.hop, Level::new()), vec![0.0; clock.hop]);
    let mut best_seconds = |best: f64, render: &mut dyn FnMut(&mut [f32])| {
        let once = |_| {
            let start = Instant::now();
            render(black_box(&mut hop));
            start.elapsed().as_secs_f64()
        };
        (0..50).map(once).fold(best, f64::min)
    };
    let (mut by_ifft, mut by_oscillators) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..100 {
        by_ifft = best_seconds(by_ifft, &mut |hop| {
            synth.add(&partials, 1);
            synth.finish(0, hop);
        });
        by_oscillators = best_seconds(by_oscillators, &mut |hop| oscillators::render(Level::new(), &partials, hop));
    }
    by_oscillators / by_ifft
}

pub fn loads(input: &[Vec<f32>; 2]) -> impl Iterator<Item = (&'static str, f64)> {
    let clock = Clock::new(48_000.0);
    let mut best = STAGES.map(|_| vec![f64::INFINITY; input[0].len() / clock.hop]);
    for _ in 0..PASSES {
        pass(clock, input, |stage, hop, seconds| best[stage][hop] = best[stage][hop].min(seconds));
    }
    STAGES.into_iter().zip(best.map(|seconds| 100.0 * mean(&seconds) / f64::from(clock.hop_seconds())))
}

fn pass(clock: Clock, input: &[Vec<f32>; 2], mut record: impl FnMut(usize, usize, f64)) {
    let (level, defaults) = (Level::new(), Settings::default());
    let share = |param| defaults.get(param) / 100.0;
    let analysis = AnalysisSettings {
        sensitivity: share(Param::Sensitivity),
        most_tracks: defaults.get(Param::Partials) as usize,
    };
    let overlap =
        Overlap { window: NoiseWindow::Sine, compensation: false, groups: 1, spacing: OffsetSpacing::Even, seed: 0 };
    let forces = Forces { attraction: share(Param::Attraction), repulsion: share(Param::Repulsion) };
    let flight = SwarmSettings {
        count: defaults.get(Param::Count) as usize,
        resistance: share(Param::Resistance),
        inertia: share(Param::Inertia),
        reach: share(Param::Reach),
        edges_hz: [defaults.get(Param::Low), defaults.get(Param::High)],
        follow: Follow::Level,
        collisions: Collisions::Nudge,
        scatter: false,
        width: share(Param::Width),
        seed: 0,
        morph: 0.0,
        notes: 0.0,
        warp: Warp::NONE,
    };

    let mut analyser = Analyser::new(clock, 2, level);
    let mut history = History::new(2, analyser.history_samples(), clock.hop);
    let (mut sines, mut residual) = (SineSynth::new(clock, 1024, level), Residual::new(clock, 2));
    let (mut noise, mut swarm, mut output) =
        (NoiseSynth::new(clock, 2, level), Swarm::new(clock, 2, level), silent_hop(clock.hop));
    swarm.watch(&flight);
    for hop in 0..input[0].len() / clock.hop {
        history.push(&input.each_ref().map(|channel| channel[hop * clock.hop..][..clock.hop].to_vec()));
        let mut timed = |stage: usize, work: &mut dyn FnMut()| {
            let start = Instant::now();
            work();
            record(stage, hop, start.elapsed().as_secs_f64());
        };
        timed(0, &mut || analyser.analyse(&history, analysis));
        timed(1, &mut || {
            for (channel, output) in output.iter_mut().enumerate() {
                sines.render(
                    SineEngine::Ifft,
                    analyser.tracks().iter().map(|track| track.knots(channel, clock)),
                    output,
                );
            }
        });
        timed(2, &mut || residual.split(&history, Resolution::Balanced.lookahead_samples(clock), &output, [0.0; 2]));
        timed(3, &mut || noise.render(Some(&residual.spectrum), &NoiseSettings { overlap, density: 1.0 }, &mut output));
        let lines: Vec<Line> = analyser.peaks().iter().map(|peak| Line { hz: peak.hz, power: peak.power() }).collect();
        let (sound, power) =
            (Sound { lines: &lines, noise: &residual.spectrum }, NoiseBin::sum(&residual.spectrum).power);
        timed(4, &mut || swarm.fly((sound, sound, std::iter::empty()), power, forces, Some(&flight), &mut output));
    }
}
