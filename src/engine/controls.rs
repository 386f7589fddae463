//! Turns the user's settings into each stage's own, and glides those that would click if they jumped.

use super::mixer::{MixSettings, ResidualMode, Solo};
use super::notes::Keyboard;
use super::transform::{ColourSettings, MemorySettings, VoiceSettings};
use super::{Param, Settings};
use crate::analysis::AnalysisSettings;
use crate::math::{Clock, Warp, db_to_gain, glide, semitones_to_ratio};
use crate::swarm::{Follow, Forces, MotionSettings, SwarmSettings};
use crate::synthesis::noise::NoiseSettings;
use crate::synthesis::noise_window::Overlap;
use crate::synthesis::sines::SineEngine;
use std::f32::consts::FRAC_PI_2;

const GLIDE_SECONDS: f32 = 0.012;

/// What the user and the host are doing at one time.
#[derive(Clone)]
pub(super) struct Moment {
    pub(super) settings: Settings,
    pub(super) keyboard: Keyboard,
    /// The song position in quarter notes.
    pub(super) beat: f64,
}

impl Moment {
    pub(super) fn new(settings: &Settings) -> Self {
        Self { settings: settings.clone(), keyboard: Keyboard::default(), beat: 0.0 }
    }
}

pub(super) struct Controls {
    pub(super) analysis: AnalysisSettings,
    pub(super) engine: SineEngine,
    pub(super) memory: MemorySettings,
    pub(super) voices: VoiceSettings,
    pub(super) colour: ColourSettings,
    pub(super) noise: NoiseSettings,
    pub(super) motion: MotionSettings,
    pub(super) swarm: SwarmSettings,
    pub(super) mix: MixSettings,
}

impl Controls {
    pub(super) fn new(settings: &Settings) -> Self {
        let most_tracks = settings.get(Param::Partials) as usize;
        let formant_ratio = semitones_to_ratio(settings.get(Param::Formant));
        let warp = Warp { ratio: semitones_to_ratio(settings.get(Param::Pitch)), shift_hz: settings.get(Param::Shift) };
        let forces = |attraction, repulsion| Forces {
            attraction: settings.share(attraction),
            repulsion: settings.share(repulsion),
        };
        let (morph, seed) = (settings.share(Param::Morph), settings.get(Param::Seed) as u32);
        Self {
            analysis: AnalysisSettings { sensitivity: settings.share(Param::Sensitivity), most_tracks },
            engine: settings.choice(Param::Engine),
            memory: MemorySettings {
                freeze: settings.is_on(Param::Freeze),
                blur_seconds: blur_seconds(settings.share(Param::Blur)),
            },
            voices: VoiceSettings {
                most_tracks,
                phase: settings.choice(Param::Phase),
                warp,
                formant_ratio,
                formant_lock: settings.get(Param::FormantLock),
            },
            colour: ColourSettings { formant_ratio, morph },
            noise: NoiseSettings { overlap: overlap(settings), density: settings.share(Param::Density) },
            motion: MotionSettings {
                forces: forces(Param::Attraction, Param::Repulsion),
                lfo_depth: forces(Param::LfoAttraction, Param::LfoRepulsion),
                envelope_depth: forces(Param::EnvAttraction, Param::EnvRepulsion),
                rate: settings.choice(Param::LfoRate),
                shape: settings.choice(Param::LfoShape),
                seed,
            },
            swarm: SwarmSettings {
                count: settings.get(Param::Count) as usize,
                resistance: settings.share(Param::Resistance),
                inertia: settings.share(Param::Inertia),
                reach: settings.share(Param::Reach),
                edges_hz: [settings.get(Param::Low), settings.get(Param::High)],
                follow: settings.choice(Param::Follow),
                collisions: settings.choice(Param::Collisions),
                scatter: settings.is_on(Param::Scatter),
                width: settings.share(Param::Width),
                seed,
                morph,
                notes: settings.share(Param::Notes),
                warp,
            },
            mix: mix(settings),
        }
    }

    /// Moves one hop towards the settings.
    pub(super) fn follow(&mut self, settings: &Settings, clock: Clock, has_sidechain: bool) {
        let mut next = Self::new(settings);
        if !has_sidechain {
            (self.colour.morph, next.colour.morph, next.swarm.morph) = (0.0, 0.0, 0.0);
        }
        let share = clock.lag(GLIDE_SECONDS);
        for (value, target) in self.gliding().into_iter().zip(next.gliding()) {
            glide(value, *target, share);
            *target = *value;
        }
        *self = next;
    }

    pub(super) fn drones(&self) -> bool {
        self.swarm.follow == Follow::Off && self.mix.needs_swarm()
    }

    fn gliding(&mut self) -> [&mut f32; 15] {
        let Self { voices, colour, mix, swarm, .. } = self;
        let [sines, noise, transients, swarm_gain] = &mut mix.gains;
        [
            sines,
            noise,
            transients,
            swarm_gain,
            &mut mix.original,
            &mut mix.wet,
            &mut mix.output,
            &mut mix.bypass,
            &mut voices.warp.ratio,
            &mut voices.warp.shift_hz,
            &mut voices.formant_ratio,
            &mut voices.formant_lock,
            &mut colour.formant_ratio,
            &mut colour.morph,
            &mut swarm.width,
        ]
    }
}

/// The time constant of the smear's power, up to a second.
pub(super) fn blur_seconds(blur: f32) -> f32 {
    blur * blur
}

pub(super) fn overlap(settings: &Settings) -> Overlap {
    Overlap {
        window: settings.choice(Param::Window),
        compensation: settings.is_on(Param::Compensation),
        groups: settings.get(Param::Offsets) as usize,
        spacing: settings.choice(Param::OffsetSpacing),
        seed: settings.get(Param::Seed) as u32,
    }
}

fn mix(settings: &Settings) -> MixSettings {
    let level = |param| db_to_gain(settings.get(param));
    let fade = |share: f32| (share * FRAC_PI_2).sin();
    let (swarm, model) = (fade(settings.share(Param::Swarm)), fade(1.0 - settings.share(Param::Swarm)));
    let (sines, noise, transients) = (level(Param::Sines), level(Param::Noise), level(Param::Transients));
    // A soloed layer is heard alone wherever the swarm's fade and the mix stand.
    let (gains, wet) = match settings.choice(Param::Solo) {
        Solo::Off => ([sines * model, noise * model, transients, swarm], settings.share(Param::Mix)),
        Solo::Sines => ([sines, 0.0, 0.0, 0.0], 1.0),
        Solo::Noise => ([0.0, noise, 0.0, 0.0], 1.0),
        Solo::Transients => ([0.0, 0.0, transients, 0.0], 1.0),
        Solo::Swarm => ([0.0, 0.0, 0.0, 1.0], 1.0),
    };
    let original = f32::from(settings.choice::<ResidualMode>(Param::Residual) == ResidualMode::Original);
    MixSettings { gains, original, sub: 1.0, wet, output: level(Param::Output), bypass: settings.get(Param::Bypass) }
}
