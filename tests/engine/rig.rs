//! Plays signals through an engine, and measures what comes out.

use crate::common::{Audio, difference, rms_db};
use rustfft::num_complex::Complex64;
use rustfft::{FftDirection, FftPlannerScalar};
use sineswarm::{Engine, NoteEvent, Param, Settings};
use std::f64::consts::TAU;
use std::ops::Range;

pub const RATE: u32 = 48_000;
pub const RESOLUTIONS: [&str; 3] = ["live", "balanced", "fine"];
/// The paper's swarm alone.
pub const PAPER: &str = "solo=swarm clarity=0";
/// The same with every force at its tightest, and then with full clarity.
pub const TIGHT: &str = "solo=swarm clarity=0 attraction=100 repulsion=0 resistance=0 inertia=0 reach=100";
pub const CONDENSED: &str = "solo=swarm clarity=100 attraction=100 repulsion=0 resistance=0 inertia=0 reach=100";

/// From `id=value` pairs and `source:id=depth` routes, with spaces between them.
pub fn settings(text: &str) -> Settings {
    let mut settings = Settings::default();
    for pair in text.split_whitespace() {
        match pair.split_once('=').unwrap() {
            (id, _) if id.contains(':') => settings.set_route(pair.parse().unwrap()).unwrap(),
            (id, value) => settings.set_text(id, value).unwrap(),
        }
    }
    settings
}

/// Sets a parameter to a point of its range, and to either end of it for a third of the draws.
pub fn turn(settings: &mut Settings, param: Param, draw: f32) {
    const LIMITS: [f32; 14] = [-1000., -120., -100., -24., -12., 0., 1., 16., 20., 100., 512., 9999., 16_384., 20_000.];
    let candidates = LIMITS.into_iter().chain((2..=24).map(|n| n as f32)).chain([400.0, 480.0, 1000.0]);
    let legal: Vec<f32> = candidates.filter(|&value| settings.set(param, value).is_ok()).collect();
    let (min, max) = legal.iter().fold((f32::MAX, f32::MIN), |(min, max), &value| (min.min(value), max.max(value)));
    settings.set(param, min + (max - min) * (1.5 * draw - 0.25).clamp(0.0, 1.0)).unwrap();
}

/// Returns the output in line with the input. `conduct` is called before each short block with its time in seconds.
pub fn play(
    rate: u32,
    text: &str,
    input: &Audio,
    sidechain: &[f32],
    mut conduct: impl FnMut(&mut Engine, f64),
) -> Audio {
    let mut engine = Engine::new(rate.into(), input.len(), &settings(text)).unwrap();
    let latency = engine.latency_samples();
    let mut audio = input.clone();
    let frames = input[0].len() + latency;
    audio.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    for at in (0..frames).step_by(64) {
        conduct(&mut engine, at as f64 / f64::from(rate));
        let mut block: Vec<_> = audio.iter_mut().map(|channel| &mut channel[at..frames.min(at + 64)]).collect();
        engine.process(&mut block, &[sidechain.get(at..).unwrap_or_default()]);
    }
    audio.into_iter().map(|channel| channel[latency..].to_vec()).collect()
}

pub fn render_at(rate: u32, text: &str, input: &[f32]) -> Vec<f32> {
    play(rate, text, &vec![input.to_vec()], &[], |_, _| {}).remove(0)
}

pub fn render(text: &str, input: &[f32]) -> Vec<f32> {
    render_at(RATE, text, input)
}

pub fn render_stereo(text: &str, left: &[f32], right: &[f32]) -> Audio {
    play(RATE, text, &vec![left.to_vec(), right.to_vec()], &[], |_, _| {})
}

pub fn render_with_sidechain(text: &str, input: &[f32], sidechain: &[f32]) -> Vec<f32> {
    play(RATE, text, &vec![input.to_vec()], sidechain, |_, _| {}).remove(0)
}

/// Plays these events before the first sample.
pub fn render_with_notes(text: &str, input: &[f32], events: &[NoteEvent]) -> Vec<f32> {
    let conduct =
        |engine: &mut Engine, now: f64| events.iter().filter(|_| now == 0.0).for_each(|&event| engine.note(event));
    play(RATE, text, &vec![input.to_vec()], &[], conduct).remove(0)
}

pub fn key_on(key: u8, velocity: f32) -> NoteEvent {
    NoteEvent::On { channel: 2, key, velocity }
}

pub fn key_hz(key: u8) -> f64 {
    440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()
}

/// Lays `change` over the settings from `seconds` on.
pub fn render_changing(text: &str, seconds: f64, change: &str, input: &[f32]) -> Vec<f32> {
    let later = settings(&format!("{text} {change}"));
    let conduct = |engine: &mut Engine, now: f64| {
        if now >= seconds {
            engine.set_settings(&later);
        }
    };
    play(RATE, text, &vec![input.to_vec()], &[], conduct).remove(0)
}

pub fn frames(seconds: f64) -> usize {
    (seconds * f64::from(RATE)) as usize
}

pub fn during(samples: &[f32], seconds: Range<f64>) -> &[f32] {
    &samples[frames(seconds.start)..frames(seconds.end)]
}

/// The signal-to-residual ratio of two waveforms.
pub fn srr_db(wanted: &[f32], got: &[f32]) -> f64 {
    rms_db(wanted) - rms_db(&difference(wanted, got))
}

