//! Stochastic resynthesis: the residual's magnitudes with random phases, by IFFT and overlap-add.

use super::components::Components;
use super::noise_window::{MAX_OFFSETS, NoiseWindow, Overlap};
use crate::math::{Clock, Complex, Hop, MAX_CHANNELS, NoiseBin, Random, RealFft, Stream, silence, smoothstep};
use fearless_simd::Level;
use std::f32::consts::TAU;

const PHASES: usize = 1024;
/// Above this density the sinusoidal components give way to noise in every bin.
const DENSE_FROM: f32 = 0.75;

#[derive(Clone, Copy, Debug)]
pub(crate) struct NoiseSettings {
    pub(crate) overlap: Overlap,
    pub(crate) density: f32,
}

impl NoiseSettings {
    /// The share of the power that phase retrieval may play instead of independent grains. That needs dense noise, the
    /// sine window and one offset group.
    pub(crate) fn smooth_share(&self) -> f32 {
        if self.overlap.window == NoiseWindow::Sine && self.overlap.groups == 1 { self.dense_share() } else { 0.0 }
    }

    fn dense_share(&self) -> f32 {
        smoothstep((self.density - DENSE_FROM) / (1.0 - DENSE_FROM))
    }
}

pub(crate) struct NoiseSynth {
    channels: usize,
    overlap: Option<Overlap>,
    window: Vec<f32>,
    offsets_samples: [usize; MAX_OFFSETS],
    /// A component adds in phase with its own last frame, where noise would add in power. This gain takes the excess
    /// out.
    coherent_gain: f32,
    phasors: Box<[Complex; PHASES]>,
    random: Random,
    drawn: [Vec<Complex>; MAX_CHANNELS],
    fft: RealFft,
    components: Components,
    /// Three hops: a frame is two, and may start up to one late.
    pending: [Vec<f32>; MAX_CHANNELS],
}

impl NoiseSynth {
    pub(crate) fn new(clock: Clock, channels: usize, level: Level) -> Self {
        let hop = clock.hop;
        Self {
            channels,
            overlap: None,
            window: vec![0.0; 2 * hop],
            offsets_samples: [0; MAX_OFFSETS],
            coherent_gain: 1.0,
            phasors: Box::new(std::array::from_fn(|n| Complex::cis(TAU * n as f32 / PHASES as f32))),
            random: Random::new(0, Stream::Noise),
            drawn: std::array::from_fn(|_| vec![Complex::ZERO; hop + 1]),
            fft: RealFft::new(2 * hop),
            components: Components::new(clock, level),
            pending: std::array::from_fn(|_| vec![0.0; 3 * hop]),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.overlap = None;
    }

    pub(crate) fn silence(&mut self) {
        silence(&mut self.pending);
        self.components.forget();
    }

    /// Lays a two-hop frame of this spectrum over those before it, and writes the hop that is then complete.
    /// `taken_share` of the power is left out of the dense noise, since another synthesiser plays it.
    pub(crate) fn render(
        &mut self,
        spectrum: Option<&[NoiseBin]>,
        taken_share: f32,
        settings: &NoiseSettings,
        output: &mut Hop,
    ) {
        match spectrum {
            Some(spectrum) => self.add_frame(spectrum, taken_share, settings),
            None => self.components.forget(),
        }
        for (pending, output) in self.pending.iter_mut().zip(output).take(self.channels) {
            let hop = output.len();
            output.copy_from_slice(&pending[..hop]);
            pending.copy_within(hop.., 0);
            pending[2 * hop..].fill(0.0);
        }
    }

    fn add_frame(&mut self, spectrum: &[NoiseBin], taken_share: f32, settings: &NoiseSettings) {
        self.configure(settings.overlap);
        let groups = settings.overlap.groups;
        let dense_share = settings.dense_share();
        if dense_share > taken_share {
            self.draw_bins(spectrum);
            // The bins' assignment to groups rotates at random in each frame, so that even a band one bin wide is
            // shared by all groups.
            let turn = self.random.below(groups);
            for (channel, group) in
                (0..self.channels).flat_map(|channel| (0..groups).map(move |group| (channel, group)))
            {
                self.deal_bins(channel, (group + turn) % groups, groups);
                self.overlap_add(channel, group, (dense_share - taken_share).sqrt());
            }
        }
        if dense_share < 1.0 {
            self.components.advance(spectrum, (settings.density / DENSE_FROM).min(1.0));
            for (channel, group) in
                (0..self.channels).flat_map(|channel| (0..groups).map(move |group| (channel, group)))
            {
                self.components.render(channel, group, groups, self.offsets_samples[group], &mut self.fft.samples);
                self.overlap_add(channel, group, (1.0 - dense_share).sqrt() * self.coherent_gain);
            }
        } else {
            self.components.forget();
        }
    }

    fn configure(&mut self, overlap: Overlap) {
        let Some(previous) = self.overlap.replace(overlap).filter(|previous| previous.seed == overlap.seed) else {
            self.random = Random::new(overlap.seed, Stream::Noise);
            self.components.restart(overlap.seed);
            return self.shape(overlap);
        };
        if previous != overlap {
            self.shape(overlap);
        }
    }

    fn shape(&mut self, overlap: Overlap) {
        overlap.fill_window(&mut self.window);
        let (rising, falling) = self.window.split_at(self.window.len() / 2);
        self.offsets_samples = overlap.offsets_samples(rising.len());
        let cross: f32 = rising.iter().zip(falling).map(|(up, down)| 2.0 * up * down).sum();
        self.coherent_gain = (1.0 + self.components.survival() * cross / rising.len() as f32).sqrt().recip();
    }

    /// Both channels turn by the same random phase as far as they are coherent, so the image stays put.
    fn draw_bins(&mut self, spectrum: &[NoiseBin]) {
        let [left, right] = &mut self.drawn;
        for ((bin, left), right) in spectrum.iter().zip(left.iter_mut()).zip(right.iter_mut()) {
            let bits = self.random.bits() as usize;
            // The IFFT makes a bin of magnitude m a sinusoid of power 2m².
            *left = self.phasors[bits % PHASES] * (bin.power[0] / 2.0).sqrt();
            if self.channels > 1 {
                let (transfer, own_power) = bin.right_from_left();
                *right = transfer * *left + self.phasors[(bits >> 16) % PHASES] * (own_power / 2.0).sqrt();
            }
        }
        // At 0 Hz and Nyquist only the real part sounds, and the IFFT counts it once and not twice.
        for edge in [0, spectrum.len() - 1] {
            left[edge] *= 2.0;
            right[edge] *= 2.0;
        }
    }

    fn deal_bins(&mut self, channel: usize, first: usize, groups: usize) {
        if groups == 1 {
            self.fft.bins.copy_from_slice(&self.drawn[channel]);
        } else {
            self.fft.bins.fill(Complex::ZERO);
            for bin in (first..self.fft.bins.len()).step_by(groups) {
                self.fft.bins[bin] = self.drawn[channel][bin];
            }
        }
        self.fft.inverse();
    }

    fn overlap_add(&mut self, channel: usize, group: usize, gain: f32) {
        let pending = &mut self.pending[channel][self.offsets_samples[group]..];
        for ((sum, sample), window) in pending.iter_mut().zip(&self.fft.samples).zip(&self.window) {
            *sum += gain * sample * window;
        }
    }
}
