//! Noise with the ear's resolution, by real-time iterative spectrogram inversion (Zhu, Beauregard and Wyse).
//!
//! Frames with random phases blur a noise to the width of their bins and the length of their window. Here each frame
//! takes its phases from the noise made so far. That noise is fitted first to a long spectrum, which is fine in
//! frequency, and then to a short one, which is fine in time. Only powers are given, so the waveform is new.

use super::ripple_compensation::RippleCompensation;
use crate::math::lanes::{self, ComplexLanes, LANES, Lanes, load, splat};
use crate::math::{Bins, Clock, Complex, Detail, Hop, MAX_CHANNELS, NoiseBin, Random, SplitFft, Stream, hann, lerp};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use std::f32::consts::TAU;

/// Each bin of the long spectrum gets a random error of this share of itself, so that the noise cannot settle into a
/// tone.
const CHANCE: f32 = 0.3;
/// The long fit's estimate of the newest hops is faint, since its window falls there. This gain weighs it against the
/// last frame's overlap.
const LONG_WEIGHT: f32 = 3.0;
/// Added to a bin's power before dividing by it, so that the quotient cannot overflow.
const FAINTEST_GUESS: f32 = 1e-18;

struct NoiseChannel {
    /// The noise so far. Its last hop is still open to change.
    past: Vec<f32>,
    /// The hop after that, under the falling half of the window.
    ahead: Vec<f32>,
    short_bins: Bins,
}

pub(crate) struct PhaseRetrieval {
    level: Level,
    channels: Vec<NoiseChannel>,
    long: SplitFft,
    long_bins: Bins,
    short: SplitFft,
    long_window: Vec<f32>,
    short_window: Vec<f32>,
    /// Times the short window, its two halves add up to one.
    synthesis_window: Vec<f32>,
    /// For the open hop: divides the long window out, and applies the synthesis window and the short one.
    long_to_open: Vec<f32>,
    ripple_compensation: RippleCompensation,
    /// Turns the root of a noise bin's power into the magnitude of a short bin.
    short_scale: f32,
    moved_power: Vec<f32>,
    phasors: Bins,
    seed: Option<u32>,
    random: Random,
}

impl PhaseRetrieval {
    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let hop = clock.hop;
        let long_window = Detail::window(clock);
        let short_window = hann(2 * hop);
        let synthesis_window: Vec<f32> = (0..2 * hop)
            .map(|n| short_window[n] / (short_window[n % hop].powi(2) + short_window[n % hop + hop].powi(2)))
            .collect();
        let long_bins = Bins::new(long_window.len() / 2 + 1);
        let open = long_window.len() - 2 * hop;
        let channel =
            |_| NoiseChannel { past: vec![0.0; open + hop], ahead: vec![0.0; hop], short_bins: Bins::new(hop + 1) };
        let mut random = Random::new(0, Stream::Retrieval);
        Self {
            level,
            channels: (0..channels).map(channel).collect(),
            long_to_open: (0..hop).map(|n| synthesis_window[n] * short_window[n] / long_window[open + n]).collect(),
            ripple_compensation: RippleCompensation::new(clock),
            short_scale: (hop as f32 * lanes::energy(&short_window)).sqrt(),
            moved_power: vec![0.0; long_bins.len()],
            phasors: Bins::from_fn(4 * long_bins.len(), |_| Complex::cis(TAU * random.uniform())),
            seed: None,
            random,
            long: SplitFft::new(long_window.len(), level),
            long_bins,
            short: SplitFft::new(2 * hop, level),
            long_window,
            short_window,
            synthesis_window,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.seed = None;
        self.ripple_compensation.reset();
    }

    pub(crate) fn silence(&mut self) {
        for NoiseChannel { past, ahead, .. } in &mut self.channels {
            past.fill(0.0);
            ahead.fill(0.0);
        }
    }

    /// Adds the hop in the first half of this frame to `output`, with a gain that moves between these two.
    pub(crate) fn add(&mut self, spectrum: &[NoiseBin], detail: &Detail, seed: u32, gains: [f32; 2], output: &mut Hop) {
        if self.seed.replace(seed) != Some(seed) {
            self.random = Random::new(seed, Stream::Retrieval);
        }
        let [long_draw, short_draw] = [(); 2].map(|()| self.random.below(self.phasors.len() - self.long_bins.len()));
        dispatch!(self.level, simd => {
            for channel in 0..self.channels.len() {
                self.open_hop(channel);
                self.fit_long(simd, channel, detail, long_draw);
            }
            self.fit_short(simd, spectrum, short_draw);
            let hop = output[0].len();
            self.ripple_compensation.follow(self.channels.iter().map(|NoiseChannel { past, .. }| &past[past.len() - hop - 1..]));
            for (NoiseChannel { past, .. }, output) in self.channels.iter().zip(output) {
                let samples = past[past.len() - hop..].iter().zip(&self.ripple_compensation.gains);
                let step = (hop as f32).recip();
                for (n, (output, (sample, ripple_compensation))) in output.iter_mut().zip(samples).enumerate() {
                    *output += sample * ripple_compensation * lerp(gains[0], gains[1], n as i32 as f32 * step);
                }
            }
        });
    }

    /// The new hop starts as what the last frame left in it.
    #[inline(always)]
    fn open_hop(&mut self, channel: usize) {
        let NoiseChannel { past, ahead, .. } = &mut self.channels[channel];
        let hop = ahead.len();
        let open = past.len() - ahead.len();
        past.copy_within(hop.., 0);
        for ((sample, ahead), window) in past[open..].iter_mut().zip(ahead.iter()).zip(&self.synthesis_window[hop..]) {
            *sample = ahead * window;
        }
    }