/// An FFT that is not scaled. The scalar planner compiles in a fraction of the time of the one with SIMD.
fn fft(mut values: Vec<Complex64>, direction: FftDirection) -> Vec<Complex64> {
    FftPlannerScalar::new().plan_fft(values.len(), direction).process(&mut values);
    values
}

/// What lies between two frequencies, with its phase kept. The signal must begin and end in silence.
pub fn band(samples: &[f32], hz: Range<f64>) -> Vec<f32> {
    let length = samples.len().next_power_of_two();
    let mut padded: Vec<Complex64> = samples.iter().map(|&sample| f64::from(sample).into()).collect();
    padded.resize(length, Complex64::ZERO);
    let mut bins = fft(padded, FftDirection::Forward);
    for (k, bin) in bins.iter_mut().enumerate() {
        let bin_hz = k.min(length - k) as f64 * f64::from(RATE) / length as f64;
        *bin *= f64::from(hz.contains(&bin_hz)) / length as f64;
    }
    fft(bins, FftDirection::Inverse)[..samples.len()].iter().map(|sample| sample.re as f32).collect()
}

/// The level through the K-weighting of ITU-R BS.1770, with the standard's own coefficients for 48 kHz.
pub fn loudness_db(samples: &[f32]) -> f64 {
    let shelf = [
        1.535_124_859_586_97,
        -2.691_696_189_406_38,
        1.198_392_810_852_85,
        -1.690_659_293_182_41,
        0.732_480_774_215_85,
    ];
    let high_pass = [1.0, -2.0, 1.0, -1.990_047_454_833_98, 0.990_072_250_366_21];
    let mut weighted = samples.to_vec();
    for [b0, b1, b2, a1, a2] in [shelf, high_pass] {
        let mut state = [0.0; 2];
        for sample in &mut weighted {
            let input = f64::from(*sample);
            let output = b0 * input + state[0];
            state = [b1 * input - a1 * output + state[1], b2 * input - a2 * output];
            *sample = output as f32;
        }
    }
    rms_db(&weighted)
}

/// A step in the waveform spreads far from a low tone. This is the loudest it gets up there from 0.5 to 0.9 s,
/// against the tone.
pub fn click_db(output: &[f32]) -> f64 {
    let windows = during(output, 0.5..0.9).windows(1024).step_by(256);
    windows.map(|window| Spectrum::new(window).db(5000.0..24_000.0)).fold(f64::MIN, f64::max) + 17.0
}

/// The loudest 50 ms over the softest.
pub fn swing_db(samples: &[f32]) -> f64 {
    let levels = || samples.chunks_exact(frames(0.05)).map(rms_db);
    levels().fold(f64::MIN, f64::max) - levels().fold(f64::MAX, f64::min)
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((got - wanted).abs() <= tolerance, "{what:?}: {got:.4} is not within {tolerance} of {wanted:.4}");
}

/// The mean square at each frequency, through a window whose leakage is under -90 dB.
pub struct Spectrum(Vec<(f64, f64)>);

impl Spectrum {
    pub fn new(samples: &[f32]) -> Self {
        Self::at(RATE, samples)
    }

    pub fn at(rate: u32, samples: &[f32]) -> Self {
        let length = samples.len() as f64;
        let window = |n: usize| (0.5 - 0.5 * (TAU * n as f64 / length).cos()).powi(2);
        let windowed = samples.iter().enumerate().map(|(n, &x)| (f64::from(x) * window(n)).into()).collect();
        let mut bins = fft(windowed, FftDirection::Forward);
        bins.truncate(samples.len() / 2 + 1);
        let scale = 2.0 / (length * length * 35.0 / 128.0);
        Self(
            bins.iter()
                .enumerate()
                .map(|(k, bin)| (k as f64 * f64::from(rate) / length, bin.norm_sqr() * scale))
                .collect(),
        )
    }

    fn sum(&self, hz: &Range<f64>, weight: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().filter(|(at, _)| hz.contains(at)).map(|&(at, power)| power * weight(at)).sum()
    }

    pub fn db(&self, hz: Range<f64>) -> f64 {
        10.0 * self.sum(&hz, |_| 1.0).log10()
    }

    /// The share of all the power that lies in a band.
    pub fn share(&self, hz: Range<f64>) -> f64 {
        self.sum(&hz, |_| 1.0) / self.sum(&ALL_HZ, |_| 1.0)
    }

    /// The share within 2% of a frequency.
    pub fn share_near(&self, hz: f64) -> f64 {
        self.share(0.98 * hz..1.02 * hz)
    }

    /// The share within 8 Hz of any of these.
    pub fn share_on(&self, pitches_hz: impl IntoIterator<Item = f64>) -> f64 {
        let pitches_hz: Vec<f64> = pitches_hz.into_iter().collect();
        self.sum(&ALL_HZ, |at| f64::from(pitches_hz.iter().any(|hz| (at - hz).abs() < 8.0)))
            / self.sum(&ALL_HZ, |_| 1.0)
    }

    pub fn centre_hz(&self, hz: Range<f64>) -> f64 {
        self.sum(&hz, |at| at) / self.sum(&hz, |_| 1.0)
    }

    /// The standard deviation of frequency within a band.
    pub fn width_hz(&self, hz: Range<f64>) -> f64 {
        let centre = self.centre_hz(hz.clone());
        (self.sum(&hz, |at| (at - centre).powi(2)) / self.sum(&hz, |_| 1.0)).sqrt()
    }
}

pub const ALL_HZ: Range<f64> = 0.0..f64::INFINITY;
