//! Splits what the sines leave into transients and the rest, and measures the rest's spectrum.

use super::history::History;
use crate::math::{Clock, Complex, Hop, MAX_CHANNELS, NoiseBin, RealFft, hann, lanes, lerp, silence, silent_hop};

/// A noise frame is too short for anything under this: an offset or the tail of a kick would come back
/// as a rumble an octave or two higher.
const SUB_HZ: f32 = 20.0;

pub(crate) struct Residual {
    channels: usize,
    pub(crate) transients: Hop,
    /// The true remainder. With the sines and the transients, it sums to the input.
    pub(crate) remainder: Hop,
    /// The remainder's lowest part. One pole parts it from the rest, so that their powers add up.
    pub(crate) sub: Hop,
    sub_state: [f32; MAX_CHANNELS],
    sub_share: f32,
    /// The last two hops of that rest. It is faded to complement the transients in power, since noise made from it
    /// is unrelated to them.
    for_noise: Hop,
    window: Vec<f32>,
    ffts: [RealFft; MAX_CHANNELS],
    /// The spectrum of those two hops.
    pub(crate) spectrum: Vec<NoiseBin>,
    /// The mean square of this hop of the transients.
    pub(crate) transient_power: [f32; MAX_CHANNELS],
}

impl Residual {
    pub(crate) fn new(clock: Clock, channels: usize) -> Self {
        let hop = clock.hop;
        let window = hann(2 * hop);
        // Scaled so that the bins up to Nyquist sum to the mean square.
        let scale = (hop as f32 * lanes::energy(&window)).sqrt().recip();
        Self {
            channels,
            transients: silent_hop(hop),
            remainder: silent_hop(hop),
            sub: silent_hop(hop),
            sub_state: [0.0; MAX_CHANNELS],
            sub_share: 1.0 - (-std::f32::consts::TAU * SUB_HZ / clock.rate_hz).exp(),
            for_noise: silent_hop(2 * hop),
            window: window.iter().map(|value| value * scale).collect(),
            ffts: std::array::from_fn(|_| RealFft::new(2 * hop)),
            spectrum: vec![NoiseBin::default(); hop + 1],
            transient_power: [0.0; MAX_CHANNELS],
        }
    }

    pub(crate) fn reset(&mut self) {
        silence(&mut self.for_noise);
        self.spectrum.fill(NoiseBin::default());
        (self.transient_power, self.sub_state) = ([0.0; MAX_CHANNELS], [0.0; MAX_CHANNELS]);
    }

    /// Takes the sines from the hop of input that ended `age` samples ago. `gate` is the transients' share
    /// of what is left, at the start and the end of the hop.
    pub(crate) fn split(&mut self, history: &History, age: usize, sines: &Hop, gate: [f32; 2]) {
        for (channel, sines) in sines.iter().enumerate().take(self.channels) {
            self.subtract(channel, history.span(channel, age, sines.len()), sines, gate);
        }
        self.measure();
    }

    fn subtract(&mut self, channel: usize, input: &[f32], sines: &[f32], gate: [f32; 2]) {
        let hop = input.len();
        self.for_noise[channel].copy_within(hop.., 0);
        let (remainder, transients) = (&mut self.remainder[channel], &mut self.transients[channel]);
        let for_noise = &mut self.for_noise[channel][hop..];
        for ((remainder, input), sine) in remainder.iter_mut().zip(input).zip(sines) {
            *remainder = input - sine;
        }
        let (sub, mut state, keep) = (&mut self.sub[channel], self.sub_state[channel], 1.0 - self.sub_share);
        for ((sub, for_noise), remainder) in sub.iter_mut().zip(for_noise.iter_mut()).zip(remainder.iter()) {
            let last = state;
            state = keep * state + self.sub_share * remainder;
            *sub = (last + state) / 2.0;
            *for_noise = remainder - *sub;
        }
        self.sub_state[channel] = audible(state);
        transients.fill(0.0);
        if gate != [0.0; 2] {
            for n in 0..hop {
                let share = lerp(gate[0], gate[1], n as f32 / hop as f32);
                transients[n] = share * remainder[n];
                remainder[n] -= transients[n];
                sub[n] *= 1.0 - share;
                for_noise[n] *= (1.0 - share * share).max(0.0).sqrt();
            }
        }
        self.transient_power[channel] = lanes::energy(transients) / hop as f32;
    }

    fn measure(&mut self) {
        for (fft, samples) in self.ffts.iter_mut().zip(&self.for_noise).take(self.channels) {
            fft.forward_windowed(samples, &self.window);
        }
        let [left, right] = &self.ffts;
        let cleaned = |bin: Complex| Complex::new(audible(bin.re), audible(bin.im));
        for ((bin, &left), &right) in self.spectrum.iter_mut().zip(&left.bins).zip(&right.bins) {
            *bin = NoiseBin::new(cleaned(left), cleaned(right));
        }
        // 0 Hz and Nyquist have no mirror image to stand for.
        for edge in [0, self.spectrum.len() - 1] {
            self.spectrum[edge] = self.spectrum[edge].scaled(0.5);
        }
    }
}

/// Keeps rounding dust from being squared into subnormal numbers.
#[inline(always)]
fn audible(value: f32) -> f32 {
    if value.abs() < 1e-12 { 0.0 } else { value }
}
