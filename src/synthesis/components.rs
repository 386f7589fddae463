//! Noise of low spectral density: a few sinusoids that each live for a moment at a random frequency.
//!
//! A component keeps its phase from frame to frame, so it shows the modulation that the overlap-add
//! window leaves on it (Hanna and Desainte-Catherine, equation 14).

use super::dual_chirp::DualChirp;
use super::segments::Segments;
use crate::math::{Breakpoint, Clock, MAX_CHANNELS, NoiseBin, Random, Stream, TOP_HZ, lerp, wrap_turns};
use fearless_simd::Level;
use std::f32::consts::TAU;

const FEWEST: f32 = 6.0;
const MOST: usize = 192;
const MEAN_LIFE_SECONDS: f32 = 0.12;
/// Smooths a component's level, so that it is heard as a tone and not as a band of noise.
const LEVEL_LAG_SECONDS: f32 = 0.02;
/// Bands are even in the logarithm of the frequency plus this.
const BAND_KNEE_HZ: f32 = 600.0;

#[derive(Clone, Copy, Default)]
struct Component {
    turns_per_hop: f32,
    phase_turns: f32,
    band: NoiseBin,
    /// Whether the right channel leads or lags where it differs from the left.
    leads: bool,
}

pub(super) struct Components {
    clock: Clock,
    components: Vec<Component>,
    random: Random,
    segments: Segments<1>,
    synth: DualChirp,
}

impl Components {
    pub(super) fn new(clock: Clock, level: Level) -> Self {
        Self {
            clock,
            components: Vec::with_capacity(MOST),
            random: Random::new(0, Stream::Components),
            segments: Segments::new(MOST),
            synth: DualChirp::new(2 * clock.hop, level),
        }
    }

    pub(super) fn restart(&mut self, seed: u32) {
        self.forget();
        self.random = Random::new(seed, Stream::Components);
    }

    /// Call it for a hop in which the components are not heard, or they would come back at their old levels.
    pub(super) fn forget(&mut self) {
        self.components.clear();
    }

    /// The chance that a component lives on into the next frame.
    pub(super) fn survival(&self) -> f32 {
        1.0 - self.clock.smoothing_step(MEAN_LIFE_SECONDS)
    }

    /// Moves on one hop. Each component carries the power of one band of the spectrum.
    pub(super) fn advance(&mut self, spectrum: &[NoiseBin], density: f32) {
        let count = ((FEWEST * (MOST as f32 / FEWEST).powf(density)).round() as usize).min(MOST);
        let is_regrouped = count != self.components.len();
        self.components.resize(count, Component::default());
        let bin_hz = self.clock.noise_bin_hz();
        let knee = BAND_KNEE_HZ / bin_hz;
        let top = TOP_HZ.min(self.clock.nyquist_hz()) / bin_hz;
        let growth = (1.0 + top / knee).powf(1.0 / count as f32);
        let level_share = if is_regrouped { 1.0 } else { self.clock.smoothing_step(LEVEL_LAG_SECONDS) };
        let survival = self.survival();
        let mut low = 0.0;
        for component in &mut self.components {
            let high = (low + knee) * growth - knee;
            component.band = component
                .band
                .towards(NoiseBin::between(spectrum, if low > 0.0 { low } else { -0.5 }, high), level_share);
            component.phase_turns = wrap_turns(component.phase_turns + component.turns_per_hop);
            // A bin is half a turn per hop.
            let is_in_band = low < 2.0 * component.turns_per_hop && 2.0 * component.turns_per_hop <= high;
            if self.random.uniform() > survival || !is_in_band {
                component.turns_per_hop = lerp(low, high, self.random.uniform()) / 2.0;
                component.phase_turns = self.random.uniform();
                component.leads = self.random.uniform() < 0.5;
            }
            low = high;
        }
    }

    /// Writes one group's two-hop frame, as it sounds `offset_samples` late.
    pub(super) fn render(
        &mut self,
        channel: usize,
        group: usize,
        groups: usize,
        offset_samples: usize,
        frame: &mut [f32],
    ) {
        let offset_hops = offset_samples as f32 / self.clock.hop as f32;
        self.segments.fill(self.components.iter().skip(group).step_by(groups).map(|component| {
            let turns_per_frame = 2.0 * component.turns_per_hop;
            let start = Breakpoint {
                turns_per_hop: turns_per_frame,
                phase_turns: component.phase_turns
                    + component.turns_per_hop * offset_hops
                    + component.phases()[channel],
                amplitude: (2.0 * component.band.power[channel]).sqrt(),
            };
            [start, Breakpoint { phase_turns: start.phase_turns + turns_per_frame, ..start }]
        }));
        self.synth.add(&self.segments, 1);
        self.synth.finish(0, frame);
    }
}

impl Component {
    /// Each channel's phase in turns. Over many components they average to the band's coherence.
    fn phases(&self) -> [f32; MAX_CHANNELS] {
        let own_share = self.band.right_from_left().1 / self.band.power[1].max(f32::MIN_POSITIVE);
        let spread = own_share.min(1.0).sqrt().asin();
        [0.0, (self.band.cross.arg() + if self.leads { spread } else { -spread }) / TAU]
    }
}