    /// Gives the long spectrum of the noise its wanted powers, and leaves the newest two hops in the short bins.
    #[inline(always)]
    fn fit_long<S: Simd>(&mut self, simd: S, channel: usize, detail: &Detail, draw: usize) {
        let NoiseChannel { past, ahead, short_bins } = &mut self.channels[channel];
        let bins = &mut self.long_bins;
        let hop = ahead.len();
        let size = self.long_window.len();
        self.long.samples()[size - hop..].fill(0.0);
        self.long.forward_windowed(past, &self.long_window, bins);
        let wanted = detail.moved(channel, &mut self.moved_power);
        for at in (0..bins.len()).step_by(LANES) {
            let guess = bins.load(simd, at);
            let guess = guess + (guess * self.phasors.load(simd, draw + at)).scaled(CHANCE);
            bins.store(guess.scaled((load(simd, wanted, at) / (guess.power() + FAINTEST_GUESS)).sqrt()), at);
        }
        let (open, ahead) = self.long.inverse(bins, 0)[size - 2 * hop..].split_at(hop);
        let (rising, falling) = self.short.samples().split_at_mut(hop);
        let weight = LONG_WEIGHT / size as f32;
        let guesses = past[size - 2 * hop..].iter().zip(open).zip(&self.long_to_open);
        for ((rising, ((overlap, open), to_open)), window) in rising.iter_mut().zip(guesses).zip(&self.short_window) {
            *rising = (overlap + weight * open * to_open) * window;
        }
        for ((falling, ahead), window) in falling.iter_mut().zip(ahead).zip(&self.short_window[hop..]) {
            *falling = weight * ahead * window;
        }
        self.short.forward(short_bins, 0, usize::MAX);
    }

    /// The same for the short spectrum, which also has the stereo image.
    #[inline(always)]
    fn fit_short<S: Simd>(&mut self, simd: S, spectrum: &[NoiseBin], draw: usize) {
        let scale = self.short_scale / self.short_window.len() as f32;
        for (at, wanted) in (0..).step_by(LANES).zip(spectrum.chunks(LANES)) {
            let wanted = NoiseLanes::new(simd, wanted);
            let phasor = self.phasors.load(simd, draw + at);
            match &mut self.channels[..] {
                [NoiseChannel { short_bins: left, .. }, NoiseChannel { short_bins: right, .. }] => {
                    let fitted = nearest_pair([left.load(simd, at), right.load(simd, at)], wanted, phasor);
                    left.store(fitted[0].scaled(scale), at);
                    right.store(fitted[1].scaled(scale), at);
                }
                channels => {
                    let bins = &mut channels[0].short_bins;
                    bins.store(direction(bins.load(simd, at), phasor).scaled(wanted.power[0].sqrt() * scale), at);
                }
            }
        }
        for NoiseChannel { past, ahead, short_bins } in &mut self.channels {
            let (rising, falling) = self.short.inverse(short_bins, 0).split_at(ahead.len());
            let open = past.len() - ahead.len();
            for ((sample, rising), window) in past[open..].iter_mut().zip(rising).zip(&self.synthesis_window) {
                *sample += rising * window;
            }
            ahead.copy_from_slice(falling);
        }
    }
}

/// The bins at unit magnitude, or `phasor` where they are too faint to have a phase.
#[inline(always)]
fn direction<S: Simd>(bins: ComplexLanes<S>, phasor: ComplexLanes<S>) -> ComplexLanes<S> {
    let bins = bins + phasor.scaled(1e-12);
    bins.scaled((bins.power() + 1e-36).sqrt().recip())
}

/// The two channels' bins that have the wanted powers and cross-power, and are nearest to these.
#[inline(always)]
fn nearest_pair<S: Simd>(
    [left, right]: [ComplexLanes<S>; MAX_CHANNELS],
    wanted: NoiseLanes<S>,
    phasor: ComplexLanes<S>,
) -> [ComplexLanes<S>; MAX_CHANNELS] {
    // The left channel sets the phase, unless it is much the softer. The other channel's incoherent part gets a random
    // phase.
    let [left_power, right_power] = wanted.power;
    let cross = wanted.cross;
    let is_swapped = right_power.simd_gt(left_power * 2.0);
    let lead = right.select(is_swapped, left);
    let other = left.select(is_swapped, right);
    let lead_power = is_swapped.select(right_power, left_power);
    let other_power = is_swapped.select(left_power, right_power);
    let cross = cross.conj().select(is_swapped, cross);
    let transfer = cross.scaled(lead_power.max(f32::MIN_POSITIVE).recip());
    let own_power = other_power - (transfer * cross.conj()).re;
    let own_power =
        own_power.simd_gt(other_power * NoiseBin::ROUNDING_SHARE).select(own_power, splat(other_power.simd, 0.0));
    let lead = direction(lead + other * transfer.conj(), phasor).scaled(lead_power.sqrt());
    let other = lead * transfer + phasor.scaled(own_power.sqrt());
    [other.select(is_swapped, lead), lead.select(is_swapped, other)]
}

struct NoiseLanes<S: Simd> {
    power: [Lanes<S>; MAX_CHANNELS],
    cross: ComplexLanes<S>,
}

impl<S: Simd> NoiseLanes<S> {
    /// Lanes beyond the bins are silent.
    #[inline(always)]
    fn new(simd: S, bins: &[NoiseBin]) -> Self {
        let mut fours = [[0.0; 4]; LANES];
        for (four, bin) in fours.iter_mut().zip(bins) {
            *four = bin.to_array();
        }
        let [left, right, re, im] = lanes::load_fours(simd, fours.as_flattened());
        Self { power: [left, right], cross: ComplexLanes { re, im } }
    }
}
