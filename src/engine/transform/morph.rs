//! `morph`: each sine glides to its counterpart in the target, and the noise takes the target's colour.
//! The level stays the input's, and so does the noise's stereo image.

use super::pairing::Pairing;
use crate::engine::frame::{Frame, MAX_SINES, MORPH_IDS, Sine, TRANSITION_IDS};
use crate::math::{Clock, NoiseBin, SILENT_POWER, flushed, lerp, push_bounded};

/// The time constant with which a sine glides to its new pitch when its counterpart changes.
const SETTLING_SECONDS: f32 = 0.012;
/// 6 dB: the most that the sines are raised to keep their power, when some of them have faded or left the spectrum.
const MOST_LEVEL_GAIN: f32 = 2.0;

/// Shares from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) struct MorphSettings {
    pub(in crate::engine) sines: f32,
    pub(in crate::engine) noise: f32,
}

/// What is kept for each sine from one frame to the next.
#[derive(Clone, Copy, Default)]
struct GlideState {
    /// Its counterpart's ID.
    partner: Option<u16>,
    /// How far its counterpart pulled its pitch at the last frame, and a decaying offset that hides the jump when the
    /// counterpart changes.
    drawn_octaves: f32,
    slip_octaves: f32,
}

pub(in crate::engine) struct Morph {
    clock: Clock,
    pairing: Pairing,
    /// By the sines' IDs.
    voices: Vec<GlideState>,
    morphed: Vec<Sine>,
    was_on: bool,
}

impl Morph {
    pub(in crate::engine) fn new(clock: Clock) -> Self {
        Self {
            clock,
            pairing: Pairing::new(clock),
            voices: vec![GlideState::default(); TRANSITION_IDS.into()],
            morphed: Vec::with_capacity(MAX_SINES),
            was_on: false,
        }
    }

    pub(in crate::engine) fn reset(&mut self) {
        if std::mem::take(&mut self.was_on) {
            self.pairing.reset();
        }
    }

    pub(in crate::engine) fn apply(&mut self, frame: &mut Frame, target: &Frame, settings: MorphSettings) {
        let noise = NoiseBin::sum(&frame.noise);
        let noise = if settings.sines > 0.0 {
            self.morph_sines(frame, target, settings.sines, noise)
        } else {
            self.reset();
            noise
        };
        frame.remainder_share *= 1.0 - settings.noise;
        frame.detail.share *= 1.0 - settings.noise;
        if settings.noise > 0.0 {
            let own_scale = noise.total_power() / (NoiseBin::sum(&frame.noise).total_power() + 1e-30);
            let target_power = NoiseBin::sum(&target.noise).total_power();
            let share = if target_power > 0.0 { settings.noise } else { 0.0 };
            for (bin, other) in frame.noise.iter_mut().zip(&target.noise) {
                *bin = bin.scaled(own_scale).towards(noise.scaled(other.total_power() / (target_power + 1e-30)), share);
            }
        }
    }

    /// Returns what the noise should sum to, now that the sines have taken their share of the power.
    fn morph_sines(&mut self, frame: &mut Frame, target: &Frame, share: f32, noise: NoiseBin) -> NoiseBin {
        let sounds = [&frame.sines[..], &target.sines[..]];
        self.pairing.update(sounds);
        let sine_powers = sounds.map(|sines| sines.iter().map(Sine::total_power).sum::<f32>());
        let power = sine_powers[0] + noise.total_power();
        let target_power = sine_powers[1] + NoiseBin::sum(&target.noise).total_power();
        let weights = [1.0 - share, share * (power / (target_power + 1e-20)).sqrt()];
        let was_on = std::mem::replace(&mut self.was_on, true);
        let settling = 1.0 - self.clock.smoothing_step(SETTLING_SECONDS);

        self.morphed.clear();
        // A pair is played by the sine of whichever sound the morph is nearer to, so 0% and 100% are exactly the two
        // sounds.
        let carrier = usize::from(share > 0.5);
        for (side, way) in [share, share - 1.0].into_iter().enumerate() {
            for (index, sine) in sounds[side].iter().enumerate() {
                let partner = self.pairing.partner(side, index).map(|other| &sounds[1 - side][other]);
                let id = sine.id + side as u16 * MORPH_IDS;
                let is_new = sine.is_new || side == 1 && !was_on;
                let own_octaves = self.pairing.interval_octaves() * way;
                let drawn_octaves =
                    partner.map_or(0.0, |partner| (partner.hz / sine.hz).log2() * way.abs() - own_octaves);
                let voice = &mut self.voices[usize::from(id)];
                let partner_id = partner.map(|partner| partner.id);
                let jump_octaves = if voice.partner == partner_id { 0.0 } else { voice.drawn_octaves - drawn_octaves };
                let slip_octaves =
                    if is_new || !was_on { 0.0 } else { flushed((voice.slip_octaves + jump_octaves) * settling) };
                *voice = GlideState { partner: partner_id, drawn_octaves, slip_octaves };

                let own = weights[side] * sine.total_power().sqrt();
                let amplitude = partner.map_or(own, |partner| {
                    f32::from(side == carrier) * (own + weights[1 - side] * partner.total_power().sqrt())
                });
                let hz = sine.hz * (own_octaves + drawn_octaves + slip_octaves).exp2();
                let gain = sine.gain * amplitude / (sine.total_power().sqrt() + 1e-20)
                    * f32::from(hz < self.clock.nyquist_hz());
                let hz = hz.min(self.clock.nyquist_hz());
                let is_free = sine.is_free || side == 1;
                push_bounded(&mut self.morphed, Sine { id, is_new, hz, gain, is_free, ..*sine });
            }
        }
        let sine_power = lerp(sine_powers[0], sine_powers[1] * power / (target_power + 1e-20), share);
        let level = (sine_power / (self.morphed.iter().map(Sine::total_power).sum::<f32>() + 1e-30))
            .sqrt()
            .min(MOST_LEVEL_GAIN);
        self.morphed.iter_mut().for_each(|sine| sine.gain *= level);
        std::mem::swap(&mut frame.sines, &mut self.morphed);

        let noise_power = (power - sine_power).max(0.0);
        // Where the input has next to no noise, the noise takes the stereo image of the sines.
        let image = noise + NoiseBin::coherent(frame.power()).scaled(1e-6);
        if image.total_power() > SILENT_POWER * 1e-6 { image.scaled(noise_power / image.total_power()) } else { noise }
    }
}
