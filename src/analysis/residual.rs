//! Splits what the sines leave into transients and the rest, and measures the rest's spectrum.

use crate::math::{
    Bins, Clock, Complex, Detail, ForwardFft, Hop, MAX_CHANNELS, NoiseBin, hann, lanes, silence, silent_hop,
};
use fearless_simd::{Level, dispatch};

/// A noise frame is too short for anything under this: an offset or the tail of a kick would come back
/// as a rumble an octave or two higher.
const SUB_HZ: f32 = 20.0;

pub(crate) struct Residual {
    level: Level,
    channels: usize,
    pub(crate) transients: Hop,
    /// The true remainder. With the sines and the transients, it sums to the input.
    pub(crate) remainder: Hop,
    /// The remainder's lowest part. It is split off by a one-pole filter, so that its power and the rest's add up.
    pub(crate) sub: Hop,
    sub_state: [f32; MAX_CHANNELS],
    sub_share: f32,
    /// The last few hops of the remainder above `sub`. Its gain complements the transients' in power and not in
    /// amplitude, since the noise made from it is uncorrelated with them.
    for_noise: Hop,
    /// Where the samples in `for_noise` end. That is a hop later after `look_ahead`.
    end: usize,
    window: Vec<f32>,
    fft: ForwardFft,
    bins: [Bins; MAX_CHANNELS],
    detail_window: Vec<f32>,
    detail_fft: ForwardFft,
    detail_bins: Bins,
    /// The spectrum of the last two hops of `for_noise`.
    pub(crate) spectrum: Vec<NoiseBin>,
    /// The mean square of this hop of the transients.
    pub(crate) transient_power: [f32; MAX_CHANNELS],
}

impl Residual {
    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let hop = clock.hop;
        let window = hann(2 * hop);
        let detail_window = Detail::window(clock);
        // Scaled so that the bins up to Nyquist sum to the mean square.
        let scale = (hop as f32 * lanes::energy(&window)).sqrt().recip();
        Self {
            level,
            channels,
            transients: silent_hop(hop),
            remainder: silent_hop(hop),
            sub: silent_hop(hop),
            sub_state: [0.0; MAX_CHANNELS],
            sub_share: 1.0 - (-std::f32::consts::TAU * SUB_HZ / clock.rate_hz).exp(),
            for_noise: silent_hop(detail_window.len() + hop),
            end: detail_window.len(),
            detail_fft: ForwardFft::forward_only(detail_window.len(), level),
            detail_bins: Bins::new(detail_window.len() / 2 + 1),
            detail_window,
            window: window.iter().map(|value| value * scale).collect(),
            fft: ForwardFft::forward_only(2 * hop, level),
            bins: std::array::from_fn(|_| Bins::new(hop + 1)),
            spectrum: vec![NoiseBin::default(); hop + 1],
            transient_power: [0.0; MAX_CHANNELS],
        }
    }

    pub(crate) fn reset(&mut self) {
        silence(&mut self.for_noise);
        self.spectrum.fill(NoiseBin::default());
        self.transient_power = [0.0; MAX_CHANNELS];
        self.sub_state = [0.0; MAX_CHANNELS];
    }

    /// Takes the sines from a hop of input. `gate` is the transients' share
    /// of what is left at each sample, if they have any.
    pub(crate) fn split(&mut self, input: [&[f32]; MAX_CHANNELS], sines: &Hop, gate: Option<&[f32]>) {
        for (channel, sines) in sines.iter().enumerate().take(self.channels) {
            self.subtract(channel, input[channel], sines, gate);
        }
        self.end = self.detail_window.len();
    }

    /// As `split`, with a guess at the next hop's sines. Only the noise's spectra see the result.
    pub(crate) fn look_ahead(&mut self, input: [&[f32]; MAX_CHANNELS], sines: &Hop, gate: Option<&[f32]>) {
        for (channel, sines) in sines.iter().enumerate().take(self.channels) {
            let for_noise = &mut self.for_noise[channel][self.end..];
            for ((for_noise, input), sine) in for_noise.iter_mut().zip(input[channel]).zip(sines) {
                *for_noise = input - sine;
            }
            take_sub(for_noise, self.sub_state[channel], self.sub_share);
            for_noise
                .iter_mut()
                .zip(gate.unwrap_or_default())
                .for_each(|(sample, &share)| *sample *= complement(share));
        }
        self.end += sines[0].len();
    }

    fn subtract(&mut self, channel: usize, input: &[f32], sines: &[f32], gate: Option<&[f32]>) {
        let hop = input.len();
        self.for_noise[channel].copy_within(hop.., 0);
        let remainder = &mut self.remainder[channel];
        let transients = &mut self.transients[channel];
        let for_noise = &mut self.for_noise[channel][self.detail_window.len() - hop..];
        for ((remainder, input), sine) in remainder.iter_mut().zip(input).zip(sines) {
            *remainder = input - sine;
        }
        let sub = &mut self.sub[channel];
        for_noise[..hop].copy_from_slice(remainder);
        self.sub_state[channel] = audible(take_sub(&mut for_noise[..hop], self.sub_state[channel], self.sub_share));
        for ((sub, remainder), rest) in sub.iter_mut().zip(remainder.iter()).zip(for_noise.iter()) {
            *sub = remainder - rest;
        }
        transients.fill(0.0);
        if let Some(gate) = gate {
            for (n, share) in gate.iter().enumerate() {
                transients[n] = share * remainder[n];
                remainder[n] -= transients[n];
                sub[n] *= 1.0 - share;
                for_noise[n] *= complement(*share);
            }
        }
        self.transient_power[channel] = lanes::energy(transients) / hop as f32;
    }

    pub(crate) fn measure_detail(&mut self, detail: &mut Detail) {
        let window = &self.detail_window;
        let bins = &mut self.detail_bins;
        let channels = self.for_noise.iter().zip(&mut detail.power).take(self.channels);
        dispatch!(self.level, _ => for (samples, power) in channels {
            self.detail_fft.forward_windowed(&samples[self.end - window.len()..], window, bins);
            for (power, bin) in power.iter_mut().zip(bins.re.iter().zip(&bins.im)) {
                *power = cleaned(bin).norm_sqr();
            }
        });
    }

    pub(crate) fn measure(&mut self) {
        dispatch!(self.level, _ => {
            for (bins, samples) in self.bins.iter_mut().zip(&self.for_noise).take(self.channels) {
                self.fft.forward_windowed(&samples[self.end - self.window.len()..], &self.window, bins);
            }
            let [left, right] = self.bins.each_ref().map(|bins| bins.re.iter().zip(&bins.im));
            for ((bin, left), right) in self.spectrum.iter_mut().zip(left).zip(right) {
                *bin = NoiseBin::new(cleaned(left), cleaned(right));
            }
        });
        // The other bins count their negative frequencies too. 0 Hz and Nyquist have none.
        for edge in [0, self.spectrum.len() - 1] {
            self.spectrum[edge] = self.spectrum[edge].scaled(0.5);
        }
    }
}

/// Subtracts a one-pole low-pass from an even number of samples, and returns its new state.
fn take_sub(samples: &mut [f32], mut state: f32, share: f32) -> f32 {
    let keep = 1.0 - share;
    for [first, second] in samples.as_chunks_mut().0 {
        // The state moves two samples at once, which halves the wait for the last result.
        let between = keep * state + share * *first;
        let next = keep * keep * state + share * (keep * *first + *second);
        *first -= (state + between) / 2.0;
        *second -= (between + next) / 2.0;
        state = next;
    }
    state
}

/// The gain whose power adds up to one with this one's.
#[inline(always)]
fn complement(gain: f32) -> f32 {
    (1.0 - gain * gain).max(0.0).sqrt()
}

#[inline(always)]
fn cleaned((&re, &im): (&f32, &f32)) -> Complex {
    Complex::new(audible(re), audible(im))
}

/// Zeroes rounding errors, which would be squared into subnormal numbers.
#[inline(always)]
fn audible(value: f32) -> f32 {
    if value.abs() < 1e-12 { 0.0 } else { value }
}
